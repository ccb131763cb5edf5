"""Finds what has traded since the last sync: from the list of fills where there is one, else from the orders."""

import asyncio
from collections.abc import Collection, Container, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal

from bot.desk.orders import queries
from bot.watch.accounts.alarm.losses import OutsideChange
from bot.watch.accounts.ended_orders import EndedOrder, close, filled_total, note_missing, note_states, track_orders
from bot.watch.accounts.reconcile import Ledger
from bot.watch.accounts.sync_state import ALL, OVERLAP, Cursor, SyncState, TrackedRecord
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError, InvalidRequest, NotFound
from exchanges.model import ZERO, Fill, Market, Order, OrderStatus, Side, why_partial

_FURTHEST_BACK = timedelta(days=1)  # On one pair, from the last time that the balances were all explained.
_DETAILS_SECONDS = 2
_MOST_LEFT_OUT = 10  # Each sync asks about this many of the orders that a short list omits, in turn.
_MOST_UNSTATED_FEE = Decimal("0.005")
_MOST_FURTHER_FEE = Decimal(
    "0.002"
)  # Beside a stated one, as some exchanges leave out what they took in their own coin.
_CLOCK_DOUBT = timedelta(seconds=5)


@dataclass(frozen=True, slots=True, kw_only=True)
class NewFill:
    id: str
    symbol: str
    side: Side
    size: Decimal
    total: Decimal
    fee: Decimal | None
    fee_coin: str | None
    order_id: str | None
    order: Order | None
    time: datetime | None = None

    def is_news_to(self, ledger: Ledger) -> bool:
        """Without a pair it names no coins, and one from before the ledger's start has been accounted for."""
        return "/" in self.symbol and not (self.time and self.time < ledger.since)

    def enter_in(self, ledger: Ledger, now: datetime) -> None:
        if not self.is_news_to(ledger):
            return
        for coin, amount in self._amounts.items():
            ledger.explain(coin, amount, self._fee_doubt(abs(amount)))
        if self.fee and self.fee_coin:
            ledger.explain(self.fee_coin, -self.fee)
        rate = _MOST_FURTHER_FEE if self.fee and self.fee_coin else _MOST_UNSTATED_FEE
        ledger.allow_fee(self.symbol.partition("/")[2], self.total * rate, now)

    def as_outside_change(self, since: datetime, until: datetime) -> OutsideChange:
        """The two times stand in for its own, if the exchange does not give that."""
        return OutsideChange(
            amounts=self._amounts, since=self.time or since, until=self.time or until, is_listed_trade=True
        )

    @property
    def _amounts(self) -> dict[str, Decimal]:
        (base, _, quote), sign = self.symbol.partition("/"), 1 if self.side is Side.BUY else -1
        return {base: sign * self.size, quote: -sign * self.total}

    def _fee_doubt(self, amount: Decimal) -> Decimal:
        """How much of one side's amount may have gone in a fee that is not stated as such."""
        most = amount * _MOST_UNSTATED_FEE
        if self.fee is None or self.fee_coin is None:
            return most if self.fee is None else min(abs(self.fee), most)
        # Kraken states every fee in the quote coin, whichever it took.
        is_convertible = self.side is Side.BUY and self.symbol.endswith(f"/{self.fee_coin}") and self.total
        return amount * abs(self.fee) / self.total if is_convertible else ZERO


def lists_open_orders_apart(exchange: Exchange) -> bool:
    """Whether one call lists all open orders, and fills say the rest. Otherwise each pair's orders are listed."""
    return exchange.can(Can.ALL_OPEN_ORDERS) and exchange.can(Can.FILLS)


