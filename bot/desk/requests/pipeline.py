"""Takes a request from its preview to the point where it is cleared to go. Each function is one transaction."""

import secrets
from base64 import b32encode
from datetime import timedelta

from sqlmodel import col

from bot.desk.accounts import accounts
from bot.desk.controls import gate
from bot.desk.controls.policy import policy_of
from bot.desk.guarded_changes.change import Change
from bot.desk.refusal import Refusal
from bot.desk.requests import approvers, states
from bot.desk.requests.plan import Draft
from bot.desk.requests.plan_kinds import plan_of
from bot.desk.requests.states import WAITING, State
from bot.desk.team import notices
from bot.desk.team.access import Place
from bot.desk.text.message import text
from storage.audit import SYSTEM
from storage.tables import Request, RequestSecret
from storage.transaction import Tx

CLEARED_LIFE = timedelta(seconds=60)
_DEFAULT_WINDOW = timedelta(hours=4)


def preview(tx: Tx, draft: Draft, author_id: int, place: Place, life: timedelta) -> Request:
    plan, account = draft.plan, draft.account
    request = Request(
        id=b32encode(secrets.token_bytes(10)).decode().lower(),
        kind=plan.kind,
        state=State.PREVIEWED,
        account_id=account.id if account else None,
        account_name=account.name if account else None,
        author_id=author_id,
        chat_id=place.chat_id,
        thread_id=place.thread_id,
        plan=plan.model_dump(mode="json"),
        summary=draft.summary.model_dump(mode="json"),
        value=draft.value,
        created_at=tx.now,
        deadline=tx.now + life,
    )
    gate.check(tx, request, plan)
    approvers.require_enough(tx, request, plan)
    states.record(tx, tx.add(request), author_id, State.PREVIEWED)
    if draft.secret:
        tx.vault.seal(secret := RequestSecret(request_id=request.id), draft.secret)
        tx.add(secret)
    return request


def submit(tx: Tx, draft: Draft, author_id: int, place: Place) -> None:
    """For a request that no command of its author's began. If nobody else has to approve it, they have to confirm."""
    request = preview(tx, draft, author_id, place, _DEFAULT_WINDOW)
    notices.post(tx, place, notices.ShowCard(request_id=request.id, for_approvers=False), request.account_id)
    if request.approvals_needed:
        advance(tx, request, author_id)


def revalidate(tx: Tx, request: Request) -> bool:
    """Ends a waiting request that is overdue or no longer allowed, and tells its author why."""
    if request.deadline and request.deadline <= tx.now:
        _expire(tx, request)
        return False
    plan = plan_of(request)
    try:
        gate.check(tx, request, plan)
    except Refusal as refusal:
        stop(tx, request, str(refusal))
        return False
    approvers.drop_void_approvals(tx, request, plan)
    if request.state == State.AWAITING_APPROVAL and request.deadline:  # The window may have been shortened.
        request.deadline = min(request.deadline, tx.now + _approval_window(tx, request))
    return True


def review_waiting(tx: Tx) -> None:
    """Run after anything that takes a right away, so that what is void ends now and cannot come back to life.

    The newest go first, so that under a lowered limit the earliest requests keep their place.
    """
    for request in tx.all(Request, col(Request.state).in_(WAITING), order_by=col(Request.created_at).desc()):
        if revalidate(tx, request) and request.state == State.AWAITING_APPROVAL:
            approvers.follow_the_team(tx, request, plan_of(request))


def advance(tx: Tx, request: Request, actor: int | str) -> None:
    """Moves on a request that its author has confirmed, as far as its approvals allow."""
    plan = plan_of(request)
    if is_approved(tx, request):
        states.move(tx, request, State.CLEARED, actor, until=tx.now + CLEARED_LIFE)
        if isinstance(plan, Change):
            states.move(tx, request, State.DONE, request.author_id, result=plan.apply(tx, request))
            review_waiting(tx)
    elif request.state == State.AWAITING_APPROVAL:
        states.refresh_cards(tx, request)
    else:
        try:
            approvers.require_enough(tx, request, plan)
        except Refusal as refusal:
            stop(tx, request, str(refusal))
            return
        states.move(tx, request, State.AWAITING_APPROVAL, actor, until=tx.now + _approval_window(tx, request))
        approvers.ask(tx, request, plan)


def is_approved(tx: Tx, request: Request) -> bool:
    return not request.approvals_needed or len(approvers.approved_by(tx, request)) >= request.approvals_needed


def stop(tx: Tx, request: Request, reason: str) -> None:
    result = text("Stopped; nothing was done", states.summary_of(request).title, reason)
    states.move(tx, request, State.FAILED, SYSTEM, result=result)


def chat_is_out_of_reach(tx: Tx, chat_id: int) -> None:
    for request in tx.all(Request, Request.state == State.AWAITING_APPROVAL):
        if chat_id in approvers.eligible(tx, request, plan := plan_of(request)):
            approvers.warn_if_out_of_reach(tx, request, plan)


def _expire(tx: Tx, request: Request) -> None:
    reasons = {State.AWAITING_APPROVAL: "It was not approved in time.", State.CLEARED: "It could not be sent in time."}
    reason = reasons.get(State(request.state))
    result = text("Expired; nothing was done", states.summary_of(request).title, reason) if reason else None
    states.move(tx, request, State.EXPIRED, SYSTEM, result=result)


def _approval_window(tx: Tx, request: Request) -> timedelta:
    touched = [account for account in accounts.all_accounts(tx) if request.account_id in (None, account.id)]
    return min((policy_of(account).approval_window for account in touched), default=_DEFAULT_WINDOW)
