"""The client and the transport, over real connections."""

import asyncio
import gzip
import json
import logging
import socket
import traceback
from datetime import timedelta
from decimal import Decimal

import httpx
import pytest
from aiohttp import web

from exchanges.errors import ClockRejected, KeyRejected, NotSent, OutcomeUnknown, RateLimited, RegionBlocked
from exchanges.http.host import Hosts
from exchanges.http.transport import MAX_REPLY_BYTES
from exchanges.model import Address, Credentials
from tests.exchanges import samples
from tests.exchanges.canned import CREDENTIALS, LIMIT_BUY, MS, NOW, btc_usdt, hang_up, in_turn, status
from tests.exchanges.samples import FAILURES, TRON, ubitex

MARKET = btc_usdt("btc_usdt")
COLD = Address(coin="USDT", network="TRC20", address=TRON)
BALANCES = samples.UBITEX["/balances"]
OTHER = Credentials("otherKey", "otherSecret")
PACKED = gzip.compress(json.dumps(BALANCES).encode())


@pytest.fixture
def exchange(canned):
    canned.replies |= samples.UBITEX
    return canned.connect("ubitex")


async def with_deadline(canned, exchange, seconds):
    """The clock is read first, so that a slow machine cannot fail the wrong call."""
    await exchange.server_time()
    canned.hosts.get(canned.url).transport.timeout = seconds


async def hang(_):
    await asyncio.Event().wait()


async def trickle(request):
    response = web.StreamResponse()
    await response.prepare(request)
    while True:
        await response.write(b" ")
        await asyncio.sleep(0.01)


async def announce_too_much(request):
    await web.StreamResponse(headers={"Content-Length": str(MAX_REPLY_BYTES + 1)}).prepare(request)
    await hang(request)


def compressed(body):
    return status(200, body=body, headers={"Content-Encoding": "gzip"})


async def test_identical_reads_share_a_call_but_accounts_do_not(exchange, canned):
    await asyncio.gather(*(exchange.balances() for _ in range(5)), canned.connect("ubitex", OTHER).balances())
    assert sorted(sent.headers["validate-appkey"] for sent in canned.to("/balances")) == ["myAccessKey", "otherKey"]
    assert len(canned.to("/public/time")) == 1


async def test_a_read_after_a_change_does_not_join_one_from_before(exchange, canned):
    arrived, released = asyncio.Event(), asyncio.Event()

    async def stale(_):
        arrived.set()
        await released.wait()
        return ubitex({"assets": []})

    canned.replies["/balances"] = in_turn(stale, BALANCES)
    before = asyncio.create_task(exchange.balances())
    await arrived.wait()
    await exchange.place(MARKET, LIMIT_BUY)
    assert len(await exchange.balances()) == 1
    released.set()
    assert await before == []


async def test_a_read_is_tried_three_times(exchange, canned):
    canned.replies["/balances"] = in_turn(status(502), FAILURES["ubitex"]("COMMON_002", ""), BALANCES, status(503))
    assert len(await exchange.balances()) == 1
    with pytest.raises(OutcomeUnknown, match="503"):
        await exchange.balances()
    assert len(canned.to("/balances")) == 6


async def test_a_refused_read_is_not_repeated(exchange, canned):
    canned.replies["/balances"] = FAILURES["ubitex"]("AUTH_103", "")
    with pytest.raises(KeyRejected):
        await exchange.balances()
    assert len(canned.to("/balances")) == 1


@pytest.mark.parametrize("reply", [hang, trickle])
async def test_the_deadline_covers_the_whole_reply(exchange, canned, reply):
    await with_deadline(canned, exchange, 0.2)
    canned.replies["/balances"] = reply
    with pytest.raises(OutcomeUnknown, match=r"within 0\.2 s"):
        await exchange.balances()


async def test_a_retry_gets_only_what_is_left_of_the_deadline(exchange, canned):
    async def fail_and_lengthen_the_next_try(_):
        canned.hosts.get(canned.url).transport.timeout = 600
        return web.Response(status=502)

    await with_deadline(canned, exchange, 0.5)
    canned.replies["/balances"] = in_turn(fail_and_lengthen_the_next_try, hang)
    with pytest.raises(OutcomeUnknown):
        await asyncio.wait_for(exchange.balances(), 30)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (lambda: announce_too_much, "limit of 64 MiB"),
        (lambda: compressed(gzip.compress(b" " * 2**22) * 500), "limit of 64 MiB"),
        (lambda: compressed(PACKED[:-4]), "damaged or cut short"),
        (lambda: compressed(PACKED[:-8] + bytes(8)), "damaged or cut short"),
        (lambda: compressed(b"{}"), "damaged or cut short"),
        (lambda: status(307, headers={"Location": "/moved"}), "redirect"),
        (lambda: status(200, text="[" * 100_000), "not readable"),
        (lambda: status(200, text='{"code": 0, "data": NaN}'), "not readable"),
    ],
)
async def test_replies_that_are_not_taken(exchange, canned, reply, words):
    canned.replies["/balances"] = canned.replies["POST /order"] = reply()
    for call in (exchange.balances(), exchange.place(MARKET, LIMIT_BUY)):
        with pytest.raises(OutcomeUnknown, match=words):
            await call
    assert (len(canned.to("/order")), canned.to("/moved")) == (1, [])


