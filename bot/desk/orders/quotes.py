"""Where a market stands right now, and what an order would do to it."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from bot.desk.markets.price_reader import Prices
from bot.desk.markets.reference_price import Price
from bot.desk.refusal import Refusal
from bot.desk.text.numbers import show, show_percent
from exchanges.base import Exchange
from exchanges.model import ZERO, Book, Level, Market, Side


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
    base_price: Price | None  # The reference prices of the pair's two coins.
    quote_price: Price | None

    @property
    def warnings(self) -> list[str | None]:
        coins = ((self.market.base, self.base_price), (self.market.quote, self.quote_price))
        return [price.warning(coin) for coin, price in coins if price]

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

    def through(self, side: Side, price: Decimal) -> Decimal:
        """How much worse than the last price this is for us, as a fraction. Negative if it is better."""
        return (price - self.last) / self.last * (1 if side is Side.BUY else -1)

    def distance(self, price: Decimal) -> str:
        if price == self.last:
            return "at the market"
        return f"{show_percent(abs(price - self.last) / self.last)} {'above' if price > self.last else 'below'} market"

    def check_band(self, side: Side, price: Decimal, band: Decimal | None) -> None:
        if band is not None and self.through(side, price) > band:
            raise Refusal(
                f"That would {side} as far as {show(price)} {self.market.quote}, {self.distance(price)} "
                f"({show(self.last)}). The account's price-band allows {show_percent(band)}."
            )


async def read_quote(exchange: Exchange, prices: Prices, market: Market, *, with_book: bool) -> Quote:
    async def book() -> Book:
        return await exchange.depth(market) if with_book else Book(bids=(), asks=())

    ticker, depth, base, quote = await asyncio.gather(
        exchange.ticker(market), book(), prices.of(exchange, market.base), prices.of(exchange, market.quote)
    )
    if ticker.last <= 0:
        raise Refusal(f"{market.symbol} has no last price to check an order against.")
    return Quote(market, ticker.last, depth, base, quote)
