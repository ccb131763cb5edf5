"""Follows orders from one sync to the next, and finds those that ended without filling."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal

from bot.desk.controls import standing_stops
from bot.watch.accounts.sync_state import ALL, OVERLAP, Cursor, SyncState, TrackedRecord
from exchanges.model import ZERO, Order, OrderStatus
from storage.tables import Request
from storage.transaction import Tx

_LIST_LAG = timedelta(seconds=10)  # How long an order that left the open ones may take to show up in other lists.
_VANISHED = "vanished"


@dataclass(frozen=True, slots=True, kw_only=True)
class EndedOrder:
    id: str
    symbol: str
    order: Order | None  # As it was last seen.
    status: OrderStatus | None = None  # `None` if the exchange does not say what became of it.
    is_pair_gone: bool = False


def track_orders(cursor: Cursor, orders: Sequence[Order], began: datetime, now: datetime) -> None:
    """Starts to follow new orders. What filled before watching began is not reported."""
    for order in orders:
        # An order that ends unfilled is reported only if Teller placed it, which may not be known yet.
        if order.id not in cursor.records and (order.status is OrderStatus.OPEN or order.filled):
            cursor.records[order.id] = tracked = TrackedRecord(time=order.time or now)
            if tracked.time < began:
                tracked.size, tracked.total, tracked.fee = order.filled, filled_total(order), order.fee or ZERO


def note_states(
    cursor: Cursor, orders: Sequence[Order], traded: Collection[str | None], now: datetime
) -> list[EndedOrder]:
    """Call this after counting the fills. `traded` holds the ids of the orders that had new fills."""
    ended = []
    for seen in orders:
        if (tracked := cursor.records.get(seen.id)) is None:
            continue
        order = replace(seen, symbol=tracked.pair_for(seen.symbol))
        if order.status is OrderStatus.OPEN:
            tracked.is_open, tracked.order, tracked.seen_at, tracked.missing_since = True, order, now, None
            tracked.status = "" if tracked.status == _VANISHED else tracked.status
            continue
        is_unfilled = order.status is not OrderStatus.FILLED and order.filled != order.size
        if is_unfilled and not tracked.status and (tracked.is_open or order.id in traded):
            if order.filled > tracked.size and order.id not in traded and not _has_waited(tracked, now):
                continue  # Its last fills are yet to be listed, and one message can then tell of both.
            tracked.status = order.status
            ended.append(EndedOrder(id=order.id, symbol=order.symbol, order=order, status=order.status))
        close(cursor, tracked)
    return ended


def note_missing(
    cursor: Cursor, ids: Collection[str], symbol: str, now: datetime, *, is_pair_gone: bool, lists_fills: bool
) -> list[EndedOrder]:
    """For orders that are in none of the exchange's lists."""
    ended = []
    for order_id in sorted(ids):
        tracked = cursor.records[order_id]
        order = tracked.order and replace(tracked.order, filled=max(tracked.order.filled, tracked.size))
        if order and order.filled and (order.total or not order.remaining):
            close(cursor, tracked)  # Its fills say what became of it.
        elif _has_waited(tracked, now):
            if not tracked.status:
                tracked.status = _VANISHED
                pair = order.symbol if order else symbol
                ended.append(EndedOrder(id=order_id, symbol=pair, order=order, is_pair_gone=is_pair_gone))
            if (
                lists_fills or now - (tracked.missing_since or now) >= OVERLAP
            ):  # Else only the order can show a late fill.
                close(cursor, tracked)
    return ended


def no_longer_open(before: SyncState, state: SyncState, news: Iterable[tuple[str, str | None]]) -> set[tuple[str, str]]:
    """Each as a symbol and an id. `news` names those that traded or ended, which may never have been seen open."""
    still_open = {order_id for _, order_id in state.open_orders}
    return {(symbol, id_) for symbol, id_ in (*before.open_orders, *news) if id_ and id_ not in still_open}


def strike_off_stops(tx: Tx, account_id: str, state: SyncState) -> None:
    """One that is not followed is either too new to have been seen, or ended long ago."""
    for stop in standing_stops.on_record(tx, account_id):
        cursor = state.orders.get(ALL) or state.orders.get(stop.symbol)
        if tracked := cursor.records.get(stop.order_id) if cursor else None:
            has_ended = not tracked.is_open
        else:
            sent_at = tx.session.get_one(Request, stop.request_id).sent_at
            has_ended = sent_at is not None and sent_at < state.synced_at - OVERLAP
        if has_ended:
            stop.standing_stop = None


def close(cursor: Cursor, tracked: TrackedRecord) -> None:
    tracked.is_open, tracked.order, tracked.missing_since = False, None, None
    tracked.time = max(tracked.time, cursor.since)  # A list that lags may yet show it as open.


def filled_total(order: Order) -> Decimal:
    return order.filled_total or order.filled * (order.price or ZERO)


def _has_waited(tracked: TrackedRecord, now: datetime) -> bool:
    tracked.missing_since = tracked.missing_since or now
    return now - tracked.missing_since >= _LIST_LAG
