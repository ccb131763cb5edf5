"""A request's states, and the one function that moves it between them.

previewed → confirmed → awaiting approval → cleared → sending → done | failed | unknown → done | failed

`confirmed` waits for the author's code, and `cleared` for the last live checks; a request skips what it does not
need. A withdrawal is `on hold` while an earlier one to its address may have gone through.
An order with a trigger rests as `held` before it is cleared, and goes back there if nothing of it could be sent.
Until `sending` it can also end as discarded, rejected, expired or failed.
"""

from datetime import datetime
from enum import StrEnum

from bot.desk.team import notices
from bot.desk.team.access import Place
from bot.desk.text.message import Text, text
from storage.audit import SYSTEM
from storage.tables import Approval, Card, CodePrompt, HeldTotal, Request, RequestSecret, Spend
from storage.transaction import Tx

TOPIC = "requests"


class State(StrEnum):
    PREVIEWED = "previewed"
    CONFIRMED = "confirmed"
    AWAITING_APPROVAL = "awaiting approval"
    ON_HOLD = "on hold"
    HELD = "held"
    CLEARED = "cleared"
    SENDING = "sending"
    UNKNOWN = "unknown"
    DONE = "done"
    FAILED = "failed"
    DISCARDED = "discarded"
    REJECTED = "rejected"
    EXPIRED = "expired"


WITH_AUTHOR = (State.PREVIEWED, State.CONFIRMED)
PROMISED = (State.AWAITING_APPROVAL, State.ON_HOLD, State.CLEARED)  # Confirmed, and not yet sent.
WAITING = (*WITH_AUTHOR, *PROMISED)
IN_DOUBT = (State.SENDING, State.UNKNOWN)
STILL_HELD = (State.HELD, State.CLEARED)  # Of an order with a hold: nothing of it has been sent.
UNSETTLED = (*WAITING, State.HELD, *IN_DOUBT)
UNDER_WAY = (*PROMISED, *IN_DOUBT)  # Out of its author's hands, and waiting for no price.

_NEXT: dict[str, set[State]] = {
    **{
        state: {*WAITING[index + 1 :], State.DISCARDED, State.EXPIRED, State.FAILED}
        for index, state in enumerate(WAITING)
    },
    State.HELD: {State.CLEARED, State.DISCARDED, State.FAILED},
    State.SENDING: {State.DONE, State.FAILED, State.UNKNOWN},
    State.UNKNOWN: {State.DONE, State.FAILED},
}
_NEXT[State.AWAITING_APPROVAL].add(State.REJECTED)
_NEXT[State.ON_HOLD].add(State.REJECTED)
_NEXT[State.CLEARED] |= {State.ON_HOLD, State.SENDING, State.DONE}  # A guarded change is done without being sent.
_MAY_BE_HELD = (State.PREVIEWED, State.AWAITING_APPROVAL, *STILL_HELD, State.SENDING)


def summary_of(request: Request) -> Text:
    return Text.model_validate(request.summary)


def result_of(request: Request) -> Text | None:
    return Text.model_validate(request.result) if request.result else None


def place_of(request: Request) -> Place:
    return Place(request.chat_id, request.thread_id)


def move(
    tx: Tx,
    request: Request,
    state: State,
    actor: int | str,
    *,
    until: datetime | None = None,
    result: Text | None = None,
    why: str | None = None,
) -> None:
    """Changes the state, with its audit row and messages. The author is told any `result`; `why` is only recorded."""
    may_be_held = state is State.HELD and request.hold and request.state in _MAY_BE_HELD
    if not (may_be_held or state in _NEXT.get(request.state, ())):
        raise RuntimeError(f"Request {request.id} cannot go from {request.state} to {state}")
    if request.state in (State.CONFIRMED, State.AWAITING_APPROVAL):  # No other asks for a code.
        tx.delete_all(CodePrompt, CodePrompt.request_id == request.id)
    if (
        request.state in IN_DOUBT and state in (State.FAILED, State.HELD) and not request.exchange_ids
    ):  # No rung was placed.
        tx.delete_all(Spend, Spend.request_id == request.id)
    # Nobody but its author knew of a preview, so its end is no news for the activity feed.
    outcome = "preview stopped" if request.state in WITH_AUTHOR and state is State.FAILED else state
    is_only_a_try = request.hold and request.state in STILL_HELD and state in STILL_HELD
    _count_as_held(tx, request, (state is State.HELD) - (request.state == State.HELD))
    request.state, request.deadline = state, until
    if state not in WAITING:
        tx.delete_all(RequestSecret, RequestSecret.request_id == request.id)
    if state is not State.SENDING:  # Its cards already say so, and the sender has it in hand.
        if not is_only_a_try:
            refresh_cards(tx, request)
        tx.wake(TOPIC)
    if result:
        report(tx, request, actor, result, outcome)
    else:
        record(tx, request, actor, outcome, text(why) if why else None)
    if request.hold:
        request.hold_seq = tx.seals.head.seq
        if result and state in (State.FAILED, State.UNKNOWN):  # A position may be left without its protection.
            notices.tell_admins(tx, result, request.account_id, but_not=place_of(request))


