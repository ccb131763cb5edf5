"""A request as a message: what it would do, where it stands, and the buttons that fit."""

from bot.chat.views.reply import Block, Button, Decide, Reply, Run, Shows, blocks_of, code, joined, rows
from bot.desk.funds.withdrawal_preview import notes_for_approvers
from bot.desk.funds.withdrawals import WithdrawalPlan
from bot.desk.requests import approvers, holding, states
from bot.desk.requests.plan_kinds import plan_of
from bot.desk.requests.states import WITH_AUTHOR, State
from bot.desk.team import access
from bot.desk.text.message import counted, show_time
from storage.tables import Card, Request
from storage.transaction import Tx

_STATUS = {
    State.CONFIRMED: "🔑 Waiting for a one-time code",
    State.ON_HOLD: "⏸️ On hold until an earlier withdrawal to this address is settled",
    State.HELD: "👁 Held by Teller",
    State.CLEARED: "⏳ On its way",
    State.SENDING: "⏳ On its way",
    State.UNKNOWN: "❓ Outcome unknown. Do not repeat it.",
    State.DONE: "✅ Done",
    State.FAILED: "❌ Not done",
    State.DISCARDED: "✖️ Discarded",
    State.REJECTED: "❌ Rejected",
    State.EXPIRED: "⌛ Expired",
}


def card(tx: Tx, request: Request, *, for_approvers: bool, has_buttons: bool = True) -> Reply:
    plan = plan_of(request)
    is_being_approved = for_approvers and request.state == State.AWAITING_APPROVAL
    is_shared = for_approvers or plan.needs_code or not states.place_of(request).is_private
    blocks = [
        *blocks_of(states.summary_of(request)),
        *([f"Asked by {access.name_of(tx, request.author_id)}"] if is_shared else []),
        *(notes_for_approvers(tx, request, plan) if is_being_approved and isinstance(plan, WithdrawalPlan) else ()),
        *_status(tx, request),
    ]
    buttons = rows(_buttons(request, for_approvers) if has_buttons else [], 2)
    return Reply(blocks, buttons, shows=Shows(request.id, request.state, for_approvers))


def remember(tx: Tx, place: access.Place, message_id: int, shows: Shows) -> None:
    """Keeps the message up to date with the request from now on, starting with any change that it has missed."""
    row = Card(
        chat_id=place.chat_id,
        message_id=message_id,
        thread_id=place.thread_id,
        request_id=shows.request_id,
        for_approvers=shows.for_approvers,
    )
    request = tx.session.get_one(Request, shows.request_id)
    tx.put(row)
    if request.state != shows.state:
        states.refresh(tx, row, request)


def _status(tx: Tx, request: Request) -> list[Block]:
    needed = request.approvals_needed
    if request.state == State.PREVIEWED:
        steps = ["your code"] if plan_of(request).needs_code else []
        steps += [f"approval by {counted(needed, 'other person', 'other people')}"] if needed else []
        return [f"After Confirm it needs {' and '.join(steps)}."] if steps else []
    if holding.is_unconfirmed(request):
        return ["", "⚠️ Its price was reached during the freeze. It will not fire unless you confirm it again."]
    given = approvers.approved_by(tx, request) if needed else []
    blocks: list[Block] = [f"Approved by {access.name_of(tx, user_id)}" for user_id in given]
    if request.state == State.AWAITING_APPROVAL and request.deadline:
        waits = f"⏳ Waiting for {counted(needed - len(given), 'approval')}, until {show_time(request.deadline)}"
        return [*blocks, "", waits]
    blocks += ["", _STATUS[State(request.state)]]
    return [*blocks, joined("Request ", code(request.id))] if request.state == State.UNKNOWN else blocks


def _buttons(request: Request, for_approvers: bool) -> list[Button]:
    if request.state in WITH_AUTHOR or (holding.is_unconfirmed(request) and not for_approvers):
        labels = ["Confirm", "Discard"]
    elif request.state == State.AWAITING_APPROVAL:
        labels = ["Approve", "Reject"] if for_approvers else ["Discard"]
    elif request.state == State.ON_HOLD:
        labels = ["Reject" if for_approvers else "Discard"]
    elif request.state == State.UNKNOWN:
        return [Run("It happened", f"/resolve {request.id} done"), Run("It did not", f"/resolve {request.id} failed")]
    else:
        return [] if for_approvers else [Run(*button) for button in states.order_buttons(request).items()]
    return [Decide(label, request.id) for label in labels]
