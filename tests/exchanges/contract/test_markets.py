from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

import pytest

from exchanges.base import Can
from exchanges.errors import NotSent
from exchanges.model import INTERVALS, Credentials
from tests.exchanges.contract.support import only_if


async def test_markets_have_the_exchanges_steps_and_are_read_once_per_host(exchange, open_exchange, sandbox):
    markets = await exchange.markets()
    assert {symbol: (market.price_step, market.size_step, market.active) for symbol, market in markets.items()} == {
        symbol: (market.price_step, market.size_step, True) for symbol, market in sandbox.markets.items()
    }
    assert await open_exchange(Credentials("another", "account")).markets() == markets
    assert sandbox.calls["markets"] == 1


async def test_ticker(exchange, market, sandbox):
    ticker, theirs = await exchange.ticker(market), sandbox.markets["BTC/USDT"]
    assert ticker.last == 60000
    assert (ticker.bid, ticker.ask) in ((None, None), (theirs.bid, theirs.ask))
    assert ticker.change is None or abs(ticker.change) < Decimal("0.2")


async def test_prices(exchange, sandbox):
    markets = await exchange.markets()
    await exchange.server_time()
    sandbox.calls.clear()
    assert await exchange.prices(markets.values()) == {symbol: row.price for symbol, row in sandbox.markets.items()}
    assert sandbox.calls.total() == (1 if exchange.can(Can.ALL_PRICES) else len(markets))
    assert await exchange.prices([markets["ETH/BTC"]]) == {"ETH/BTC": Decimal("0.05")}


async def test_tickers_cost_no_more_calls_than_prices(exchange, sandbox):
    markets = await exchange.markets()
    await exchange.server_time()
    sandbox.calls.clear()
    tickers = await exchange.tickers([markets["BTC/USDT"], markets["ETH/BTC"]])
    assert {symbol: ticker.last for symbol, ticker in tickers.items()} == {
        "BTC/USDT": 60000,
        "ETH/BTC": Decimal("0.05"),
    }
    is_native = not sandbox.protocol.startswith("ccxt")
    assert sandbox.calls.total() <= (1 if is_native and exchange.can(Can.ALL_PRICES) else 2)
    if sandbox.protocol in ("ubitex", "ubiex", "upex"):
        day = sandbox.markets["BTC/USDT"].last_day()
        assert (tickers["BTC/USDT"].low, tickers["BTC/USDT"].volume) == (day.low, day.volume)


async def test_depth(exchange, market, sandbox):
    book, theirs = await exchange.depth(market), sandbox.markets["BTC/USDT"]
    assert (book.bids[0].price, book.asks[0].price) == (theirs.bid, theirs.ask)
    assert (len(book.bids), len(book.asks)) == (20, 20)


async def test_trades(exchange, market, subject):
    with only_if("trades" not in subject.lacks):
        trades = await exchange.trades(market)
        assert trades
        assert all(50000 < trade.price < 70000 and trade.size > 0 for trade in trades)


async def test_candles_are_the_latest_and_oldest_first(exchange, market, clock):
    for interval in exchange.intervals:
        candles, span = await exchange.candles(market, interval, 5), INTERVALS[interval]
        assert 0 < len(candles) <= 5, interval
        assert all(abs(later.time - earlier.time - span) <= span / 10 for earlier, later in pairwise(candles)), interval
        assert clock() - candles[-1].time < span * 1.1 + timedelta(seconds=30), interval
        assert all(candle.low <= min(candle.open, candle.close) <= candle.high for candle in candles)
    assert len(await exchange.candles(market, "1h", 96)) == 96
    with pytest.raises(NotSent, match="It has: 1m"):
        await exchange.candles(market, "7m", 5)
