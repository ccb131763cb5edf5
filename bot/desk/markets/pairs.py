"""Finds a market from what people type."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from bot.desk.refusal import Refusal, did_you_mean
from exchanges.base import Exchange
from exchanges.model import Market

USDT = "USDT"
DOLLARS = frozenset({USDT, "USDC", "USD", "FDUSD", "TUSD", "DAI"})
MAJOR_COINS = ("BTC", "ETH", "SOL", "XRP", "BNB", "DOGE")
_USUAL_QUOTES = (USDT, "USD", "USDC", "EUR", "FDUSD", "BTC")
_MOST_CHOICES = 6


class UnknownPair(Refusal):
    """It is not listed, or not trading. That may have changed since the list of markets was read."""


class SeveralPairs(Refusal):
    def __init__(self, typed: str, choices: Sequence[Market]) -> None:
        self.symbols = [market.symbol for market in choices[:_MOST_CHOICES]]
        super().__init__(f"Which pair is {typed}? Name it in full: {', '.join(self.symbols)}.")


def pairs_meant(markets: Mapping[str, Market], typed: str) -> list[Market]:
    """Takes BTC/USDT, btc-usdt, btc_usdt and btcusdt. A bare BTC is BTC/USDT or, failing that, its other pairs."""
    wanted, whole = _as_symbol(typed), typed.strip().upper()
    if exact := markets.get(whole) or markets.get(wanted):
        return [exact]
    of_coin = [market for market in markets.values() if market.base == whole]
    fitting = [market for market in markets.values() if wanted == market.base + market.quote]
    fitting += [market for market in of_coin if market.quote == USDT]
    return by_prominence(_trading(fitting) or _trading(of_coin) + fitting or of_coin)


def find_market(markets: Mapping[str, Market], typed: str, *, or_likeliest: bool = False) -> Market:
    """`or_likeliest` is for market data, where any of a coin's pairs is better than a question."""
    choices = pairs_meant(markets, typed)
    if not choices:
        raise UnknownPair(f"There is no pair {typed}.{_suggestion(markets, typed) or ' /markets lists them.'}")
    if len(choices) > 1 and not (or_likeliest and len({market.base for market in choices}) == 1):
        raise SeveralPairs(typed, choices)
    return choices[0]


async def market_of(exchange: Exchange, typed: str, *, or_likeliest: bool = False) -> Market:
    return find_market(await exchange.markets(), typed, or_likeliest=or_likeliest)


def refuse_if_halted(exchange: Exchange, market: Market) -> None:
    if not market.active:
        raise UnknownPair(f"{market.symbol} is not trading on {exchange.title} now, so it has no price.")


def by_prominence(markets: Iterable[Market]) -> list[Market]:
    """The pairs that people most likely mean come first."""
    quotes, bases = ({coin: index for index, coin in enumerate(coins)} for coins in (_USUAL_QUOTES, MAJOR_COINS))
    return sorted(
        markets,
        key=lambda one: (
            not one.active,
            quotes.get(one.quote, len(quotes)),
            bases.get(one.base, len(bases)),
            one.symbol,
        ),
    )


def _as_symbol(typed: str) -> str:
    return re.sub(r"\s*[-_/]\s*", "/", typed.strip().upper())


def _trading(markets: Iterable[Market]) -> list[Market]:
    return [market for market in markets if market.active]


def _suggestion(markets: Mapping[str, Market], typed: str) -> str:
    """Comparing is slow, so it narrows to a few coins first. They are far fewer than the pairs."""
    wanted, trading = _as_symbol(typed), _trading(markets.values())
    coins = {market.base for market in trading}
    near = {coin for coin in coins if wanted.startswith(coin)}
    near.update(get_close_matches(wanted.partition("/")[0].removesuffix(USDT), coins, n=5, cutoff=0.5))
    symbols = (market.symbol for market in trading if market.base in near)
    return did_you_mean(wanted if "/" in wanted or USDT in wanted else f"{wanted}/{USDT}", symbols)
