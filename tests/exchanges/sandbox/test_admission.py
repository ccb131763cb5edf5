"""Keys, signatures, timestamps, rate limits and malformed requests."""

import asyncio
from collections import Counter
from datetime import UTC, datetime, timedelta
from unittest.mock import patch

import pytest

from exchanges.sandbox.limits import Limit, Meter
from tests.exchanges.sandbox.clients import CLIENTS, KEY

UBITEX_HEADERS = {
    "validate-algorithms": "HmacSHA256",
    "validate-appkey": KEY,
    "validate-recvwindow": "5000",
    "validate-timestamp": "1700000000000",
    "Content-Type": "application/json",
}


@pytest.fixture
async def one_instant():
    """Stops the time that rate limits run on, so that a slow machine cannot spread a burst out."""
    loop = asyncio.get_running_loop()
    with patch.object(loop, "time", return_value=loop.time()):
        yield


@pytest.mark.usefixtures("customer")
@pytest.mark.parametrize(
    ("route", "body", "signature", "answer"),
    [
        (
            "GET /balances?currencies=usdt,btc",
            "",
            "c71ffbaec2b34b21ad9ca51595fb9a6d58107f2e1dc172e850b356058b6032a7",
            "SUCCESS",
        ),
        ("DELETE /order/123", "", "d31531c74759b9ea17f0f44b1c1fc4f9d0fe1243c6655674df79652efabd1067", "ORDER_005"),
        (
            "DELETE /open-order",
            '{"bizType": "SPOT"}',
            "b930d852f41c04028e04e4d70c685137bf88e101d0d5d59b50c2d8bf13d61e18",
            "SUCCESS",
        ),
    ],
)
async def test_ubitex_signature_vectors(http, sandbox, route, body, signature, answer):
    method, path = route.split()
    headers = UBITEX_HEADERS | {"validate-signature": signature}
    response = await http.request(method, f"{sandbox.url}/v1/spot{path}", content=body, headers=headers)
    assert response.json()["msg"] == answer


@pytest.mark.usefixtures("customer")
@pytest.mark.parametrize("protocol", ["ubiex"])
@pytest.mark.parametrize(
    ("path", "params", "signature", "code"),
    [
        (
            "getOrder",
            {"id": 123, "nonce": 1562919832183},
            "a4dbea1b723ef9f55bf236316977054b2628057811f92d35a7e932fe179de02e",
            121,
        ),
        (
            "getBatchOrders",
            {"data": "WzEyMyw0NTYsNzg5XQ==", "nonce": 1700000000000},
            "7e68a8de71dfb1728643a52edaa5312d9f5dffdc18d076d0826119fb6062e700",
            200,
        ),
    ],
)
async def test_ubiex_signature_vectors(http, sandbox, clock, path, params, signature, code):
    clock.time = datetime.fromtimestamp(params["nonce"] // 1000, UTC)
    params = params | {"accesskey": KEY, "market": "btc_usdt", "signature": signature}
    assert (await http.get(f"{sandbox.url}/trade/api/v1/{path}", params=params)).json()["code"] == code


@pytest.mark.parametrize("protocol", ["upex", "unidax"])
async def test_chainup_signature_vector(http, sandbox, clock):
    params = {"api_key": "0816016bb06417f50327e2b557d39aaa", "time": 156200607}
    clock.time = datetime.fromtimestamp(params["time"], UTC)
    sandbox.open_account(params["api_key"], "ab5bba291b8e1cabd8009c2ce6aabdb3")
    params["sign"] = "5fcf02e226a4bb2fb180be2aaa6fe541"
    assert (await http.get(f"{sandbox.url}/open/api/user/account", params=params)).json()["code"] == "0"


@pytest.mark.parametrize(
    ("protocol", "codes"),
    [
        ("ubitex", ["AUTH_105", "AUTH_105", "AUTH_103", "AUTH_102", "AUTH_101"]),
        ("ubiex", ["400", "400", "308", "307", "307"]),
        ("hibt", ["2004", "2004", "1101", "2201", "2102"]),
        ("upex", ["100008", "100008", "100005", "100005", "100005"]),
    ],
)
async def test_a_wrong_time_signature_or_key_is_refused(sandbox, customer, client, codes):
    seen = []
    for target, name, value in [
        (sandbox, "clock_offset", timedelta(minutes=7)),
        (sandbox, "clock_offset", timedelta(minutes=-7)),
        (client, "secret", "wrong"),
        (customer, "disabled", True),
        (client, "key", "wrong"),
    ]:
        setattr(target, name, value)
        seen.append(client.code(await client.buy()))
    assert (seen, customer.orders) == (codes, [])


@pytest.mark.parametrize(
    ("protocol", "allowed", "code"), [("ubiex", 3, "106"), ("hibt", 5, "1001"), ("upex", 6, "110041")]
)
async def test_passing_a_rate_limit_is_refused_and_recorded(sandbox, client, one_instant, allowed, code):
    replies = await asyncio.gather(*(client.balances() for _ in range(allowed + 1)))
    assert Counter(map(client.code, replies)) == {client.success: allowed, code: 1}
    assert f"the limit is {allowed} calls" in sandbox.violations.pop()

    sandbox.enforce_rate_limits = False
    assert client.code(await client.balances()) == client.success


async def test_ubitex_answers_429_past_its_burst(sandbox, client, one_instant):
    statuses = [(await client.balances()).status_code for _ in range(51)]
    assert statuses == [200] * 50 + [429]
    assert "the limit is 50 calls" in sandbox.violations.pop()


@pytest.mark.parametrize("protocol", ["ubiex"])
async def test_ubiex_locks_the_account_for_ten_minutes(sandbox, client, clock, one_instant):
    await asyncio.gather(*(client.balances() for _ in range(4)))
    clock.time += timedelta(minutes=9)
    assert client.code(await client.buy()) == "106"
    clock.time += timedelta(minutes=1)
    assert client.code(await client.buy()) == "200"
    sandbox.violations.clear()


@pytest.mark.parametrize(("refills", "admitted"), [(False, [4, 0, 4]), (True, [4, 2, 2])])
def test_a_limit_comes_back_all_at_once_or_evenly(refills, admitted):
    meter, limit = Meter(), Limit(4, 1, refills)
    assert [sum(meter.admit("key", limit, now) for _ in range(9)) for now in (0, 0.45, 0.95)] == admitted


@pytest.mark.parametrize("protocol", CLIENTS)
@pytest.mark.parametrize("size", ["1E-2", "-1", "0", "NaN"])
async def test_a_malformed_number_is_a_violation(sandbox, customer, client, size):
    assert client.code(await client.buy(size)) != client.success
    assert sandbox.violations.pop().startswith("POST /")
    assert not customer.orders