@dataclass(slots=True, kw_only=True)
class TradeReading:
    """One reading of one pair, or of `ALL`. It changes `state` only once the reads that it needs have succeeded."""

    exchange: Exchange
    state: SyncState
    key: str
    market: Market | None  # `None` also for a pair that the exchange no longer lists.
    now: datetime
    still_open: Sequence[Order] = ()  # Its part of the list of all open orders, if that was read.
    has_some_open: bool = False  # It was read, though perhaps cut short.
    has_all_open: bool = False
    cancelled: Container[str] = ()  # The ids that Teller has cancelled.
    trades: list[NewFill] = field(default_factory=list)
    endings: list[EndedOrder] = field(default_factory=list)
    failure: ExchangeError | None = None  # What was read before the error still counts.

    async def run(self, *, with_fills: bool) -> None:
        state, now, lists_fills = self.state, self.now, self.exchange.can(Can.FILLS)
        orders_at = state.cursor(state.orders, self.key)
        # Fills are read first, so that the orders read next include those fills.
        fills = await self._new_fills() if with_fills and lists_fills else []
        read = self._orders_named if lists_open_orders_apart(self.exchange) else self._recent_orders
        are_fills_whole = self.failure is None
        orders, missing = await read(orders_at, fills)

        track_orders(orders_at, orders, state.began, now)
        if lists_fills:
            self.trades = [_from_fill(fill, orders, orders_at) for fill in fills]
        else:
            with_records = ((order, orders_at.records[order.id]) for order in orders if order.id in orders_at.records)
            self.trades = [trade for order, tracked in with_records if (trade := _from_progress(order, tracked))]
        self.endings = note_states(orders_at, orders, {trade.order_id for trade in self.trades}, now)
        self.endings += note_missing(
            orders_at, missing, self.key, now, is_pair_gone=self._is_pair_gone, lists_fills=lists_fills
        )
        orders_at.advance(now, is_whole=self.failure is None)
        if with_fills:
            fills_at = state.cursor(state.fills, self.key)
            fills_at.records |= {_key(fill): TrackedRecord(time=fill.time) for fill in fills}
            fills_at.advance(now, is_whole=are_fills_whole)

    @property
    def _is_pair_gone(self) -> bool:
        return self.market is None and self.key != ALL

    def _start(self, cursor: Cursor) -> datetime:
        """Some exchanges take a call for each day, and a pair may not have been read for months."""
        explained_at = self.state.explained_at
        return max(cursor.since, explained_at - _FURTHEST_BACK) if self.market and explained_at else cursor.since

    def _note_if_partial(self, records: Iterable[object]) -> None:
        if reason := why_partial(records):
            self.failure = ExchangeError(reason)

    async def _new_fills(self) -> list[Fill]:
        if self._is_pair_gone:
            return []
        cursor = self.state.cursor(self.state.fills, self.key)
        try:
            listed = await self.exchange.fills(self.market, self._start(cursor))
        except NotFound:  # A pair that the exchange has closed.
            self.market = None
            return []
        self._note_if_partial(listed)
        fills, markets = (
            [fill for fill in reversed(listed) if not _was_announced(fill, cursor)],
            await self.exchange.markets(),
        )
        if any(fill.symbol not in markets for fill in fills):
            with suppress(ExchangeError):
                await self.exchange.refresh_markets()
        return fills

    async def _recent_orders(self, cursor: Cursor, _: Sequence[Fill]) -> tuple[list[Order], Collection[str]]:
        """The orders, and the ids of those that were open and are now nowhere to be found."""
        followed = cursor.open_records.keys()
        if self.market is None:
            return [], followed
        try:
            recent = await queries.recent_orders(self.exchange, self.market, self._start(cursor))
        except NotFound:
            self.market = None
            return [], followed
        self._note_if_partial(recent)
        found = {order.id: order for order in recent}
        found |= await self._look_up(cursor, followed - found.keys())
        return list(found.values()), () if self.failure else followed - found.keys()

    async def _orders_named(self, cursor: Cursor, fills: Sequence[Fill]) -> tuple[list[Order], Collection[str]]:
        """The same, asking only about those that the fills and the open orders leave in doubt."""
        found, followed = {order.id: order for order in self.still_open}, cursor.open_records
        filled = {id_: tracked.size for id_, tracked in followed.items()}
        for fill in fills:
            if fill.order_id:
                filled[fill.order_id] = filled.get(fill.order_id, ZERO) + fill.size
        traded = {fill.order_id for fill in fills if fill.order_id}
        absent = sorted(followed.keys() - found.keys(), key=lambda id_: followed[id_].seen_at or self.now)
        gone = {id_ for id_ in absent if self.has_all_open or followed[id_].needs_lookup}
        gone.update(absent[:_MOST_LEFT_OUT] if self.has_some_open else ())
        for order_id in gone:
            if (last := followed[order_id].order) and last.size == filled[order_id]:
                found[order_id] = replace(last, status=OrderStatus.FILLED, filled=filled[order_id])
            elif order_id in self.cancelled and order_id not in traded and self.has_all_open:
                followed[order_id].status = OrderStatus.CANCELLED
                close(cursor, followed[order_id])
        gone = (gone & cursor.open_records.keys()) - found.keys()
        stale = {id_ for id_ in traded if id_ not in found or found[id_].filled < filled[id_]}
        found = {id_: order for id_, order in found.items() if id_ not in stale}
        try:
            # Where they only say how far an order has come, its fills are not kept waiting for them.
            async with asyncio.timeout(None if gone else _DETAILS_SECONDS):
                found |= await self._look_up(cursor, gone | stale)
        except TimeoutError:
            pass
        except ExchangeError as error:
            self.failure = error if gone else self.failure
        unknown = gone - found.keys()
        for order_id in () if self.has_some_open else unknown:  # The next sync reads the open orders for it.
            followed[order_id].missing_since = followed[order_id].missing_since or self.now
        return list(found.values()), unknown if self.has_all_open and not self.failure else ()

    async def _look_up(self, cursor: Cursor, ids: Collection[str]) -> dict[str, Order]:
        orders: list[Order] = []
        if not ids or self._is_pair_gone:
            return {}
        with suppress(NotFound, InvalidRequest):  # As for a pair that it has closed.
            if self.exchange.can(Can.GET_ORDER):
                orders = await self.exchange.orders(self.market, sorted(ids))
            elif self.exchange.can(Can.PAST_ORDERS):
                oldest = min((cursor.records[id_].time for id_ in ids if id_ in cursor.records), default=self.now)
                orders = await self.exchange.past_orders(self.market, oldest - OVERLAP)
                self._note_if_partial(orders)
        return {order.id: order for order in orders if order.id in ids}