def _count_as_held(tx: Tx, request: Request, change: int) -> None:
    """An edited order's value cannot be believed, so it goes on counting until the operator's repair."""
    if not (change and request.account_id and tx.seals.is_intact(request)):
        return
    total = tx.get(HeldTotal, request.account_id) or tx.add(HeldTotal(account_id=request.account_id))
    total.orders += change
    total.unpriced += change * (request.value is None)
    total.value += change * (request.value or 0)
    if total.orders <= 0:
        tx.delete(total)


def stop(tx: Tx, request: Request, reason: str) -> None:
    result = text("Stopped; nothing was done", summary_of(request).title, reason)
    move(tx, request, State.FAILED, SYSTEM, result=result)


def void_approval(tx: Tx, request: Request, user_id: int) -> None:
    tx.delete_all(Approval, Approval.request_id == request.id, Approval.user_id == user_id)
    record(tx, request, user_id, "approval void")
    refresh_cards(tx, request)


def note_spend(tx: Tx, request: Request) -> None:
    """From its sending, it counts against the daily limits for a day, unless it turns out to have failed."""
    if request.key_id and request.sent_at and request.kind in ("order", "withdrawal"):
        key_id, time = request.key_id, request.sent_at
        tx.add(Spend(key_id=key_id, request_id=request.id, kind=request.kind, value=request.value, time=time))


def report(tx: Tx, request: Request, actor: int | str, result: Text, outcome: str) -> None:
    request.result = result.model_dump(mode="json")
    record(tx, request, actor, outcome, result)
    tell_author(tx, request, result)


def tell_author(tx: Tx, request: Request, message: Text) -> None:
    has_orders = request.state in (State.DONE, State.HELD) and request.kind == "order"
    buttons = {"📋 Open orders": f"/orders on {request.account_name}"} if has_orders else {}
    say = notices.Say(text=message, buttons=buttons, or_else_to=request.author_id)
    notices.post(tx, place_of(request), say, request.account_id)


def order_buttons(request: Request) -> dict[str, str]:
    """Each label with its command, once the request is held, or has placed a single order of a kind that stays open."""
    order_id = request.id if request.state == State.HELD else None
    if request.state == State.DONE and request.kind == "order" and len(request.exchange_ids) == 1:
        stays_open = request.plan["rungs"][0]["price"] and request.plan["time_in_force"] not in ("ioc", "fok")
        order_id = request.exchange_ids[0] if stays_open else None
    if not order_id:
        return {}
    verbs = ["cancel"] if request.plan["rungs"][0].get("trigger") else ["amend", "cancel"]  # A stop at the exchange.
    return {verb.title(): f"/{verb} {order_id} on {request.account_name}" for verb in verbs}


def show_author(tx: Tx, request: Request) -> None:
    notices.post(
        tx, place_of(request), notices.ShowCard(request_id=request.id, for_approvers=False), request.account_id
    )


def record(tx: Tx, request: Request, actor: int | str, outcome: str, result: Text | None = None) -> None:
    detail = f"{summary_of(request).one_line()} (request {request.id} by {request.author_id})"
    tx.audit(
        actor, request.kind, request.account_name, outcome, f"{detail} → {result.one_line()}" if result else detail
    )


def refresh_cards(tx: Tx, request: Request) -> None:
    for card in tx.all(Card, Card.request_id == request.id):
        refresh(tx, card, request)


def refresh(tx: Tx, card: Card, request: Request) -> None:
    notice = notices.ShowCard(request_id=request.id, for_approvers=card.for_approvers, message_id=card.message_id)
    notices.post(tx, Place(card.chat_id, card.thread_id), notice, request.account_id)
