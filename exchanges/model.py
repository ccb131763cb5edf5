"""The one model that every adapter speaks.

Money is `Decimal`, ids are strings, coins are upper case, symbols are `BASE/QUOTE`, times are in UTC, and networks
have the names that `exchanges.networks` gives them. `None` means that the exchange does not say.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum, auto
from typing import NamedTuple, TypeVar

T = TypeVar("T")

SPOT, FUNDING, EARN, MARGIN, FUTURES = "spot", "funding", "earn", "margin", "futures"  # The usual wallets.
ZERO = Decimal(0)
_SHORTEST_SECRET_LINE = 8


@dataclass(frozen=True, slots=True)
class Credentials:
    key: str = field(repr=False)
    secret: str = field(repr=False)
    password: str | None = field(default=None, repr=False)  # The fund password or passphrase.

    def scrub(self, text: str) -> str:
        pem_lines = (line for line in self.secret.splitlines()[1:-1] if len(line) > _SHORTEST_SECRET_LINE)
        for value in sorted(filter(None, (self.key, self.secret, self.password, *pem_lines)), key=len, reverse=True):
            text = text.replace(value, "[hidden]")
        return text


class Side(StrEnum):
    BUY = auto()
    SELL = auto()


class TimeInForce(StrEnum):
    GTC = auto()
    IOC = auto()
    FOK = auto()
    POST = auto()


class MarketBuy(StrEnum):
    """Which coin sizes a market buy."""

    BY_SIZE = auto()
    BY_TOTAL = auto()
    EITHER = auto()
    NEVER = auto()  # Not known, so a limit order priced through the book stands in.


@dataclass(frozen=True, slots=True, kw_only=True)
class Market:
    id: str  # The exchange's own name for it.
    base: str
    quote: str
    price_step: Decimal
    size_step: Decimal
    total_step: Decimal  # Of the quote coin, for a market buy sized by its total.
    min_size: Decimal = ZERO
    max_size: Decimal | None = None
    min_total: Decimal = ZERO
    active: bool = True
    takes_market_orders: bool = True
    times_in_force: frozenset[TimeInForce] = frozenset({TimeInForce.GTC})
    takes_stop_orders: bool = True  # It matters only where the exchange has `Can.STOP_LIMIT`.

    @property
    def symbol(self) -> str:
        return f"{self.base}/{self.quote}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Ticker:
    last: Decimal
    bid: Decimal | None = None
    ask: Decimal | None = None
    high: Decimal | None = None
    low: Decimal | None = None
    volume: Decimal | None = None  # In the base coin, over 24 hours.
    change: Decimal | None = None  # A fraction, over 24 hours.


class Level(NamedTuple):
    price: Decimal
    size: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Book:
    """Each side has its best price first."""

    bids: tuple[Level, ...]
    asks: tuple[Level, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Trade:
    price: Decimal
    size: Decimal
    side: Side | None = None
    time: datetime | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Candle:
    time: datetime
    open: Decimal
    high: Decimal
    low: Decimal
    close: Decimal
    volume: Decimal


INTERVALS = {
    **{f"{n}m": timedelta(minutes=n) for n in (1, 3, 5, 15, 30)},
    **{f"{n}h": timedelta(hours=n) for n in (1, 2, 4, 6, 8, 12)},
    **{f"{n}d": timedelta(days=n) for n in (1, 3)},
    "1w": timedelta(weeks=1),
    "1mo": timedelta(days=30),
    "1y": timedelta(days=365),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Balance:
    """In a margin or futures wallet it is net of debts and of open positions' results, so it can be negative."""

    coin: str
    free: Decimal
    held: Decimal
    # For an Earn or staked form in the spot wallet, such as LDBTC, the coin that it stands for. Where the account has
    # an `earn` wallet, that lists the same funds again.
    form_of: str | None = None

    @property
    def total(self) -> Decimal:
        return self.free + self.held


