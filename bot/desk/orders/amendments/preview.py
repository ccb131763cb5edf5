"""Turns a new size or price for an open order into the plan that amends it, and the preview that explains it."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from bot.desk.controls.daily_limits import DAY
from bot.desk.orders import queries
from bot.desk.orders.amendments.amending import AmendPlan
from bot.desk.orders.open_order_scan import held_by
from bot.desk.orders.placing import OrderPlan, Rung
from bot.desk.orders.sizing_and_preview import Amount, Sizer
from bot.desk.orders.wording import describe, progress
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import Draft
from bot.desk.text.message import text
from bot.desk.text.numbers import show
from exchanges.base import Can
from exchanges.model import ZERO, Order, OrderStatus, Side, TimeInForce
from storage.tables import Account, Spend
from storage.transaction import Tx

_WHOLE = Decimal(1)


@dataclass(frozen=True, slots=True)
class Origin:
    """What Teller knows of how an order was placed. Of one placed elsewhere it knows nothing."""

    time_in_force: TimeInForce | None = None
    spends: Sequence[Spend] = ()  # Its own and its earlier amendments', as far as they still count.


def origin_of(tx: Tx, account: Account, order: Order) -> Origin:
    if not (request := queries.placing_request(tx, account.id, order.symbol, order.id)):
        return Origin()
    ids = {request.id, *request.plan.get("counted_by", ())}
    spends = [one for one in tx.seals.read(Spend, account.key_id)[0] if one.request_id in ids and one.value]
    lasting = TimeInForce(request.plan.get("time_in_force", TimeInForce.GTC))
    return Origin(lasting, [one for one in spends if one.kind == OrderPlan.kind and one.time > tx.now - DAY])


def why_not_amendable(order: Order) -> str | None:
    if order.status is not OrderStatus.OPEN:
        return f"Order {order.id} is no longer open: {progress(order)}."
    if order.is_trigger_order:
        return f"Amending order {order.id} could lose its trigger at the exchange. Cancel it, and place it anew."
    if not (order.price and order.size):
        return f"Order {order.id} is not a limit order, so it has no price and size to amend."
    return None


def draft_amendment(sizer: Sizer, order: Order, origin: Origin, size: Decimal | None, price: Decimal | None) -> Draft:
    """`size` is the new total, with what has filled. What is `None` stays as it is."""
    exchange, base = sizer.exchange, sizer.market.base
    is_edit = exchange.can(Can.AMEND) and origin.time_in_force is not TimeInForce.POST  # An edit may trade at once.
    if not (is_edit or exchange.can(Can.GET_ORDER) or exchange.can(Can.PAST_ORDERS)):
        raise Refusal(f"{exchange.title} does not say how much of a cancelled order had filled. Use /cancel.")
    size, price = size or order.size or ZERO, price or order.price or ZERO
    if size <= order.filled:
        raise Refusal(
            f"The size is the new total, and {show(order.filled)} {base} has filled already. "
            f"Give more than that, or drop the rest with /cancel {order.id}"
        )
    sizer.free += held_by(order)[1]
    rest = sizer.limit(Amount(size=size - order.filled), price, origin.time_in_force or TimeInForce.GTC)
    assert isinstance(rest.plan, OrderPlan)
    [rung] = rest.plan.rungs
    new_size = order.filled + (rung.size or ZERO)
    if (rung.price, new_size) == (order.price, order.size):
        raise Refusal(f"Order {order.id} has that size and price already.")
    plan = AmendPlan(
        **dict(rest.plan),
        amends=order.id,
        old=Rung(price=order.price, size=order.size),
        new_size=new_size,
        is_edit=is_edit,
        counted_share=_counted_share(order, rung, rest.appraisal.value, origin),
        counted_by=tuple(one.request_id for one in origin.spends),
        counted_until=min((one.time + DAY for one in origin.spends), default=None),
    )
    summary = text(
        f"Amend order {order.id} on {sizer.account.name} ({exchange.title})",
        f"From: {describe(order)}",
        f"To: {order.side.title()} {show(new_size)} {order.symbol} at {show(plan.price)}",
        f"{show(order.filled)} has filled, so {show(rung.size or ZERO)} {base} is left" if order.filled else None,
        *rest.summary.lines,
        None if is_edit else "Teller cancels it, then places what is left as a new order.",
        None if origin.time_in_force else "It was not placed through Teller, so options such as post-only may be lost.",
    )
    return Draft(plan, summary, sizer.account, plan.appraise(sizer.quote))


def _counted_share(order: Order, rest: Rung, value: Decimal | None, origin: Origin) -> Decimal:
    """No more than the old order would still have traded, and no more than the daily limit has on its books for it."""
    if not value:
        return ZERO
    leaving = (rest.size or ZERO) * ((rest.price or ZERO) if order.side is Side.BUY else 1)
    counted = sum((one.value or ZERO for one in origin.spends), ZERO)
    return min(_WHOLE, held_by(order)[1] / leaving, counted / value)
