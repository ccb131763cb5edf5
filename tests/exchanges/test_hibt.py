import asyncio
import hmac
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from exchanges.model import LedgerEntry, Market, Order, OrderStatus, Profile, Rebate, Side
from tests.exchanges import samples
from tests.exchanges.canned import LIMIT_BUY, MS, NOW, btc_usdt, decimals
from tests.exchanges.samples import FAILURES, HIBT_ORDER, HIBT_SYMBOL, hibt

MARKET = btc_usdt("BTC/USDT")


@pytest.fixture
def exchange(canned):
    canned.replies |= samples.HIBT
    return canned.connect("hibt")


@pytest.mark.parametrize(
    ("form", "content_type"),
    [("urlencoded", "application/x-www-form-urlencoded"), ("multipart", "multipart/form-data")],
)
async def test_the_signature_covers_a_timestamp_that_travels_only_as_a_header(canned, form, content_type):
    canned.replies |= samples.HIBT
    assert await canned.connect("hibt", form=form).place(MARKET, LIMIT_BUY) == "E123"
    sent = canned.sent[-1]
    text = f"amount=0.00000001&direction=0&price=58000&reqTime={MS}&symbol=BTC/USDT&timestamp={MS}&type=1"
    assert sent.headers["X-SIGNATURE"] == hmac.new(b"mySecretKey", text.encode(), "sha256").hexdigest()
    assert (sent.headers["X-ACCESS-KEY"], sent.headers["X-TIMESTAMP"]) == ("myAccessKey", str(MS))
    assert sent.headers["Content-Type"].startswith(content_type)
    assert sent.params == dict(pair.split("=") for pair in text.split("&") if not pair.startswith("timestamp"))


async def test_one_odd_row_among_500_markets_is_skipped(exchange, canned):
    others = [HIBT_SYMBOL | {"symbol": f"C{n}/USDT", "coinSymbol": f"C{n}", "priceScale": None} for n in range(498)]
    canned.replies["/common/symbols"] = hibt([HIBT_SYMBOL | {"coinScale": "many"}, *others, HIBT_SYMBOL])
    markets = await exchange.markets()
    assert len(markets) == 499
    steps = decimals(price_step="0.01", size_step="0.00001", total_step="0.0001", min_size="0.002")
    assert markets["BTC/USDT"] == Market(id="BTC/USDT", base="BTC", quote="USDT", max_size=70, min_total=5, **steps)
    assert markets["C7/USDT"].price_step == Decimal("0.0001")


async def test_prices_are_asked_for_at_once_and_a_missing_one_is_left_out(exchange, canned):
    all_asked = asyncio.Barrier(3)

    async def price(request):
        await all_asked.wait()
        return FAILURES["hibt"]("2103", "") if request.query["symbol"] == "OLD/USDT" else hibt({"tickerPrice": 60})

    canned.replies["/market/ticker/price"] = price
    markets = [replace(MARKET, id=f"{coin}/USDT", base=coin) for coin in ("BTC", "OLD", "ETH")]
    assert await exchange.prices(markets) == {"BTC/USDT": 60, "ETH/USDT": 60}


async def test_open_orders_cover_both_sides_and_one_pair(exchange, canned):
    canned.replies["/trade/openOrder"] = hibt(
        [HIBT_ORDER | {"status": 0}, HIBT_ORDER | {"orderId": "E124", "symbol": "ETH/USDT"}]
    )
    assert [order.id for order in await exchange.open_orders(MARKET)] == ["E123"]
    assert sorted(sent.params["direction"] for sent in canned.to("/openOrder")) == ["0", "1"]


async def test_history_asks_for_three_months_at_most(exchange, canned):
    amounts = decimals(total="500", filled="0.008", filled_total="499.2")
    assert await exchange.past_orders(MARKET, NOW - timedelta(days=400)) == [
        Order(id="E123", symbol="BTC/USDT", side=Side.BUY, status=OrderStatus.FILLED, time=NOW, **amounts)
    ]
    params = canned.sent[-1].params
    assert timedelta(milliseconds=int(params["endTime"]) - int(params["startTime"])) == timedelta(days=89)


async def test_bills_rebates_and_profile(exchange):
    assert await exchange.ledger("BTC", NOW) == [
        LedgerEntry(coin="BTC", amount=Decimal("-0.25"), kind="spot sell", time=NOW)
    ]
    assert await exchange.rebates() == [
        Rebate(coin="ETH", amount=Decimal("0.5"), usdt_value=9, invited_user="78", time=NOW)
    ]
    assert await exchange.profile() == Profile(user_id="77", email="desk@example.com", phone="5550100")
