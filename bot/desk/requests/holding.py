"""Puts an order into the `held` state, puts it back there, or ends it."""

from collections.abc import Sequence
from datetime import timedelta

from sqlmodel import col

from bot.desk.orders.amendments.amending_held import HeldAmendment
from bot.desk.orders.cancelling import CancelPlan
from bot.desk.orders.placing import OrderPlan
from bot.desk.orders.stops.held_orders import IS_OPEN
from bot.desk.orders.stops.triggers import Hold, Pause
from bot.desk.requests import held_notices, states
from bot.desk.requests.states import State
from bot.desk.team import access
from bot.desk.text.message import Text, text
from storage.audit import SYSTEM
from storage.tables import Account, Request
from storage.transaction import Tx

LONGEST_REST = timedelta(seconds=30)


def begin(tx: Tx, request: Request, plan: OrderPlan, actor: int | str) -> None:
    # After a wait for approval the previewed price is old, so a trail then starts from the next one seen.
    best = plan.previewed_price if request.state == State.PREVIEWED else None
    Hold(since=tx.now, value=request.value, best=best).store_in(request)
    if isinstance(plan, HeldAmendment):
        plan.take_over(tx, request)
    request.trade = None
    title = states.summary_of(request).title
    result = text("Order held", title, "Teller is watching the price.", f"Order {request.id}", exact=(request.id,))
    states.move(tx, request, State.HELD, actor, result=result)


def put_back(tx: Tx, request: Request, reason: str, *, is_trouble: bool = True) -> None:
    """For one that was reached, and of which nothing has been sent. It is tried again, ever more slowly."""
    hold, account = Hold.of(request), tx.get(Account, request.account_id)
    request.value, request.trade = hold.value, None
    if account and account.frozen_at:
        hold.store_in(request, pause=Pause.FROZEN, tries=0, rests_until=None, trouble=None)
        advice = "After /unfreeze it will ask for a fresh Confirm."
    else:
        rest = min(timedelta(seconds=2 ** min(hold.tries, 10) - 1), LONGEST_REST)
        trouble = reason if is_trouble else None
        hold.store_in(request, tries=hold.tries + 1, rests_until=tx.now + rest, trouble=trouble)
        advice = "It stays held, and Teller keeps trying." if is_trouble and not hold.trouble else ""
    states.move(tx, request, State.HELD, SYSTEM, why=reason)
    if advice:
        held_notices.tell(tx, [request], "⚠️ A held order was reached, but cannot fire", reason, advice)


def ask_again_after_freezes(tx: Tx) -> None:
    was_passed = col(Request.hold)["pause"].as_string() == Pause.FROZEN
    thawed = [account.id for account in tx.all(Account, col(Account.frozen_at).is_(None))]
    for request in tx.seals.intact(tx.all(Request, IS_OPEN, was_passed, col(Request.account_id).in_(thawed))):
        ask_again(tx, request)


def ask_again(tx: Tx, request: Request) -> None:
    Hold.of(request).store_in(request, pause=Pause.UNCONFIRMED)
    states.move(tx, request, State.HELD, SYSTEM, why="It waits for a fresh Confirm.")
    states.show_author(tx, request)


def is_unconfirmed(request: Request) -> bool:
    return request.state == State.HELD and Hold.of(request).pause is Pause.UNCONFIRMED


def resume(tx: Tx, request: Request) -> None:
    Hold.of(request).store_in(request, pause=None, since=tx.now)
    states.move(tx, request, State.HELD, request.author_id, why="Confirmed again.")
    states.refresh_cards(tx, request)


def end(tx: Tx, requests: Sequence[Request], reason: str, actor: int | str = SYSTEM) -> None:
    for request in requests:
        states.move(tx, request, State.FAILED, actor, why=reason)
    advice = "They will not fire. Place them again if they are still wanted."
    held_notices.tell(tx, requests, "⚠️ Held orders ended", reason, advice)


def cancel(tx: Tx, cancelling: Request, plan: CancelPlan) -> Text:
    """Drops the held orders that the plan names, and says what came of it."""
    dropped, missed = [], []
    for order_id in plan.held:
        request = tx.session.get_one(Request, order_id)
        if request.state in states.STILL_HELD:
            states.move(tx, request, State.DISCARDED, cancelling.author_id, why=f"By request {cancelling.id}.")
            dropped.append(request)
        else:
            missed.append(f"Order {order_id} had already {'fired' if request.sent_at else 'ended'}.")
    others = [request for request in dropped if request.author_id != cancelling.author_id]
    by = f"By {access.name_of(tx, cancelling.author_id)}"
    held_notices.tell(tx, others, "Your held orders were cancelled", by, admins_too=False)
    title = f"Cancelled {len(dropped)} of {len(plan.held)} held orders" if missed else "Cancelled"
    return text(title, *missed[: held_notices.MOST_NAMED], *held_notices.named(dropped))
