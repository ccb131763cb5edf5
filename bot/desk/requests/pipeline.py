"""Takes a request from its preview to the point where it is cleared to go. Each function is one transaction."""

import secrets
from base64 import b32encode
from collections import defaultdict
from datetime import timedelta
from operator import attrgetter

from pydantic import ValidationError
from sqlmodel import col, func, select

from bot.desk.accounts import accounts
from bot.desk.controls import gate, team_state
from bot.desk.controls.gate import Verdict
from bot.desk.controls.policy import policy_of
from bot.desk.guarded_changes.change import Change
from bot.desk.orders.amendments.amending import AmendPlan
from bot.desk.orders.amendments.amending_held import HeldAmendment
from bot.desk.orders.cancelling import CancelPlan
from bot.desk.orders.placing import OrderPlan
from bot.desk.refusal import Refusal
from bot.desk.requests import approvers, holding, revocation, states
from bot.desk.requests.plan import Appraisal, Draft, Plan
from bot.desk.requests.plan_kinds import plan_of
from bot.desk.requests.states import WAITING, State
from bot.desk.team.access import Place
from bot.desk.text.message import text
from storage.audit import SYSTEM
from storage.tables import Approval, Card, Request, RequestSecret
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
        created_at=tx.now,
        deadline=tx.now + life,
    )
    draft.appraisal.store_in(request)
    verdict = ask_the_gate(tx, request, plan)
    if verdict.refusal:
        raise Refusal(verdict.refusal)
    request.approvals_needed = verdict.approvals_needed
    approvers.require_enough(tx, request, plan)
    states.record(tx, tx.add(request), author_id, State.PREVIEWED)
    if draft.secret:
        tx.vault.seal(secret := RequestSecret(request_id=request.id), draft.secret)
        tx.add(secret)
    return request


def submit(tx: Tx, draft: Draft, author_id: int, place: Place) -> None:
    """For a request that no command of its author's began."""
    request = preview(tx, draft, author_id, place, _DEFAULT_WINDOW)
    states.show_author(tx, request)
    if request.approvals_needed and not draft.plan.author_signs:
        advance(tx, request, author_id)


def ask_the_gate(tx: Tx, request: Request, plan: Plan) -> Verdict:
    verdict = gate.decide(request, plan, team_state.read(tx, request, plan), Appraisal.of(request))
    try:
        if isinstance(plan, Change | AmendPlan | HeldAmendment) and not verdict.refusal:
            plan.check_still_applies(tx, request)
    except Refusal as refusal:
        return Verdict(str(refusal))
    return verdict


def revalidate(tx: Tx, request: Request) -> Verdict | None:
    """Ends a waiting request that is overdue or no longer allowed, and tells its author why. It then returns `None`."""
    if not tx.seals.is_intact(request):
        stop_edited(tx, request)
        return None
    if request.deadline and request.deadline <= tx.now:
        _expire(tx, request)
        return None
    verdict = ask_the_gate(tx, request, plan := plan_of(request))
    if verdict.refusal and verdict.may_pass:
        holding.put_back(tx, request, verdict.refusal)
        return None
    if verdict.refusal:
        states.stop(tx, request, verdict.refusal)
        return None
    approvers.drop_void_approvals(tx, request, plan)
    if request.approvals_needed != verdict.approvals_needed:
        request.approvals_needed = verdict.approvals_needed
        states.refresh_cards(tx, request)
    if request.state == State.AWAITING_APPROVAL and request.deadline:  # The window may have been shortened.
        request.deadline = min(request.deadline, tx.now + _approval_window(tx, request))
    return verdict


def review_waiting(tx: Tx) -> None:
    """Run after anything that takes a right away, so that what is void ends now and cannot come back to life.

    The newest go first, so that under a lowered limit the earliest requests keep their place.
    """
    revocation.drop_addresses_of_former_treasurers(tx)
    waiting = tx.all(Request, col(Request.state).in_(WAITING))
    for request in sorted(waiting, key=attrgetter("created_at"), reverse=True):
        if revalidate(tx, request) and request.state == State.AWAITING_APPROVAL:
            approvers.follow_the_team(tx, request, plan_of(request))
    release_on_hold(tx)
    _review_held(tx)
    holding.ask_again_after_freezes(tx)


def _review_held(tx: Tx) -> None:
    """A held order depends only on its account, author and approvers, so one stands for all that share them."""
    is_held, shared = Request.state == State.HELD, (col(Request.account_id), col(Request.author_id))
    samples = select(func.min(Request.id)).outerjoin(Approval).where(is_held).group_by(*shared, col(Approval.user_id))
    for sample in tx.all(Request, col(Request.id).in_(samples)):
        if sample.state == State.HELD and _why_void(tx, sample):
            void = defaultdict(list)
            for request in tx.all(Request, is_held, shared[0] == sample.account_id, shared[1] == sample.author_id):
                if not tx.seals.is_intact(request):
                    stop_edited(tx, request)
                elif reason := _why_void(tx, request):
                    void[reason].append(request)
            for reason, requests in void.items():
                holding.end(tx, requests, reason)


