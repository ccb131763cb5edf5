"""The preview of a withdrawal: its fee, the exchange's bounds, and a warning if it may be a duplicate."""

import asyncio
from dataclasses import replace
from decimal import Decimal

from bot.desk.books.portfolio import balance_of
from bot.desk.funds.addresses import Destination
from bot.desk.funds.withdrawals import WithdrawalPlan, under_way_to
from bot.desk.markets.pairs import USDT
from bot.desk.markets.price_reader import Prices
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import Draft
from bot.desk.requests.states import State
from bot.desk.text.numbers import round_down, show, show_value
from exchanges.base import Can, Exchange
from exchanges.errors import Unsupported
from exchanges.model import SPOT, ZERO, WithdrawalTerms
from storage.tables import Account
from storage.transaction import Tx

_MOST_WARNINGS = 3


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
    under_way = under_way_to(tx, draft.account, draft.plan.to)
    warnings = (
        f"Warning: an earlier withdrawal of {show(Decimal(other.plan['amount']))} {draft.plan.to.coin} to this address "
        f"{'has an unknown outcome, and may have gone through' if other.state == State.UNKNOWN else 'is under way'}. "
        "See /pending."
        for other in under_way[-_MOST_WARNINGS:]
    )
    plan = draft.plan.model_copy(update={"warned_of": tuple(other.id for other in under_way)})
    return replace(draft, plan=plan, summary=draft.summary.plus(*warnings))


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
