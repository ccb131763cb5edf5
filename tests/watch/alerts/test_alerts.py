from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from bot.watch.alerts import definitions
from exchanges.common import adapter
from exchanges.errors import NotFound
from exchanges.model import Side
from exchanges.ubitex.adapter import UbitEx
from storage.tables import Alert
from tests.office import EXCHANGES, GROUP, OWNER, THROUGH_CCXT, TRADER, VIEWER


async def move(office, watch, *prices):
    await watch.round()
    for price in prices:
        office.sandbox.set_price("BTC/USDT", Decimal(price))
        await watch.price_poll()


def fired(office, chat=OWNER.id):
    return office.shown(chat).count("🔔 ")


@pytest.mark.parametrize("exchange", EXCHANGES + THROUGH_CCXT)
async def test_an_alert_fires_once_in_its_topic_with_the_price_that_set_it_off(office, watch, exchange):
    await watch.account(exchange)
    office.link(thread=7)
    await watch.start()
    await office.ask(OWNER, "/alert btc above 65k", "Alert 1 set", "fires once", chat=GROUP, thread_id=7)
    await move(office, watch, 64999, "65000.5")
    assert (await office.api.expect(GROUP, "BTC/USDT above 65,000", "Now 65,000.5")).thread_id == 7
    await move(office, watch, 60000, 66000)
    assert (fired(office, GROUP), fired(office)) == (1, 0)


async def test_a_repeating_alert_needs_the_price_back_and_the_cooldown_over(office, watch):
    await watch.account()
    await watch.start()
    await office.ask(OWNER, "/alert BTC/USDT below 59000 repeat", "repeats")
    await move(office, watch, 58000, 60000, 58000)
    await office.pass_time(minutes=6)
    await office.kill()
    await watch.start()
    await move(office, watch, 57000)
    assert fired(office) == 1
    await move(office, watch, 60000, 58500)
    assert fired(office) == 2
    await office.ask(OWNER, "/unalert 1", "Removed")
    await office.pass_time(minutes=6)
    await move(office, watch, 60000, 58500)
    assert fired(office) == 2


async def test_what_is_already_true_is_pointed_out_and_waits_for_a_crossing(office, watch):
    await watch.account()
    await watch.start()
    await office.ask(OWNER, "/alert BTC above 50000", "already above", "60,000")
    await move(office, watch, 61000, 49000)
    assert fired(office) == 0
    await move(office, watch, 50000)
    assert fired(office) == 1


async def test_a_move_counts_only_within_its_window(office, watch):
    await watch.account()
    await watch.start()
    await office.ask(OWNER, "/alert BTC moves 5% in 1h", "moves 5% in 1h")
    await move(office, watch, 58200)
    await office.pass_time(minutes=61)
    await move(office, watch, 58200, 56000)
    assert fired(office) == 0
    await move(office, watch, 58800)
    await office.api.expect(OWNER.id, "Up 5% from 56,000", "Now 58,800")


async def test_alerts_on_one_exchange_share_its_calls(office, watch):
    await watch.account()
    await watch.account(name="other", beside="main")
    await watch.start()
    for account in ("main", "other"):
        for coin in ("BTC", "ETH", "SOL"):
            await office.ask(OWNER, f"/alert {coin} above 99000 on {account}", "set")
    await watch.round()
    office.sandbox.calls.clear()
    before = watch.price_polls_begun
    for _ in range(3):
        await watch.price_poll()
    calls, polls = office.sandbox.calls, watch.price_polls_begun - before + 1  # One may have been under way.
    assert (0 < calls["prices"] <= polls, calls["ticker"]) == (True, 0)


