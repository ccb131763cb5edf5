"""Lists an account's orders and fills for a person who may not have named a pair."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Generic, TypeVar

from bot.desk import notices
from bot.desk.connections import Connections
from bot.desk.notices import Say
from bot.desk.orders import finding
from bot.desk.orders.scan import Scan, start_scan
from bot.desk.team.access import Place
from bot.desk.text import counted, text
from bot.tasks import KeyedTasks
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError, Unsupported
from exchanges.model import Fill, Market, Order
from storage.database import Database
from storage.tables import Account
from storage.transaction import Tx

T = TypeVar("T")

HISTORY = timedelta(days=90)
_PATIENCE_SECONDS = 3
_MOST_PAIRS = 12
_UNFINISHED = "This list may be incomplete: some held funds are not explained yet. The other pairs are being checked."


@dataclass(frozen=True, slots=True)
class Found(Generic[T]):
    items: list[T]
    caveat: str | None = None  # Why the list may be incomplete.


class OrderLister:
    def __init__(self, db: Database, connections: Connections) -> None:
        self._db = db
        self._connections = connections
        self._scans = KeyedTasks()

    async def open_orders(self, account: Account, market: Market | None, place: Place) -> Found[Order]:
        """If the search takes too long, it goes on in the background, and `place` hears how it ends."""
        exchange = self._connections.to(account)
        if market or exchange.can(Can.ANY_MARKET):
            found = Found(await exchange.open_orders(market))
        else:
            scan = await start_scan(exchange, await self._db.read(finding.known_markets, account.id))
            await scan.run(exchange, _PATIENCE_SECONDS)
            found = Found(list(scan.orders), None if scan.is_complete else _UNFINISHED)
            if found.caveat:
                self._scans.start(account.id, self._finish_scan, account, scan, place)
        await self._note_markets(account, found.items)
        return found

    async def by_id(self, account: Account, ids: Sequence[str], place: Place) -> list[Order]:
        """Those of the orders that can be found, open or not."""
        exchange = self._connections.to(account)
        if exchange.can(Can.ANY_MARKET) and exchange.can(Can.GET_ORDER):
            return await exchange.orders(None, ids)
        found: dict[str, Order] = {}

        async def look_in(markets: Iterable[Market]) -> None:
            for market in markets:
                if missing := set(ids) - set(found):
                    found.update(await finding.orders_by_id(exchange, market, missing))

        markets, placed_in = await asyncio.gather(
            exchange.markets(), self._db.read(finding.placed_symbols, account.id, ids)
        )
        await look_in(markets[symbol] for symbol in placed_in if symbol in markets)
        if len(found) < len(ids):
            still_open = await self.open_orders(account, None, place)
            found |= {order.id: order for order in still_open.items if order.id in ids}
        if len(found) < len(ids):
            await look_in(await self._likely_markets(account, exchange))
        return [found[order_id] for order_id in ids if order_id in found]

    async def past_orders(self, account: Account, market: Market | None) -> Found[Order]:
        exchange = self._connections.to(account)
        if not exchange.can(Can.PAST_ORDERS):
            raise Unsupported("listing past orders")
        since = self._db.now() - HISTORY
        found = await self._across_markets(account, market, lambda one: exchange.past_orders(one, since))
        return Found(sorted(found.items, key=lambda order: order.time or since, reverse=True), found.caveat)

    async def fills(self, account: Account, market: Market | None) -> Found[Fill]:
        exchange = self._connections.to(account)
        if not exchange.can(Can.FILLS):
            raise Unsupported("listing an account's fills")
        since = self._db.now() - HISTORY
        found = await self._across_markets(account, market, lambda one: exchange.fills(one, since))
        return Found(sorted(found.items, key=lambda fill: fill.time, reverse=True), found.caveat)

    async def cancel(self) -> None:
        await self._scans.cancel()

    async def _across_markets(
        self, account: Account, market: Market | None, read: Callable[[Market | None], Awaitable[list[T]]]
    ) -> Found[T]:
        exchange = self._connections.to(account)
        if market or exchange.can(Can.ANY_MARKET):
            return Found(await read(market))
        markets = await self._likely_markets(account, exchange)
        lists = await asyncio.gather(*map(read, markets))
        covered = ", ".join(one.symbol for one in markets) or "none"
        caveat = f"This exchange lists one pair at a time. Pairs checked: {covered}. Name any other to see it."
        return Found([item for items in lists for item in items], caveat)

    async def _likely_markets(self, account: Account, exchange: Exchange) -> list[Market]:
        markets, known, balances = await asyncio.gather(
            exchange.markets(), self._db.read(finding.known_markets, account.id), exchange.balances()
        )
        return finding.likely_markets(markets, known, balances)[:_MOST_PAIRS]

    async def _note_markets(self, account: Account, orders: Sequence[Order]) -> None:
        if new := {order.symbol for order in orders} - set(await self._db.read(finding.known_markets, account.id)):
            await self._db.write(finding.note_markets, account.id, new)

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
            finding.note_markets(tx, account.id, (order.symbol for order in more))
            notices.post(tx, place, say, account.id)

        await self._db.write(record)
