"""What every HTTP adapter does in the same way."""

from abc import abstractmethod
from collections.abc import Awaitable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import TypeVar

from exchanges.base import Exchange
from exchanges.common.client import Client, Wire
from exchanges.errors import NotFound, NotSent, Unsupported
from exchanges.http.host import Host
from exchanges.model import SPOT, Balance, Credentials, Market, NewOrder, TimeInForce

T = TypeVar("T")

LISTS_LIFE_SECONDS = 600
JUST_READ_SECONDS = 2
_LARGEST_BATCH = 100


@dataclass(frozen=True, slots=True)
class Link:
    """One account's connection to its exchange."""

    title: str
    host: Host
    url: str
    credentials: Credentials
    background: bool


class HttpExchange(Exchange):
    def __init__(self, link: Link, wire: Wire) -> None:
        self.title = link.title
        self._host = link.host
        self._credentials = link.credentials
        self._client = Client(link.host, wire, link.credentials, self._read_time, background=link.background)

    @abstractmethod
    async def _read_time(self) -> datetime: ...

    @abstractmethod
    async def _read_markets(self) -> Iterable[Market]: ...

    async def server_time(self) -> datetime:
        return await self._client.now()

    async def markets(self) -> Mapping[str, Market]:
        return await self._markets_within(LISTS_LIFE_SECONDS)

    async def refresh_markets(self) -> Mapping[str, Market]:
        return await self._markets_within(JUST_READ_SECONDS)

    async def _markets_within(self, seconds: float) -> Mapping[str, Market]:
        async def read() -> dict[str, Market]:
            return {market.symbol: market for market in await self._read_markets()}

        return await self._host.shared.cached((type(self), "markets"), seconds, read)

    async def _check_is_spot(self, wallet: str) -> None:
        await self.check_wallets(wallet)
        if wallet != SPOT:
            raise Unsupported("showing the balances of wallets other than spot")


def require_market(market: Market | None) -> Market:
    if market is None:
        raise Unsupported("looking through every pair at once")
    return market


def check_batch(size: int) -> None:
    if not 0 < size <= _LARGEST_BATCH:
        raise NotSent(f"A batch holds from 1 to {_LARGEST_BATCH} orders.")


def in_batches(ids: Sequence[str]) -> list[Sequence[str]]:
    return [ids[start : start + _LARGEST_BATCH] for start in range(0, len(ids), _LARGEST_BATCH)]


async def if_found(read: Awaitable[T]) -> T | None:
    try:
        return await read
    except NotFound:
        return None


def check_no_trigger(*orders: NewOrder) -> None:
    """Sent without its trigger, a stop would trade at once."""
    if any(order.trigger_price is not None for order in orders):
        raise Unsupported("holding stop orders")


def check_good_till_cancelled(order: NewOrder) -> None:
    if order.time_in_force is not TimeInForce.GTC:
        raise Unsupported(f"{order.time_in_force} orders")


def sole_amount(order: NewOrder, *, is_total: bool) -> Decimal:
    """For protocols with one field for both the size and the total. The wrong one would trade a far different sum."""
    amount = order.total if is_total else order.size
    if amount is None:
        raise Unsupported(f"sizing such an order by {'its size' if is_total else 'its total'}")
    return amount


def non_empty(balances: Iterable[Balance]) -> list[Balance]:
    return [balance for balance in balances if balance.free or balance.held]
