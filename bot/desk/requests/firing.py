"""What a new price does to held orders. The caller's index only suggests them; each row has the last word."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from decimal import Decimal

from sqlmodel import col

from bot.desk.orders.stops.held_orders import HeldOrder
from bot.desk.requests import held_notices, holding, pipeline, states
from bot.desk.requests.states import State
from exchanges.model import Side
from storage.audit import SYSTEM
from storage.tables import Account, AuditEvent, Request
from storage.transaction import Tx

_UNWATCHED_AFTER = timedelta(minutes=1)  # More than the stored time of the last price can lag.


def fire(tx: Tx, ids: Collection[str], price: Decimal, last_priced: datetime | None) -> list[HeldOrder]:
    """Clears those that the price has reached, and returns the rest. Only a `held` one moves, so none goes twice."""
    unmoved = []
    for order in _still_held(tx, ids):
        request, hold = order.request, order.hold
        level = next(
            (one for one in order.triggers.levels(order.plan.side, hold.best) if one.is_reached_at(price)), None
        )
        if level is None:
            unmoved.append(order)
            continue
        due_since = max(hold.since, last_priced or hold.since)
        if hold.rests_until and hold.rests_until + holding.LONGEST_REST < due_since:  # The price had gone back.
            hold = hold.model_copy(update={"tries": 0, "trouble": None})
        hold.store_in(request, reached=level, reached_by=price, due_since=hold.due_since if hold.trouble else due_since)
        if _was_unwatched_in_a_freeze(tx, request, due_since):
            why = "Its price may have been reached during the freeze, so its author is asked for a fresh Confirm."
            held_notices.tell(tx, [request], "⚠️ A held order was reached, but has not fired", why)
            holding.ask_again(tx, request)
            continue
        why = f"The price {price:f} reached its {level.kind}."
        states.move(tx, request, State.CLEARED, SYSTEM, until=tx.now + pipeline.CLEARED_LIFE, why=why)
        pipeline.may_go(tx, request)
    return unmoved


def follow(tx: Tx, ids: Collection[str], best: Mapping[Side, Decimal]) -> list[HeldOrder]:
    """Moves trails on to a better price, and never back. Returns them as they now stand."""
    orders = _still_held(tx, ids)
    for order in orders:
        better = max if order.plan.side is Side.SELL else min
        if price := best.get(order.plan.side):
            order.hold.store_in(order.request, best=better(price, order.hold.best or price))
    return [HeldOrder.of(order.request) for order in orders]


def _was_unwatched_in_a_freeze(tx: Tx, request: Request, last_priced: datetime) -> bool:
    """Whether a freeze was lifted while Teller was down, or had no price."""
    account, since = tx.get(Account, request.account_id), last_priced + _UNWATCHED_AFTER
    if tx.now < since or not account or account.frozen_at:
        return False
    is_unfreeze = (AuditEvent.account == account.name, AuditEvent.action == "unfreeze", AuditEvent.outcome == "done")
    return tx.first(AuditEvent, *is_unfreeze, AuditEvent.time > since) is not None


def _still_held(tx: Tx, ids: Collection[str]) -> list[HeldOrder]:
    orders = []
    for request in tx.all(Request, col(Request.id).in_(ids), order_by=Request.created_at):
        if request.state != State.HELD:
            continue
        if not tx.seals.is_intact(request):
            pipeline.stop_edited(tx, request)
        elif not (order := HeldOrder.of(request)).hold.pause:
            orders.append(order)
    return orders
