"""Decides whether a request may go on, and how many approvals it needs."""

from bot.desk.controls.freezes import refuse_if_frozen
from bot.desk.guarded_changes.change import Change
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import Plan
from bot.desk.team import access, totp
from storage.tables import Account, Request
from storage.transaction import Tx


def check(tx: Tx, request: Request, plan: Plan) -> None:
    """Role, freeze and limits, as they are now. Every step runs this."""
    account = tx.get(Account, request.account_id) if request.account_id else None
    if request.account_id and not account:
        raise Refusal(f"The account {request.account_name} was removed.")
    if not plan.may_ask(access.member(tx, request.author_id), request):
        raise Refusal(f"This takes the {plan.role} role on {request.account_name or 'all accounts'}.")
    if account and plan.stops_when_frozen:
        refuse_if_frozen(account)
    plan.check(tx, request)
    request.approvals_needed = max(request.approvals_needed, plan.approvals_needed(tx, request))
    must_sign = plan.needs_code and (plan.author_signs or not request.approvals_needed)
    if must_sign and not totp.is_enrolled(tx, request.author_id):
        advice = [totp.how_to_enrol(request.author_id)]
        advice += [plan.without_approvers(request)] if isinstance(plan, Change) else []
        raise Refusal("\n".join(["This takes a one-time code, and you are not enrolled.", *advice]))
