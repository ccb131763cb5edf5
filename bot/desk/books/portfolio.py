"""Balances, read live and valued at the reference price."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from bot.desk.markets.pairs import USDT
from bot.desk.markets.price_reader import Prices
from bot.desk.markets.reference_price import Price
from exchanges.base import Exchange
from exchanges.errors import ExchangeError
from exchanges.model import EARN, SPOT, ZERO, Balance

_FAR_APART = Decimal("1.5")  # Two prices of one ticker that differ by more than this ratio may be two tokens.


@dataclass(frozen=True, slots=True)
class Holding:
    coin: str
    free: Decimal
    held: Decimal
    price: Price | None
    form: str | None = None  # The exchange's name for it, if it is an Earn or staked form of the coin.

    @property
    def total(self) -> Decimal:
        return self.free + self.held

    @property
    def value(self) -> Decimal | None:
        return self.total * self.price.value if self.price else None


@dataclass(frozen=True, slots=True)
class Wallets:
    """One account's wallets, each with its most valuable coin first."""

    currency: str  # Not the one that was asked for, if that has no price here.
    read: dict[str, list[Holding]]
    left_out: dict[str, ExchangeError]

    @property
    def holdings(self) -> list[Holding]:
        return [holding for wallet in self.read.values() for holding in wallet]


@dataclass(frozen=True, slots=True)
class Combined:
    """One token, over several wallets and accounts."""

    coin: str
    amount: Decimal
    value: Decimal | None
    accounts: tuple[str, ...]


async def read_spot(prices: Prices, exchange: Exchange, currency: str) -> Wallets:
    """The spot wallet, and the one where deposits arrive. It fails only if the spot wallet does."""
    wallets = await _read(prices, exchange, list(dict.fromkeys([SPOT, exchange.funds_wallet])), currency)
    if SPOT in wallets.left_out:
        raise wallets.left_out[SPOT]
    return wallets


async def read_all_wallets(prices: Prices, exchange: Exchange, currency: str) -> Wallets:
    return await _read(prices, exchange, await exchange.all_wallets(), currency)


async def read_holdings(prices: Prices, exchange: Exchange) -> list[Holding]:
    """The spot and funds wallets together, in USDT."""
    wallets = await read_spot(prices, exchange, USDT)
    if wallets.left_out:
        raise wallets.left_out[exchange.funds_wallet]
    return [holding if wallets.currency == USDT else replace(holding, price=None) for holding in wallets.holdings]


async def watched_balances(exchange: Exchange) -> dict[str, Balance]:
    """By coin: the spot wallet, together with the one that deposits and withdrawals use."""
    balances = {balance.coin: balance for balance in await exchange.balances()}
    for more in await exchange.balances(exchange.funds_wallet) if exchange.funds_wallet != SPOT else ():
        spot = balances.get(more.coin)
        balances[more.coin] = replace(spot, free=spot.free + more.free, held=spot.held + more.held) if spot else more
    return balances


def total_value(holdings: Iterable[Holding]) -> Decimal:
    return sum((holding.value or ZERO for holding in holdings), ZERO)


def unpriced(holdings: Iterable[Holding]) -> list[str]:
    return sorted({holding.coin for holding in holdings if holding.price is None})


def has_no_value_known(holdings: Sequence[Holding]) -> bool:
    """Whether the value is unknown. An empty account's value is known: it is zero."""
    return bool(holdings) and not any(holding.price for holding in holdings)


def combine(by_account: Mapping[str, Iterable[Holding]]) -> list[Combined]:
    """Largest value first. A ticker gets several entries if its prices are far apart, or some accounts have none."""
    tokens: defaultdict[tuple[str, Decimal], list[tuple[str, Holding]]] = defaultdict(list)
    lowest: dict[str, Decimal] = {}  # The price at which each ticker's latest token begins.
    parts = [(name, holding) for name, holdings in by_account.items() for holding in holdings]
    for name, holding in sorted(parts, key=lambda part: _price_or_zero(part[1])):
        if _price_or_zero(holding) > lowest.setdefault(holding.coin, ZERO) * _FAR_APART:
            lowest[holding.coin] = _price_or_zero(holding)
        tokens[holding.coin, lowest[holding.coin]].append((name, holding))
    combined = (
        Combined(
            coin,
            sum((holding.total for _, holding in found), ZERO),
            total_value(holding for _, holding in found) if price else None,
            tuple(sorted({name for name, _ in found})),
        )
        for (coin, price), found in tokens.items()
    )
    return sorted(combined, key=_largest_first)


def balance_of(balances: Sequence[Balance], coin: str) -> Balance:
    return next((balance for balance in balances if balance.coin == coin), Balance(coin=coin, free=ZERO, held=ZERO))


async def _read(prices: Prices, exchange: Exchange, names: Sequence[str], currency: str) -> Wallets:
    """All at once. It fails only if every wallet does: prices that cannot be read just leave coins unpriced."""
    balances: dict[str, list[Balance]] = {}
    failures: dict[str, ExchangeError] = {}

    async def read(name: str) -> None:
        try:
            balances[name] = await exchange.balances(name)
        except ExchangeError as error:
            failures[name] = error

    async def coins() -> set[str]:
        await asyncio.gather(*map(read, names))
        if not balances:
            raise failures[names[0]]
        if EARN in balances and SPOT in balances:  # The Earn wallet lists the same funds again.
            balances[SPOT] = [balance for balance in balances[SPOT] if not balance.form_of]
        return {balance.form_of or balance.coin for wallet in balances.values() for balance in wallet}

    currency, found = await prices.for_total(exchange, coins(), currency, " ".join(names))

    def valued(balance: Balance) -> Holding:
        coin = balance.form_of or balance.coin
        return Holding(coin, balance.free, balance.held, found.get(coin), balance.coin if balance.form_of else None)

    return Wallets(
        currency,
        {name: sorted(map(valued, balances[name]), key=_largest_first) for name in names if name in balances},
        {name: failures[name] for name in names if name in failures},
    )


def _price_or_zero(holding: Holding) -> Decimal:
    return holding.price.value if holding.price else ZERO


def _largest_first(one: Holding | Combined) -> tuple[bool, Decimal, str]:
    return one.value is None, -abs(one.value or ZERO), one.coin
