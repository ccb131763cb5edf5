"""Chooses the route that gives a coin its reference price. There is no I/O here; docs/values.md has the rules."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from operator import attrgetter

from bot.desk.markets.currencies import BRIDGES, MAJORS
from bot.desk.markets.pairs import DOLLARS, USDT
from bot.desk.text.numbers import show
from exchanges.model import ZERO, Market, Ticker

LIQUID = Decimal(50_000)  # USDT traded in 24 hours.
# The same, roughly, for an exchange whose own currency has no USDT rate.
_LIQUID_IN = dict.fromkeys((*DOLLARS, "EUR", "GBP", "CHF"), LIQUID) | {"BTC": Decimal(1), "ETH": Decimal(20)}
_ORDINARY_RISE = Decimal("1.1")  # Further above its low than this, a thin market's last price is not believed.
_MOST_BRIDGES = 2
_ENDLESS = Decimal("Infinity")
_SHOWN = Context(prec=6)


@dataclass(frozen=True, slots=True)
class Price:
    """Totals count `value`, and limits count `high`. All three are the same unless the price is unsure."""

    value: Decimal
    low: Decimal  # Of the last 24 hours, as is `high`.
    high: Decimal
    is_unsure: bool = False
    assumes: str | None = None  # The dollar coin counted as 1 USDT because it has no rate.

    def times(self, other: "Price") -> "Price":
        return Price(
            self.value * other.value,
            self.low * other.low,
            self.high * other.high,
            self.is_unsure or other.is_unsure,
            self.assumes or other.assumes,
        )

    def per(self, other: "Price") -> "Price":
        """Pushing the divisor down would inflate the result, so a fall in its price is distrusted."""
        return Price(
            self.value / (other.value if other.high <= other.value * _ORDINARY_RISE else other.high),
            self.low / other.high,
            self.high / other.low,
            self.is_unsure or other.is_unsure,
            None if self.assumes == other.assumes else self.assumes or other.assumes,
        )

    def warning(self, coin: str) -> str | None:
        """For a preview."""
        if not self.is_unsure:
            return None
        low, high = show(_SHOWN.plus(self.low)), show(_SHOWN.plus(self.high))
        day = f"It was between {low} and {high} USDT in the last 24 hours. " if low != high else ""
        return f"The price of {coin} is unsure, because little of it is traded. {day}Limits count it at {high} USDT."


ONE = Price(Decimal(1), Decimal(1), Decimal(1))


@dataclass(frozen=True, slots=True)
class _Route:
    price: Price
    turnover: Decimal = _ENDLESS  # Of its weakest leg in 24 hours, in the coin that the route ends in.


class Routes:
    """Prices coins from what has been read so far, and notes what it looked for.

    What has not been read yet is taken to be liquid, so that other routes are looked for only once they are needed.
    The answers therefore hold only when all of `consulted` is in `tickers`, and all of `to_borrow` in `borrowed`.
    In both, `None` stands for having been asked, and having no price.
    """

    def __init__(
        self, markets: Mapping[str, Market], tickers: Mapping[str, Ticker | None], borrowed: Mapping[str, Price | None]
    ) -> None:
        self._markets, self._tickers, self._borrowed = markets, tickers, borrowed
        self._has_volumes = any(ticker and ticker.volume is not None for ticker in tickers.values())
        self._neighbours: dict[str, list[str]] = {}
        self.consulted: set[str] = set()  # Symbols.
        self.to_borrow: set[str] = set()  # Majors and fiat whose price on another exchange would help.

    def own_price(self, coin: str) -> Price | None:
        """In USDT, by this exchange's markets alone."""
        return self._price_in(USDT, coin, LIQUID)

    def price(self, coin: str) -> Price | None:
        """The reference price, in USDT."""
        if own := self.own_price(coin):
            return own
        ends = self._within_reach(coin)
        self.to_borrow.update(ends)
        rates = [(end, rate) for end in ends if (rate := self._borrowed.get(end, ONE))]
        rates += [(end, replace(ONE, assumes=end)) for end in ends if end in DOLLARS]
        for end, rate in rates:
            if price := self._price_in(end, coin, LIQUID / rate.value):
                return price.times(rate)
        return None

    def prices(self, coins: Collection[str], currency: str) -> dict[str, Price]:
        """A coin with no price in that currency is left out."""
        found = {coin: self._converted(coin, currency) for coin in coins}
        return {coin: price for coin, price in found.items() if price}

    def best_prices(self, coins: Collection[str], currency: str) -> tuple[str, dict[str, Price]]:
        """In that currency, unless more of the coins have a price in USDT or in one that this exchange trades in."""
        best = currency, self.prices(coins, currency)
        if missing := [coin for coin in coins if coin not in best[1]]:
            reached = {end for coin in missing for end in self._within_reach(coin)}
            for other in dict.fromkeys([USDT, *(bridge for bridge in BRIDGES if bridge in reached)]):
                if other != currency and len(prices := self.prices(coins, other)) > len(best[1]):
                    best = other, prices
        return best

    def _converted(self, coin: str, currency: str) -> Price | None:
        if coin == currency:
            return ONE
        needs_no_usdt = currency in _LIQUID_IN and not self.own_price(currency)
        if needs_no_usdt and (price := self._price_in(currency, coin, _LIQUID_IN[currency])):
            return price
        if rate := self.price(currency):
            return price.per(rate) if (price := self.price(coin)) else None
        return self._price_in(currency, coin, _ENDLESS)

    def _price_in(self, end: str, coin: str, liquid: Decimal) -> Price | None:
        route = self._best_route(coin, end, liquid, ())
        return route.price if route else None

    def _best_route(self, coin: str, end: str, liquid: Decimal, passed: tuple[str, ...]) -> _Route | None:
        if coin == end:
            return _Route(ONE)
        direct = self._step(coin, end, _Route(ONE), liquid)
        # On an exchange that gives no volumes, reading other routes could not show one to be better.
        if (direct and not (direct.price.is_unsure and self._has_volumes)) or len(passed) == _MOST_BRIDGES:
            return direct
        routes = [direct] if direct else []
        for bridge in self._bridges_of(coin):
            if bridge not in (end, *passed) and (rest := self._best_route(bridge, end, liquid, (*passed, coin))):
                routes += filter(None, [self._step(coin, bridge, rest, liquid)])
        best = max(routes, key=attrgetter("turnover"), default=None)
        if best and best.price.is_unsure:
            # A few cheap trades can make any thin market the busiest, and that must not lower what a limit counts.
            return replace(best, price=replace(best.price, high=max(route.price.high for route in routes)))
        return best

    def _step(self, coin: str, bridge: str, rest: _Route, liquid: Decimal) -> _Route | None:
        """From the coin to the bridge, and on along the rest of the route."""
        if not (market := self._market(coin, bridge)):
            return None
        self.consulted.add(market.symbol)
        if not (ticker := self._tickers.get(market.symbol)):
            return _Route(ONE)
        last, (low, high) = ticker.last, _day_range(ticker)
        if ticker.volume is None:
            turnover = liquid if is_between_majors(market) else ZERO
        else:  # Valued at the day's low, since pushing the price up would otherwise make a market seem liquid.
            turnover = ticker.volume * (low if market.base == coin else 1) * rest.price.low
        if turnover >= liquid:
            low = high = last
        if market.base != coin:
            last, low, high = 1 / last, 1 / high, 1 / low
        leg = Price(last if last <= low * _ORDINARY_RISE else low, low, high, is_unsure=turnover < liquid)
        return _Route(leg.times(rest.price), min(turnover, rest.turnover))

    def _market(self, one: str, other: str) -> Market | None:
        """The market between two coins, in either direction, unless it is halted or has no price."""
        for symbol in (f"{one}/{other}", f"{other}/{one}"):
            if (market := self._markets.get(symbol)) and market.active:
                if symbol not in self._tickers or ((ticker := self._tickers[symbol]) and ticker.last > 0):
                    return market
                self.consulted.add(symbol)
        return None

    def _bridges_of(self, coin: str) -> list[str]:
        if coin not in self._neighbours:
            self._neighbours[coin] = [bridge for bridge in BRIDGES if self._market(coin, bridge)]
        return self._neighbours[coin]

    def _within_reach(self, coin: str) -> list[str]:
        """The majors and fiat, other than USDT, in which the coin might be priced here. It may be one itself."""
        near = self._bridges_of(coin)
        reached = {coin, *near, *(further for bridge in near for further in self._bridges_of(bridge))} - {USDT}
        itself = [coin] if coin in MAJORS and coin not in BRIDGES else []
        return [bridge for bridge in BRIDGES if bridge in reached] + itself


def is_between_majors(market: Market) -> bool:
    return market.base in MAJORS and market.quote in MAJORS


def _day_range(ticker: Ticker) -> tuple[Decimal, Decimal]:
    """The book counts too, since the one trade of a quiet day is its low and its high alike."""
    opening = ticker.last / (1 + ticker.change) if ticker.change and ticker.change > -1 else None
    low = min(filter(None, (ticker.last, ticker.low or opening, ticker.ask)))
    return low, max(filter(None, (ticker.last, ticker.high or opening, ticker.bid)))