@dataclass(frozen=True, slots=True, kw_only=True)
class NewOrder:
    """A limit order has a price and a size. A market order has a size or, if it buys, a total to spend."""

    side: Side
    client_id: str  # Letters and digits, 32 at most. Sent where the exchange takes one.
    price: Decimal | None = None
    size: Decimal | None = None
    total: Decimal | None = None
    time_in_force: TimeInForce = TimeInForce.GTC
    # It makes a limit order a stop-limit: a sell waits until the price falls to this, and a buy until it rises to it.
    trigger_price: Decimal | None = None


class OrderStatus(StrEnum):
    OPEN = auto()  # Also while partly filled, settling or being cancelled.
    FILLED = auto()
    CANCELLED = auto()
    REJECTED = auto()
    EXPIRED = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class Order:
    """`price`, `size` and `total` are what was asked for, as in `NewOrder`."""

    id: str
    symbol: str
    side: Side
    status: OrderStatus
    price: Decimal | None = None
    size: Decimal | None = None
    total: Decimal | None = None
    filled: Decimal = ZERO  # In the base coin.
    filled_total: Decimal = ZERO  # In the quote coin.
    fee: Decimal | None = None
    fee_coin: str | None = None
    client_id: str | None = None
    time: datetime | None = None
    is_trigger_order: bool = False  # A stop or the like, which trades only once the price reaches some level.
    trigger_price: Decimal | None = None

    @property
    def remaining(self) -> Decimal:
        return max(ZERO, self.size - self.filled) if self.size else ZERO


@dataclass(frozen=True, slots=True, kw_only=True)
class Fill:
    id: str
    symbol: str
    side: Side
    price: Decimal
    size: Decimal
    time: datetime
    order_id: str | None = None
    fee: Decimal | None = None
    fee_coin: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Address:
    coin: str
    network: str
    address: str
    memo: str | None = None
    name: str | None = field(default=None, compare=False)  # What it is saved as at the exchange.


@dataclass(frozen=True, slots=True, kw_only=True)
class WithdrawalTerms:
    route: str  # The exchange's own name for the network, to pass back to `withdraw`.
    fee: Decimal | None = None
    fee_from_amount: bool | None = None  # True: the recipient gets the amount less the fee.
    minimum: Decimal | None = None
    daily_maximum: Decimal | None = None
    step: Decimal | None = None
    needs_memo: bool | None = None
    fee_rate: Decimal = ZERO  # A further fee, as a share of the amount.

    def fee_for(self, amount: Decimal) -> Decimal | None:
        return self.fee if self.fee is None or not self.fee_rate else round(self.fee + amount * self.fee_rate, 8)


class MovementStatus(StrEnum):
    REVIEW = auto()  # Still inside the exchange.
    PENDING = auto()  # On its way over the network.
    DONE = auto()
    FAILED = auto()
    CANCELLED = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class Movement:
    """A deposit or a withdrawal."""

    id: str  # Where records have none, the adapter derives one that stays the same as the status changes.
    coin: str
    amount: Decimal
    status: MovementStatus
    time: datetime
    network: str | None = None
    address: str | None = None
    memo: str | None = None
    fee: Decimal | None = None
    transaction_id: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class WithdrawalReceipt:
    id: str | None = None
    fee: Decimal | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class LedgerEntry:
    coin: str
    amount: Decimal
    kind: str  # In plain words, such as "spot buy".
    time: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class Rebate:
    coin: str
    amount: Decimal
    usdt_value: Decimal | None
    invited_user: str
    time: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class Profile:
    user_id: str
    email: str | None = None
    phone: str | None = None
    inviter_id: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class KeyInfo:
    """What an exchange says of an API key."""

    user_id: str | None = None
    can_trade: bool | None = None
    can_transfer: bool | None = None  # Between the account's own wallets.
    can_withdraw: bool | None = None
    is_ip_bound: bool | None = None
    ip_addresses: tuple[str, ...] = ()  # Some exchanges say that a key is bound, but not to what.
    expires: bool | None = None
    expires_at: datetime | None = None


class PartialList(list[T]):
    """Records that the exchange would not give to their end. The reason is a sentence for people."""

    def __init__(self, records: Iterable[T], reason: str) -> None:
        super().__init__(records)
        self.reason = reason


def why_partial(records: Iterable[object]) -> str | None:
    return records.reason if isinstance(records, PartialList) else None
