"""Watches for the prices that held orders wait for. It is given the prices that are read for alerts."""

import asyncio
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple, Self

from sqlmodel import col

from bot.desk.orders.stops.held_orders import HeldOrder
from bot.desk.orders.stops.triggers import Level
from bot.desk.requests import firing, held_notices
from bot.desk.requests.states import State
from bot.watch.alerts.price_matching import Levels
from exchanges.base import Exchange
from exchanges.errors import ExchangeError
from exchanges.model import ZERO, Market, Side
from storage import audit
from storage.database import Database
from storage.tables import Request
from storage.transaction import Tx

_AT_ONCE = 50  # In one transaction, so that the first are sent while the rest are still being cleared.
_BLIND_AFTER = timedelta(minutes=1)
_ENDLESS = Decimal("Infinity")


class Waiting(NamedTuple):
    """As much of a held order as it takes to watch for it."""

    id: str
    account_id: str
    symbol: str
    levels: Sequence[Level]
    to_beat: tuple[Decimal, bool] | None  # A trail's best price, and whether a higher one is better.
    rests_until: datetime | None
    stray_price: Decimal | None  # If that is why it rests, any other price is worth a try at once.

    @classmethod
    def of(cls, order: HeldOrder) -> Self:
        plan, hold, sells = order.plan, order.hold, order.plan.side is Side.SELL
        to_beat = (hold.best or (ZERO if sells else _ENDLESS), sells) if order.triggers.trail else None
        levels = order.triggers.levels(plan.side, hold.best)
        stray = None if hold.trouble else hold.reached_by
        return cls(order.id, order.request.account_id or "", plan.symbol, levels, to_beat, hold.rests_until, stray)

    def is_resting(self, now: datetime, price: Decimal) -> bool:
        return self.rests_until is not None and self.rests_until > now and self.stray_price in (None, price)


@dataclass(slots=True)
class _Pair:
    """An entry in the heaps is stale unless it is the very one in `orders`."""

    watched_since: datetime
    orders: dict[str, Waiting] = field(default_factory=dict)
    triggers: Levels[Waiting] = field(default_factory=Levels)
    bests: Levels[Waiting] = field(default_factory=Levels)
    is_blind: bool = False  # People have been told that it has no price.

    def add(self, order: Waiting) -> None:
        self.orders[order.id] = order
        for level in order.levels:
            self.triggers.add(order, level.price, upward=level.is_upward)
        if order.to_beat:
            self.bests.add(order, order.to_beat[0], upward=order.to_beat[1], must_pass=True)
        if len(self.triggers) + len(self.bests) > 6 * len(self.orders):  # Each order has at most three entries.
            self.triggers, self.bests = Levels(), Levels()
            for current in list(self.orders.values()):
                self.add(current)

    def current(self, entries: Iterable[Waiting]) -> list[Waiting]:
        return list({one.id: one for one in entries if self.orders.get(one.id) is one}.values())

    def renew(self, taken: Iterable[Waiting], following: Iterable[Waiting]) -> None:
        """Replaces those that were taken from the heaps, except any that a newer version has replaced meanwhile."""
        ids = {self.orders.pop(order.id).id for order in self.current(taken)}
        for order in following:
            if order.id in ids:
                self.add(order._replace())


