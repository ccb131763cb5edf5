"""Markets, prices, books and candles through ccxt."""

import asyncio
from collections import ChainMap
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import TypeVar

from exchanges.ccxt import Row, structures
from exchanges.ccxt.session import CcxtPart, require
from exchanges.ccxt.structures import PriceRow, TickerRow
from exchanges.common.adapter import if_found
from exchanges.common.market_data import latest, no_price
from exchanges.common.shapes import checked
from exchanges.errors import NotFound
from exchanges.model import INTERVALS, Book, Candle, Market, Ticker, Trade

P = TypeVar("P", bound=PriceRow)

_TRADES = 50
_MOST_NAMED_CALLS = 10  # Beyond this, one call for every ticker is cheaper.


class MarketData(CcxtPart):
    async def server_time(self) -> datetime:
        return await self.session.now()

    async def markets(self) -> Mapping[str, Market]:
        return (await self.session.catalog()).markets

    async def refresh_markets(self) -> Mapping[str, Market]:
        return (await self.session.catalog(afresh=True)).markets

    async def ticker(self, market: Market) -> Ticker:
        row = checked(TickerRow, await self.read_ticker(market.id))
        if not row.last:
            raise no_price(market)
        return row.to_ticker(row.last)

    async def tickers(self, markets: Collection[Market]) -> dict[str, Ticker]:
        rows = await self._ticker_rows(markets, most_singly=self.quirks.single_tickers)
        return {symbol: row.to_ticker(row.last) for symbol, row in _of(markets, rows, TickerRow).items() if row.last}

    async def prices(self, markets: Collection[Market]) -> dict[str, Decimal]:
        return last_prices(markets, await self._ticker_rows(markets, most_singly=1))

    async def depth(self, market: Market) -> Book:
        book = await self.session.read("fetch_order_book", market.id, self.quirks.depth_levels, signed=False)
        return checked(structures.BookRow, book).to_book()

    async def trades(self, market: Market) -> list[Trade]:
        require(self.session.has("fetchTrades"), "listing a market's trades")
        rows = await self.session.read("fetch_trades", market.id, None, _TRADES, signed=False)
        return [row.to_trade() for row in reversed(checked(list[structures.TradeRow], rows))]

    async def candles(self, market: Market, interval: str, count: int) -> list[Candle]:
        self.check_interval(interval)
        rows = await self.session.read("fetch_ohlcv", market.id, _timeframe(interval), None, count, signed=False)
        return latest(map(structures.to_candle, rows), count)

    async def read_ticker(self, symbol: str) -> Row:
        row: Row = await self.session.read("fetch_ticker", symbol, signed=False)
        return row

    async def read_tickers(self, symbols: Sequence[str] | None) -> Mapping[str, Row]:
        rows: Mapping[str, Row] = await self.session.read("fetch_tickers", symbols, signed=False, large=not symbols)
        return rows

    def offered_intervals(self) -> tuple[str, ...]:
        offered = (self.session.library.timeframes or {}) if self.session.has("fetchOHLCV") else {}
        return tuple(interval for interval in INTERVALS if _timeframe(interval) in offered)

    async def _ticker_rows(self, markets: Collection[Market], *, most_singly: int) -> Mapping[str, Row]:
        try:
            return await self._read_rows(sorted(market.id for market in markets if market.active), most_singly)
        except NotFound:  # One pair that has been delisted spoils a call that names it.
            listed = await self.refresh_markets()
            still_open = (market for market in markets if listed.get(market.symbol, market).active)
            return await self._read_rows(sorted(market.id for market in still_open), most_singly)

    async def _read_rows(self, symbols: list[str], most_singly: int) -> Mapping[str, Row]:
        if (size := self.quirks.named_tickers) and len(symbols) <= size * _MOST_NAMED_CALLS:
            groups = (symbols[start : start + size] for start in range(0, len(symbols), size))
            return ChainMap(*map(dict, await asyncio.gather(*map(self.read_tickers, groups))))
        if len(symbols) > most_singly and self.session.has("fetchTickers"):
            return await self.read_tickers(None)
        rows = await asyncio.gather(*(if_found(self.read_ticker(symbol)) for symbol in symbols))
        return {symbol: row for symbol, row in zip(symbols, rows, strict=True) if row}


def last_prices(markets: Collection[Market], rows: Mapping[str, Row]) -> dict[str, Decimal]:
    return {symbol: row.last for symbol, row in _of(markets, rows, PriceRow).items() if row.last}


def _of(markets: Collection[Market], rows: Mapping[str, Row], shape: type[P]) -> dict[str, P]:
    """A pair that is closed still has the price at which it stopped, which is no price."""
    return {one.symbol: checked(shape, rows[one.id]) for one in markets if one.active and one.id in rows}


def _timeframe(interval: str) -> str:
    return interval.replace("mo", "M")
