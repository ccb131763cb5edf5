"""What only Bitget does."""

import pytest

from exchanges.errors import OutcomeUnknown, Refused
from exchanges.model import Address, NewOrder, Side
from tests.exchanges.ccxt.majors import bitget
from tests.exchanges.ccxt.majors.account import Chain, D, Fill, Order
from tests.exchanges.ccxt.majors.conftest import on
from tests.exchanges.ccxt.majors.table import Reply

EVM_ADDRESS = "0x" + "5a" * 20


@on("bitget unified")
async def test_an_outage_is_not_taken_for_a_classic_account(exchange, market, server, table):
    server.replies[bitget.SETTINGS] = Reply("Service unavailable", 503)
    await exchange.ticker(market)
    with pytest.raises(OutcomeUnknown):
        await exchange.balances()
    server.replies |= table.replies
    assert len(await exchange.balances()) == 3
    assert server.to(bitget.SPOT_ASSETS) == []


@on("bitget classic")
async def test_an_account_that_is_upgraded_is_followed(exchange, server):
    before = await exchange.balances()
    server.replies |= bitget.UNIFIED.replies
    with pytest.raises(Refused, match="Unified Account"):
        await exchange.balances()
    assert await exchange.balances() == before


@on("bitget unified")
async def test_a_total_is_not_cut_to_the_step_of_the_coin(exchange, server):
    whole_coins = (await exchange.markets())["XRP/USDT"]
    await exchange.place(whole_coins, NewOrder(side=Side.BUY, client_id="a1", total=D("20.75")))
    assert server.to(bitget.V3_PLACE)[0]["qty"] == "20.75"


@on("bitget unified")
async def test_a_fill_on_an_unknown_pair_is_not_filed_under_another(exchange, market, account):
    account.fills.append(Fill(8003, Order(7005, "buy", D(1), D(9), account.now, base="NEW"), D(9), D(0), account.now))
    assert [fill.id for fill in await exchange.fills(market)] == ["8002", "8001"]


@on("bitget classic")
async def test_a_stop_loss_is_listed_and_cancelled_as_its_own_kind(exchange, market, server, account):
    row = bitget.classic_order(account.stop) | {"tpslType": "tpsl", "triggerPrice": "55000"}
    account.orders.remove(account.stop)
    server.replies["GET /api/v2/spot/trade/unfilled-orders"] = lambda asked, _: [row] * ("tpslType" in asked)
    server.replies[bitget.CANCELS[0]] = lambda asked, _: row if "tpslType" in asked else bitget.NO_CLASSIC_ORDER
    assert [(one.id, one.trigger_price) for one in await exchange.open_orders(None)] == [("7004", 55000)]
    await exchange.cancel(market, "7004")
    assert [asked.get("tpslType") for asked in server.to(bitget.CANCELS[0])] == [None, "tpsl"]


@on("bitget classic")
async def test_a_trigger_order_that_was_not_cancelled(exchange, market, server):
    server.replies[bitget.CANCELS[1]] = {"result": "fail"}
    with pytest.raises(Refused, match="did not cancel"):
        await exchange.cancel(market, "7004")


@on("bitget classic")
async def test_a_fee_paid_in_bgb_is_a_cost(exchange, market, server, account):
    charge = {"deduction": "yes", "feeCoin": "BGB", "totalDeductionFee": "-0.11", "totalFee": "-0.11"}
    row = bitget.classic_fills({}, account)[0] | {"feeDetail": charge}
    server.replies["GET /api/v2/spot/trade/fills"] = [row]
    assert [(fill.fee, fill.fee_coin) for fill in await exchange.fills(market)] == [(D("0.11"), "BGB")]


@on("bitget classic")
async def test_bnb_smart_chain_has_bitgets_own_name(exchange, server, account):
    account.chains["USDT"].append(Chain("BEP20", D("0.1"), D(10), EVM_ADDRESS))
    to = Address(coin="USDT", network="BEP20", address=EVM_ADDRESS)
    assert await exchange.deposit_addresses("USDT", "BSC") == [to]
    await exchange.withdraw(to, D(30), (await exchange.withdrawal_terms(to)).route)
    assert server.to(bitget.WITHDRAW)[0]["chain"] == "BEP20"
