"""Every kind of plan, so that a stored request can be read back."""

from bot.desk.funds.transfers import TransferPlan
from bot.desk.funds.withdrawals import WithdrawalPlan
from bot.desk.guarded_changes.accounts import Connect, Disconnect
from bot.desk.guarded_changes.controls import AddAddress, LoosenPolicy, Unfreeze
from bot.desk.guarded_changes.members import AdmitInvited, Enrol, GrantRole
from bot.desk.guarded_changes.resolving import Resolve
from bot.desk.orders.amendments.amending import AmendPlan
from bot.desk.orders.amendments.amending_held import HeldAmendment
from bot.desk.orders.cancelling import CancelPlan
from bot.desk.orders.placing import OrderPlan
from bot.desk.requests.plan import Plan
from storage.tables import Request

_PLANS: tuple[type[Plan], ...] = (
    *(OrderPlan, CancelPlan, TransferPlan, WithdrawalPlan),
    *(AddAddress, LoosenPolicy, Unfreeze, Resolve, GrantRole, AdmitInvited, Enrol, Connect, Disconnect),
)
_BY_KIND = {plan.kind: plan for plan in _PLANS}


def plan_of(request: Request) -> Plan:
    if "amends" in request.plan:  # An amendment's kind is that of any order.
        return AmendPlan.model_validate(request.plan)
    if "replaces" in request.plan:
        return HeldAmendment.model_validate(request.plan)
    return _BY_KIND[request.kind].model_validate(request.plan)
