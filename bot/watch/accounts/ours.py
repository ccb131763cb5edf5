"""What Teller itself has lately sent on an account, to tell it from what others did."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlmodel import col

from bot.desk.funds.withdrawals import WithdrawalPlan
from bot.desk.orders import finding
from bot.desk.orders.placing import OrderPlan
from bot.desk.requests.outcomes import exchange_plan
from bot.desk.requests.plan import RECENT, Baseline, ExchangePlan
from bot.desk.requests.states import State
from exchanges.model import Movement, MovementStatus
from storage.tables import Request
from storage.transaction import Tx


@dataclass(frozen=True, slots=True)
class Sent:
    request: Request
    plan: ExchangePlan
    time: datetime  # By the exchange's clock.

    def could_have_made(self, record: Movement) -> bool:
        if self.request.state == State.FAILED and record.status not in (
            MovementStatus.FAILED,
            MovementStatus.CANCELLED,
        ):
            return False
        return (
            isinstance(self.plan, WithdrawalPlan)
            and self.plan.looks_like(record)
            and abs(record.time - self.time) <= RECENT
            and record.id not in Baseline.model_validate(self.request.baseline).ids
        )


@dataclass(frozen=True, slots=True)
class Ours:
    sent: Sequence[Sent]  # Oldest first.
    markets: Sequence[str]  # Those that the account is known to use.

    def order_ids(self, symbol: str | None = None, since: datetime | None = None) -> set[str]:
        return {
            order_id
            for sent in self.sent
            if isinstance(sent.plan, OrderPlan)
            and symbol in (None, sent.plan.symbol)
            and sent.time >= (since or sent.time)
            for order_id in sent.request.exchange_ids
        }

    @property
    def symbols(self) -> set[str]:
        return {sent.plan.symbol for sent in self.sent if isinstance(sent.plan, OrderPlan)}


def read_ours(tx: Tx, account_id: str, since: datetime, skew: timedelta) -> Ours:
    """`since` is by our clock, and `skew` is how far the exchange's is ahead."""
    requests = tx.all(
        Request, Request.account_id == account_id, col(Request.sent_at) >= since, order_by=Request.sent_at
    )
    sent = [Sent(request, exchange_plan(request), request.sent_at + skew) for request in requests if request.sent_at]
    return Ours(sent, finding.known_markets(tx, account_id))


def orders_being_sent(tx: Tx, account_id: str, before: datetime) -> int:
    is_sending = (Request.state == State.SENDING, Request.kind == OrderPlan.kind)
    return tx.count(Request, Request.account_id == account_id, col(Request.sent_at) <= before, *is_sending)
