"""What only HTX does."""

from dataclasses import replace

import pytest

from exchanges.errors import NotFound, OutcomeUnknown, Refused
from exchanges.model import Address, MovementStatus, NewOrder, OrderStatus, Side, why_partial
from tests.exchanges.ccxt.majors import htx
from tests.exchanges.ccxt.majors.account import COLD, DAY, OUR_TRON, D, Record
from tests.exchanges.ccxt.majors.conftest import on
from tests.exchanges.ccxt.majors.table import Reply
from tests.exchanges.ccxt.majors.test_contract import at

pytestmark = on("htx")
CANCEL_CONDITIONAL = "POST /v2/algo-orders/cancellation"
TO_COLD = Address(coin="USDT", network="TRC20", address=COLD)


def conditional(account, client_id, status="created"):
    terms = {"symbol": "btcusdt", "orderSide": "sell", "orderType": "market", "orderSize": "0.2", "stopPrice": "52000"}
    return terms | {"clientOrderId": client_id, "orderStatus": status, "orderOrigTime": account.now}


def with_chains(server, *chains):
    states = {"depositStatus": "allowed", "withdrawStatus": "allowed", "baseChain": "TRX"}
    coin = {"currency": "usdt", "assetType": 1, "chains": [states | chain for chain in chains]}
    server.replies["GET /v2/reference/currencies"] = htx.v2([coin])


@pytest.mark.parametrize("order_id", ["web-4f2a", "880001"])
async def test_a_conditional_order_is_listed_and_cancelled(exchange, market, server, account, order_id):
    server.replies["GET /v2/algo-orders/opening"] = lambda asked, _: (
        htx.v2([conditional(account, order_id)]) if "fromId" in asked else htx.v2([conditional(account, "a")], nextId=5)
    )
    order = next(one for one in await exchange.open_orders(None) if one.id == order_id)
    assert (order.symbol, order.price, order.size, order.trigger_price) == ("BTC/USDT", None, D("0.2"), 52000)

    server.replies[CANCEL_CONDITIONAL] = htx.v2({"accepted": [order_id], "rejected": []})
    await exchange.cancel(market, order_id)
    assert [asked["clientOrderIds"] for asked in server.to(CANCEL_CONDITIONAL)] == [[order_id]]
    server.replies[CANCEL_CONDITIONAL] = htx.v2({"accepted": [], "rejected": [order_id]})
    with pytest.raises(Refused, match="triggered"):
        await exchange.cancel(market, order_id)

    server.replies["GET /v2/algo-orders/specific"] = htx.v2(conditional(account, order_id, "rejected"))
    assert (await exchange.order(market, order_id)).status is OrderStatus.REJECTED


async def test_open_orders_are_partial_without_the_conditional_ones(exchange, server):
    server.replies["GET /v2/algo-orders/opening"] = htx.v2_error(500, "error")
    orders = await exchange.open_orders(None)
    assert (len(orders), "incomplete" in why_partial(orders)) == (2, True)


async def test_margin_fills_are_left_out(exchange, market, server, account):
    server.replies["GET /v1/order/matchresults"] = lambda asked, _: [
        row | {"source": "super-margin-api"} if row["trade-id"] == 8002 else row for row in htx.fills(asked, account)
    ]
    assert [fill.id for fill in await exchange.fills(market, at(account.now - 5 * DAY))] == ["8001"]


async def test_a_market_buys_total_is_never_cut_down(exchange, server):
    market = (await exchange.markets())["XRP/USDT"]
    await exchange.place(market, NewOrder(side=Side.BUY, client_id="a1", total=D("500.25")))
    assert (market.total_step, server.to(htx.PLACE)[0]["amount"]) == (1, "500.25")


async def test_records_are_read_no_further_back_than_was_asked(exchange, server, account):
    account.deposits = [Record(n, D(1), account.now - (300 - n) * DAY // 10, OUR_TRON) for n in range(1, 301)]
    assert len(await exchange.all_deposits(at(account.now - DAY))) == 11
    assert len(server.to("GET /v1/query/deposit-withdraw")) == 1


async def test_a_deposit_that_has_not_arrived_has_not_failed(exchange, server, account):
    rows = htx.records({"type": "deposit"}, account)
    server.replies["GET /v1/query/deposit-withdraw"] = [rows[-1] | {"state": "unknown"}]
    assert [one.status for one in await exchange.all_deposits()] == [MovementStatus.PENDING]


async def test_an_odd_reply_is_not_an_empty_list(exchange, server):
    server.replies["GET /v1/query/deposit-withdraw"] = Reply({"surprise": True})
    with pytest.raises(OutcomeUnknown):
        await exchange.all_withdrawals()


async def test_no_other_account_stands_in_for_spot(exchange, server, table):
    route = "GET /v1/account/accounts"
    server.replies[route] = table.replies[route][:1]
    with pytest.raises(OutcomeUnknown):
        await exchange.balances()
    server.replies[route] = table.replies[route][1:]
    assert len(await exchange.balances()) == 3
    assert await exchange.balances("margin") == []


async def test_futures_that_were_never_opened_are_empty(exchange, server):
    server.replies["GET /v5/account/balance"] = Reply({"status": "error", "err_code": 1220, "err_msg": "Not opened"})
    assert await exchange.balances("futures") == []


async def test_of_two_tokens_on_one_network_only_one_may_be_in_use(exchange, server):
    closed = {"chain": "oldusdt", "depositStatus": "prohibited", "withdrawStatus": "prohibited"}
    with_chains(server, {"chain": "trc20usdt"}, closed)
    assert (await exchange.withdrawal_terms(TO_COLD)).route == "trc20usdt"
    with_chains(server, {"chain": "trc20usdt"}, {"chain": "wrappedusdt"})
    with pytest.raises(NotFound, match="cannot tell"):
        await exchange.withdrawal_terms(TO_COLD)


async def test_a_chains_id_is_not_taken_for_its_network(exchange, server):
    with_chains(server, {"chain": "matic", "baseChain": "ETH"})
    assert (await exchange.withdrawal_terms(replace(TO_COLD, network="ERC20"))).route == "matic"
    with pytest.raises(NotFound, match="It has: ERC20"):
        await exchange.withdrawal_terms(replace(TO_COLD, network="POLYGON"))
