"""The plan for a withdrawal: sending it, and finding it again after a lost reply."""

import asyncio
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from pydantic import AliasChoices, Field

from bot.desk.funds.addresses import Destination
from bot.desk.markets.price_reader import Prices
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import (
    RECENT,
    Appraisal,
    AskTheGate,
    Baseline,
    ExchangePlan,
    Outcome,
    Prepared,
    Search,
    exchange_time,
)
from bot.desk.team.access import Role
from bot.desk.text.numbers import plain, show
from exchanges.base import Can, Exchange
from exchanges.model import ZERO, Movement, MovementStatus
from storage.tables import Request


class WithdrawalPlan(ExchangePlan):
    kind = "withdrawal"
    role = Role.TREASURER
    needs_code = True

    to: Destination
    amount: Decimal
    route: str
    fee: Decimal | None
    internal: bool = False
    # The unknown withdrawals to the same address that its preview warned of. Version 0.1.0 stored the second name.
    despite_unknown: tuple[str, ...] = Field((), validation_alias=AliasChoices("despite_unknown", "warned_of"))

    def goes_where(self, other: Request) -> bool:
        """Whether the other withdrawal is of the same coin, to the same address."""
        to = other.plan["to"]
        return (to["coin"], to["address"].lower()) == (self.to.coin, self.to.address.lower())

    async def prepare(self, exchange: Exchange, prices: Prices, now: datetime) -> Prepared:
        terms, price, since, records = await asyncio.gather(
            exchange.withdrawal_terms(self.to.for_exchange(), internal=self.internal),
            prices.for_gate(exchange, self.to.coin, is_leaving=True),
            exchange_time(exchange),
            self._alike(exchange, now),
        )
        if terms.route != self.route:
            raise Refusal("The exchange has changed its networks since the preview. Ask again.")
        if self.fee is not None and (fee := terms.fee_for(self.amount)) is not None and fee > self.fee:
            raise Refusal(f"The fee has risen from {show(self.fee)} to {show(fee)} {self.to.coin}. Ask again.")
        baseline = Baseline(since=since, ids=[record.id for record in records])
        return Prepared(baseline, Appraisal(price.value_of(self.amount)))

    async def send(self, exchange: Exchange, request: Request, ask_the_gate: AskTheGate) -> Outcome:
        receipt = await exchange.withdraw(self.to.for_exchange(), self.amount, self.route, internal=self.internal)
        # A receipt's id need not be the one in the exchange's records, so it is shown but not kept.
        reference = f"Exchange's reference: {receipt.id}" if receipt.id else None
        return self._accepted(request, receipt.fee, reference)

    async def look_up(self, exchange: Exchange, search: Search) -> Outcome:
        alike = reversed(await self._alike(exchange, search.since))
        records = {record.id: record for record in alike if not self._may_be_anothers(record, search)}
        own_id = search.own_id_among(self.fingerprints()[0], [(record.id, record.time) for record in records.values()])
        if own_id is None:
            return Outcome.unknown(search.request, "No withdrawal in the exchange's records is clearly this one.")
        record = records[own_id]
        if record.status in (MovementStatus.FAILED, MovementStatus.CANCELLED):
            return Outcome.failed(search.request, f"The exchange took it, and now lists it as {record.status}.")
        return self._accepted(search.request, record.fee, "It did go through.", ids=[own_id])

    def fingerprints(self) -> list[str]:
        return [self._fingerprint(self.amount)]

    def unlisted_change(self, exchange: Exchange) -> tuple[str, Decimal, Decimal] | None:
        return None if exchange.can(Can.FUNDING_RECORDS) else (self.to.coin, -self.amount, self.fee or ZERO)

    def looks_like(self, record: Movement) -> bool:
        """Some exchanges record the amount that was asked for, and some what is left after the fee."""
        return (
            record.coin == self.to.coin
            and (record.address or "").lower() == self.to.address.lower()
            and (record.memo or self.to.memo) == self.to.memo
            and self.amount in (record.amount, record.amount + (record.fee or ZERO))
        )

    def _fingerprint(self, amount: Decimal) -> str:
        return f"{plain(amount)} {self.to.coin} {self.to.address} {self.to.memo}"

    def _may_be_anothers(self, record: Movement, search: Search) -> bool:
        """A record of 99 with a fee of 1 fits a request for 99 as well as one for 100."""
        other_readings = {record.amount, record.amount + (record.fee or ZERO)} - {self.amount}
        return any(search.lookalikes[self._fingerprint(amount)] for amount in other_readings)

    async def _alike(self, exchange: Exchange, since: datetime) -> list[Movement]:
        if not exchange.can(Can.FUNDING_RECORDS):
            return []
        records = await exchange.withdrawals(self.to.coin, since - RECENT)
        return [record for record in records if self.looks_like(record)]

    def _accepted(self, request: Request, fee: Decimal | None, note: str | None, ids: Sequence[str] = ()) -> Outcome:
        return Outcome.done(
            request,
            "Withdrawal accepted by the exchange",
            f"To {self.to.label}: {self.to.address}",
            None if fee is None else f"Fee: {show(fee)} {self.to.coin}",
            note,
            ids=ids,
        )
