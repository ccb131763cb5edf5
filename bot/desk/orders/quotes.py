"""Where a market stands right now, and what an order would do to it."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from bot.desk.controls import price_band
from bot.desk.controls.price_band import TradePrices
from bot.desk.markets.price_reader import GatePrice, Prices
from bot.desk.markets.reference_price import LIQUID
from bot.desk.refusal import Refusal
from bot.desk.text.numbers import round_down, round_up, show
from exchanges.base import Exchange
from exchanges.model import ZERO, Book, Level, Market, Side

_STAND_IN_MARGIN = Decimal("0.002")


@dataclass(frozen=True, slots=True)
class Sweep:
    """What taking the book from its best price would trade."""

    size: Decimal
    total: Decimal
    worst_price: Decimal


@dataclass(frozen=True, slots=True)
class Quote:
    market: Market
    last: Decimal
    book: Book
    base_price: GatePrice  # The reference prices of the pair's two coins.
    quote_price: GatePrice
    volume: Decimal | None = None  # In the base coin, over 24 hours.

    @property
    def is_liquid(self) -> bool:
        """The pair itself, and not only its coins."""
        base, quote = self.base_price.now, self.quote_price.now
        if not (self.volume and base and quote) or base.is_unsure or quote.is_unsure:
            return False
        return self.volume * base.low >= LIQUID

    def is_unsure_at(self, price: Decimal) -> bool:
        """Turnover is valued at the day's low, so a fall to this price can itself make a market thin."""
        base, quote = self.base_price.now, self.quote_price.now
        if self.is_liquid and self.volume and base:
            return self.volume * base.low * price / self.last < LIQUID
        return any(one and one.is_unsure for one in (base, quote))

    @property
    def warnings(self) -> list[str | None]:
        coins = ((self.market.base, self.base_price), (self.market.quote, self.quote_price))
        return [price.warning(coin) for coin, price in coins]

    def sweep(self, side: Side, *, size: Decimal | None = None, total: Decimal | None = None) -> Sweep:
        """Up to the size or, without one, up to the total."""
        levels: Sequence[Level] = self.book.asks if side is Side.BUY else self.book.bids
        traded = spent = ZERO
        for price, available in levels:
            wanted = size - traded if size is not None else ((total or ZERO) - spent) / price
            taken = min(wanted, available)
            traded, spent = traded + taken, spent + taken * price
            if taken == wanted:
                return Sweep(traded, spent, price)
        raise Refusal(
            f"The {self.market.symbol} book shows only {show(traded)} {self.market.base} to trade against, "
            "so the price of this order cannot be estimated. Use a smaller size, or a limit order."
        )

    def past_the_book(self, side: Side, worst: Decimal, band: Decimal | None) -> Decimal:
        """The price of a limit order that stands in for a market order: a little past `worst`, if the band has room."""
        margin, step = _STAND_IN_MARGIN, self.market.price_step
        if side is Side.BUY:
            price = worst * (1 + margin) if band is None else min(worst * (1 + margin), self.last * (1 + band))
            return max(worst, round_down(price, step))
        price = worst * (1 - margin) if band is None else max(worst * (1 - margin), self.last * (1 - band))
        return min(worst, round_up(price, step))

    def distance(self, price: Decimal) -> str:
        return "at the market" if price == self.last else f"{price_band.distance(price, self.last)} market"

    def for_the_band(
        self, side: Side, worst: Decimal, previewed: Decimal | None, trigger: Decimal | None = None
    ) -> TradePrices:
        base, quote, market = self.base_price, self.quote_price, self.market
        given, got, coin = (quote, base, market.base) if side is Side.BUY else (base, quote, market.quote)
        why_no_cross = None
        if base.has_failed or quote.has_failed:
            why_no_cross = "The reference prices cannot be read just now."
        elif given.fair and not got.fair:
            why_no_cross = f"{coin} has no reference price."
        return TradePrices(
            side=side,
            quote_coin=market.quote,
            price_step=market.price_step,
            worst=worst,
            last=self.last,
            previewed=previewed,
            cross=base.fair / quote.fair if base.fair and quote.fair else None,
            why_no_cross=why_no_cross,
            trigger=trigger,
            is_liquid=self.is_liquid,
        )


async def read_quote(exchange: Exchange, prices: Prices, market: Market, side: Side, *, with_book: bool) -> Quote:
    async def book() -> Book:
        return await exchange.depth(market) if with_book else Book(bids=(), asks=())

    ticker, depth, base, quote = await asyncio.gather(
        exchange.ticker(market),
        book(),
        prices.for_gate(exchange, market.base, is_leaving=side is Side.SELL),
        prices.for_gate(exchange, market.quote, is_leaving=side is Side.BUY),
    )
    if ticker.last <= 0:
        raise Refusal(f"{market.symbol} has no last price to check an order against.")
    return Quote(market, ticker.last, depth, base, quote, ticker.volume)
