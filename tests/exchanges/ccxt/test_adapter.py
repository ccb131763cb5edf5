"""The real ccxt, down to what reaches the wire. The contract suite covers what it has in common with the others."""

import asyncio
import json
import re
import sys
from dataclasses import replace
from decimal import Decimal

import pytest
from ccxt import InvalidOrder

from bot.demo.world import COLD
from bot.desk.funds.addresses import Destination
from exchanges import registry
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.errors import ErrorRules, what_the_exchange_said
from exchanges.ccxt.library import open_library
from exchanges.ccxt.majors import binance as binance_module
from exchanges.errors import NotFound, NotSent, OutcomeUnknown
from exchanges.http.host import Hosts
from exchanges.model import Credentials, NewOrder, Side
from exchanges.registry import Connection, connect
from exchanges.sandbox import Fault
from tests.office import KEY, OWNER, SECRET, THROUGH_CCXT

XRP = Destination(label="tagged", coin="XRP", network="XRP", address="rHb9CJAWyB4rj91VRWn96DkukG4bwdtyTh", memo="4711")
RICH = {"USDT": "123456789012.123456789", "BTC": "1.2345", "XRP": "500"}


def last_sent(office, path):
    """The body of the last request to that path, without what changes from run to run."""
    body = next(line for line in reversed(office.sandbox.requests) if line.startswith(f"POST {path} ")).split()[2]
    return "&".join(sorted(pair for pair in body.split("&") if not re.match("(timestamp|signature|nonce|recv)", pair)))


@pytest.fixture
async def adapter(office):
    hosts = Hosts(now=office.clock)

    async def adapter(exchange):
        await office.account(exchange, unthrottled=True)
        credentials = Credentials(f"{KEY}-main", SECRET)
        return connect(hosts, Connection(exchange, office.sandbox.url, {"rate-factor": "999"}, credentials))

    yield adapter
    await hosts.aclose()


async def test_what_reaches_binance(office):
    await office.treasury("ccxt:binance", balances=RICH)
    office.save_address(XRP)
    office.start()
    await office.ask(OWNER, "/balance", "123,456,789,012.123456789")
    for command, terms in {
        "/buy 0.1 BTC at 58000.1": "price=58000.1&quantity=0.1&side=BUY&symbol=BTCUSDT&timeInForce=GTC&type=LIMIT",
        "/buy 0.01 BTC": "quantity=0.01&side=BUY&symbol=BTCUSDT&type=MARKET",
        "/buy BTC for 500": "quoteOrderQty=500&side=BUY&symbol=BTCUSDT&type=MARKET",
    }.items():
        await office.do(OWNER, command, "Order placed")
        ours = f"newClientOrderId={office.requests()[-1].id}00&newOrderRespType=FULL"
        assert last_sent(office, "/api/v3/order") == f"{ours}&{terms}"
    await office.carry_out("/withdraw 20.000001 USDT to cold", "Withdrawal accepted")
    withdrawal = "/sapi/v1/capital/withdraw/apply"
    assert (
        last_sent(office, withdrawal) == f"address={COLD.address}&amount=20.000001&coin=USDT&network=TRX&walletType=0"
    )
    await office.carry_out("/withdraw 30 XRP to tagged", "Withdrawal accepted")
    assert (
        last_sent(office, withdrawal)
        == f"address={XRP.address}&addressTag=4711&amount=30&coin=XRP&network=XRP&walletType=0"
    )


async def test_what_reaches_kraken_within_its_own_rate_limit(office):
    await office.treasury("ccxt:kraken", balances=RICH)
    office.start()
    await office.do(OWNER, "/buy BTC for 500", "Order placed")
    sent = f"cl_ord_id={office.requests()[-1].id}00&oflags=viqc&ordertype=market&pair=XBTUSDT&type=buy&volume=500"
    assert last_sent(office, "/0/private/AddOrder") == sent
    await office.carry_out("/withdraw 20.5 USDT to cold", "Withdrawal accepted")
    assert last_sent(office, "/0/private/Withdraw") == f"address={COLD.address}&amount=20.5&asset=USDT&key=wallet%201"


