"""Each protocol's own ways. The adapters' contract suite reads the rest of the replies."""

import base64
import json
from datetime import timedelta
from decimal import Decimal as D  # noqa: N817

import pytest

from exchanges.model import OrderStatus, Side
from tests.exchanges.sandbox.clients import CLIENTS, PASSWORD


def rest_orders(customer, count):
    return [customer.place("BTC/USDT", Side.BUY, D("0.001"), D(50000 + n)) for n in range(count)]


def batch(items):
    return base64.b64encode(json.dumps(items).encode()).decode()


@pytest.mark.parametrize("protocol", CLIENTS)
async def test_an_order_is_placed_as_sent(customer, client):
    response = await client.buy("0.01", "58000.25")
    [order] = customer.orders
    assert (order.symbol, order.side, order.size, order.price) == ("BTC/USDT", Side.BUY, D("0.01"), D("58000.25"))
    assert order.id in response.text


@pytest.mark.parametrize("protocol", ["hibt", "upex"])
async def test_json_numbers_keep_every_digit(customer, client):
    customer.deposit("ETH", D("12345678901.23456789"))
    customer.deposit("SOL", D("1E-8"))
    text = (await client.balances()).text
    assert ": 12345678901.23456789," in text
    assert ": 0.00000001," in text


async def test_ubitex_pages_by_id_in_both_directions(customer, client):
    orders = rest_orders(customer, 25)
    await client.data("DELETE /batch-order", orderIds=[order.id for order in orders])
    first = await client.data("GET /history-order", limit=100, symbol="btc_usdt", state="CANCELED")
    second = await client.data("GET /history-order", limit=100, direction="NEXT", fromId=first["items"][-1]["orderId"])
    back = await client.data("GET /history-order", limit=100, direction="PREV", fromId=second["items"][0]["orderId"])
    assert [item["orderId"] for item in first["items"] + second["items"]] == [order.id for order in reversed(orders)]
    assert (first["hasNext"], second["hasNext"], second["hasPrev"], back) == (True, False, True, first)
    assert await client.data("GET /deposit/history") == {"hasPrev": None, "hasNext": None, "items": None}


async def test_ubitex_counts_a_buy_by_total_in_the_quote_coin(client):
    terms = {"symbol": "btc_usdt", "side": "BUY", "type": "MARKET", "timeInForce": "IOC", "bizType": "SPOT"}
    await client.data("POST /order", quoteQty=601, clientOrderId="mine", **terms)
    order = await client.data("GET /order", clientOrderId="mine")
    assert (D(order["executedQty"]), D(order["tradeBase"]), order["origQty"]) == (D("600.63003"), D("0.01001"), None)


async def test_ubitex_repeats_a_withdrawal_but_not_a_transfer(customer, client):
    transfer = {"bizId": "once", "from": "SPOT", "to": "FINANCE", "currency": "usdt", "amount": "10"}
    assert [(await client.call("POST /balance/transfer", **transfer))["msg"] for _ in "12"] == [
        "SUCCESS",
        "TRANSFER_001",
    ]
    for _ in "12":
        await client.data("POST /withdraw", currency="usdt", chain="Tron", amount="50", address="anywhere")
    records = (await client.data("GET /withdraw/history", currency="usdt", chain="Tron"))["items"]
    assert [(record["amount"], record["fee"], record["status"]) for record in records] == [("50", "1", "REVIEW")] * 2
    assert (customer.free("USDT"), customer.free("USDT", "finance")) == (99_890, 10)


@pytest.mark.parametrize("protocol", ["ubiex"])
async def test_a_ubiex_batch_is_placed_whole_or_not_at_all(customer, client):
    rung = {"price": 50000, "amount": 0.8, "type": 1}
    assert (await client.call("POST /batchOrder", market="btc_usdt", data=batch([rung] * 3)))["code"] == 103
    assert not customer.orders
    placed = await client.data("POST /batchOrder", market="btc_usdt", data=batch([rung] * 2))
    results = await client.data("POST /batchCancel", market="btc_usdt", data=batch([placed[0]["id"], 123]))
    assert [result["code"] for result in results] == [120, 121]
    assert [order.status for order in customer.orders] == [OrderStatus.CANCELLED, OrderStatus.OPEN]


@pytest.mark.parametrize("protocol", ["ubiex"])
async def test_ubiex_withdraws_only_to_a_certified_address_with_the_password(customer, client):
    customer.deposit("XRP", D(100))
    terms = {"coin": "xrp", "address": "rThere", "memo": "7", "amount": "50"}
    assert "not certified" in (await client.call("GET /withdraw", safePwd=PASSWORD, **terms))["info"]
    customer.certify("XRP", "ripple", "rThere", "7")
    assert "fund password" in (await client.call("GET /withdraw", safePwd="wrong", **terms))["info"]
    assert (await client.data("GET /withdraw", safePwd=PASSWORD, **terms))["fees"] == D("0.25")
    [record] = (await client.data("GET /getPayOutRecord", coin="xrp", page=1, pageSize=10))["record"]
    assert (record["address"], record["status"]) == ("rThere_7", 4)


@pytest.mark.parametrize("protocol", ["hibt"])
async def test_a_hibt_market_buy_spends_its_amount_and_is_billed(sandbox, customer, client):
    await client.data("POST /trade/order", symbol="BTC/USDT", amount="601", price=0, direction=0, type=0)
    now = await client.data("GET /common/systemTime")
    assert (await client.call("POST /account/bill", coin="USDT", startTime=0, endTime=now + 1))["code"] == "2002"
    assert "endTime is in the future" in sandbox.violations.pop()
    bills = await client.data("POST /account/bill", coin="USDT", startTime=0, endTime=now)
    assert [(bill["secondLevelBillType"], bill["amount"]) for bill in bills] == [(4, D("-600.63003"))]
    assert customer.orders[0].filled == D("0.01001")


@pytest.mark.parametrize(
    ("protocol", "path", "missing"),
    [("upex", "/v2/new_order", "/new_order"), ("unidax", "/new_order", "/v2/new_order")],
)
async def test_chainup_caps_its_pages_and_keeps_to_its_own_paths(sandbox, customer, client, path, missing):
    rest_orders(customer, 25)
    pages = [await client.data(f"GET {path}", symbol="btcusdt", pageSize=100, page=page) for page in (1, 2, 3)]
    assert [(page["count"], len(page["resultList"] or [])) for page in pages] == [(25, 20), (25, 5), (25, 0)]
    assert (await client.send(f"GET {missing}", symbol="btcusdt")).status_code == 404
    assert "No such endpoint" in sandbox.violations.pop()


@pytest.mark.parametrize("protocol", ["upex"])
async def test_upex_lists_only_ten_minutes_of_orders(customer, client, clock):
    [old] = rest_orders(customer, 1)
    clock.time += timedelta(minutes=11)
    assert (await client.data("GET /v2/all_order", symbol="btcusdt"))["count"] == 0
    assert (await client.data("GET /order_info", symbol="btcusdt", order_id=old.id))["order_info"]["status"] == 1
    assert (await client.data("GET /order_info", symbol="btcusdt", order_id=1))["order_info"] is None
