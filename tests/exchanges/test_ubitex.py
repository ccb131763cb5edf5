from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from exchanges.common.adapter import Link
from exchanges.common.client import Call
from exchanges.errors import NotFound, NotPermitted, OutcomeUnknown, Unsupported
from exchanges.model import (
    Address,
    Fill,
    Market,
    Movement,
    MovementStatus,
    NewOrder,
    Order,
    OrderStatus,
    Side,
    TimeInForce,
    WithdrawalReceipt,
    WithdrawalTerms,
)
from exchanges.ubitex.wire import UbitExOptions, UbitExWire
from tests.exchanges import samples
from tests.exchanges.canned import CREDENTIALS, LIMIT_BUY, MS, NOW, btc_usdt, decimals, in_turn
from tests.exchanges.samples import TRON, UBITEX_CHAIN, UBITEX_FILL, UBITEX_SYMBOL, ubitex, ubitex_page

MARKET = btc_usdt("btc_usdt")
COLD = Address(coin="USDT", network="TRC20", address=TRON)


@pytest.fixture
def exchange(canned):
    canned.replies |= samples.UBITEX
    return canned.connect("ubitex")


def offer(canned, *chains):
    rows = [UBITEX_CHAIN | chain for chain in chains]
    canned.replies["/public/wallet/support/currency"] = ubitex([{"currency": "usdt", "supportChains": rows}])


@pytest.mark.parametrize(
    ("call", "signature"),
    [
        (
            Call("GET", "/balances", {"currencies": "usdt,btc"}),
            "c71ffbaec2b34b21ad9ca51595fb9a6d58107f2e1dc172e850b356058b6032a7",
        ),
        (Call("DELETE", "/order/123"), "d31531c74759b9ea17f0f44b1c1fc4f9d0fe1243c6655674df79652efabd1067"),
        (
            Call("DELETE", "/open-order", {"bizType": "SPOT"}),
            "b930d852f41c04028e04e4d70c685137bf88e101d0d5d59b50c2d8bf13d61e18",
        ),
    ],
)
def test_signature_vectors(call, signature):
    wire = UbitExWire(Link("UbitEx", None, "https://example.com", CREDENTIALS, False), UbitExOptions())
    assert wire.encode(call, NOW).headers["validate-signature"] == signature


async def test_a_market_obeys_both_its_tick_size_and_its_precision(exchange, canned):
    closed = UBITEX_SYMBOL | {"symbol": "eth_usdt", "baseCurrency": "eth", "openapiEnabled": False, "filters": None}
    canned.replies["/public/symbol"] = ubitex({"symbols": [{"symbol": "odd"}, UBITEX_SYMBOL, None, closed]})
    markets = await exchange.markets()
    assert list(markets) == ["BTC/USDT", "ETH/USDT"]
    assert markets["BTC/USDT"] == Market(
        id="btc_usdt",
        base="BTC",
        quote="USDT",
        times_in_force={TimeInForce.GTC, TimeInForce.POST},
        **decimals(price_step="0.01", size_step="0.0005", total_step="0.01", min_size="0.001", min_total="5"),
    )
    assert (markets["ETH/USDT"].active, markets["ETH/USDT"].size_step) == (False, Decimal("0.0001"))


async def test_a_market_buy_by_total_is_filled_in_the_base_coin(exchange):
    assert await exchange.order(None, "123") == Order(
        id="123",
        symbol="BTC/USDT",
        side=Side.BUY,
        status=OrderStatus.FILLED,
        fee_coin="BTC",
        client_id="ours1",
        time=NOW,
        **decimals(total="500", filled="0.008", filled_total="499.2", fee="0.000008"),
    )


async def test_orders_go_out_in_plain_notation(exchange, canned):
    await exchange.place(MARKET, replace(LIMIT_BUY, time_in_force=TimeInForce.POST))
    by_total = NewOrder(side=Side.BUY, client_id="ours1", total=Decimal("5E+2"))
    await exchange.place(replace(MARKET, times_in_force=frozenset(TimeInForce)), by_total)
    common = {"symbol": "btc_usdt", "clientOrderId": "ours1", "side": "BUY", "bizType": "SPOT"}
    assert [sent.json for sent in canned.to("/order")] == [
        common | {"type": "LIMIT", "timeInForce": "GTX", "price": "58000", "quantity": "0.00000001"},
        common | {"type": "MARKET", "timeInForce": "IOC", "quoteQty": "500"},
    ]


