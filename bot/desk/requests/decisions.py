"""What people decide about a request: Confirm, Discard, Approve, Reject, and the code that backs them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from bot.desk.refusal import Refusal
from bot.desk.requests import approvers, holding, pipeline, states
from bot.desk.requests.plan_kinds import plan_of
from bot.desk.requests.states import WAITING, WITH_AUTHOR, State
from bot.desk.team import access, totp
from bot.desk.text.message import Text, text
from storage.tables import Approval, Authenticator, CodePrompt, Request
from storage.transaction import Tx

CODE_LIFE = timedelta(minutes=3)


@dataclass(frozen=True, slots=True)
class Answer:
    """What to tell the person. A refusal comes this way, and not as an error, when what led to it must be kept."""

    text: Text
    refused: bool = False
    lasting: bool = False  # They have to act on it, so a passing pop-up is not enough.


Decision = Callable[[Tx, Request, int], Answer]


def confirm(tx: Tx, request: Request, user_id: int) -> Answer:
    _require_author(request, user_id)
    if tx.seals.is_intact(request) and holding.is_unconfirmed(request):
        if refusal := pipeline.ask_the_gate(tx, request, plan_of(request)).refusal:
            raise Refusal(refusal)
        holding.resume(tx, request)
        return Answer(text("Confirmed. It fires if the price is still past its trigger."))
    if request.state not in WITH_AUTHOR or not pipeline.revalidate(tx, request):
        return _too_late(request)
    if plan_of(request).needs_code:
        _require_enrolled(tx, user_id)
        if request.state == State.PREVIEWED:
            states.move(tx, request, State.CONFIRMED, user_id, until=tx.now + CODE_LIFE)
        return _ask_for_code(tx, request, user_id, "confirm")
    return _confirmed(tx, request)


def discard(tx: Tx, request: Request, user_id: int) -> Answer:
    _require_author(request, user_id)
    if request.state not in WAITING and not holding.is_unconfirmed(request):
        return _too_late(request)
    states.move(tx, request, State.DISCARDED, user_id)
    return Answer(text("Discarded."))


def approve(tx: Tx, request: Request, user_id: int) -> Answer:
    _require_approver(tx, request, user_id)
    if request.state != State.AWAITING_APPROVAL or not pipeline.revalidate(tx, request):
        return _too_late(request)
    if user_id in approvers.approved_by(tx, request):
        return Answer(text("You have already approved this. It needs someone else too."))
    if not plan_of(request).needs_code:
        return _approved(tx, request, user_id)
    _require_enrolled(tx, user_id)
    return _ask_for_code(tx, request, user_id, "approve")


def reject(tx: Tx, request: Request, user_id: int) -> Answer:
    _require_approver(tx, request, user_id)
    if request.state not in (State.AWAITING_APPROVAL, State.ON_HOLD):
        return _too_late(request)
    result = text("Rejected; nothing was done", states.summary_of(request).title, f"By {access.name_of(tx, user_id)}")
    states.move(tx, request, State.REJECTED, user_id, result=result)
    return Answer(text("Rejected."))


def give_code(tx: Tx, user_id: int, code: str) -> Answer:
    authenticator = tx.get(Authenticator, user_id)
    if authenticator is None or not totp.is_enrolled(tx, user_id):
        raise Refusal(f"You are not enrolled for codes, or not approved yet. {totp.how_to_enrol(user_id)}")
    prompt = _open_prompt(tx, user_id)
    if prompt is None:
        totp.burn(tx, user_id, code)
        advice = "Press Confirm or Approve first, then send a new code. /pending shows what waits."
        return Answer(text("Nothing is waiting for a code from you.", advice), refused=True)
    if fault := totp.fault_in(tx, authenticator, code):
        return Answer(text(fault), refused=True)
    request = tx.session.get_one(Request, prompt.request_id)
    tx.delete(prompt)
    if authenticator.asked_for != request.id:
        mix_up = text(
            "That code counts for nothing: you were asked for codes for two different requests.",
            f"The last was: {states.summary_of(request).title}",
            "If you mean that one, press again and send your next code. If it is not yours, send /freeze now.",
        )
        return Answer(mix_up, refused=True)
    awaited = State.CONFIRMED if user_id == request.author_id else State.AWAITING_APPROVAL
    if request.state != awaited or not pipeline.revalidate(tx, request):
        return _too_late(request)
    if user_id == request.author_id:
        return _confirmed(tx, request)
    if user_id not in approvers.eligible(tx, request, plan_of(request)):
        return Answer(text("You may no longer approve that request."), refused=True)
    return _approved(tx, request, user_id)


def _confirmed(tx: Tx, request: Request) -> Answer:
    pipeline.advance(tx, request, request.author_id)
    return _progress(request, "Confirmed")


def _approved(tx: Tx, request: Request, user_id: int) -> Answer:
    tx.put(Approval(request_id=request.id, user_id=user_id))
    states.record(tx, request, user_id, "approved")
    pipeline.advance(tx, request, user_id)
    return _progress(request, "Approved")


def _progress(request: Request, verb: str) -> Answer:
    if request.state == State.FAILED:
        return _too_late(request)
    waits = {State.AWAITING_APPROVAL: " It now waits for approval.", State.ON_HOLD: " It is on hold for now."}
    return Answer(text(f"{verb}.{waits.get(State(request.state), '')}", states.summary_of(request).title))


def _ask_for_code(tx: Tx, request: Request, user_id: int, verb: str) -> Answer:
    earlier = _open_prompt(tx, user_id)
    if earlier and earlier.request_id != request.id:
        # Someone else in this person's Telegram account may be trying to catch their next code.
        tx.delete(earlier)
        warning = text(
            "Both code prompts are void",
            "You pressed for two different requests, so no code counts for either. Press again for the one you mean.",
            "If you pressed only one, someone else is in your Telegram account: send /freeze now.",
        )
        return Answer(warning, refused=True, lasting=True)
    tx.put(CodePrompt(user_id=user_id, request_id=request.id, expires_at=tx.now + CODE_LIFE))
    totp.note_prompt(tx, user_id, request.id, tx.now + CODE_LIFE)
    ask = text(f"Send your code to {verb}", states.summary_of(request).title, "Like this: /code 123456")
    return Answer(ask, lasting=True)


def _open_prompt(tx: Tx, user_id: int) -> CodePrompt | None:
    prompt = tx.get(CodePrompt, user_id)
    return prompt if prompt and prompt.expires_at > tx.now else None


def _require_enrolled(tx: Tx, user_id: int) -> None:
    if not totp.is_enrolled(tx, user_id):
        raise Refusal(f"This takes a one-time code, and you are not enrolled. {totp.how_to_enrol(user_id)}")


def _require_author(request: Request, user_id: int) -> None:
    if user_id != request.author_id:
        raise Refusal("Only the person who asked for this can confirm or discard it.")


def _require_approver(tx: Tx, request: Request, user_id: int) -> None:
    if user_id == request.author_id:
        raise Refusal(
            "Nobody approves their own request. To take it back, press Discard on your own copy, in /pending."
        )
    if not plan_of(request).may_approve(access.member(tx, user_id), request):
        scope = request.account_name or "all accounts"
        raise Refusal(f"Only a treasurer or admin of {scope} can decide this, and nobody decides their own role.")


def _too_late(request: Request) -> Answer:
    said = {
        State.PREVIEWED: "Its author has not confirmed this yet.",
        State.CONFIRMED: "Its author has not confirmed this yet.",
        State.AWAITING_APPROVAL: "This is already confirmed, and waits for approval.",
        State.ON_HOLD: "This is approved, and on hold until an earlier withdrawal is settled.",
        State.HELD: "Teller already holds this order. /orders lists it, and /cancel drops it.",
        State.CLEARED: "This is already on its way.",
        State.SENDING: "This is already on its way.",
        State.UNKNOWN: "This was already sent, and its outcome is unknown. Do not repeat it.",
        State.DONE: "This is already done.",
        State.EXPIRED: "This has expired. Ask again for a fresh one.",
    }.get(State(request.state), f"This has ended: {request.state}.")
    result = states.result_of(request)
    reason = result.lines[-1] if result and result.lines and request.state == State.FAILED else None
    return Answer(text(said, reason), refused=True)
