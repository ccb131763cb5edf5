"""Follows orders from one look to the next, and finds those that ended without filling."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal

from bot.watch.accounts.sync_state import OVERLAP, Cursor, Mark
from exchanges.model import ZERO, Order, OrderStatus

_LIST_LAG = timedelta(seconds=10)  # How long an order that left the open ones may take to show up in other lists.
_VANISHED = "vanished"


@dataclass(frozen=True, slots=True, kw_only=True)
class Ended:
    id: str
    symbol: str
    order: Order | None  # As it was last seen.
    status: OrderStatus | None = None  # `None` if the exchange does not say what became of it.
    is_pair_gone: bool = False


def mark_orders(cursor: Cursor, orders: Sequence[Order], began: datetime, now: datetime) -> None:
    """Starts to follow those that are new. What had filled before watching began is history."""
    for order in orders:
        # An order that came to nothing is news only if it is Teller's, which may not be known yet.
        if order.id not in cursor.marks and (order.status is OrderStatus.OPEN or order.filled):
            cursor.marks[order.id] = mark = Mark(time=order.time or now)
            if mark.time < began:
                mark.size, mark.total, mark.fee = order.filled, filled_total(order), order.fee or ZERO


def note_states(cursor: Cursor, orders: Sequence[Order], traded: Collection[str | None], now: datetime) -> list[Ended]:
    """For after the fills have been counted. `traded` are the ids of the orders that had new ones."""
    ended = []
    for seen in orders:
        if (mark := cursor.marks.get(seen.id)) is None:
            continue
        order = replace(seen, symbol=mark.pair_for(seen.symbol))
        if order.status is OrderStatus.OPEN:
            mark.is_open, mark.order, mark.seen_at, mark.missing_since = True, order, now, None
            mark.status = "" if mark.status == _VANISHED else mark.status
            continue
        is_unfilled = order.status is not OrderStatus.FILLED and order.filled != order.size
        if is_unfilled and not mark.status and (mark.is_open or order.id in traded):
            if order.filled > mark.size and order.id not in traded and not _has_waited(mark, now):
                continue  # Its last fills are yet to be listed, and one message can then tell of both.
            mark.status = order.status
            ended.append(Ended(id=order.id, symbol=order.symbol, order=order, status=order.status))
        close(cursor, mark)
    return ended


def note_missing(
    cursor: Cursor, ids: Collection[str], symbol: str, now: datetime, *, is_pair_gone: bool, lists_fills: bool
) -> list[Ended]:
    """For orders that are in none of the exchange's lists."""
    ended = []
    for order_id in sorted(ids):
        mark = cursor.marks[order_id]
        order = mark.order and replace(mark.order, filled=max(mark.order.filled, mark.size))
        if order and order.filled and (order.total or not order.remaining):
            close(cursor, mark)  # Its fills say what became of it.
        elif _has_waited(mark, now):
            if not mark.status:
                mark.status = _VANISHED
                pair = order.symbol if order else symbol
                ended.append(Ended(id=order_id, symbol=pair, order=order, is_pair_gone=is_pair_gone))
            if lists_fills or now - (mark.missing_since or now) >= OVERLAP:  # Else only the order can show a late fill.
                close(cursor, mark)
    return ended


def close(cursor: Cursor, mark: Mark) -> None:
    mark.is_open, mark.order, mark.missing_since = False, None, None
    mark.time = max(mark.time, cursor.since)  # A list that lags may yet show it as open.


def filled_total(order: Order) -> Decimal:
    return order.filled_total or order.filled * (order.price or ZERO)


def _has_waited(mark: Mark, now: datetime) -> bool:
    mark.missing_since = mark.missing_since or now
    return now - mark.missing_since >= _LIST_LAG
