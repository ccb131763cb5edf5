"""Lists an account's orders and fills for a person who may not have named a pair."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import chain
from typing import Generic, TypeVar

from bot.desk.accounts.connections import Connections
from bot.desk.orders import queries
from bot.desk.orders.open_order_scan import Scan, start_scan
from bot.desk.orders.wording import coins_of
from bot.desk.team import notices
from bot.desk.team.access import Place
from bot.desk.team.notices import Say
from bot.desk.text.message import counted, listed, text
from bot.tasks import KeyedTasks
from exchanges.base import Can, Exchange
from exchanges.common.adapter import if_found
from exchanges.errors import ExchangeError, NotFound, Unsupported
from exchanges.model import Fill, Market, Order, why_partial
from storage.database import Database
from storage.tables import Account
from storage.transaction import Tx

T = TypeVar("T")

HISTORY = timedelta(days=90)
_PATIENCE_SECONDS = 3
_FEW_PAIRS = 12  # Beyond these, a pair is read only if it is known to be used, or is some coin's likeliest.
_AT_ONCE = 4  # More could wait for the rate limit until they time out.
_UNFINISHED = "This list may be incomplete: some funds are on hold for orders not found yet. Teller is still checking."


@dataclass(frozen=True, slots=True)
class Found(Generic[T]):
    items: list[T]
    caveat: str | None = None  # Why the list may be incomplete.
    markets: Mapping[str, Market] = field(default_factory=dict)  # With open orders, to tell which pairs still trade.


def cut_short(*lists: Iterable[object]) -> str | None:
    """Why one of the lists is incomplete, if any is."""
    return next(filter(None, map(why_partial, lists)), None)


class OrderLister:
    def __init__(self, db: Database, connections: Connections) -> None:
        self._db = db
        self._connections = connections
        self._scans = KeyedTasks()

    async def open_orders(self, account: Account, market: Market | None, place: Place) -> Found[Order]:
        """If the search takes too long, it continues in the background, and its result is sent to `place`."""
        exchange = self._connections.to(account)
        if market or exchange.can(Can.ALL_OPEN_ORDERS):
            orders = await exchange.open_orders(market)
            caveat = cut_short(orders)
        else:
            known = await self._db.read(queries.known_markets, account.id)
            scan = await start_scan(exchange, known)
            await scan.run(exchange, _PATIENCE_SECONDS)
            orders, caveat = list(scan.orders), _left_out(scan, known, await exchange.markets())
            if not scan.is_complete:
                self._scans.start(account.id, self._finish_scan, account, scan, place)
        await self._note_markets(account, orders)
        return Found(orders, caveat, await markets_for(exchange, orders) if orders else {})

    async def by_id(self, account: Account, ids: Sequence[str], place: Place) -> list[Order]:
        """Those of the orders that can be found, open or not."""
        exchange = self._connections.to(account)
        found: dict[str, Order] = {}
        if exchange.can(Can.ANY_MARKET) and exchange.can(Can.GET_ORDER):
            found = {order.id: order for order in await exchange.orders(None, ids)}
            if len(found) < len(ids):  # An order on a delisted pair may show only in the list of open ones.
                found = {order.id: order for order in await exchange.open_orders(None)} | found
            return [found[order_id] for order_id in ids if order_id in found]

        async def look_in(markets: Sequence[Market], *, may_be_open: bool) -> None:
            for start in range(0, len(markets), _AT_ONCE):
                if missing := [order_id for order_id in ids if order_id not in found]:
                    reads = (
                        _orders_in(exchange, one, missing, may_be_open=may_be_open)
                        for one in markets[start : start + _AT_ONCE]
                    )
                    for order in chain.from_iterable(await asyncio.gather(*reads)):
                        found.setdefault(order.id, order)

        markets, placed_in = await asyncio.gather(
            exchange.markets(), self._db.read(queries.placed_symbols, account.id, ids)
        )
        await look_in([markets[symbol] for symbol in placed_in if symbol in markets], may_be_open=True)
        if len(found) < len(ids):
            still_open = await self.open_orders(account, None, place)
            found |= {order.id: order for order in still_open.items if order.id in ids}
        if len(found) < len(ids):
            await look_in(await self._likely_markets(account, exchange), may_be_open=False)
        return [found[order_id] for order_id in ids if order_id in found]

    async def past_orders(self, account: Account, market: Market | None) -> Found[Order]:
        exchange = self._connections.to(account)
        if not exchange.can(Can.PAST_ORDERS):
            raise Unsupported("listing past orders")
        since = self._db.now() - HISTORY
        found = await self._across_markets(account, market, lambda one: exchange.past_orders(one, since))
        return replace(found, items=sorted(found.items, key=lambda order: order.time or since, reverse=True))

    async def fills(self, account: Account, market: Market | None) -> Found[Fill]:
        exchange = self._connections.to(account)
        if not exchange.can(Can.FILLS):
            raise Unsupported("listing an account's fills")
        since = self._db.now() - HISTORY
        found = await self._across_markets(account, market, lambda one: exchange.fills(one, since))
        return replace(found, items=sorted(found.items, key=lambda fill: fill.time, reverse=True))

    async def cancel(self) -> None:
        await self._scans.cancel()

    async def _across_markets(
        self, account: Account, market: Market | None, read: Callable[[Market | None], Awaitable[list[T]]]
    ) -> Found[T]:
        exchange = self._connections.to(account)
        if market or exchange.can(Can.ANY_MARKET):
            items = await read(market)
            return Found(items, cut_short(items))
        markets, turns = await self._likely_markets(account, exchange), asyncio.Semaphore(_AT_ONCE)

        async def read_pair(one: Market) -> list[T] | None:
            async with turns:
                return await if_found(read(one))

        lists = dict(zip(markets, await asyncio.gather(*map(read_pair, markets)), strict=True))
        checked = {one.symbol: items for one, items in lists.items() if items is not None}
        covered = ", ".join(checked) or "none"
        caveat = f"This exchange lists one pair at a time. Pairs checked: {covered}. Name any other to see it."
        caveat = " ".join(filter(None, (cut_short(*checked.values()), caveat)))
        return Found([item for items in checked.values() for item in items], caveat)

    async def _likely_markets(self, account: Account, exchange: Exchange) -> list[Market]:
        markets, known, balances = await asyncio.gather(
            exchange.markets(), self._db.read(queries.known_markets, account.id), exchange.balances()
        )
        return queries.likely_markets(markets, known, balances)[: max(_FEW_PAIRS, len(known) + len(balances))]

    async def _note_markets(self, account: Account, orders: Sequence[Order]) -> None:
        if new := {order.symbol for order in orders} - set(await self._db.read(queries.known_markets, account.id)):
            await self._db.write(queries.note_markets, account.id, new)

    async def _finish_scan(self, account: Account, scan: Scan, place: Place) -> None:
        shown = len(scan.orders)
        try:
            await scan.run(self._connections.to(account, background=True))
            title = f"Checked the other pairs on {account.name}"
        except ExchangeError as error:
            title = f"Could not check all pairs on {account.name}. {error}"
        more = scan.orders[shown:]
        pairs = ", ".join(sorted({order.symbol for order in more}))
        result = f"Found {counted(len(more), 'more open order')}: {pairs}." if more else "Found no more open orders."
        say = Say(text=text(title, result), buttons={"Show orders": f"/orders on {account.name}"} if more else {})

        def record(tx: Tx) -> None:
            queries.note_markets(tx, account.id, (order.symbol for order in more))
            notices.post(tx, place, say, account.id)

        await self._db.write(record)


async def markets_for(exchange: Exchange, orders: Iterable[Order]) -> Mapping[str, Market]:
    """Reloads the markets if an order's pair is missing, so that a new listing is not taken for a delisted pair."""
    markets = await exchange.markets()
    if any(order.symbol not in markets for order in orders):
        with suppress(ExchangeError):
            return await exchange.refresh_markets()
    return markets


async def _orders_in(exchange: Exchange, market: Market, ids: Sequence[str], *, may_be_open: bool) -> Iterable[Order]:
    with suppress(NotFound):  # Listed, but closed.
        if exchange.can(Can.GET_ORDER) and not may_be_open:
            return await exchange.orders(market, ids)
        return (await queries.orders_by_id(exchange, market, ids)).values()
    return ()


def _left_out(scan: Scan, known: Iterable[str], markets: Mapping[str, Market]) -> str | None:
    if not scan.is_complete:
        return _UNFINISHED
    on_hold = {coin for coin, amount in scan.unexplained.items() if amount > 0}
    gone = [*scan.closed, *(symbol for symbol in known if symbol not in markets)]
    if suspects := [symbol for symbol in gone if on_hold.intersection(coins_of(symbol))]:
        return (
            f"This list may be incomplete. Funds are on hold that may be in an order on {listed(suspects)}, which the "
            "exchange has halted or delisted. Teller cannot see or cancel it, so check on the exchange's own site."
        )
    return scan.why_partial
