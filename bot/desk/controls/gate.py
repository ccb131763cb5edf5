"""The one function that decides whether a request may go on. It does no I/O.

It runs at the preview, at each step of the pipeline, and before each call to an exchange.
"""

from dataclasses import dataclass
from decimal import Decimal

from bot.desk.controls import freezes, price_band
from bot.desk.controls.daily_limits import Usage
from bot.desk.controls.policy import Policy, policy_of
from bot.desk.controls.team_state import TeamState
from bot.desk.funds.addresses import Destination
from bot.desk.funds.transfers import TransferPlan
from bot.desk.funds.withdrawals import WithdrawalPlan
from bot.desk.guarded_changes.change import Change
from bot.desk.guarded_changes.controls import Unfreeze
from bot.desk.guarded_changes.members import Enrol
from bot.desk.orders.placing import OrderPlan
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import Appraisal, Plan
from bot.desk.requests.states import IN_DOUBT, WITH_AUTHOR, State
from bot.desk.team import totp
from bot.desk.text.message import show_time
from bot.desk.text.numbers import show, show_value
from storage.tables import Request

EDITED = (
    "This depends on something that was edited in Teller's database, so it is refused. "
    "The operator should run: teller doctor"
)


@dataclass(frozen=True, slots=True)
class Verdict:
    refusal: str | None = None
    approvals_needed: int = 0  # In all. It never drops during a request's life.
    approvals_missing: int = 0
    waits_for: Request | None = None  # A withdrawal to the same address that may have gone through.
    may_pass: bool = False  # The refusal only puts a held order off, and does not end it.

    @property
    def is_go(self) -> bool:
        return not (self.refusal or self.approvals_missing or self.waits_for)


def decide(request: Request, plan: Plan, team: TeamState, prices: Appraisal) -> Verdict:
    try:
        _check_role(request, plan, team)
        if request.hold:
            return _decide_held(request, team, prices)
        _check_freeze(plan, team)
        needed = max(request.approvals_needed, _approvals_for(request, plan, team, prices))
        _check_codes(request, plan, team, needed)
        return Verdict(None, needed, max(0, needed - team.approvals), _possible_duplicate(request, plan, team))
    except Refusal as refusal:
        return Verdict(str(refusal))


def _decide_held(request: Request, team: TeamState, prices: Appraisal) -> Verdict:
    """It met the limits when it was placed, and has counted against them since, so they cannot disarm it now."""
    needed = request.approvals_needed
    if team.approvals < needed:
        return Verdict(None, needed, needed - team.approvals)
    try:
        freezes.refuse_if_frozen(team.accounts, loosens=False)
        if prices.trade and (band := policy_of(team.accounts[0]).price_band) is not None:
            price_band.check(prices.trade, band)
    except Refusal as refusal:
        return Verdict(str(refusal), may_pass=True)
    return Verdict(None, needed)


def _check_role(request: Request, plan: Plan, team: TeamState) -> None:
    if team.was_edited:
        raise Refusal(EDITED)
    if request.account_id and not team.accounts:
        raise Refusal(f"The account {request.account_name} was removed.")
    if not plan.may_ask(team.author, request):
        raise Refusal(f"This needs the {plan.role} role on {request.account_name or 'all accounts'}.")


def _check_freeze(plan: Plan, team: TeamState) -> None:
    if plan.stops_when_frozen:
        freezes.refuse_if_frozen(team.accounts, loosens=isinstance(plan, Change))
    if isinstance(plan, Unfreeze) and team.restored:
        raise Refusal(f"Only the operator can lift this freeze of {team.restored[0]}, with: teller unfreeze")


