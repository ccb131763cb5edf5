"""What only OKX does."""

from dataclasses import replace

import pytest

from exchanges.model import Address, MovementStatus, NewOrder, Side, why_partial
from tests.exchanges.ccxt.majors import okx
from tests.exchanges.ccxt.majors.account import COLD_XRP, DAY, HOUR, D, Order
from tests.exchanges.ccxt.majors.conftest import on
from tests.exchanges.ccxt.majors.table import Reply

pytestmark = on("okx")
FIAT_WITHDRAWALS = "GET /api/v5/fiat/withdrawal-order-history"


async def test_an_account_with_multi_currency_margin_trades_in_cross_mode(exchange, market, server):
    server.replies["GET /api/v5/account/config"] = [okx.CONFIG | {"acctLv": "3"}]
    await exchange.place(market, NewOrder(side=Side.BUY, client_id="a1", size=D("0.5")))
    [sent] = server.to(okx.PLACE)
    assert (sent["tdMode"], sent["tgtCcy"], sent["sz"]) == ("cross", "base_ccy", "0.5")


async def test_a_triggered_order_has_its_own_id_and_what_it_really_spent(exchange, market, server, account):
    terms = {"algoId": "66", "ordType": "market", "tgtCcy": "quote_ccy", "sz": "1000", "px": ""}
    server.replies["GET /api/v5/trade/order"] = [okx.order(account.cancelled) | terms]
    order = await exchange.order(market, "7002")
    assert (order.id, order.filled, order.filled_total) == ("7002", D("0.01"), 590)


async def test_a_stop_at_the_market_has_no_price(exchange, market, account):
    account.stop.price = D(-1)
    [stop] = [order for order in await exchange.open_orders(market) if order.is_trigger_order]
    assert (stop.price, stop.trigger_price) == (None, 55000)


async def test_orders_older_than_a_week_come_from_the_archive(exchange, market, account):
    account.orders.insert(0, Order(6999, "buy", D(50000), D(1), account.now - 30 * DAY, "filled", D(1)))
    assert [order.id for order in await exchange.past_orders(market)] == ["7002", "7001", "6999"]


async def test_a_bank_withdrawal_is_listed(exchange, server, account):
    row = {
        "ordId": "31",
        "ccy": "EUR",
        "amt": "900",
        "fee": "1",
        "state": "completed",
        "cTime": str(account.now - HOUR),
    }
    server.replies[FIAT_WITHDRAWALS] = [row]
    [sent] = await exchange.withdrawals("EUR")
    assert (sent.amount, sent.fee, sent.status) == (900, 1, MovementStatus.DONE)


@pytest.mark.parametrize(
    ("reply", "is_whole"),
    [(Reply({"code": 404, "msg": "Not Found"}, 404), True), (okx.error("50026", "System error.", 500), False)],
)
async def test_the_rest_are_listed_without_bank_withdrawals(exchange, server, account, reply, is_whole):
    server.replies[FIAT_WITHDRAWALS] = reply
    found = await exchange.all_withdrawals()
    assert (len(found), why_partial(found) is None) == (len(account.withdrawals), is_whole)


async def test_a_renamed_chain_is_sent_as_okx_now_spells_it(exchange, server, monkeypatch):
    monkeypatch.setitem(okx.NETWORKS, "XRP", "XRP")
    to = Address(coin="XRP", network="XRP", address=COLD_XRP, memo="1")
    await exchange.withdraw(to, D(30), (await exchange.withdrawal_terms(to)).route)
    assert server.to(okx.WITHDRAW)[0]["chain"] == "XRP-XRP"


async def test_a_memo_that_is_listed_as_part_of_the_address(exchange, account):
    account.withdrawals[-1] = replace(account.withdrawals[-1], address=f"{COLD_XRP}:77", memo=None)
    [sent] = await exchange.withdrawals("XRP")
    assert (sent.address, sent.memo) == (COLD_XRP, "77")
