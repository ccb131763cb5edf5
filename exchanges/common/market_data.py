"""Books, candles and prices, which every protocol sends in nearly the same form."""

from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from operator import attrgetter
from typing import Annotated, Protocol

from exchanges.common.shapes import Amount, Shape, Time, first
from exchanges.errors import NotFound
from exchanges.model import Book, Candle, Level, Market, Ticker

_Levels = list[Annotated[tuple[Amount, Amount], first(2)]] | None

CandleColumns = Annotated[tuple[Time, Amount, Amount, Amount, Amount, Amount], first(6)]


class TickerRow(Protocol):
    @property
    def last(self) -> Decimal | None: ...

    def to_ticker(self, last: Decimal) -> Ticker: ...


class Depth(Shape):
    bids: _Levels
    asks: _Levels

    def to_book(self) -> Book:
        bids, asks = ([Level(*level) for level in side or () if all(level)] for side in (self.bids, self.asks))
        return Book(bids=tuple(sorted(bids, reverse=True)), asks=tuple(sorted(asks)))


def to_candle(columns: CandleColumns) -> Candle:
    time, opening, high, low, close, volume = columns
    return Candle(time=time, open=opening, high=high, low=low, close=close, volume=volume)


def latest(candles: Iterable[Candle], count: int) -> list[Candle]:
    return sorted(candles, key=attrgetter("time"), reverse=True)[:count][::-1]


def prices_of(markets: Collection[Market], by_id: Mapping[str, Decimal | None]) -> dict[str, Decimal]:
    return {market.symbol: price for market in markets if (price := by_id.get(market.id))}


def tickers_of(markets: Collection[Market], by_id: Mapping[str, TickerRow]) -> dict[str, Ticker]:
    rows = ((market, by_id.get(market.id)) for market in markets)
    return {market.symbol: row.to_ticker(row.last) for market, row in rows if row and row.last}


def no_price(market: Market) -> NotFound:
    return NotFound(f"The exchange has no price for {market.symbol}. Try another pair.")
