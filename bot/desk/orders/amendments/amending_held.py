"""Amending an order that Teller holds. A new held order takes its place, in the transaction that drops it."""

from dataclasses import replace
from decimal import Decimal

from bot.desk.orders.placing import OrderPlan
from bot.desk.orders.sizing_and_preview import Amount, Sizer
from bot.desk.orders.stops.held_orders import HeldOrder
from bot.desk.orders.stops.triggers import Hold, Triggers
from bot.desk.refusal import Refusal
from bot.desk.requests import states
from bot.desk.requests.plan import Appraisal, Draft
from bot.desk.requests.states import State
from bot.desk.team import access
from bot.desk.text.message import text
from exchanges.model import ZERO
from storage.tables import Request
from storage.transaction import Tx


class HeldAmendment(OrderPlan):
    """It is a request of its own, so no approval of the old order passes to it."""

    replaces: str  # The old order's id.
    keeps_trail: bool  # It goes on from the old trail's best price.

    def check_still_applies(self, tx: Tx, request: Request) -> None:
        old = tx.get(Request, self.replaces)
        if not request.hold and not (old and old.state == State.HELD and tx.seals.is_intact(old)):
            raise Refusal(f"Order {self.replaces} has meanwhile fired, ended or been amended. See /orders.")

    def take_over(self, tx: Tx, request: Request) -> None:
        """For a request that is about to be held. From here on its whole value counts, and the old one's does not."""
        old, trade = tx.session.get_one(Request, self.replaces), Appraisal.of(request).trade
        request.value, hold = trade.whole_value if trade else None, Hold.of(request)
        hold.store_in(request, value=request.value, best=Hold.of(old).best if self.keeps_trail else hold.best)
        states.move(tx, old, State.DISCARDED, request.author_id, why=f"Amended by request {request.id}.")
        if old.author_id != request.author_id:
            by = f"By {access.name_of(tx, request.author_id)}. It is now order {request.id}."
            news = text("Your held order was amended", states.summary_of(request).title, by, exact=(request.id,))
            states.tell_author(tx, old, news)


def draft_held_amendment(
    sizer: Sizer, old: HeldOrder, size: Decimal | None, triggers: Triggers, limit: Decimal | None
) -> Draft:
    """`triggers` and `limit` are the new terms in full. Without a `size`, it trades as much as before."""
    [rung] = old.plan.rungs
    if triggers == Triggers():
        raise Refusal(f"That leaves nothing to wait for. To drop the order, send /cancel {old.id}")
    keeps_trail = bool(triggers.trail and triggers.trail == old.triggers.trail)
    amount = Amount(size=size) if size else Amount(size=rung.size, total=rung.total)
    new = sizer.held(amount, triggers, limit, best=old.hold.best if keeps_trail else None)
    assert isinstance(new.plan, OrderPlan)
    if (new.plan.rungs, new.plan.triggers) == (old.plan.rungs, old.plan.triggers):
        raise Refusal(f"Order {old.id} has those terms already.")
    whole, trade = new.appraisal.value, new.appraisal.trade
    increase = whole and max(ZERO, whole - (old.hold.value or ZERO))
    return replace(
        new,
        plan=HeldAmendment(**dict(new.plan), replaces=old.id, keeps_trail=keeps_trail),
        summary=new.summary.plus(f"It takes the place of order {old.id}: {old.describe()}"),
        appraisal=Appraisal(increase, trade and trade.model_copy(update={"whole_value": whole})),
    )
