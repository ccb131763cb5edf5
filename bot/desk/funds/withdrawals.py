"""The plan for a withdrawal, and its preview."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from sqlmodel import col

from bot.desk.books.portfolio import balance_of
from bot.desk.controls import daily_limits
from bot.desk.controls.policy import Policy, policy_of
from bot.desk.funds.addresses import Destination
from bot.desk.markets.pairs import USDT
from bot.desk.markets.reference_price import Prices
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import (
    RECENT,
    Baseline,
    Draft,
    ExchangePlan,
    Outcome,
    Prepared,
    Search,
    account_of,
    exchange_time,
)
from bot.desk.requests.states import UNDER_WAY, State
from bot.desk.team.access import Role
from bot.desk.text.message import show_time
from bot.desk.text.numbers import plain, round_down, show, show_value
from exchanges.base import Can, Exchange
from exchanges.errors import Unsupported
from exchanges.model import SPOT, ZERO, Movement, MovementStatus, WithdrawalTerms
from storage.tables import Account, Request, SavedAddress
from storage.transaction import Tx

_MOST_WARNINGS = 3


class WithdrawalPlan(ExchangePlan):
    kind = "withdrawal"
    role = Role.TREASURER
    needs_code = True
    stops_when_frozen = True

    to: Destination
    amount: Decimal
    route: str
    fee: Decimal | None
    internal: bool = False
    warned_of: tuple[str, ...] = ()  # The requests to the same address that its preview mentioned.

    def check(self, tx: Tx, request: Request) -> None:
        account = account_of(tx, request)
        if account.key_from_chat:
            raise Refusal(
                f"Telegram has seen the key of {account.name}, so it cannot withdraw. "
                f"The operator can give it a new key: teller account rekey {account.name}"
            )
        entry = tx.get(SavedAddress, account.id, self.to.label)
        if entry is None or Destination.model_validate(entry) != self.to:
            raise Refusal(f"The saved address {self.to.label} was removed or changed.")
        if entry.usable_at > tx.now:
            raise Refusal(
                f"The address {entry.label} is new, and must wait out its delay until {show_time(entry.usable_at)}."
            )
        for earlier in _under_way_to(tx, account, self.to):
            if earlier.state == State.UNKNOWN and earlier.id not in self.warned_of:
                raise Refusal(
                    "Since the preview, another withdrawal to this address may have gone through. See /pending."
                )
        daily_limits.check_daily(tx, request, "daily-withdraw-limit", policy_of(account).daily_withdraw_limit)

    def approvals_needed(self, tx: Tx, request: Request) -> int:
        return policy_of(account_of(tx, request)).approvals

    async def prepare(self, exchange: Exchange, prices: Prices, policy: Policy, now: datetime) -> Prepared:
        terms, price, since, records = await asyncio.gather(
            exchange.withdrawal_terms(self.to.for_exchange(), internal=self.internal),
            prices.of(exchange, self.to.coin),
            exchange_time(exchange),
            self._alike(exchange, now),
        )
        if terms.route != self.route:
            raise Refusal("The exchange has changed its networks since the preview. Ask again.")
        if self.fee is not None and (fee := terms.fee_for(self.amount)) is not None and fee > self.fee:
            raise Refusal(f"The fee has risen from {show(self.fee)} to {show(fee)} {self.to.coin}. Ask again.")
        baseline = Baseline(since=since, ids=[record.id for record in records])
        return Prepared(baseline, None if price is None else self.amount * price.high)

    async def send(self, exchange: Exchange, request: Request) -> Outcome:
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


async def draft_withdrawal(
    exchange: Exchange, prices: Prices, account: Account, to: Destination, typed: Decimal, *, internal: bool
) -> Draft:
    if not exchange.can(Can.WITHDRAW):
        raise Unsupported("withdrawing")
    if internal and not exchange.can(Can.WITHDRAW_INTERNAL):
        raise Unsupported("internal transfers between its users")
    terms, balances, price = await asyncio.gather(
        exchange.withdrawal_terms(to.for_exchange(), internal=internal),
        exchange.balances(exchange.funds_wallet),
        prices.of(exchange, to.coin),
    )
    amount = round_down(typed, terms.step) if terms.step else typed
    terms = replace(terms, fee=terms.fee_for(amount), fee_rate=ZERO)
    free = balance_of(balances, to.coin).free
    _check_terms(terms, to, amount, free, _where(exchange))
    summary = to.described(f"Withdraw {show(amount)} {to.coin} from {account.name} ({exchange.title})").plus(
        "Internal: to another user of this exchange, not over the network" if internal else None,
        _fee_line(terms, amount, to.coin),
        f"Worth about {show_value(amount * price.value)} USDT" if price and to.coin != USDT else None,
        price.warning(to.coin) if price else None,
        f"Free {_where(exchange)}now: {show(free)} {to.coin}",
        f"Amount rounded down from {show(typed)}." if amount != typed else None,
        to.warning,
    )
    return Draft(
        WithdrawalPlan(to=to, amount=amount, route=terms.route, fee=terms.fee, internal=internal),
        summary,
        account,
        amount * price.high if price else None,
    )


def with_duplicate_warning(tx: Tx, draft: Draft) -> Draft:
    """Repeating a withdrawal that seems stuck is how one gets paid twice."""
    assert isinstance(draft.plan, WithdrawalPlan)
    assert draft.account
    under_way = _under_way_to(tx, draft.account, draft.plan.to)
    warnings = (
        f"Warning: an earlier withdrawal of {show(Decimal(earlier.plan['amount']))} {draft.plan.to.coin} to this address "
        f"{'has an unknown outcome, and may have gone through' if earlier.state == State.UNKNOWN else 'is under way'}. "
        "See /pending."
        for earlier in under_way[-_MOST_WARNINGS:]
    )
    plan = draft.plan.model_copy(update={"warned_of": tuple(earlier.id for earlier in under_way)})
    return replace(draft, plan=plan, summary=draft.summary.plus(*warnings))


def _under_way_to(tx: Tx, account: Account, to: Destination) -> list[Request]:
    """The unknown ones come last."""
    is_under_way = col(Request.state).in_(UNDER_WAY)
    others = tx.all(Request, is_under_way, Request.account_id == account.id, Request.kind == WithdrawalPlan.kind)
    under_way = (
        other for other in others if (other.plan["to"]["coin"], other.plan["to"]["address"]) == (to.coin, to.address)
    )
    return sorted(under_way, key=lambda earlier: earlier.state == State.UNKNOWN)


def _check_terms(terms: WithdrawalTerms, to: Destination, amount: Decimal, free: Decimal, where: str) -> None:
    if terms.needs_memo and not (to.memo or to.no_memo):
        raise Refusal(
            f"The exchange needs a memo for {to.coin}. Save {to.label} again with its memo, or with no memo stated."
        )
    least = max(terms.minimum or ZERO, terms.step or ZERO)
    if not amount or amount < least:
        raise Refusal(f"That is too small. The exchange's minimum is {show(least)} {to.coin}.")
    if terms.daily_maximum and amount > terms.daily_maximum:
        raise Refusal(f"That is over the exchange's daily maximum of {show(terms.daily_maximum)} {to.coin}.")
    if terms.fee and terms.fee_from_amount and amount <= terms.fee:
        raise Refusal(f"The fee of {show(terms.fee)} {to.coin} would take all of that.")
    needed = amount + (terms.fee or ZERO) if terms.fee_from_amount is False else amount
    if needed > free:
        raise Refusal(f"Not enough {to.coin}: that takes {show(needed)}, and {show(free)} is free {where}now.")


def _where(exchange: Exchange) -> str:
    return "" if exchange.funds_wallet == SPOT else f"in the {exchange.funds_wallet} wallet "


def _fee_line(terms: WithdrawalTerms, amount: Decimal, coin: str) -> str:
    if terms.fee is None:
        where = {None: "nor whether it comes out of", True: "and it comes out of", False: "and it is on top of"}
        return f"Fee: not known until it is sent, {where[terms.fee_from_amount]} the amount"
    if not terms.fee:
        return "Fee: none"
    fee = f"Fee: {show(terms.fee)} {coin}"
    if terms.fee_from_amount is None:
        return f"{fee}; not known whether it comes out of the amount"
    return f"{fee}, so {show(amount - terms.fee)} arrives" if terms.fee_from_amount else f"{fee}, on top of the amount"
