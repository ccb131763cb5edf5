"""Values coins in USDT."""

from collections.abc import Mapping
from decimal import Decimal

from bot.desk.markets import USDT
from exchanges.base import Exchange
from exchanges.errors import ExchangeError
from exchanges.model import Market

_BRIDGES = ("BTC", "ETH", "USDC", "USD")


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
