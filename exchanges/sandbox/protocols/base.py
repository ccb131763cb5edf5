"""What every protocol provides, and how it declares its endpoints."""

import hmac
import inspect
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum, auto
from itertools import count
from typing import Any, ClassVar

from exchanges.sandbox.engine.core import Engine
from exchanges.sandbox.engine.market import Market
from exchanges.sandbox.engine.records import Account, Order
from exchanges.sandbox.engine.refusal import Reason, Refusal
from exchanges.sandbox.limits import Limit
from exchanges.sandbox.protocols.wire import FORM, Call, Json, milliseconds


class Operation(StrEnum):
    """What an endpoint does, whatever its protocol calls it. A batch counts as one call of the same operation."""

    SERVER_TIME = auto()
    MARKETS = auto()
    TICKER = auto()  # One market's.
    PRICES = auto()  # Several markets' at once.
    DEPTH = auto()
    TRADES = auto()
    CANDLES = auto()
    COINS = auto()  # Coins, their chains and withdrawal terms.
    WALLETS = auto()
    BALANCES = auto()
    ORDER = auto()
    OPEN_ORDERS = auto()
    PAST_ORDERS = auto()
    FILLS = auto()
    DEPOSIT_ADDRESSES = auto()
    APPROVED_ADDRESSES = auto()
    DEPOSITS = auto()
    WITHDRAWALS = auto()
    LEDGER = auto()
    REBATES = auto()
    PROFILE = auto()
    PLACE = auto()
    CANCEL = auto()
    TRANSFER = auto()
    WITHDRAW = auto()


Handler = Callable[[Any, Call], object]
Stream = Callable[[Any], AsyncIterator[object]]  # Takes the client's first message. `None` is nothing to send yet.
Codes = Mapping[Reason | tuple[Operation, Reason], str]  # A pair overrides the reason's usual code.
Limits = Iterable[tuple[Hashable, Limit]]


@dataclass(frozen=True, slots=True)
class Endpoint:
    method: str
    path: str
    operation: Operation
    signed: bool
    per_second: int | None  # Where the endpoint has a limit of its own.
    handler: Handler


def public(route: str, operation: Operation, per_second: int | None = None) -> Callable[[Handler], Endpoint]:
    method, path = route.split()
    return lambda handler: Endpoint(method, path, operation, False, per_second, handler)


def signed(route: str, operation: Operation, per_second: int | None = None) -> Callable[[Handler], Endpoint]:
    method, path = route.split()
    return lambda handler: Endpoint(method, path, operation, True, per_second, handler)


class Api(ABC):
    root: ClassVar[str] = ""  # The part of every path that belongs to the account's URL.
    prefix: ClassVar[str] = ""  # The part that the client adds.
    body_types: ClassVar[Collection[str]] = (FORM,)
    order_id_prefix: ClassVar[str] = ""
    first_order_id: ClassVar[int]
    codes: ClassVar[Codes]
    other_code: ClassVar[str]  # For a reason that has no code of its own.
    throttles_with_429: ClassVar[bool] = False
    lockout: ClassVar[timedelta | None] = None  # For an account that passes a rate limit.

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._markets_by_name: dict[str, Market] = {}

    @abstractmethod
    def name_of(self, symbol: str) -> str:
        """The protocol's spelling of `BASE/QUOTE`."""

    @abstractmethod
    def authenticate(self, call: Call) -> Account: ...

    @abstractmethod
    def limits(self, endpoint: Endpoint, user: int | None) -> Limits:
        """The limits that a call counts against, each with what it is counted by. All callers share one address."""

    @abstractmethod
    def success(self, endpoint: Endpoint, data: object) -> object: ...

    @abstractmethod
    def failure(self, code: str, message: str) -> Json: ...

    @classmethod
    def endpoints(cls) -> list[Endpoint]:
        return [member for _, member in inspect.getmembers(cls) if isinstance(member, Endpoint)]

    @classmethod
    def order_ids(cls) -> Iterator[str]:
        return (f"{cls.order_id_prefix}{number}" for number in count(cls.first_order_id))

    def streams(self) -> Mapping[str, Stream]:
        """WebSockets, by path."""
        return {}

    def status_of(self, body: bytes) -> int:
        return 200

    def code_for(self, operation: Operation, refusal: Refusal) -> str:
        reason = refusal.reason
        return refusal.code or self.codes.get((operation, reason)) or self.codes.get(reason, self.other_code)

    def list_market(self, market: Market) -> None:
        self._markets_by_name[self.name_of(market.symbol)] = market

    def market(self, name: str) -> Market:
        if name not in self._markets_by_name:
            raise Refusal(Reason.UNKNOWN_MARKET)
        return self._markets_by_name[name]

    def coin(self, name: str) -> str:
        if name.upper() not in self.engine.coins:
            raise Refusal(Reason.UNKNOWN_COIN)
        return name.upper()

    def now_ms(self) -> int:
        return milliseconds(self.engine.clock.now())

    def check_time(self, sent_ms: int, tolerance: timedelta) -> None:
        if abs(self.now_ms() - sent_ms) > tolerance.total_seconds() * 1000:
            raise Refusal(Reason.STALE_TIME)


def check_signature(sent: str, expected: str) -> None:
    if not hmac.compare_digest(sent.encode(), expected.encode()):
        raise Refusal(Reason.BAD_SIGNATURE)


def sign_pairs(secret: str, pairs: Iterable[tuple[str, str]]) -> str:
    return hmac.new(secret.encode(), join_pairs(pairs).encode(), "sha256").hexdigest()


def join_pairs(pairs: Iterable[tuple[str, str]]) -> str:
    return "&".join(f"{name}={value}" for name, value in sorted(pairs))


def newest_in(market: Market, orders: Mapping[str, Order]) -> list[Order]:
    return [order for order in reversed(list(orders.values())) if order.symbol == market.symbol]