def _from_progress(order: Order, tracked: TrackedRecord) -> NewFill | None:
    if order.filled <= tracked.size:
        return None
    trade = NewFill(
        id=f"{order.id}:{order.filled.normalize():f}",
        symbol=order.symbol,
        side=order.side,
        size=order.filled - tracked.size,
        total=filled_total(order) - tracked.total,
        fee=None if order.fee is None else order.fee - tracked.fee,
        fee_coin=order.fee_coin,
        order_id=order.id,
        order=order,
    )
    tracked.size, tracked.total, tracked.fee = order.filled, filled_total(order), order.fee or ZERO
    return trade


def _from_fill(fill: Fill, orders: Sequence[Order], cursor: Cursor) -> NewFill:
    if fill.order_id:
        order = next((order for order in orders if order.id == fill.order_id), None)
    else:
        order = _likeliest_order(fill, orders, cursor)
    order_id = order.id if order else fill.order_id
    if tracked := cursor.records.get(order_id or ""):
        tracked.size += fill.size
    return NewFill(
        id=fill.id,
        symbol=tracked.pair_for(fill.symbol) if tracked else fill.symbol,
        side=fill.side,
        size=fill.size,
        total=fill.size * fill.price,
        fee=fill.fee,
        fee_coin=fill.fee_coin,
        order_id=order_id,
        order=order,
        time=fill.time,
    )


def _likeliest_order(fill: Fill, orders: Iterable[Order], cursor: Cursor) -> Order | None:
    """For a fill that names no order: one whose filled amount has grown by at least that much, at such a price."""

    def unclaimed(order: Order) -> Decimal:
        return order.filled - cursor.records[order.id].size if order.id in cursor.records else ZERO

    def fits(order: Order) -> bool:
        limit = order.price or fill.price
        is_within_limit = fill.price <= limit if fill.side is Side.BUY else fill.price >= limit
        is_in_time = order.time is None or order.time <= fill.time + _CLOCK_DOUBT
        return order.side is fill.side and unclaimed(order) >= fill.size and is_within_limit and is_in_time

    return min(
        filter(fits, orders), key=lambda order: (order.price != fill.price, unclaimed(order) != fill.size), default=None
    )


def _key(fill: Fill) -> str:
    return f"{fill.symbol} {fill.side} {fill.id}"  # A trade with oneself is listed for each side.


def _was_announced(fill: Fill, cursor: Cursor) -> bool:
    if _key(fill) in cursor.records or "/" in fill.symbol:
        return _key(fill) in cursor.records
    # It may have been reported under its pair, before that was delisted.
    return any(
        key.endswith(f" {fill.side} {fill.id}") and tracked.time == fill.time for key, tracked in cursor.records.items()
    )