async def test_kraken_sends_only_to_a_name_whose_address_network_and_memo_are_ours(office, operator):
    customer = await office.treasury("ccxt:kraken", balances=RICH, unthrottled=True)
    customer.certify(COLD.coin, COLD.network, COLD.address)
    customer.certify(XRP.coin, XRP.network, XRP.address, "999")
    await operator("address", "add", "main", "second", "USDT", "tron", COLD.address, "--name", "wallet 2")
    await operator("address", "add", "main", "misnamed", "USDT", "tron", COLD.address, "--name", "wallet 9")
    await operator("address", "add", "main", "tagged", "XRP", "XRP", XRP.address, "--memo", XRP.memo)
    office.start()
    await office.refused(OWNER, "/withdraw 20 USDT to misnamed", "no verified address named wallet 9", "wallet 1")
    await office.refused(OWNER, "/withdraw 20 XRP to tagged", "no verified address with this network and memo")
    await office.carry_out("/withdraw 20 USDT to second", "Withdrawal accepted")
    assert "key=wallet%202" in last_sent(office, "/0/private/Withdraw")
    await office.ask(OWNER, f"/address add third USDT TRC20 {COLD.address} name My Vault", "exchange as: My Vault")


async def test_calls_on_one_kraken_key_take_turns(office, adapter):
    kraken = await adapter("ccxt:kraken")
    market = (await kraken.markets())["BTC/USDT"]
    await kraken.balances()
    office.sandbox.inject("open_orders", Fault.HANG)
    hanging = asyncio.create_task(kraken.open_orders(market))
    await office.until(lambda: office.sandbox.calls["open_orders"])
    waiting = asyncio.gather(*(kraken.order(market, f"O{number}") for number in range(20)), return_exceptions=True)
    await kraken.ticker(market)
    assert office.sandbox.calls["order"] == 0
    office.sandbox.release()
    await hanging
    assert {type(error) for error in await waiting} == {NotFound}


async def test_what_ccxt_would_round_or_reroute_is_not_sent(office, adapter):
    binance = await adapter("ccxt:binance")
    market, to = (await binance.markets())["BTC/USDT"], COLD.for_exchange()
    with pytest.raises(NotSent, match=r"does not take 58000\.005"):
        await binance.place(market, NewOrder(side=Side.BUY, client_id="a", price=Decimal("58000.005"), size=Decimal(1)))
    route = (await binance.withdrawal_terms(to)).route
    with pytest.raises(NotSent, match="would change the amount"):
        await binance.withdraw(to, Decimal("20.0000009"), route)
    binance.session.library.options["networks"]["TRC20"] = "ETH"
    with pytest.raises(NotSent, match="would not name the network"):
        await binance.withdraw(to, Decimal(20), route)
    assert office.sandbox.calls["place"] + office.sandbox.calls["withdraw"] == 0


async def test_ccxts_own_retries_are_out_of_the_way(office, adapter):
    binance = await adapter("ccxt:binance")
    binance.session.library.options["maxRetriesOnFailure"] = 3
    office.sandbox.inject("place", Fault.VAGUE_ERROR)
    order = NewOrder(side=Side.SELL, client_id="a", size=Decimal("0.1"))
    with pytest.raises(OutcomeUnknown, match=r"no clear answer\. It said: Timeout waiting"):
        await binance.place((await binance.markets())["BTC/USDT"], order)
    assert office.sandbox.calls["place"] == 1


async def test_an_exchange_without_quirks_gets_the_cautious_ways(office, monkeypatch):
    monkeypatch.setitem(binance_module.ADAPTERS, "binance", Ccxt)
    customer = await office.account("ccxt:binance", unthrottled=True)
    office.start()
    office.sandbox.inject("place", Fault.DROP_REPLY)
    await office.do(OWNER, "/buy 0.01 BTC", "It did go through")
    assert (customer.orders[0].size, customer.orders[0].total) == (None, Decimal("600.03"))
    office.sandbox.inject("place", Fault.DROP_REQUEST)
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Outcome unknown")
    await office.pass_time(minutes=4)
    await office.api.expect(OWNER.id, "still unknown")
    await office.ask(OWNER, "/fills BTC", "60,003")