def _approvals_for(request: Request, plan: Plan, team: TeamState, prices: Appraisal) -> int:
    """Raises if no number of approvals would do."""
    match plan:
        case OrderPlan():
            policy = policy_of(team.accounts[0])
            if prices.trade and prices.trade.trigger:
                if reason := price_band.why_no_stop_at_exchange(prices.trade, policy.price_band):
                    raise Refusal(f"{reason} Ask again.")
            elif prices.trade and policy.price_band is not None:
                price_band.check(prices.trade, policy.price_band)
            _check_daily_limit("daily-order-limit", policy.daily_order_limit, prices, team.usage)
            return _approvals_over_order_limit(policy, prices)
        case TransferPlan() if plan.leaves_spot:
            return _approvals_over_order_limit(policy_of(team.accounts[0]), prices)
        case WithdrawalPlan():
            policy = policy_of(team.accounts[0])
            _check_destination(plan.to, team)
            _check_daily_limit("daily-withdraw-limit", policy.daily_withdraw_limit, prices, team.usage)
            return policy.approvals + _is_large_withdrawal(request, policy, prices, team.usage)
        case Enrol():  # Whatever the policy says, or a thief would simply enrol.
            return 1
        case Change():
            return max((policy_of(account).approvals for account in team.accounts), default=1)
    return 0


def _check_codes(request: Request, plan: Plan, team: TeamState, approvals_needed: int) -> None:
    if plan.needs_code and (plan.author_signs or not approvals_needed) and not team.author_has_codes:
        advice = [totp.how_to_enrol(request.author_id)]
        advice += [plan.without_approvers(request)] if isinstance(plan, Change) else []
        raise Refusal("\n".join(["This needs a one-time code, and you are not enrolled.", *advice]))


def _check_destination(to: Destination, team: TeamState) -> None:
    account, saved = team.accounts[0], team.address
    if account.key_from_chat:
        raise Refusal(
            f"Telegram has seen the key of {account.name}, so it cannot withdraw. "
            f"The operator can give it a new key: teller account rekey {account.name}"
        )
    if saved is None or Destination.model_validate(saved) != to:
        raise Refusal(f"The saved address {to.label} was removed or changed.")
    if saved.usable_at > team.now:
        raise Refusal(f"The address {to.label} is new, and must wait out its delay until {show_time(saved.usable_at)}.")


def _check_daily_limit(key: str, limit: Decimal | None, prices: Appraisal, usage: Usage) -> None:
    if limit is None:
        return
    value, used = _value_for(key, prices), usage.total()
    if usage.held is None:
        raise Refusal(f"A held order had no USDT price, so the {key} cannot be checked until it is cancelled.")
    if used is None:
        raise Refusal(f"An earlier request had no USDT price, so the {key} cannot be checked for 24 hours after it.")
    if value > (left := max(Decimal(0), limit - used)):
        held = f" Held orders take up {show_value(usage.held)} of it: see /orders." if usage.held else ""
        raise Refusal(
            f"That is {show_value(value)} USDT, and only {show_value(left)} is left of the {key} "
            f"of {show(limit)} USDT in 24 hours. Waiting and unknown requests count too.{held}"
        )


def _approvals_over_order_limit(policy: Policy, prices: Appraisal) -> int:
    whole = prices.trade and prices.trade.whole_value
    is_over = policy.order_limit is not None and (whole or _value_for("order-limit", prices)) > policy.order_limit
    return policy.approvals if is_over else 0


def _is_large_withdrawal(request: Request, policy: Policy, prices: Appraisal, usage: Usage) -> bool:
    """The one that takes the day over the line is the large one. Those asked for before it do not become large."""
    if policy.large_withdrawal is None:
        return False
    value, used = _value_for("large-withdrawal", prices), usage.total(asked_by=request.created_at)
    return used is None or used + value > policy.large_withdrawal


def _value_for(key: str, prices: Appraisal) -> Decimal:
    if prices.value is None:
        raise Refusal(f"There is no USDT price to check this against the {key}, so it is refused.")
    return prices.value


def _possible_duplicate(request: Request, plan: Plan, team: TeamState) -> Request | None:
    """Repeating a withdrawal that seems stuck is how one gets paid twice."""
    if not isinstance(plan, WithdrawalPlan):
        return None
    for other in team.usage.unsettled:
        if other.state in IN_DOUBT and plan.goes_where(other) and other.id not in plan.despite_unknown:
            if request.state in WITH_AUTHOR and other.state == State.UNKNOWN:
                raise Refusal(
                    "Since the preview, another withdrawal to this address may have gone through. See /pending."
                )
            return other
    return None
