import asyncio
from contextlib import aclosing

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from exchanges.base import Can
from exchanges.errors import NotSent, OutcomeUnknown
from exchanges.model import Address, MovementStatus, NewOrder, OrderStatus, Side
from tests.exchanges.ccxt.majors import kucoin
from tests.exchanges.ccxt.majors.account import COLD, D, Order
from tests.exchanges.ccxt.majors.conftest import on
from tests.exchanges.ccxt.majors.table import Reply

FAST, UNIFIED = "kucoin high-frequency", "kucoin unified"


@on(UNIFIED)
async def test_a_failure_is_not_taken_for_a_classic_account(exchange, server, table):
    for failure in (Reply("Unavailable", 503), {}):
        server.replies["GET /api/ua/v2/account/mode"] = failure
        with pytest.raises(OutcomeUnknown):
            await exchange.balances()
    server.replies |= table.replies
    assert {one.coin for one in await exchange.balances()} == {"USDT", "BTC", "XRP"}
    assert not exchange.can(Can.ALL_OPEN_ORDERS)


@on(FAST)
async def test_a_high_frequency_account_shows_its_other_trading_wallet_apart(exchange, server):
    rows = [
        {"currency": "USDT", "type": wallet, "balance": n, "available": n, "holds": "0"}
        for wallet, n in (("trade", "7"), ("trade_hf", "11"))
    ]
    server.replies["GET /api/v1/accounts"] = rows
    assert [one.total for wallet in ("trading", "spot") for one in await exchange.balances(wallet)] == [7, 11]


@on("kucoin", FAST)
async def test_open_orders_are_listed_without_a_pair_even_on_a_delisted_one(exchange, account):
    account.orders.append(Order(7005, "buy", D(1), D(50), account.now, base="GONE"))
    await exchange.balances()
    assert exchange.can(Can.ALL_OPEN_ORDERS)
    assert [(one.id, one.symbol) for one in await exchange.open_orders(None)] == [
        ("7005", "GONE/USDT"),
        ("7004", "BTC/USDT"),
        ("7003", "BTC/USDT"),
    ]


@on("kucoin")
async def test_a_market_buy_that_left_only_dust_unspent_is_filled(exchange, server, market, account):
    for spent, status in (("499.97", OrderStatus.FILLED), ("300", OrderStatus.CANCELLED)):
        by_total = {"type": "market", "size": "0", "funds": "500", "dealFunds": spent}
        server.replies["GET /api/v1/orders/{orderId}"] = kucoin.order(account.cancelled) | by_total
        assert (await exchange.order(market, "7002")).status is status


@on("kucoin")
async def test_amounts_go_exactly_or_not_at_all(exchange, server, account):
    coarse = kucoin.listing(account.pairs[0]) | {"quoteIncrement": "0.1"}
    server.replies["GET /api/v2/symbols"] = [coarse]
    market = (await exchange.markets())["BTC/USDT"]
    with pytest.raises(NotSent, match="fewer digits"):
        await exchange.place(market, NewOrder(side=Side.BUY, client_id="ours", total=D("500.25")))
    to = Address(coin="USDT", network="TRC20", address=COLD)
    await exchange.withdraw(to, D("0.00005"), (await exchange.withdrawal_terms(to)).route)
    assert (market.total_step, server.to(kucoin.WITHDRAW)[0]["amount"]) == (D("0.1"), "0.00005")


@on("kucoin", UNIFIED)
async def test_a_network_with_no_address_yet_has_none(exchange):
    assert await exchange.deposit_addresses("USDT", "ERC20") == []


@on("kucoin")
async def test_a_deposit_that_compliance_turned_away_has_failed(exchange, server, account):
    row = kucoin.record(account.deposits[-1]) | {"status": "TRM_MGT_REJECTED"}
    server.replies["GET /api/v1/deposits"] = kucoin.numbered([row], {})
    assert [one.status for one in await exchange.all_deposits()] == [MovementStatus.FAILED]


@on("kucoin")
async def test_each_order_stream_connects_with_a_new_token(exchange, server):
    tokens = []

    async def stream(request):
        tokens.append(request.query["token"])
        await (socket := web.WebSocketResponse()).prepare(request)
        async for message in socket:
            change = {"symbol": "BTC-USDT", "orderId": "7003", "type": "canceled", "status": "done", "side": "buy"}
            topic = message.json().get("topic")
            await socket.send_json({"type": "message", "topic": topic, "subject": "orderChange", "data": change})
        return socket

    app = web.Application()
    app.router.add_get("/", stream)
    async with TestServer(app) as streams:
        where = [{"endpoint": f"ws://127.0.0.1:{streams.port}/", "pingInterval": 18000}]
        for token in ("first", "second"):
            server.replies["POST /api/v1/bullet-private"] = {"token": token, "instanceServers": where}
            async with aclosing(exchange.stream_orders()) as changes, asyncio.timeout(30):
                await anext(changes)
    assert tokens == ["first", "second"]