@pytest.mark.parametrize("repeatable", [True, False])
async def test_a_large_compressed_reply_is_inflated(canned, repeatable):
    body = b"0123456789abcdef" * 2**20
    canned.replies["/markets"] = compressed(gzip.compress(body, 1) + PACKED)
    request = httpx.Request("GET", f"{canned.url}/markets")
    _, content = await canned.hosts.get(canned.url).transport.fetch(request, repeatable=repeatable)
    assert content == body + json.dumps(BALANCES).encode()
    assert canned.sent[0].headers["Accept-Encoding"] == "gzip"


async def test_a_451_says_that_the_region_is_blocked(exchange, canned):
    canned.replies["/balances"] = canned.replies["POST /order"] = status(451, text="<html>")
    for call in (exchange.balances(), exchange.place(MARKET, LIMIT_BUY)):
        with pytest.raises(RegionBlocked):
            await call


async def test_a_429_pauses_every_account_on_the_host(exchange, canned):
    canned.replies["/balances"] = status(429, headers={"Retry-After": "90"})
    with pytest.raises(RateLimited):
        await exchange.balances()
    canned.sent.clear()
    other = canned.connect("ubitex", OTHER)
    for call in (other.ticker(MARKET), other.place(MARKET, LIMIT_BUY)):
        with pytest.raises(NotSent, match="slow down"):
            await call
    assert canned.sent == []


@pytest.mark.parametrize("option", ["key-rate", "host-rate"])
async def test_a_call_that_finds_no_slot_in_time_is_not_sent(exchange, canned, option):
    arrived = asyncio.Event()

    async def hold_the_slot(request):
        arrived.set()
        await hang(request)

    await exchange.server_time()
    slow, canned.replies["/balances"] = canned.connect("ubitex", **{option: "1"}), hold_the_slot
    holder = asyncio.create_task(slow.balances())
    await arrived.wait()
    await with_deadline(canned, exchange, 0.05)
    with pytest.raises(NotSent, match="rate limit"):
        await slow.place(MARKET, LIMIT_BUY)
    assert canned.to("/order") == []
    holder.cancel()


async def test_a_clock_that_moves_is_read_again(exchange, canned):
    await exchange.balances()
    canned.replies["/public/time"] = ubitex({"serverTime": MS + 420_000})
    canned.replies["/balances"] = in_turn(FAILURES["ubitex"]("AUTH_105", ""), BALANCES)
    await exchange.balances()
    assert [int(sent.headers["validate-timestamp"]) - MS for sent in canned.to("/balances")] == [0, 0, 420_000]
    assert await exchange.server_time() == NOW + timedelta(minutes=7)


async def test_an_order_refused_for_its_time_is_not_sent_again(exchange, canned):
    canned.replies["POST /order"] = FAILURES["ubitex"]("AUTH_105", "")
    with pytest.raises(ClockRejected):
        await exchange.place(MARKET, LIMIT_BUY)
    assert len(canned.to("/order")) == 1


async def test_an_order_is_not_sent_when_the_clock_cannot_be_read(exchange, canned):
    canned.replies["/public/time"] = status(502)
    with pytest.raises(NotSent, match="clock"):
        await exchange.place(MARKET, LIMIT_BUY)
    assert canned.to("/order") == []


async def test_a_key_that_no_header_can_carry_is_not_sent(exchange, canned):
    with pytest.raises(NotSent, match="cannot be sent"):
        await canned.connect("ubitex", Credentials("ключ", "secret")).place(MARKET, LIMIT_BUY)


async def test_a_refused_connection_is_not_sent(exchange, canned):
    await exchange.server_time()
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        host, canned.url = canned.hosts.get(canned.url), f"http://127.0.0.1:{unlistening.getsockname()[1]}"
        canned.hosts.get(canned.url).shared = host.shared  # So that the clock is known.
        with pytest.raises(NotSent, match=r"^Could not connect"):
            await canned.connect("ubitex").place(MARKET, LIMIT_BUY)


@pytest.mark.parametrize(
    ("name", "route", "act"),
    [
        ("ubiex", "GET /withdraw", lambda exchange: exchange.withdraw(COLD, Decimal(40), "TRC20")),
        ("ubitex", "DELETE /order/123", lambda exchange: exchange.cancel(MARKET, "123")),
    ],
)
async def test_money_moves_once_when_a_kept_alive_connection_drops(canned, name, route, act):
    canned.replies |= samples.SAMPLES[name]
    exchange = canned.connect(name)
    await exchange.balances()
    await act(exchange)  # Both transports have now had the chance to keep a connection.
    canned.sent.clear()
    canned.replies[route] = hang_up
    with pytest.raises(OutcomeUnknown):
        await act(exchange)
    assert len(canned.sent) == 1


async def test_the_pooled_transport_does_repeat_which_is_why_money_avoids_it(canned):
    await canned.hosts.aclose()
    canned.hosts = Hosts(retry_delays=())
    canned.replies |= samples.UBITEX | {"/balances": hang_up}
    with pytest.raises((OutcomeUnknown, NotSent)):
        await canned.connect("ubitex").balances()
    assert len(canned.to("/balances")) == 2


@pytest.mark.parametrize("reply", [hang_up, status(502), status(200, text='{"code": 200, "data": "fund pass&word"}')])
async def test_a_failed_withdrawal_leaves_no_secret_in_logs_or_tracebacks(canned, caplog, reply):
    caplog.set_level(logging.DEBUG)
    canned.replies |= samples.UBIEX | {"/withdraw": reply}
    with pytest.raises(OutcomeUnknown) as caught:
        await canned.connect("ubiex").withdraw(COLD, Decimal(40), "TRC20")
    written = caplog.text + "".join(traceback.format_exception(caught.value))
    assert not any(secret in written for secret in (CREDENTIALS.key, CREDENTIALS.secret, "fund pass", "fund+pass"))
