"""Plain stops that the exchange holds, and which therefore work while Teller is down."""

from dataclasses import replace
from decimal import Decimal

from bot.desk.controls import price_band
from bot.desk.controls.policy import policy_of
from bot.desk.orders.placing import OrderPlan
from bot.desk.orders.sizing_and_preview import Amount, Sizer
from bot.desk.orders.stops.triggers import Triggers
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import Draft
from bot.desk.text.message import text
from bot.desk.text.numbers import round_down, round_up, show
from exchanges.base import Can
from exchanges.model import Side, TimeInForce


def draft_with_triggers(sizer: Sizer, amount: Amount, triggers: Triggers, limit: Decimal | None) -> Draft:
    """A plain stop goes to the exchange where that is safe. Teller holds everything else."""
    held = sizer.held(amount, triggers, limit)
    plan = held.plan
    assert isinstance(plan, OrderPlan)
    stop = plan.triggers.stop if plan.triggers and not triggers.target else None
    if not (stop and sizer.exchange.can(Can.STOP_LIMIT) and sizer.market.takes_stop_orders):
        return held
    band = policy_of(sizer.account).price_band
    limit = plan.rungs[0].price or _furthest_limit(sizer, stop, band)
    if price_band.why_no_stop_at_exchange(sizer.quote.for_the_band(sizer.side, limit, None, stop), band):
        return held
    try:
        order = sizer.limit(amount, limit, TimeInForce.GTC)
    except Refusal:  # At its limit price, it is too small for the exchange or costs more than is free.
        return held
    return _as_a_stop(sizer, order, stop, limit)


def _furthest_limit(sizer: Sizer, stop: Decimal, band: Decimal | None) -> Decimal:
    """The further it is from the stop, the larger the gap in which the order still fills."""
    room, step = stop * price_band.stop_band(band), sizer.market.price_step
    return round_down(stop + room, step) if sizer.side is Side.BUY else round_up(stop - room, step)


def _as_a_stop(sizer: Sizer, order: Draft, stop: Decimal, limit: Decimal) -> Draft:
    assert isinstance(order.plan, OrderPlan)
    [rung], side, coin = order.plan.rungs, sizer.side, sizer.market.quote
    plan = order.plan.model_copy(update={"rungs": (rung.model_copy(update={"trigger": stop}),)})
    moves = f"{'rises' if side is Side.BUY else 'falls'} to {show(stop)} {coin} · {sizer.quote.distance(stop)}"
    _, *cost_and_notes = order.summary.lines
    summary = text(
        f"{order.summary.title}, {Triggers(stop=stop).describe(limit)}",
        f"{side.title()}s at {show(limit)} or better if the price {moves}",
        f"If the price jumps past {show(limit)}, the order stays open.",
        *dict.fromkeys(cost_and_notes),  # It has been sized twice, so a note may be there twice.
        f"{sizer.exchange.title} holds this order: it works while Teller is down, and a freeze does not suspend it.",
    )
    return replace(order, plan=plan, summary=summary, appraisal=plan.appraise(sizer.quote))
