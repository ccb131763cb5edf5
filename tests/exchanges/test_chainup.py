from dataclasses import replace
from datetime import UTC, datetime

import pytest

from exchanges.base import Can
from exchanges.errors import NotFound
from exchanges.model import Credentials, Fill, Order, OrderStatus, Side
from tests.exchanges import samples
from tests.exchanges.canned import LIMIT_BUY, MS, NOW, btc_usdt, decimals, in_turn
from tests.exchanges.samples import CHAINUP_DEAL, CHAINUP_ORDER, CHAINUP_SPARSE_ORDER, chainup

MARKET = btc_usdt("btcusdt")
CANCELLED = Order(
    id="123",
    symbol="BTC/USDT",
    side=Side.SELL,
    status=OrderStatus.CANCELLED,
    fee_coin="USDT",
    time=NOW,
    **decimals(price="61000", size="0.5", filled="0.2", filled_total="12200", fee="12.2"),
)


@pytest.fixture(autouse=True)
def _both_profiles(canned):
    canned.replies |= samples.UNIDAX | samples.UPEX


def info(order):
    return chainup({"order_info": order, "trade_list": None})


async def test_signature_vector_on_our_own_clock_when_tickers_have_no_time(canned):
    canned.now = datetime.fromtimestamp(156200607, UTC)
    canned.replies["/get_ticker"] = chainup({"last": 60})
    published = Credentials("0816016bb06417f50327e2b557d39aaa", "ab5bba291b8e1cabd8009c2ce6aabdb3")
    await canned.connect("unidax", published).balances()
    assert canned.sent[-1].params["sign"] == "5fcf02e226a4bb2fb180be2aaa6fe541"


@pytest.mark.parametrize(
    ("name", "options", "path", "time"),
    [
        ("upex", {}, "/open/api/v2/new_order", MS // 1000),
        ("unidax", {}, "/open/api/new_order", MS // 1000),
        ("upex", {"paths": "v1"}, "/open/api/new_order", MS // 1000),
        ("unidax", {"paths": "v2", "time-unit": "ms"}, "/open/api/v2/new_order", MS),
    ],
)
async def test_paths_and_time_unit(canned, name, options, path, time):
    exchange = canned.connect(name, **options)
    await exchange.open_orders(MARKET)
    assert (canned.sent[-1].path, canned.sent[-1].params["time"]) == (path, str(time))
    assert exchange.can(Can.CANCEL_ALL) == ("v2" in path)


@pytest.mark.parametrize(("options", "flag"), [({}, None), ({"platform-coin-fee": "true"}, "1")])
async def test_an_order_on_the_wire(canned, options, flag):
    assert await canned.connect("unidax", **options).place(MARKET, LIMIT_BUY) == "123"
    params = canned.sent[-1].params
    assert params.items() > {"side": "BUY", "type": "1", "price": "58000", "volume": "0.00000001"}.items()
    assert params.get("fee_is_user_exchange_coin") == flag


async def test_an_order_takes_its_fee_from_its_trades(canned):
    assert await canned.connect("upex").order(MARKET, "123") == CANCELLED
    assert await canned.connect("unidax").past_orders(MARKET) == [CANCELLED]


async def test_a_market_buys_volume_is_its_total(canned):
    canned.replies["/order_info"] = info(CHAINUP_ORDER | {"side": "BUY", "type": 2, "volume": 12200, "status": 2})
    order = await canned.connect("upex").order(MARKET, "123")
    assert (order.price, order.size, order.total, order.filled_total) == (None, None, 12200, 12200)


@pytest.mark.parametrize("answer", [None, CHAINUP_SPARSE_ORDER])
async def test_an_order_with_no_status_is_looked_for_among_the_open_ones(canned, answer):
    canned.replies["/order_info"] = info(answer)
    assert (await canned.connect("upex").order(MARKET, "123")).status is OrderStatus.OPEN


async def test_an_order_that_is_null_and_not_open_is_not_found(canned):
    canned.replies["/order_info"] = info(None)
    with pytest.raises(NotFound):
        await canned.connect("unidax").order(MARKET, "123")


async def test_a_sparse_order_that_is_not_open_is_judged_by_its_latest_figures(canned):
    exchange = canned.connect("unidax")
    canned.replies["/order_info"] = info(CHAINUP_SPARSE_ORDER)
    assert await exchange.order(MARKET, "123") == replace(CANCELLED, fee_coin=None, time=None)
    filled_meanwhile = CHAINUP_SPARSE_ORDER | {"deal_volume": 0.5}
    canned.replies["/order_info"] = in_turn(info(CHAINUP_SPARSE_ORDER), info(filled_meanwhile))
    assert (await exchange.order(MARKET, "123")).status is OrderStatus.FILLED


async def test_many_orders_are_found_in_the_lists(canned):
    canned.replies["/all_order"] = canned.replies["/v2/all_order"] = chainup(
        {"count": 20, "orderList": [CHAINUP_ORDER | {"id": number} for number in range(1, 21)]}
    )
    ids = [str(number) for number in range(1, 21)]
    assert [order.id for order in await canned.connect("upex").orders(MARKET, ids)] == ids
    assert canned.to("/order_info") == []


async def test_paging_trusts_the_count_and_keeps_both_sides_of_a_trade_with_oneself(canned):
    row = CHAINUP_DEAL | {"ctime": MS, "bid_id": 124, "ask_id": 123}
    canned.replies["/all_trade"] = in_turn(
        chainup({"count": 2, "resultList": [row | {"side": "SELL"}]}),
        chainup({"count": "2", " resultList": [row | {"side": "BUY"}]}),
    )
    amounts = decimals(price="61000", size="0.2", fee="12.2")
    sold = Fill(id="71", symbol="BTC/USDT", side=Side.SELL, time=NOW, order_id="123", fee_coin="USDT", **amounts)
    assert await canned.connect("upex").fills(MARKET) == [sold, replace(sold, side=Side.BUY, order_id="124")]
    assert [sent.params["page"] for sent in canned.to("/all_trade")] == ["1", "2"]
