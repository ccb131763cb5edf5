"""The plan for moving funds between an account's own wallets, and its preview."""

import asyncio
from datetime import datetime
from decimal import Decimal

from bot.desk.books.portfolio import balance_of
from bot.desk.markets.price_reader import Prices
from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.requests.plan import (
    SURELY_ARRIVED,
    Appraisal,
    AskTheGate,
    Baseline,
    Draft,
    ExchangePlan,
    Outcome,
    Prepared,
    Search,
    window_of,
)
from bot.desk.team.access import Role
from bot.desk.text.message import text
from bot.desk.text.numbers import show
from exchanges.base import Can, Exchange
from exchanges.errors import Unsupported
from exchanges.model import FUNDING, SPOT, Balance
from storage.tables import Account, Request


class TransferPlan(ExchangePlan):
    kind = "transfer"
    role = Role.TRADER

    coin: str
    amount: Decimal
    source: str
    target: str

    @property
    def leaves_spot(self) -> bool:
        """Where deposits arrive in the funding wallet, they could otherwise go round the spot wallet's limit."""
        return self.source in (SPOT, FUNDING) and self.target != SPOT

    async def appraise(self, exchange: Exchange, prices: Prices) -> Appraisal:
        price = await prices.for_gate(exchange, self.coin, is_leaving=True) if self.leaves_spot else None
        return Appraisal(price.value_of(self.amount) if price else None)

    @property
    def _wallet_to_check(self) -> str:
        """Transfers have no records, so a wallet's balance has to tell. Spot can be read on every exchange."""
        return SPOT if SPOT in (self.source, self.target) else self.source

    async def prepare(self, exchange: Exchange, prices: Prices, now: datetime) -> Prepared:
        before, appraisal = await asyncio.gather(
            _balance(exchange, self._wallet_to_check, self.coin), self.appraise(exchange, prices)
        )
        return Prepared(Baseline(balance=before.total if before else None), appraisal)

    async def send(self, exchange: Exchange, request: Request, ask_the_gate: AskTheGate) -> Outcome:
        await exchange.transfer(self.coin, self.amount, self.source, self.target, request.id)
        return Outcome.done(request, "Transferred")

    async def look_up(self, exchange: Exchange, search: Search) -> Outcome:
        request, before = search.request, search.baseline.balance
        now = await _balance(exchange, self._wallet_to_check, self.coin)
        if before is None or now is None:
            return Outcome.unknown(request, "This exchange's API shows neither transfers nor those wallets.")
        change = now.total - before
        expected = -self.amount if self._wallet_to_check == self.source else self.amount
        is_fresh = window_of(request) + search.age <= 2 * SURELY_ARRIVED  # Later, anything could have moved it.
        if change == expected and search.is_alone and is_fresh:
            return Outcome.done(
                request, "Transferred", f"The {self._wallet_to_check} wallet changed by exactly that amount."
            )
        return Outcome.unknown(
            request, f"{self.coin} in the {self._wallet_to_check} wallet has changed by {show(change)} since."
        )

    def unlisted_change(self, exchange: Exchange) -> tuple[str, Decimal, Decimal] | None:
        watched = (SPOT, exchange.funds_wallet)
        direction = (self.target in watched) - (self.source in watched)
        return (self.coin, direction * self.amount, Decimal(0)) if direction else None


async def draft_transfer(
    exchange: Exchange, prices: Prices, account: Account, amount: Decimal, coin: str, source: str, target: str
) -> Draft:
    if not exchange.can(Can.TRANSFER):
        raise Unsupported("moving funds between wallets")
    wallets = await exchange.wallets()
    for wallet in (source, target):
        if wallet not in wallets:
            raise Refusal(
                f"There is no wallet {wallet}.{did_you_mean(wallet, wallets)} The wallets are {', '.join(wallets)}."
            )
    if source == target:
        raise Refusal("Those are the same wallet.")
    plan = TransferPlan(coin=coin, amount=amount, source=source, target=target)
    balance, appraisal = await asyncio.gather(_balance(exchange, source, coin), plan.appraise(exchange, prices))
    if balance and amount > balance.free:
        raise Refusal(f"Not enough {coin}: that takes {show(amount)}, and {source} has {show(balance.free)} free.")
    summary = text(
        f"Move {show(amount)} {coin} from {source} to {target} on {account.name} ({exchange.title})",
        f"{source} has {show(balance.free)} free"
        if balance
        else f"This exchange's API does not show what {source} holds.",
    )
    return Draft(plan, summary, account, appraisal)


async def _balance(exchange: Exchange, wallet: str, coin: str) -> Balance | None:
    try:
        return balance_of(await exchange.balances(wallet), coin)
    except Unsupported:
        return None
