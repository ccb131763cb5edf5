"""Finds what has traded since the last look: from the list of fills where there is one, else from the orders."""

import asyncio
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from bot.desk.orders import finding
from bot.watch.accounts.ledger import Ledger
from bot.watch.accounts.memory import OVERLAP, Cursor, Mark, Memory
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError
from exchanges.model import ZERO, Fill, Market, Order, OrderStatus, Side

_ALL_MARKETS = "*"
_MOST_UNSTATED_FEE = Decimal("0.005")
_CLOCK_DOUBT = timedelta(seconds=5)


@dataclass(frozen=True, slots=True, kw_only=True)
class Traded:
    symbol: str
    side: Side
    size: Decimal
    total: Decimal
    fee: Decimal | None
    fee_coin: str | None
    order_id: str | None
    order: Order | None
    time: datetime | None = None

    def enter_in(self, ledger: Ledger) -> None:
        if self.time and self.time < ledger.since:
            return
        (base, _, quote), sign = self.symbol.partition("/"), 1 if self.side is Side.BUY else -1
        ledger.explain(base, sign * self.size, self._fee_doubt(self.size))
        ledger.explain(quote, -sign * self.total, self._fee_doubt(self.total))
        if self.fee and self.fee_coin:
            ledger.explain(self.fee_coin, -self.fee)

    def _fee_doubt(self, amount: Decimal) -> Decimal:
        """How much of one side's amount may have gone in a fee that is not stated as such."""
        most = amount * _MOST_UNSTATED_FEE
        if self.fee is None or self.fee_coin is None:
            return most if self.fee is None else min(abs(self.fee), most)
        # Kraken states every fee in the quote coin, whichever it took.
        is_convertible = self.side is Side.BUY and self.symbol.endswith(f"/{self.fee_coin}") and self.total
        return amount * abs(self.fee) / self.total if is_convertible else ZERO


async def read_trades(
    exchange: Exchange, market: Market | None, memory: Memory, placed: Collection[str], now: datetime
) -> list[Traded]:
    """Changes `memory` only once every read has succeeded. `placed` are ids that Teller has lately been given."""
    key = market.symbol if market else _ALL_MARKETS
    orders_at, fills_at = memory.cursor(memory.orders, key), memory.cursor(memory.fills, key)
    # Fills first, so that the orders have at least those fills in them.
    listed = await exchange.fills(market, fills_at.since) if exchange.can(Can.FILLS) else []
    fills = [fill for fill in reversed(listed) if _key(fill) not in fills_at.marks]
    if market:
        orders = await _current_orders(exchange, market, orders_at, placed)
    else:
        orders = await _orders_named(exchange, fills)

    for order in orders:
        _mark(orders_at, order, memory.began, now, is_ours=order.id in placed)
    if exchange.can(Can.FILLS):
        trades = [_from_fill(fill, orders, orders_at) for fill in fills]
        fills_at.marks |= {_key(fill): Mark(time=fill.time) for fill in fills}
    else:
        trades = [trade for order in orders if (trade := _from_progress(order, orders_at.marks[order.id]))]
    for mark in orders_at.open_marks.values():
        mark.is_open = market is not None and now - (mark.seen_at or now) < OVERLAP  # Else it has vanished.
    orders_at.advance(now - OVERLAP)
    fills_at.advance(now - OVERLAP)
    return trades


async def _current_orders(exchange: Exchange, market: Market, cursor: Cursor, placed: Collection[str]) -> list[Order]:
    found = {order.id: order for order in await finding.recent_orders(exchange, market, cursor.since)}
    tracked = cursor.open_marks
    if missing := (tracked.keys() | (set(placed) - cursor.marks.keys())) - found.keys():
        if exchange.can(Can.GET_ORDER):
            closed = await exchange.orders(market, sorted(missing))
        else:
            oldest = min((tracked[id_].time for id_ in missing & tracked.keys()), default=cursor.since)
            closed = await exchange.past_orders(market, oldest - OVERLAP) if exchange.can(Can.PAST_ORDERS) else []
        found |= {order.id: order for order in closed if order.id in missing}
    return list(found.values())


async def _orders_named(exchange: Exchange, fills: Sequence[Fill]) -> list[Order]:
    """They only say how far each order has come, so a fill is not kept waiting for them."""
    ids = sorted({fill.order_id for fill in fills if fill.order_id})
    try:
        async with asyncio.timeout(2):
            return await exchange.orders(None, ids) if ids else []
    except (ExchangeError, TimeoutError):
        return []


def _mark(cursor: Cursor, order: Order, began: datetime, now: datetime, *, is_ours: bool) -> None:
    if order.id not in cursor.marks:
        cursor.marks[order.id] = mark = Mark(time=order.time or now)
        if mark.time < began and not is_ours:
            mark.size, mark.total, mark.fee = order.filled, _total(order), order.fee or ZERO
    mark = cursor.marks[order.id]
    mark.is_open, mark.seen_at = order.status is OrderStatus.OPEN, now
    if not mark.is_open:
        mark.time = max(mark.time, cursor.since)  # A list that lags may yet show it as open.


def _from_progress(order: Order, mark: Mark) -> Traded | None:
    if order.filled <= mark.size:
        return None
    trade = Traded(
        symbol=order.symbol,
        side=order.side,
        size=order.filled - mark.size,
        total=_total(order) - mark.total,
        fee=None if order.fee is None else order.fee - mark.fee,
        fee_coin=order.fee_coin,
        order_id=order.id,
        order=order,
    )
    mark.size, mark.total, mark.fee = order.filled, _total(order), order.fee or ZERO
    return trade


def _from_fill(fill: Fill, orders: Sequence[Order], cursor: Cursor) -> Traded:
    if fill.order_id:
        order = next((order for order in orders if order.id == fill.order_id), None)
    else:
        order = _likeliest_order(fill, orders, cursor)
    if order:
        cursor.marks[order.id].size += fill.size
    return Traded(
        symbol=fill.symbol,
        side=fill.side,
        size=fill.size,
        total=fill.size * fill.price,
        fee=fill.fee,
        fee_coin=fill.fee_coin,
        order_id=order.id if order else fill.order_id,
        order=order,
        time=fill.time,
    )


def _likeliest_order(fill: Fill, orders: Iterable[Order], cursor: Cursor) -> Order | None:
    """For a fill that names no order: one whose filled amount has grown by at least that much, at such a price."""

    def unclaimed(order: Order) -> Decimal:
        return order.filled - cursor.marks[order.id].size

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


def _total(order: Order) -> Decimal:
    return order.filled_total or order.filled * (order.price or ZERO)
