"""The ccxt adapter on its own, without the bot around it."""

import asyncio
import gc
from contextlib import aclosing
from decimal import Decimal
from itertools import count

import pytest

from exchanges.errors import ExchangeError, NotSent, OutcomeUnknown
from exchanges.http.host import Hosts
from exchanges.model import Credentials, NewOrder, Side
from exchanges.registry import Connection, connect
from exchanges.sandbox import Fault, Sandbox
from exchanges.sandbox.protocols.binance import Binance
from tests.proxies import KINDS, ProxyServer

CREDENTIALS = Credentials("ccxt-key", "ccxtsecret00")
SELL = NewOrder(side=Side.SELL, client_id="ours1", size=Decimal("0.1"))


@pytest.fixture
async def sandbox():
    async with Sandbox("ccxt:binance") as sandbox:
        yield sandbox
    assert sandbox.violations == []


@pytest.fixture
def customer(sandbox):
    return sandbox.open_account(CREDENTIALS.key, CREDENTIALS.secret, balances={"BTC": Decimal(1)})


@pytest.fixture
async def binance(sandbox, customer):
    hosts = Hosts()
    yield connect(hosts, Connection("ccxt:binance", sandbox.url, {"rate-factor": "999"}, CREDENTIALS))
    await hosts.aclose()


@pytest.mark.parametrize("fault", [Fault.REFUSE, Fault.TOO_MANY])
async def test_a_refusal_that_follows_an_accepted_order_is_not_a_no(binance, sandbox, customer, monkeypatch, fault):
    library = binance.session.library
    create_order = library.create_order

    async def create_and_read_back(symbol, *terms):
        return await library.fetch_order((await create_order(symbol, *terms))["id"], symbol)

    monkeypatch.setattr(library, "create_order", create_and_read_back)
    sandbox.inject("order", fault)
    with pytest.raises(OutcomeUnknown):
        await binance.place((await binance.markets())["BTC/USDT"], SELL)
    assert len(customer.orders) == 1


async def test_two_who_ask_for_a_deposit_address_at_once_both_get_it(binance):
    first, second = await asyncio.gather(*(binance.deposit_addresses("USDT", "TRC20") for _ in range(2)))
    assert [address.network for address in first] == ["TRC20"]
    assert second == first


@pytest.mark.parametrize("kind", KINDS)
async def test_calls_and_streams_all_go_through_the_accounts_proxy(sandbox, customer, kind):
    async with ProxyServer(kind) as proxy:
        hosts = Hosts()
        binance = connect(hosts, Connection("ccxt:binance", sandbox.url, {}, CREDENTIALS, proxy.url))
        market = (await binance.markets())["BTC/USDT"]
        await binance.place(market, SELL)
        before, rising = len(proxy.asked), count(60001)
        async with aclosing(binance.stream_prices([market])) as prices:
            first = asyncio.ensure_future(anext(prices))
            while not first.done():
                sandbox.set_price("BTC/USDT", Decimal(next(rising)))
                await asyncio.wait([first], timeout=0.02)
        assert (list(first.result()), len(proxy.asked) - before) == (["BTC/USDT"], 1)

        await proxy.stop()
        with pytest.raises(NotSent, match="proxy"):
            await binance.place(market, SELL)
        await hosts.aclose()
    assert len(customer.orders) == 1


@pytest.fixture
def streams_close_at_once(monkeypatch):
    async def say_nothing(self, asked):
        for message in ():
            yield message

    monkeypatch.setattr(Binance, "_stream_orders", say_nothing)


@pytest.mark.usefixtures("streams_close_at_once")
async def test_a_stream_that_closes_while_signing_in_logs_no_error(binance, caplog):
    gc.collect()  # What an earlier test left may log as it goes.
    caplog.clear()
    with pytest.raises(ExchangeError):
        await anext(binance.stream_orders())
    await asyncio.sleep(0)
    gc.collect()
    assert [record.getMessage() for record in caplog.records if record.name == "asyncio"] == []
