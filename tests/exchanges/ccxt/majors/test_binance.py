import asyncio
import threading
from dataclasses import replace

import pytest

from bot.desk.books.portfolio import read_all_wallets, read_spot, total_value
from bot.desk.markets.price_reader import Prices
from exchanges.ccxt.majors.binance import Binance
from exchanges.errors import OutcomeUnknown
from exchanges.model import FUNDING, SPOT, why_partial
from exchanges.registry import connect
from tests.exchanges.ccxt.majors.account import D, Pair
from tests.exchanges.ccxt.majors.binance import grow
from tests.exchanges.ccxt.majors.conftest import on
from tests.exchanges.ccxt.majors.table import Reply

pytestmark = on("binance")

SPOT_VALUE = D("25580.75") + 60000 * D("1.2345") + 250


@pytest.fixture
def prices():
    return Prices()


async def test_at_its_real_size_a_warm_balance_moves_little_and_alerts_take_one_call(exchange, server, prices):
    whole, _ = grow(server, coins_held=30)
    assert whole > 16_000_000
    await read_spot(prices, exchange, "USDT")
    server.asked.clear()
    server.bytes_inflated = 0
    wallets = await read_spot(prices, exchange, "USDT")
    assert total_value(wallets.holdings) == SPOT_VALUE + 2 * 3000 + 30 * 200
    assert (len(server.asked), server.bytes_inflated < 20_000) == (3, True)

    markets = await exchange.markets()
    assert (len(markets), len(await exchange.prices(markets.values())), len(server.asked)) == (3700, 1443, 4)


async def test_the_event_loop_goes_on_while_the_market_list_is_read(hosts, connection, monkeypatch):
    reading, may_go_on = asyncio.Event(), threading.Event()
    loop = asyncio.get_running_loop()

    def slow_to_read(market, row):
        loop.call_soon_threadsafe(reading.set)
        assert may_go_on.wait(30)
        return market

    monkeypatch.setattr(Binance, "quirks", replace(Binance.quirks, amend_market=slow_to_read))
    markets = asyncio.create_task(connect(hosts, connection).markets())
    await reading.wait()
    may_go_on.set()
    assert "BTC/USDT" in await markets


async def test_earn_counts_once_and_a_coin_that_begins_with_ld_is_itself(exchange, account, prices):
    account.pairs += [Pair("LDO", "USDT", D(2), volume=D(10**6)), Pair("O", "USDT", D(900))]
    account.free["LDO"] = D(10)
    assert {one.coin: one.form_of for one in await exchange.balances() if "LD" in one.coin} == {
        "LDO": None,
        "LDETH": "ETH",
    }
    everything = await read_all_wallets(prices, exchange, "USDT")
    others = D("4000.25") + 150 + 2 * 3000 - 150 + D("310.5")
    assert total_value(everything.holdings) == SPOT_VALUE + 20 + others


async def test_a_pair_that_was_just_delisted_does_not_spoil_the_other_prices(exchange, account, monkeypatch):
    monkeypatch.setattr("exchanges.ccxt.session.JUST_READ_SECONDS", 0)
    markets = await exchange.markets()
    del account.pairs[0]
    assert set(await exchange.tickers(markets.values())) == {"ETH/BTC", "XRP/USDT"}


async def test_fiat_records_are_not_passed_off_as_empty(exchange):
    assert "fiat" in why_partial(await exchange.withdrawals("EUR"))


async def test_a_transfer_that_is_pending_is_not_a_refusal(exchange, server, table):
    server.replies[table.sends["transfer"][0]] = Reply({"code": -5012, "msg": "Asset transfer is in pending."}, 400)
    with pytest.raises(OutcomeUnknown):
        await exchange.transfer("USDT", D(100), FUNDING, SPOT, "a")
