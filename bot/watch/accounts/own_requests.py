"""What Teller itself has lately sent on an account, to tell it from what others did."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Self

from sqlmodel import col, select

from bot.desk.funds.withdrawals import WithdrawalPlan
from bot.desk.orders import queries
from bot.desk.orders.amendments.amending import AmendPlan
from bot.desk.orders.cancelling import CancelPlan
from bot.desk.orders.placing import OrderPlan
from bot.desk.requests.outcomes import exchange_plan
from bot.desk.requests.plan import RECENT, Baseline, ExchangePlan
from bot.desk.requests.states import IN_DOUBT, State
from exchanges.model import ZERO, Movement, MovementStatus, Order, OrderStatus
from storage.tables import Request
from storage.transaction import Tx

_MOST_UNSTATED_FEE = Decimal("0.01")


@dataclass(frozen=True, slots=True)
class Sent:
    """A request that was sent. Only what came of it can still change, and only while it is in doubt."""

    id: str
    plan: ExchangePlan
    at: datetime  # By our clock.
    baseline: Baseline
    state: str
    exchange_ids: Sequence[str]
    parts_sent: int | None = None

    @classmethod
    def of(cls, request: Request) -> Self:
        assert request.sent_at
        baseline = Baseline.model_validate(request.baseline)
        outcome = (request.state, request.exchange_ids, request.parts_sent)
        return cls(request.id, exchange_plan(request), request.sent_at, baseline, *outcome)

    @property
    def cancelled(self) -> Sequence[str]:
        """The ids of the orders that it cancelled, or may have. An amendment can fail after its cancel."""
        if isinstance(self.plan, CancelPlan) and self.state != State.FAILED:
            return self.exchange_ids or self.plan.ids
        if isinstance(self.plan, AmendPlan) and (self.state != State.FAILED or self.parts_sent):
            return () if self.plan.amends in self.exchange_ids else [self.plan.amends]
        return ()

    def could_have_made(self, record: Movement) -> bool:
        came_to_nothing = record.status in (MovementStatus.FAILED, MovementStatus.CANCELLED)
        return (
            isinstance(self.plan, WithdrawalPlan)
            and (self.state != State.FAILED or came_to_nothing)
            and self.plan.looks_like(replace(record, amount=self.plan.amount))
            and self._has_amount_of(record, self.plan)
            and record.id not in self.baseline.ids
        )

    @property
    def most_fee(self) -> Decimal:
        """Of a withdrawal."""
        assert isinstance(self.plan, WithdrawalPlan)
        return self.plan.amount * _MOST_UNSTATED_FEE if self.plan.fee is None else self.plan.fee

    def _has_amount_of(self, record: Movement, plan: WithdrawalPlan) -> bool:
        """A record has the amount that was asked for, or that with the fee added or taken off."""
        difference = abs(record.amount - plan.amount)
        return difference in (ZERO, record.fee, plan.fee) or (not record.fee and difference <= self.most_fee)


@dataclass(frozen=True, slots=True)
class OwnRequests:
    """The times that it takes and gives are by the exchange's clock."""

    sent: Sequence[Sent] = ()  # Oldest first.
    markets: Sequence[str] = ()  # Those that the account is known to use.
    skew: timedelta = field(default_factory=timedelta)  # How far the exchange's clock is ahead.

    @property
    def cancelled(self) -> set[str]:
        """The ids of the orders that it cancelled, or may have."""
        return {order_id for sent in self.sent for order_id in sent.cancelled}

    @property
    def is_sending(self) -> bool:
        return any(sent.state == State.SENDING for sent in self.sent)

    def time_of(self, sent: Sent) -> datetime:
        return sent.at + self.skew

    def order_ids(self) -> set[str]:
        return {order_id for sent in self.sent if isinstance(sent.plan, OrderPlan) for order_id in sent.exchange_ids}

    def orders(self) -> Iterator[Order]:
        """As they were placed."""
        for sent in self.sent:
            if isinstance(plan := sent.plan, OrderPlan):
                for order_id, rung in zip(sent.exchange_ids, plan.rungs, strict=False):
                    yield Order(
                        id=order_id,
                        symbol=plan.symbol,
                        side=plan.side,
                        status=OrderStatus.OPEN,
                        price=rung.price,
                        size=plan.new_size if isinstance(plan, AmendPlan) and plan.is_edit else rung.size,
                        total=rung.total,
                        time=self.time_of(sent),
                        is_trigger_order=rung.trigger is not None,
                        trigger_price=rung.trigger,
                    )

    def maker_of(self, record: Movement, *, but_not: Container[str]) -> Sent | None:
        """Of the withdrawals that could have made the record, the nearest in time."""

        def distance(sent: Sent) -> timedelta:
            return abs(self.time_of(sent) - record.time)

        fitting = (sent for sent in self.sent if sent.id not in but_not and sent.could_have_made(record))
        return min((sent for sent in fitting if distance(sent) <= RECENT), key=distance, default=None)

    def most_withdrawn(self, coin: str, *, but_not: Container[str]) -> Decimal:
        """With the fees, and with the withdrawals that are in doubt."""
        plans = (sent.plan for sent in self.sent if sent.id not in but_not and sent.state != State.FAILED)
        withdrawals = (plan for plan in plans if isinstance(plan, WithdrawalPlan) and plan.to.coin == coin)
        return sum((plan.amount + (plan.fee or plan.amount * _MOST_UNSTATED_FEE) for plan in withdrawals), ZERO)


def read_own_requests(tx: Tx, account_id: str, since: datetime, skew: timedelta, earlier: OwnRequests) -> OwnRequests:
    """`since` is by our clock. What an `earlier` reading of the account holds is not loaded again."""
    known = _brought_up_to_date(tx, {sent.id: sent for sent in earlier.sent if sent.at >= since})
    known |= _load(tx, account_id, max((sent.at for sent in known.values()), default=since))
    if len(known) != tx.count(Request, Request.account_id == account_id, col(Request.sent_at) >= since):
        known = _load(tx, account_id, since)  # The clock was set back, so what is new is not the latest.
    return OwnRequests(sorted(known.values(), key=lambda sent: sent.at), queries.known_markets(tx, account_id), skew)


def orders_being_sent(tx: Tx, account_id: str, before: datetime) -> int:
    is_sending = (Request.state == State.SENDING, Request.kind == OrderPlan.kind)
    return tx.count(Request, Request.account_id == account_id, col(Request.sent_at) <= before, *is_sending)


def _load(tx: Tx, account_id: str, since: datetime) -> dict[str, Sent]:
    requests = tx.all(Request, Request.account_id == account_id, col(Request.sent_at) >= since)
    return {request.id: Sent.of(request) for request in requests}


def _brought_up_to_date(tx: Tx, known: Mapping[str, Sent]) -> dict[str, Sent]:
    in_doubt = [sent.id for sent in known.values() if sent.state in IN_DOUBT]
    columns = select(Request.id, Request.state, Request.exchange_ids, Request.parts_sent).where(
        col(Request.id).in_(in_doubt)
    )
    rows = tx.session.exec(columns) if in_doubt else ()
    news = {
        id_: replace(known[id_], state=state, exchange_ids=ids, parts_sent=parts) for id_, state, ids, parts in rows
    }
    return {**known, **news}