async def test_streams_wake_the_pollers_and_polling_takes_over_when_they_drop(office):
    customer = await office.account("ccxt:binance", unthrottled=True)
    order = customer.place("BTC/USDT", Side.BUY, Decimal("0.03"), Decimal(58000))
    office.start(poll_seconds=3600)
    await office.ask(OWNER, "/subscribe fills", "Subscribed")
    await office.ask(OWNER, "/alert ETH above 3100", "set")
    await office.until(lambda: office.sandbox.calls["stream"] == 2)
    await office.ask(OWNER, "/balance", "Total")
    customer.fill(order, Decimal("0.01"))
    office.sandbox.set_price("ETH/USDT", Decimal(3200))
    await office.api.expect(OWNER.id, "Bought 0.01 BTC")
    await office.api.expect(OWNER.id, "Now 3,200")

    await office.stop()
    office.start(poll_seconds=0.2)
    await office.until(lambda: office.sandbox.calls["stream"] == 3)
    office.sandbox.streams_up = False
    await office.ask(OWNER, "/balance", "Total")
    customer.fill(order)
    await office.api.expect(OWNER.id, "Bought 0.02 BTC")


@pytest.mark.parametrize("exchange", THROUGH_CCXT)
async def test_an_account_is_added_from_the_command_line(office, operator, exchange):
    await office.account(exchange, unthrottled=True)
    office.sandbox.open_account("second", SECRET)
    key = json.dumps({"key": "second", "secret": SECRET})
    await operator("account", "add", "new", exchange, "--url", office.sandbox.url, "--stdin", stdin=key)
    assert exchange in (await operator("account", "list")).out


async def test_the_command_line_lists_ids_and_says_what_is_missing(office, operator):
    await office.account()
    here, key = ("--url", office.sandbox.url, "--stdin"), json.dumps({"key": "a", "secret": "b"})
    assert "binance, " in (await operator("account", "add", "new", "ccxt", ok=False)).err
    assert "Did you mean ccxt:kraken?" in (await operator("account", "add", "new", "ccxt:krakn", *here, ok=False)).err
    assert "passphrase" in (await operator("account", "add", "new", "ccxt:okx", *here, stdin=key, ok=False)).err


def test_testnet_and_url_decide_where_every_request_would_go():
    real, test = (registry.examine("ccxt:binance", None, options) for options in ({}, {"testnet": "true"}))
    assert real.url != test.url
    assert ("testnet" in real.host, "testnet" in test.host) == (False, True)
    for exchange_id in ("binance", "okx", "bybit", "kraken", "kucoin", "coinbase"):
        urls = str(open_library(exchange_id, "http://127.0.0.1:9", None, testnet=False).urls["api"])
        assert set(re.findall(r"\w+://[^/']+", urls)) <= {"http://127.0.0.1:9", "ws://127.0.0.1:9"}


async def test_ccxt_is_not_loaded_without_an_account_that_needs_it():
    check = "import sys, bot.cli, exchanges.registry as r; r.listing('ccxt:okx'); sys.exit('ccxt' in sys.modules)"
    assert await (await asyncio.create_subprocess_exec(sys.executable, "-c", check)).wait() == 0


@pytest.mark.parametrize("said", ["Order creation timeout", "Duplicate clientOrderId", "Internal system error"])
def test_an_error_that_ccxt_calls_a_refusal_and_is_none_stays_unknown(said):
    error = InvalidOrder(f'bybit {{"retCode":170146,"retMsg":"{said}"}}')
    assert isinstance(what_the_exchange_said(ErrorRules(), 200, None, error, Credentials(KEY, SECRET)), OutcomeUnknown)


async def test_where_withdrawals_leave_from_the_funding_wallet_that_is_checked_and_watched(office, monkeypatch):
    monkeypatch.setattr(
        binance_module.Binance, "quirks", replace(binance_module.Binance.quirks, funds_wallet="funding")
    )
    await office.treasury("ccxt:binance", unthrottled=True)
    office.start(poll_seconds=0.05)
    await office.refused(OWNER, "/withdraw 20 USDT to cold", "0 is free in the funding wallet")
    await office.do(OWNER, "/transfer 50 USDT from spot to funding", "Transferred")
    await office.ask(OWNER, "/withdraw 20 USDT to cold", "Free in the funding wallet now: 50")
    await office.ask(OWNER, "/alert balance USDT below 5", "25,000.75")
