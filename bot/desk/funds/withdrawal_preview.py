"""The preview of a withdrawal: its fee, the exchange's bounds, and a warning if it may be a duplicate."""

import asyncio
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from sqlmodel import col

from bot.desk.books.portfolio import balance_of
from bot.desk.controls import daily_limits
from bot.desk.controls.policy import policy_of
from bot.desk.funds.addresses import Destination
from bot.desk.funds.withdrawals import WithdrawalPlan
from bot.desk.markets.pairs import USDT
from bot.desk.markets.price_reader import Prices
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import Appraisal, Draft
from bot.desk.requests.states import IN_DOUBT, UNDER_WAY, State
from bot.desk.text.message import counted, show_time
from bot.desk.text.numbers import round_down, show, show_value
from exchanges.base import Can, Exchange
from exchanges.errors import Unsupported
from exchanges.model import SPOT, ZERO, WithdrawalTerms
from storage.tables import Account, Request
from storage.transaction import Tx

_MOST_WARNINGS = 3
_LONGEST_NOTE = 200
_FINEST_STEP = Decimal("1e-7")  # Coarser than a fee is rounded to, so that rounding cannot tip it over.


async def draft_withdrawal(
    exchange: Exchange,
    prices: Prices,
    account: Account,
    to: Destination,
    typed: Decimal | None,
    *,
    internal: bool,
    note: str | None = None,
) -> Draft:
    """With no amount `typed`, it takes all that is free now."""
    if not exchange.can(Can.WITHDRAW):
        raise Unsupported("withdrawing")
    if internal and not exchange.can(Can.WITHDRAW_INTERNAL):
        raise Unsupported("internal transfers between its users")
    if note and len(note) > _LONGEST_NOTE:
        raise Refusal(f"That note has {len(note)} characters. Keep it to {_LONGEST_NOTE}.")
    terms, balances, price = await asyncio.gather(
        exchange.withdrawal_terms(to.for_exchange(), internal=internal),
        exchange.balances(exchange.funds_wallet),
        prices.for_gate(exchange, to.coin, is_leaving=True),
    )
    free = balance_of(balances, to.coin).free
    wanted = _all_that_can_go(terms, free) if typed is None else typed
    amount = round_down(wanted, terms.step) if terms.step else wanted
    terms = replace(terms, fee=terms.fee_for(amount), fee_rate=ZERO)
    if typed is None and not amount:
        raise Refusal(f"Only {show(free)} {to.coin} is free {_where(exchange)}now, which leaves nothing to withdraw.")
    _check_terms(terms, to, amount, free, _where(exchange))
    summary = to.described(f"Withdraw {show(amount)} {to.coin} from {account.name} ({exchange.title})").plus(
        "Internal: to another user of this exchange, not over the network" if internal else None,
        _fee_line(terms, amount, to.coin),
        f"Worth about {show_value(amount * price.now.value)} USDT" if price.now and to.coin != USDT else None,
        price.warning(to.coin),
        f"Free {_where(exchange)}now: {show(free)} {to.coin}",
        "That is all that can go now. Whatever arrives later stays." if typed is None else None,
        f"Amount rounded down from {show(typed)}." if typed and amount != typed else None,
        to.warning,
        note and f"The author's note: “{note}”",
    )
    plan = WithdrawalPlan(to=to, amount=amount, route=terms.route, fee=terms.fee, internal=internal)
    return Draft(plan, summary, account, Appraisal(price.value_of(amount)))


def with_duplicate_warning(tx: Tx, draft: Draft) -> Draft:
    """Repeating a withdrawal that seems stuck is how one gets paid twice."""
    plan = draft.plan
    assert isinstance(plan, WithdrawalPlan)
    assert draft.account
    others = sorted(_to_the_same_address(tx, draft.account.id, plan, UNDER_WAY), key=_is_unknown)
    warnings = (
        f"Warning: an earlier withdrawal of {show(Decimal(other.plan['amount']))} {plan.to.coin} to this address "
        f"{'has an unknown outcome, and may have gone through' if _is_unknown(other) else 'is under way'}. "
        "See /pending."
        for other in others[-_MOST_WARNINGS:]
    )
    warned = plan.model_copy(update={"despite_unknown": tuple(other.id for other in others if _is_unknown(other))})
    return replace(draft, plan=warned, summary=draft.summary.plus(*warnings))


def notes_for_approvers(tx: Tx, request: Request, plan: WithdrawalPlan) -> Iterator[str]:
    """What the address has been sent before, and what is left of the daily limit, as they are now."""
    if (account := tx.get(Account, request.account_id)) is None:
        return
    earlier = _to_the_same_address(tx, account.id, plan, (State.DONE, *IN_DOUBT))
    if paid := [other for other in earlier if other.state == State.DONE]:
        total, last = sum(Decimal(other.plan["amount"]) for other in paid), paid[-1].sent_at or paid[-1].created_at
        times = counted(len(paid), "withdrawal")
        yield f"Sent to this address before: {show(total or ZERO)} {plan.to.coin} in {times}, last on {show_time(last)}"
    else:
        yield "⚠️ This is the first time that Teller pays this address."
    if any(map(_is_unknown, earlier)):
        yield "⚠️ Another withdrawal to it has an unknown outcome. See /pending."
    limit, used = policy_of(account).daily_withdraw_limit, daily_limits.read_usage(tx, account, request).total()
    if limit is None:
        yield f"{account.name} has no daily-withdraw-limit."
    elif used is not None and request.value is not None:
        left, after = (show_value(max(ZERO, limit - used - value)) for value in (ZERO, request.value))
        yield f"Left of today's limit of {show(limit)} USDT: {left}, and {after} after this"


def _to_the_same_address(tx: Tx, account_id: str, plan: WithdrawalPlan, states: Sequence[State]) -> list[Request]:
    alike = (Request.account_id == account_id, Request.kind == plan.kind, col(Request.state).in_(states))
    return list(filter(plan.goes_where, tx.all(Request, *alike, order_by=Request.created_at)))


def _is_unknown(request: Request) -> bool:
    return request.state == State.UNKNOWN


def _all_that_can_go(terms: WithdrawalTerms, free: Decimal) -> Decimal:
    """Where it is not known whether the fee comes out of the amount, room is left for it."""
    if terms.fee_from_amount or terms.fee is None:
        return free
    room = max(ZERO, free - terms.fee)
    return round_down(room / (1 + terms.fee_rate), _FINEST_STEP) if terms.fee_rate else room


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