async def test_a_typed_id_cannot_change_the_path(exchange, canned):
    with pytest.raises(NotFound):
        await exchange.cancel(MARKET, "../open-order")
    assert canned.sent == []


async def test_a_null_answer_is_no_proof_that_an_order_is_absent(exchange, canned):
    canned.replies["GET /order"] = ubitex(None)
    with pytest.raises(OutcomeUnknown):
        await exchange.order_by_client_id(MARKET, "ours1")


async def test_pages_follow_the_last_id_and_end_when_they_repeat(exchange, canned):
    older = UBITEX_FILL | {"tradeId": "70", "time": MS - 1}
    canned.replies["/trade"] = in_turn(ubitex_page(UBITEX_FILL, more=True), ubitex_page(UBITEX_FILL, older, more=True))
    fills = await exchange.fills(None, NOW - timedelta(seconds=1))
    assert [fill.id for fill in fills] == ["71", "70"]
    assert fills[0] == Fill(
        id="71",
        symbol="BTC/USDT",
        side=Side.SELL,
        time=NOW,
        order_id="123",
        fee_coin="USDT",
        **decimals(price="61000", size="0.2", fee="12.2"),
    )
    assert [sent.params.get("fromId") for sent in canned.to("/trade")] == [None, "71", "70"]
    assert {sent.params["startTime"] for sent in canned.to("/trade")} == {str(MS - 1000)}


async def test_withdrawals_are_read_from_every_chain(exchange, canned):
    offer(canned, {}, {"chain": "Ethereum", "withdrawEnabled": False})
    assert await exchange.withdrawals("USDT") == [
        Movement(
            id="88",
            coin="USDT",
            amount=40,
            status=MovementStatus.PENDING,
            time=NOW,
            network="TRC20",
            address=TRON,
            fee=1,
        )
    ]
    assert sorted(sent.params["chain"] for sent in canned.to("/withdraw/history")) == ["Ethereum", "Tron"]
    assert await exchange.deposits("USDT") == []
    await exchange.withdrawals("USDT")
    assert len(canned.to("/support/currency")) == 1


async def test_withdrawal_terms_name_the_exchanges_chain_and_its_present_fee(exchange, canned):
    assert await exchange.withdrawal_terms(COLD) == WithdrawalTerms(
        route="Tron", needs_memo=False, **decimals(fee="1.5", minimum="10", step="0.000001")
    )
    offer(canned, {"withdrawFeeAmount": 3})
    assert (await exchange.withdrawal_terms(COLD)).fee == 3
    assert len(canned.to("/public/currency/11")) == 1


@pytest.mark.parametrize(
    ("chains", "error", "words"),
    [
        ([{"chain": "BNB Smart Chain"}, {"chain": "Tronix Two"}], NotFound, "It offers: BEP20, TRONIX TWO"),
        ([{"chain": "Tron"}, {"chain": "TRX"}], NotFound, "certainly TRC20"),
        ([{"withdrawEnabled": False}], NotPermitted, "closed"),
        ([{"withdrawEnabled": None}], NotPermitted, "closed"),
    ],
)
async def test_a_network_that_is_closed_or_in_doubt_is_refused(exchange, canned, chains, error, words):
    offer(canned, *chains)
    with pytest.raises(error, match=words):
        await exchange.withdrawal_terms(COLD)


async def test_withdrawing(exchange, canned):
    assert await exchange.withdraw(COLD, Decimal("4E+1"), "Tron") == WithdrawalReceipt()
    canned.replies["/withdraw"] = ubitex({"id": 88})
    assert await exchange.withdraw(replace(COLD, memo="7"), Decimal(40), "Tron") == WithdrawalReceipt(id="88")
    with pytest.raises(Unsupported):
        await exchange.withdraw(COLD, Decimal(40), "Tron", internal=True)
    body = {"currency": "usdt", "chain": "Tron", "amount": "40", "address": TRON}
    assert [sent.json for sent in canned.to("/withdraw")] == [body, body | {"memo": "7"}]