class HeldOrders:
    """Those on one exchange."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._pairs: dict[str, _Pair] = {}
        self.priced_at: dict[str, datetime] = {}

    @property
    def symbols(self) -> list[str]:
        return [symbol for symbol, pair in self._pairs.items() if pair.orders]

    def add(self, order: Waiting) -> None:
        pair = self._pairs.setdefault(order.symbol, _Pair(self._db.now()))
        if not pair.orders:
            pair.watched_since, pair.is_blind = self._db.now(), False
        pair.add(order)

    def drop(self, order_id: str) -> None:
        for pair in self._pairs.values():
            pair.orders.pop(order_id, None)

    def are_due_at(self, prices: Mapping[str, Decimal]) -> bool:
        return any(pair.triggers.any_reached_at(price) for _, pair, price in self._priced(prices))

    async def fire(self, prices: Mapping[str, Decimal]) -> None:
        now = self._db.now()
        for symbol, pair, price in self._priced(prices):
            taken = pair.current(pair.triggers.take(price))
            due = [order for order in taken if not order.is_resting(now, price)]
            try:
                for batch in _batches(due):
                    ids = [order.id for order in batch]
                    unmoved = await self._db.write(firing.fire, ids, price, self.priced_at.get(symbol))
                    pair.renew(batch, map(Waiting.of, unmoved))
            finally:
                pair.renew(taken, taken)  # Those that rest, or were not stored.
            self.priced_at[symbol] = now

    async def follow(self, exchange: Exchange, markets: Mapping[str, Market], prices: Mapping[str, Decimal]) -> None:
        await asyncio.gather(
            *(
                self._follow(exchange, markets[symbol], pair, price)
                for symbol, pair, price in self._priced(prices)
                if pair.bests.any_reached_at(price)
            )
        )

    async def warn_if_blind(self, trouble: str | None) -> None:
        now = self._db.now()
        for symbol, pair in list(self._pairs.items()):
            priced_at = max(pair.watched_since, self.priced_at.get(symbol, pair.watched_since))
            if pair.orders and (now - priced_at >= _BLIND_AFTER) != pair.is_blind:
                news = [f"{symbol} has a price again", "These held orders are being watched again."]
                if not pair.is_blind:
                    why = trouble or "It may be halted or delisted."
                    news = [
                        f"⚠️ No price for {symbol} for a minute",
                        why,
                        "These held orders cannot fire until it is back.",
                    ]
                await self._db.write(_tell, list(pair.orders), *news)
                pair.is_blind = not pair.is_blind

    async def _follow(self, exchange: Exchange, market: Market, pair: _Pair, price: Decimal) -> None:
        """A best price counts only as far as the book bears it out, or one stray tick would drag the stop along."""
        taken = pair.current(pair.bests.take(price))
        try:
            with suppress(ExchangeError):
                if taken and (book := await exchange.depth(market)).asks and book.bids:
                    best = {Side.SELL: min(price, book.asks[0].price), Side.BUY: max(price, book.bids[0].price)}
                    for batch in _batches(taken):
                        moved = await self._db.write(firing.follow, [order.id for order in batch], best)
                        pair.renew(batch, map(Waiting.of, moved))
        finally:
            pair.renew(taken, taken)

    def _priced(self, prices: Mapping[str, Decimal]) -> list[tuple[str, _Pair, Decimal]]:
        return [(one, self._pairs[one], price) for one, price in prices.items() if one in self._pairs and price > 0]


def changes(tx: Tx, after_seq: int | None) -> tuple[int, dict[str, Waiting | None]]:
    """The orders that have changed since that audit row, or at first all. `None` stands for one not to be watched."""
    seq = audit.last_seq(tx.session)
    has_changed = col(Request.state) == State.HELD if after_seq is None else col(Request.hold_seq) > after_seq
    found: dict[str, Waiting | None] = {}
    for request in tx.all(Request, has_changed):
        order = HeldOrder.of(request) if request.state == State.HELD and tx.seals.is_intact(request) else None
        found[request.id] = Waiting.of(order) if order and not order.hold.pause else None
    return seq, found


def _batches(orders: Sequence[Waiting]) -> Iterator[Sequence[Waiting]]:
    return (orders[start : start + _AT_ONCE] for start in range(0, len(orders), _AT_ONCE))


def _tell(tx: Tx, ids: Sequence[str], title: str, *lines: str) -> None:
    requests = tx.all(Request, col(Request.id).in_(ids), Request.state == State.HELD)
    held_notices.tell(tx, tx.seals.intact(requests), title, *lines)
