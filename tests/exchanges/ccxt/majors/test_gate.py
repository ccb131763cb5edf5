from datetime import timedelta

import pytest

from exchanges.errors import KeyRejected, OutcomeUnknown
from exchanges.model import Address, MovementStatus, OrderStatus, why_partial
from tests.exchanges.ccxt.majors import gate
from tests.exchanges.ccxt.majors.account import COLD, DAY, OUR_TRON, USER_ID, D
from tests.exchanges.ccxt.majors.conftest import on
from tests.exchanges.ccxt.majors.table import Reply

PUSH = "GET /api/v4/wallet/push"
TO_COLD = Address(coin="USDT", network="TRC20", address=COLD)


@on("gate unified")
async def test_a_failure_is_not_taken_for_a_classic_account(exchange, server, table):
    wrong_address = gate.error("FORBIDDEN", "Request IP not in whitelist: 203.0.113.9", 403)
    for failure, error in ((Reply("Unavailable", 503), OutcomeUnknown), (wrong_address, KeyRejected)):
        server.replies[gate.DETAIL] = failure
        with pytest.raises(error):
            await exchange.balances()
    server.replies |= table.replies
    assert {one.coin for one in await exchange.balances()} == {"USDT", "BTC", "XRP"}


@on("gate")
async def test_a_key_that_may_not_read_the_account_still_works(exchange, server):
    server.replies[gate.DETAIL] = gate.error("FORBIDDEN", "Request API key does not have account permission", 403)
    assert {one.coin for one in await exchange.balances()} == {"USDT", "BTC", "XRP"}


@on("gate")
async def test_a_keys_rights_are_given_only_if_it_is_clearly_among_those_listed(exchange, server):
    ours, alike = gate.listed_key("table", withdrawal=True), gate.listed_key("tab", withdrawal=False)
    for listed, can_withdraw in (([ours], True), ([ours, alike], None), (gate.error("FORBIDDEN", "No", 403), None)):
        server.replies["GET /api/v4/account/main_keys"] = listed
        key = await exchange.key_info()
        assert (key.can_withdraw, key.is_ip_bound) == (can_withdraw, True)


@on("gate")
async def test_a_transfer_to_another_user_is_a_withdrawal(exchange, server, account, clock):
    sent = {"id": 31, "push_uid": int(USER_ID), "receive_uid": 555, "currency": "BTC", "amount": "0.4"}
    sent |= {"status": "RECEIVED", "create_time": account.now // 1000}
    server.replies[PUSH] = lambda asked, _: [sent] * (asked["transaction_type"] == "withdraw")
    since = clock() - timedelta(hours=1)
    [record] = await exchange.all_withdrawals(since)
    assert (record.amount, record.address, record.status) == (D("0.4"), "Gate user 555", MovementStatus.DONE)
    assert await exchange.all_deposits(since) == []


@on("gate")
async def test_odd_deposits(exchange, server, account):
    row = {"amount": "100", "address": OUR_TRON, "timestamp": str(account.now // 1000)}
    server.replies["GET /api/v4/wallet/deposits"] = [
        row | {"id": "d1", "currency": "USDT_TRX", "status": "DEP_CREDITED"},
        row | {"id": "b2", "currency": "USDT", "status": "BCODE", "amount": "-5"},  # A Gate Code that was given away.
    ]
    assert [(one.id, one.network, one.status) for one in await exchange.deposits("USDT")] == [
        ("d1", "TRC20", MovementStatus.DONE)
    ]


@on("gate")
async def test_a_withdrawal_keeps_its_decimals_and_does_without_the_fee(exchange, server):
    terms = await exchange.withdrawal_terms(TO_COLD)
    assert (terms.fee, terms.fee_from_amount, terms.step) == (D("1.3"), True, D("0.000001"))
    await exchange.withdraw(TO_COLD, D("20.123456"), terms.route)
    assert server.to(gate.WITHDRAW)[0]["amount"] == "20.123456"
    server.replies["GET /api/v4/wallet/withdraw_status"] = Reply("Unavailable", 503)
    assert (await exchange.withdrawal_terms(TO_COLD)).fee is None


@on("gate")
async def test_a_market_buy_that_was_cut_short_shows_what_it_spent(exchange, server, market, account):
    cut_short = {"type": "market", "amount": "1000", "left": "410", "price": "0", "avg_deal_price": "59000"}
    server.replies["GET /api/v4/spot/orders/{id}"] = gate.order(account.cancelled) | cut_short
    order = await exchange.order(market, "7002")
    assert (order.status, order.filled, order.filled_total) == (OrderStatus.CANCELLED, D("0.01"), 590)


@on("gate")
async def test_an_order_that_ended_weeks_after_it_was_placed_is_listed(exchange, server, market, account):
    old = gate.order(account.filled) | {"create_time_ms": account.now - 70 * DAY}
    server.replies["GET /api/v4/spot/orders"] = lambda asked, _: [old] * (int(asked["to"]) >= account.now // 1000)
    assert [one.id for one in await exchange.past_orders(market)] == ["7001"]


@on("gate")
async def test_a_key_that_may_not_list_transfers_to_other_users_still_lists_withdrawals(exchange, server):
    server.replies["GET /api/v4/wallet/push"] = Reply({"label": "FORBIDDEN", "message": "no permission"}, 403)
    records = await exchange.withdrawals("USDT")
    assert (bool(records), why_partial(records)) == (True, None)
