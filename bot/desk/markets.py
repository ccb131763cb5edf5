"""Finds a market from what people type."""

import re
from collections.abc import Iterable, Mapping

from bot.desk.refusal import Refusal, did_you_mean
from exchanges.base import Exchange
from exchanges.model import Market

USDT = "USDT"
DOLLARS = frozenset({USDT, "USDC", "USD", "FDUSD", "TUSD", "DAI"})
MAJOR_COINS = ("BTC", "ETH", "SOL", "XRP", "BNB", "DOGE")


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
