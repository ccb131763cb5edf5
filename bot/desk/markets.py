"""Finds a market from what people type, and values coins in USDT."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from bot.desk.refusal import Refusal, did_you_mean
from exchanges.base import Exchange
from exchanges.errors import ExchangeError
from exchanges.model import Market

USDT = "USDT"
DOLLARS = frozenset({USDT, "USDC", "USD", "FDUSD", "TUSD", "DAI"})
MAJOR_COINS = ("BTC", "ETH", "SOL", "XRP", "BNB", "DOGE")
_BRIDGES = ("BTC", "ETH", "USDC", "USD")


def find_market(markets: Mapping[str, Market], typed: str) -> Market:
    """Takes BTC/USDT, btc-usdt, btc_usdt and btcusdt, and a bare BTC for BTC/USDT."""
    wanted = re.sub(r"\s*[-_/]\s*", "/", typed.strip().upper())
    if wanted in markets:
        return markets[wanted]
    fitting = [market for market in markets.values() if wanted == market.base + market.quote]
    if bare := markets.get(f"{wanted}/{USDT}"):
        fitting.append(bare)
    if len(fitting) == 1:
        return fitting[0]
    if choices := fitting or [market for market in markets.values() if market.base == wanted]:
        raise Refusal(f"Which pair is {typed}? Name it in full: {', '.join(market.symbol for market in choices[:6])}.")
    suggestion = did_you_mean(wanted if "/" in wanted or USDT in wanted else f"{wanted}/{USDT}", markets)
    raise Refusal(f"There is no pair {typed}.{suggestion or ' /markets lists them.'}")


async def market_of(exchange: Exchange, typed: str) -> Market:
    return find_market(await exchange.markets(), typed)


def by_prominence(markets: Iterable[Market]) -> list[Market]:
    """The pairs that people most likely mean come first."""
    rank = {coin: index for index, coin in enumerate(MAJOR_COINS)}
    return sorted(markets, key=lambda market: (market.quote != USDT, rank.get(market.base, len(rank)), market.symbol))


def route_to_usdt(markets: Mapping[str, Market], coin: str) -> list[Market] | None:
    """The markets, two at most, whose prices turn the coin into USDT."""

    def between(one: str, other: str) -> Market | None:
        market = markets.get(f"{one}/{other}") or markets.get(f"{other}/{one}")
        return market if market and market.active else None

    if coin == USDT:
        return []
    if direct := between(coin, USDT):
        return [direct]
    for bridge in _BRIDGES:
        if (first := between(coin, bridge)) and (second := between(bridge, USDT)):
            return [first, second]
    return None


def usdt_price_along(route: list[Market] | None, coin: str, prices: Mapping[str, Decimal]) -> Decimal | None:
    if route is None or not all(prices.get(market.symbol) for market in route):
        return None
    value = Decimal(1)
    for market in route:
        price = prices[market.symbol]
        value, coin = (value * price, market.quote) if coin == market.base else (value / price, market.base)
    return value


async def usdt_price(exchange: Exchange, coin: str) -> Decimal | None:
    """`None` if there is no price, or it cannot be read now."""
    try:
        route = route_to_usdt(await exchange.markets(), coin)
        return usdt_price_along(route, coin, await exchange.prices(route) if route else {})
    except ExchangeError:
        return None