async def test_a_balance_alert(office, watch):
    customer = await watch.account()
    await watch.start()
    await office.ask(OWNER, "/alert balance usdt below 20000", "USDT balance below 20,000", "25,000.75")
    order = customer.place("BTC/USDT", Side.BUY, Decimal("0.1"), Decimal(55000))
    await watch.polls()
    assert fired(office) == 0
    customer.fill(order)
    await office.api.expect(OWNER.id, "🔔 USDT balance below 20,000", "Now 19,500.75 USDT on main")
    await office.ask(OWNER, "/alerts", "no alerts")


async def test_an_alert_can_be_set_with_buttons_and_one_amount(office):
    await office.account()
    office.start()
    pairs = await office.ask(OWNER, "/alert", button="BTC/USDT")
    await office.press(OWNER, await office.press(OWNER, pairs, "BTC/USDT", button="Below"), "Below", "Type the amount")
    await office.ask(OWNER, "55k", "BTC/USDT below 55,000")
    await office.press(OWNER, await office.ask(OWNER, "/alerts", "1. BTC/USDT"), "Remove 1", "Removed")


async def test_bad_input_is_explained(office):
    await office.account()
    office.start()
    for typed, complaint in [
        ("/alert BTC abvoe 1", "Did you mean above?"),
        ("/alert BTC above 0", "more than zero"),
        ("/alert BTC moves 5% in 3d", "from 1m to 24h"),
        ("/alert balance USDT moves 5% in 1h", "above or below"),
        ("/alert balance USDR below 5", "Did you mean USDT?"),
        ("/unalert 7", "no alert 7"),
    ]:
        await office.ask(OWNER, typed, complaint)


async def test_alerts_are_ones_own_limited_in_number_and_end_with_the_role(office, monkeypatch):
    monkeypatch.setattr(definitions, "MOST_EACH", 1)
    await office.account()
    office.hire(VIEWER, TRADER)
    office.start()
    await office.ask(VIEWER, "/alert BTC above 70000", "Alert 1 set")
    await office.ask(VIEWER, "/alert BTC above 71000", "1 alerts, which is the most")
    await office.ask(TRADER, "/unalert 1", "no alert 1")
    await office.ask(OWNER, f"/revoke {VIEWER.id}", "Revoked")
    with office.db.reading() as tx:
        assert tx.count(Alert) == 0
    await office.ask(TRADER, "/alert BTC above 70000", "Alert 2 set")


@pytest.mark.parametrize("how", ["no longer listed", "not trading", "gives no price"])
async def test_the_owner_hears_once_of_a_pair_that_stops_and_other_alerts_go_on(office, watch, monkeypatch, how):
    read_markets, read_prices = UbitEx._read_markets, UbitEx.prices

    async def markets(exchange):
        listed = {market.symbol: market for market in await read_markets(exchange)}
        if (stopped := listed.pop("ETH/USDT")) and how != "no longer listed":
            listed["ETH/USDT"] = replace(stopped, active=how != "not trading")
        return listed.values()

    async def prices(exchange, wanted):
        if any(market.symbol == "ETH/USDT" for market in wanted):
            raise NotFound("Invalid symbol.")
        return await read_prices(exchange, wanted)

    await watch.account()
    await watch.start()
    for alert in ("ETH above 4000", "ETH below 2000", "BTC above 65000 repeat"):
        await office.ask(OWNER, f"/alert {alert}", "set")
    monkeypatch.setattr(adapter, "JUST_READ_SECONDS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(UbitEx, "_read_markets", markets)
        patch.setattr(UbitEx, "prices", prices)
        await move(office, watch, 66000, 66000)
        assert fired(office) == 1
        for _ in range(2):
            office.clock.offset += timedelta(minutes=3)
            await watch.price_poll()
            await office.kill()
            await watch.start()
            await watch.price_poll()
        assert office.shown(OWNER.id).count("alerts 1, 2 cannot fire") == 1
        await office.ask(OWNER, "/alerts", how)
    await office.kill()
    office.sandbox.set_price("ETH/USDT", Decimal(4100))
    await watch.start()
    await office.api.expect(OWNER.id, "🔔 ETH/USDT above 4,000")
