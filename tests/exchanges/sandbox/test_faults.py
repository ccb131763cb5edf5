import asyncio
from datetime import timedelta
from decimal import Decimal

import httpx
import pytest

from exchanges.sandbox import Fault, Sandbox


@pytest.mark.parametrize(("fault", "orders"), [(Fault.DROP_REQUEST, 0), (Fault.DROP_REPLY, 1), (Fault.CUT_SHORT, 1)])
async def test_the_connection_closes(sandbox, customer, client, fault, orders):
    sandbox.inject("place", fault)
    with pytest.raises(httpx.RemoteProtocolError):
        await client.buy()
    assert (len(customer.orders), sandbox.calls["place"]) == (orders, 1)
    assert client.code(await client.buy()) == client.success


@pytest.mark.parametrize(
    ("fault", "status", "mark", "orders"),
    [
        (Fault.GATEWAY_PAGE, 502, "text/html", 1),
        (Fault.WRONG_SHAPE, 200, "application/json", 1),
        (Fault.TOO_MANY, 429, "retry-after", 0),
        (Fault.REDIRECT, 307, "location", 0),
    ],
)
async def test_something_else_answers(sandbox, customer, client, fault, status, mark, orders):
    sandbox.inject("place", fault)
    response = await client.buy()
    assert (response.status_code, len(customer.orders)) == (status, orders)
    assert mark in str(response.headers).lower()
    assert "orderId" not in response.text


@pytest.mark.parametrize(
    ("protocol", "refusal", "vague"),
    [("ubitex", "ORDER_001", "COMMON_002"), ("ubiex", "107", "104"), ("hibt", "2204", "9999"), ("upex", "9", "100001")],
)
async def test_only_the_vague_error_hides_an_order(sandbox, customer, client, refusal, vague):
    sandbox.inject("place", Fault.REFUSE)
    sandbox.inject("place", Fault.VAGUE_ERROR)
    assert (client.code(await client.buy()), len(customer.orders)) == (refusal, 0)
    assert (client.code(await client.buy()), len(customer.orders)) == (vague, 1)


async def test_a_late_order_appears_as_of_its_own_time(sandbox, customer, client, clock):
    sent = clock.time
    sandbox.inject("place", Fault.LATE)
    with pytest.raises(httpx.RemoteProtocolError):
        await client.buy()
    clock.time += timedelta(seconds=44)
    assert not customer.orders
    clock.time += timedelta(hours=1)
    assert [order.time for order in customer.orders] == [sent + timedelta(seconds=45)]


async def hung_order(sandbox, customer, client):
    sandbox.inject("place", Fault.HANG)
    call = asyncio.create_task(client.buy())
    while not customer.orders:
        await client.http.get(f"{sandbox.url}/v1/spot/public/time")
    assert not call.done()
    return call


async def test_a_hung_reply_comes_on_release(sandbox, customer, client):
    call = await hung_order(sandbox, customer, client)
    sandbox.release()
    assert (await call).json()["data"]["orderId"] == customer.orders[0].id


async def test_closing_does_not_wait_for_a_hung_reply(client, clock):
    async with Sandbox("ubitex", now=lambda: clock.time) as sandbox:
        client.url = sandbox.url
        customer = sandbox.open_account(client.key, client.secret)
        customer.deposit("USDT", Decimal(1000))
        call = await hung_order(sandbox, customer, client)
    with pytest.raises(httpx.TransportError):
        await call


async def test_a_trickle_comes_a_byte_at_a_time_until_released(sandbox, http):
    sandbox.inject("server_time", Fault.TRICKLE)
    async with http.stream("GET", f"{sandbox.url}/v1/spot/public/time") as response:
        chunks = response.aiter_raw()
        assert await anext(chunks) == b"{"
        sandbox.release()
        assert b'"serverTime": 1700000000000' in b"".join([chunk async for chunk in chunks])


async def test_faults_wait_their_turn_and_keep_to_their_operation(sandbox, client):
    sandbox.inject("place", Fault.GATEWAY_PAGE, times=2, after=1)
    assert (await client.balances()).status_code == 200
    assert [(await client.buy()).status_code for _ in range(4)] == [200, 502, 502, 200]

    sandbox.inject("place", Fault.GATEWAY_PAGE)
    sandbox.clear_faults()
    assert (await client.buy()).status_code == 200
    with pytest.raises(ValueError, match="plaec"):
        sandbox.inject("plaec", Fault.HANG)


async def test_an_exchange_that_is_down_does_nothing(sandbox, customer, client):
    sandbox.down = True
    assert ((await client.buy()).status_code, customer.orders) == (503, [])


async def test_latency_delays_the_reply(sandbox, client):
    sandbox.latency = 0.05
    assert (await client.balances()).elapsed >= timedelta(seconds=0.045)
