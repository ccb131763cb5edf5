"""Reads what the gate needs to know about the team, and checks that none of it was edited in the database."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from bot.desk.controls import daily_limits, freezes
from bot.desk.controls.daily_limits import Usage
from bot.desk.controls.policy import policy_of
from bot.desk.funds.withdrawals import WithdrawalPlan
from bot.desk.guarded_changes.controls import Unfreeze
from bot.desk.orders.placing import OrderPlan
from bot.desk.requests import approvers
from bot.desk.requests.plan import Plan
from bot.desk.team import access, totp
from bot.desk.team.access import Member
from storage.tables import Account, Request, SavedAddress
from storage.transaction import Tx


@dataclass(frozen=True, slots=True, kw_only=True)
class TeamState:
    """The part of it that bears on one request."""

    now: datetime
    was_edited: bool
    author: Member
    author_has_codes: bool
    approvals: int  # Given so far, by people who may still give them.
    accounts: Sequence[Account]  # The request's own, or all that a team-wide change touches.
    restored: Sequence[str]  # The names of those whose freeze is left to the operator.
    address: SavedAddress | None
    usage: Usage


def read(tx: Tx, request: Request, plan: Plan) -> TeamState:
    if request.account_id:
        accounts = list(filter(None, [tx.get(Account, request.account_id)]))
        was_edited = not all(map(tx.seals.is_intact, accounts))
    else:
        everything, edits = tx.seals.read(Account)
        accounts, was_edited = [account for account in everything if plan.touches(account)], bool(edits)
    is_unfreeze, is_withdrawal = isinstance(plan, Unfreeze), isinstance(plan, WithdrawalPlan)
    usage = Usage()
    if accounts and not (was_edited or request.hold) and (is_withdrawal or _has_daily_order_limit(plan, accounts[0])):
        usage = daily_limits.read_usage(tx, accounts[0], request)
    address = tx.get(SavedAddress, request.account_id, plan.to.label) if isinstance(plan, WithdrawalPlan) else None
    was_edited |= usage.was_edited or not tx.seals.are_current or bool(address and not tx.seals.is_intact(address))
    return TeamState(
        now=tx.now,
        was_edited=was_edited,
        author=access.member(tx, request.author_id),
        author_has_codes=plan.needs_code and totp.is_enrolled(tx, request.author_id),
        approvals=len(approvers.valid_approvals(tx, request, plan)),
        accounts=accounts,
        restored=[one.name for one in accounts if is_unfreeze and freezes.is_left_to_the_operator(tx, one)],
        address=address,
        usage=usage,
    )


def _has_daily_order_limit(plan: Plan, account: Account) -> bool:
    return isinstance(plan, OrderPlan) and policy_of(account).daily_order_limit is not None
