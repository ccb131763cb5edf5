"""The samples of every protocol describe the same market and balances, so they must read the same."""

from decimal import Decimal

import pytest

from exchanges.model import Balance, Book, Candle, Side, Ticker, Trade
from tests.exchanges.canned import NOW, btc_usdt, decimals
from tests.exchanges.samples import MARKET_IDS, SAMPLES

pytestmark = pytest.mark.parametrize("name", SAMPLES)


@pytest.fixture
def exchange(canned, name):
    canned.replies |= SAMPLES[name]
    return canned.connect(name)


@pytest.fixture
def market(name):
    return btc_usdt(MARKET_IDS[name])


async def test_balances_keep_every_digit_and_leave_out_empty_coins(exchange):
    assert await exchange.balances() == [Balance(coin="USDT", **decimals(free="1234567890.123456789", held="2"))]


async def test_ticker_and_prices(exchange, market, name):
    rest = decimals(bid="59.9", ask="60.1", high="62", low="58", volume="7", change="0.0169")
    assert await exchange.ticker(market) == Ticker(last=Decimal(60), **({} if name == "hibt" else rest))
    assert await exchange.prices([market]) == {"BTC/USDT": 60}


async def test_the_book_has_its_best_prices_first(exchange, market):
    assert await exchange.depth(market) == Book(bids=((Decimal("100.5"), 1), (99, 2)), asks=((101, 3), (102, 4)))


async def test_candles(exchange, market):
    assert await exchange.candles(market, "1h", 5) == [Candle(time=NOW, open=2, high=4, low=1, close=3, volume=5)]


async def test_trades(exchange, market, name):
    known = {"ubitex": {"time": NOW}, "ubiex": {"time": NOW, "side": Side.SELL}}.get(name, {"side": Side.SELL})
    if name != "hibt":
        assert await exchange.trades(market) == [Trade(price=60, size=Decimal("0.5"), **known)]