def _why_void(tx: Tx, held: Request) -> str | None:
    if not tx.seals.is_intact(held):
        return gate.EDITED
    verdict = ask_the_gate(tx, held, plan_of(held))
    if verdict.approvals_missing:
        return "Someone who approved it may no longer approve."
    return None if verdict.may_pass else verdict.refusal


def release_on_hold(tx: Tx) -> None:
    for request in tx.all(Request, Request.state == State.ON_HOLD, order_by=Request.created_at):
        if may_go(tx, request):
            states.move(tx, request, State.CLEARED, SYSTEM, until=tx.now + CLEARED_LIFE)


def may_go(tx: Tx, request: Request) -> bool:
    """For a request that had all its approvals. If it may not go, it is ended or put on hold."""
    verdict = revalidate(tx, request)
    if verdict and verdict.approvals_missing:
        states.stop(tx, request, "It now needs an approval that it does not have. Ask again.")
    elif verdict and verdict.waits_for and request.state != State.ON_HOLD:
        _put_on_hold(tx, request, verdict.waits_for)
    return bool(verdict and verdict.is_go)


def advance(tx: Tx, request: Request, actor: int | str) -> None:
    """Moves on a request that its author has confirmed, as far as the gate allows."""
    if not (verdict := revalidate(tx, request)):
        return
    plan = plan_of(request)
    if not verdict.approvals_missing and isinstance(plan, OrderPlan) and plan.triggers:
        holding.begin(tx, request, plan, actor)
    elif not verdict.approvals_missing:
        states.move(tx, request, State.CLEARED, actor, until=tx.now + CLEARED_LIFE)
        if isinstance(plan, Change):
            states.move(tx, request, State.DONE, request.author_id, result=plan.apply(tx, request))
            review_waiting(tx)
        elif isinstance(plan, CancelPlan) and plan.held:  # These go at once, even while the exchange is down.
            result = holding.cancel(tx, request, plan)
            if plan.orders:
                states.tell_author(tx, request, result)
            else:
                states.move(tx, request, State.DONE, request.author_id, result=result)
        elif verdict.waits_for and verdict.waits_for.state == State.UNKNOWN:
            _put_on_hold(tx, request, verdict.waits_for)
    elif request.state == State.AWAITING_APPROVAL:
        states.refresh_cards(tx, request)
    else:
        try:
            approvers.require_enough(tx, request, plan)
        except Refusal as refusal:
            states.stop(tx, request, str(refusal))
            return
        states.move(tx, request, State.AWAITING_APPROVAL, actor, until=tx.now + _approval_window(tx, request))
        approvers.ask(tx, request, plan)


def stop_edited(tx: Tx, request: Request) -> None:
    try:
        plan_of(request), states.summary_of(request)
    except (KeyError, ValidationError):  # Then no card can be drawn for it.
        tx.delete_all(Card, Card.request_id == request.id)
        request.summary = text(f"Request {request.id}").model_dump(mode="json")
    states.stop(tx, request, gate.EDITED)


def chat_is_out_of_reach(tx: Tx, chat_id: int) -> None:
    for request in tx.seals.intact(tx.all(Request, Request.state == State.AWAITING_APPROVAL)):
        if chat_id in approvers.eligible(tx, request, plan := plan_of(request)):
            approvers.warn_if_out_of_reach(tx, request, plan)


def _put_on_hold(tx: Tx, request: Request, earlier: Request) -> None:
    message = text(
        "On hold; nothing has been sent",
        states.summary_of(request).title,
        f"An earlier withdrawal to this address (request {earlier.id}) may have gone through.",
        "This one goes out once that is settled. Discard it in /pending if it was meant as the same payment.",
        "To pay it without waiting, discard it and ask again.",
    )
    states.move(tx, request, State.ON_HOLD, SYSTEM, until=tx.now + _approval_window(tx, request), result=message)


def _expire(tx: Tx, request: Request) -> None:
    if request.hold:
        holding.put_back(tx, request, "It could not be sent in time.")
        return
    reason = {
        State.AWAITING_APPROVAL: "It was not approved in time.",
        State.ON_HOLD: "The earlier withdrawal to this address was not settled in time.",
        State.CLEARED: "It could not be sent in time.",
    }.get(State(request.state))
    result = text("Expired; nothing was done", states.summary_of(request).title, reason) if reason else None
    states.move(tx, request, State.EXPIRED, SYSTEM, result=result)


def _approval_window(tx: Tx, request: Request) -> timedelta:
    touched = [account for account in accounts.read_only(tx) if request.account_id in (None, account.id)]
    return min((policy_of(account).approval_window for account in touched), default=_DEFAULT_WINDOW)
