"""Whatever JSON comes back, an adapter gives an answer or an `ExchangeError`."""

import json
from contextlib import suppress
from decimal import Decimal
from random import Random

import httpx
import pytest

from exchanges.errors import ExchangeError, OutcomeUnknown, Unsupported
from exchanges.http.transport import Transport
from exchanges.model import Address
from tests.exchanges.canned import LIMIT_BUY, NOW, btc_usdt, status
from tests.exchanges.samples import MARKET_IDS, SAMPLES, TRON

ODD = [
    None,
    True,
    0,
    -1,
    10**400,
    1e308,
    1e-320,
    "",
    "NaN",
    "1e999999999",
    "9" * 5000,
    "\ud800",
    [],
    [[]],
    {},
    {"\ud800": 1},
]
TRIES_PER_VALUE = 2
COLD = Address(coin="USDT", network="TRC20", address=TRON)

pytestmark = pytest.mark.parametrize("name", SAMPLES)


def calls(name):
    market = btc_usdt(MARKET_IDS[name])
    return {
        **dict.fromkeys(("server_time", "markets", "balances", "rebates", "profile"), ()),
        **dict.fromkeys(("ticker", "depth", "trades", "open_orders", "past_orders", "fills", "cancel_all"), (market,)),
        **dict.fromkeys(("deposit_addresses", "deposits", "withdrawals", "approved_addresses"), ("USDT",)),
        **dict.fromkeys(("order", "order_by_client_id", "cancel"), (market, "123")),
        **dict.fromkeys(("orders", "cancel_batch"), (market, ["123"])),
        "prices": ([market],),
        "candles": (market, "1h", 5),
        "ledger": ("BTC", NOW),
        "place": (market, LIMIT_BUY),
        "place_batch": (market, [LIMIT_BUY]),
        "transfer": ("USDT", Decimal(1), "spot", {"ubitex": "finance"}.get(name, "fiat"), "ours1"),
        "withdrawal_terms": (COLD,),
        "withdraw": (COLD, Decimal(40), "Tron"),
    }


async def routes_used(canned, name):
    """Each route, with a call that reads it."""
    used, canned.replies = {}, SAMPLES[name]
    for method, arguments in calls(name).items():
        canned.sent.clear()
        with suppress(Unsupported):
            await getattr(canned.stranger(name), method)(*arguments)
        routes = [canned.route_of(sent.method, sent.path) for sent in canned.sent]
        for route in routes:
            if route not in used or route == routes[-1]:
                used[route] = (method, arguments)
    return used


def spoiled(value, rng):
    """Copies of the JSON, each with one value replaced or one key left out."""
    yield from rng.sample(ODD, TRIES_PER_VALUE)
    if isinstance(value, dict):
        for key in value:
            yield {other: value[other] for other in value if other != key}
            yield from (value | {key: odd} for odd in spoiled(value[key], rng))
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            yield from ([*value[:index], odd, *value[index + 1 :]] for odd in spoiled(item, rng))


async def test_no_other_exception_escapes(canned, name, monkeypatch):
    async def fetch(_, request, *, repeatable):  # Thousands of replies are too slow over a socket.
        route = canned.route_of(request.method, request.url.path)
        return httpx.Response(200 if route else 404), json.dumps(canned.replies.get(route)).encode()

    rng, routes = Random(1), await routes_used(canned, name)
    monkeypatch.setattr(Transport, "fetch", fetch)
    for route, (method, arguments) in routes.items():
        for reply in spoiled(SAMPLES[name][route], rng):
            canned.replies = SAMPLES[name] | {route: reply}
            with suppress(ExchangeError):
                await getattr(canned.stranger(name), method)(*arguments)


async def test_only_a_whole_success_counts_as_an_order_placed(canned, name):
    route = next(route for route, (method, _) in (await routes_used(canned, name)).items() if method == "place")
    good = SAMPLES[name][route]
    without_id = [good | {"data": data} for data in (None, "", 0, True, {}, [], {"id": None, "orderId": ""})]
    wrong_envelopes = [[good], {"data": good["data"]}, good | {"code": False}, good | {"code": None}, "ok", None]
    for reply in (*without_id, *wrong_envelopes, status(200, text="<html>"), status(403, text="{}")):
        canned.replies = SAMPLES[name] | {route: reply}
        with pytest.raises(OutcomeUnknown):
            await canned.stranger(name).place(btc_usdt(MARKET_IDS[name]), LIMIT_BUY)
