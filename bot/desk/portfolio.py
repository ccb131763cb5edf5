"""Balances, read live and valued in USDT."""

import asyncio
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from bot.desk.prices import route_to_usdt, usdt_price_along
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError
from exchanges.model import SPOT, ZERO, Balance, Market


@dataclass(frozen=True, slots=True)
class Holding:
    coin: str
    free: Decimal
    held: Decimal
    value: Decimal | None  # In USDT.

    @property
    def total(self) -> Decimal:
        return self.free + self.held


async def read_holdings(exchange: Exchange, wallet: str = SPOT) -> list[Holding]:
    """Largest value first. Prices that cannot be read leave coins unpriced, and do not hide the balances."""
    if exchange.can(Can.ALL_PRICES):
        balances, (markets, prices) = await asyncio.gather(exchange.balances(wallet), _prices(exchange, None))
    else:
        balances = await exchange.balances(wallet)
        markets, prices = await _prices(exchange, [balance.coin for balance in balances])
    return _largest_first(_valued(balance, markets, prices) for balance in balances)


async def watched_balances(exchange: Exchange) -> dict[str, Balance]:
    """By coin: the spot wallet, together with the one that deposits and withdrawals use."""
    balances = {balance.coin: balance for balance in await exchange.balances()}
    for more in await exchange.balances(exchange.funds_wallet) if exchange.funds_wallet != SPOT else ():
        spot = balance_of(list(balances.values()), more.coin)
        balances[more.coin] = Balance(coin=more.coin, free=spot.free + more.free, held=spot.held + more.held)
    return balances


def total_value(holdings: Iterable[Holding]) -> Decimal:
    return sum((holding.value or ZERO for holding in holdings), ZERO)


def unpriced(holdings: Iterable[Holding]) -> list[str]:
    return sorted({holding.coin for holding in holdings if holding.value is None})


def combine(holdings: Iterable[Holding]) -> list[Holding]:
    """One for each coin. Its value counts only the parts that have a price."""
    by_coin: defaultdict[str, list[Holding]] = defaultdict(list)
    for holding in holdings:
        by_coin[holding.coin].append(holding)
    return _largest_first(
        Holding(
            coin,
            sum((part.free for part in parts), ZERO),
            sum((part.held for part in parts), ZERO),
            total_value(parts) if any(part.value is not None for part in parts) else None,
        )
        for coin, parts in by_coin.items()
    )


def balance_of(balances: Sequence[Balance], coin: str) -> Balance:
    return next((balance for balance in balances if balance.coin == coin), Balance(coin=coin, free=ZERO, held=ZERO))


async def _prices(exchange: Exchange, coins: Collection[str] | None) -> tuple[Mapping[str, Market], dict[str, Decimal]]:
    try:
        markets = await exchange.markets()
        if coins is None:
            return markets, await exchange.prices(markets.values())
        return markets, await exchange.prices(
            {market for coin in coins for market in route_to_usdt(markets, coin) or ()}
        )
    except ExchangeError:
        return {}, {}


def _valued(balance: Balance, markets: Mapping[str, Market], prices: Mapping[str, Decimal]) -> Holding:
    price = usdt_price_along(route_to_usdt(markets, balance.coin), balance.coin, prices)
    return Holding(balance.coin, balance.free, balance.held, None if price is None else balance.total * price)


def _largest_first(holdings: Iterable[Holding]) -> list[Holding]:
    return sorted(holdings, key=lambda holding: (holding.value is None, -(holding.value or 0), holding.coin))
