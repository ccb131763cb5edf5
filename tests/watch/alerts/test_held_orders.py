from datetime import timedelta
from decimal import Decimal
from itertools import cycle

import pytest

from bot.desk.accounts import accounts
from bot.desk.controls import after_restore, freezes, tampering
from bot.desk.requests import revocation
from bot.desk.team import membership
from bot.desk.team.access import Role
from bot.watch.alerts import price_history
from bot.watch.alerts.price_history import PriceHistory
from exchanges.errors import NotSent
from exchanges.ubitex.adapter import UbitEx
from storage.audit import CLI
from storage.tables import HeldTotal
from tests.office import EXCHANGES, OWNER, THROUGH_CCXT, TRADER, TREASURER


async def hold(office, command, user=OWNER):
    await office.do(user, command, "Order held")
    return office.requests()[-1].id


async def move(office, watch, *prices):
    for price in prices:
        await watch.round()
        office.sandbox.set_price("BTC/USDT", Decimal(price))
        await watch.price_poll()


@pytest.mark.parametrize("exchange", EXCHANGES + THROUGH_CCXT)
async def test_a_stop_fires_once_through_a_gap_and_drops_its_target(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    order_id = await hold(office, "/sell 0.1 BTC/USDT stop 58000 target 62000")
    await office.ask(OWNER, "/orders btc", "Sell 0.1 BTC/USDT, stop 58,000, target 62,000", order_id)
    await move(office, watch, 58100)
    assert not customer.orders
    await move(office, watch, 50000, 63000, 57000)
    assert [fill.size for fill in customer.fills] == [Decimal("0.1")]
    await office.api.expect(OWNER.id, "Order placed", "The stop at 58,000 fired")
    await office.ask(OWNER, f"/order {order_id}", "fired")
    await office.refused(OWNER, f"/cancel {order_id}", "no longer held")


async def test_the_preview_explains_and_bad_triggers_are_refused(office):
    await office.account()
    office.start()
    for command, *expected in (
        ("sell 0.1 BTC stop -5% at -1%", "at 56,430 or better if the price falls to 57,000", "reserves no funds"),
        ("buy 0.1 BTC trail 3%", "rises 3% from its lowest, for now to 61,800", "never spends more than 6,489"),
        ("sell 0.1 BTC stop 5500", "far from the price"),
        ("buy 0.1 BTC at -2%", "Limit 58,800"),
    ):
        await office.ask(OWNER, f"/{command}", *expected, button="Confirm")
    for terms, *expected in (
        ("stop 61000", "already passed", "60,000"),
        ("target 59000", "already passed"),
        ("stop 55000 at 30000", "price-band"),
        ("stop 55000 trail 3%", "not both"),
        ("target 70000 at 69000", "Only a stop"),
        ("stop 55000 ioc", "cannot be ioc"),
        ("trail 3", "percentage"),
        ("trail 0%", "zero"),
        ("trail 100%", "less than 100%"),
        ("stop", "with its price"),
        ("at 2%", "which way"),
    ):
        await office.refused(OWNER, f"/sell 0.1 BTC {terms}", *expected)
    await office.ask(OWNER, "/stop", "stop 55000", "/freeze")


async def test_stray_ticks_neither_fire_a_trail_nor_move_it_and_its_best_price_survives_a_kill(
    office, watch, monkeypatch
):
    customer = await watch.account()
    await watch.start()
    order_id = await hold(office, "/sell 0.1 BTC/USDT trail 3%")
    await move(office, watch, 66000, 65000)
    for stray in (50000, 66030):
        with monkeypatch.context() as patch:

            async def prices(*_, stray=stray):
                return {"BTC/USDT": Decimal(stray)}

            patch.setattr(UbitEx, "prices", prices)
            await move(office, watch, 65000)
    await office.kill()
    await watch.start()
    await move(office, watch, 64100)
    await office.ask(OWNER, f"/order {order_id}", "Best price 66,000")
    assert not customer.orders
    assert "cannot fire" not in office.shown(OWNER.id)
    await office.kill()
    office.clock.offset += timedelta(hours=2)
    office.sandbox.set_price("BTC/USDT", Decimal(63900))
    customer.adjust("BTC", Decimal("-1.1845"))
    await watch.start()
    await office.api.expect(OWNER.id, "trailing stop at 64,020 fired, at most 2h", "Only 0.05 BTC was free")
    assert [fill.size for fill in customer.fills] == [Decimal("0.05")]


@pytest.mark.parametrize("exchange", ["ubitex", "hibt", "upex"])
async def test_a_buy_that_gaps_spends_no_more_than_was_confirmed_plus_the_band(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    await hold(office, "/buy 0.1 BTC/USDT stop 62000")
    office.set_policy("price-band", "0.15%")  # Less than the margin of a limit order through the book.
    await move(office, watch, 80000)
    await office.api.expect(OWNER.id, "no more than 6,510 USDT")
    assert 6400 < sum(fill.size * fill.price for fill in customer.fills) <= 6510


async def test_it_is_approved_and_counted_once_and_tighter_limits_do_not_disarm_it(office, watch):
    customer = await watch.account()
    office.hire(TRADER, TREASURER)
    office.set_policy("daily-order-limit", "10000")
    office.set_policy("order-limit", "5000")
    await watch.start()
    await office.do(TRADER, "/sell 0.1 BTC/USDT stop 58000", "approval")
    await office.popup(TREASURER, await office.api.expect(TREASURER.id, button="Approve"), "Approve")
    await office.pass_time(days=3)
    await office.refused(TRADER, "/buy 0.08 BTC/USDT at 58000", "Held orders take up 6,0")
    await office.ask(OWNER, "/status", "1 held order")
    office.set_policy("daily-order-limit", "100")
    await move(office, watch, 57000)
    assert len(customer.orders) == 1
    office.set_policy("daily-order-limit", "10000")
    assert "Held" not in (await office.refused(TRADER, "/buy 0.09 BTC/USDT at 55000", "is left")).text
    await office.ask(TRADER, "/buy 0.05 BTC/USDT at 55000", button="Confirm")


async def test_a_freeze_suspends_and_one_passed_meanwhile_needs_a_fresh_confirm(office, watch):
    customer = await watch.account()
    await watch.start()
    passed = await hold(office, "/sell 0.1 BTC/USDT stop 58000")
    await hold(office, "/sell 0.2 BTC/USDT stop 50000")
    await office.ask(OWNER, "/freeze", "suspends 2 held orders", passed)
    await move(office, watch, 57000)
    await office.api.expect(OWNER.id, "cannot fire", passed, "frozen")
    mark = office.api.mark()
    office.operate(lambda tx: freezes.unfreeze(tx, CLI, accounts.all_accounts(tx)))
    card = await office.api.expect(OWNER.id, "during the freeze", button="Confirm", since=mark)
    await move(office, watch, 49000)
    assert [fill.size for fill in customer.fills] == [Decimal("0.2")]
    await office.press(OWNER, card, "Confirm", "The stop at 58,000 fired")
    assert len(customer.orders) == 2


async def test_failures_before_sending_leave_it_held_and_people_hear(office, watch, monkeypatch):
    customer = await watch.account()
    office.hire(TRADER)
    await watch.start()
    order_id = await hold(office, "/sell 0.1 BTC/USDT stop 58000", TRADER)

    async def fail(*_):
        raise NotSent("The connection was refused.")

    with monkeypatch.context() as patch:
        patch.setattr(UbitEx, "prices", fail)
        await move(office, watch, 60000)
        await office.pass_time(seconds=61)
        await office.api.expect(TRADER.id, "No price for BTC/USDT", order_id)
    with monkeypatch.context() as patch:
        patch.setattr(UbitEx, "place", fail)
        await move(office, watch, 57000, 57000)
    for user in (TRADER, OWNER):
        assert office.shown(user.id).count("Teller keeps trying") == 1
    await office.pass_time(seconds=30)
    await office.api.expect(TRADER.id, "Order placed")
    assert len(customer.orders) == 1


async def test_a_thin_pair_that_is_pushed_to_the_stop_is_not_sold_into(office, watch):
    customer = await watch.account(balances={"THIN": "1000"})
    office.sandbox.add_market("THIN/USDT", Decimal(1), level_size=Decimal(20))
    await watch.start()
    await hold(office, "/sell 20 THIN/USDT stop 0.8")
    assert "median" not in office.shown(OWNER.id)
    await office.ask(OWNER, "/sell 20 THIN stop 0.6", "below the last day's median")  # That low, its turnover is thin.
    office.sandbox.set_price("THIN/USDT", Decimal("0.6"))
    await office.api.expect(OWNER.id, "cannot fire", "reference price")
    assert not customer.orders


async def test_stops_that_fire_together_share_what_is_free(office, watch):
    customer = await watch.account(balances={"BTC": "0.25"})
    await watch.start()
    for stop in (58000, 57000, 56000):
        await hold(office, f"/sell 0.1 BTC/USDT stop {stop}")
    await move(office, watch, 55000)
    await office.api.expect(OWNER.id, "Only 0.05 BTC was free")
    assert sum(fill.size for fill in customer.fills) == Decimal("0.25")
    assert "cannot fire" not in office.shown(OWNER.id)


async def test_one_passed_in_a_freeze_that_was_lifted_during_downtime_needs_a_fresh_confirm(office, watch):
    customer = await watch.account()
    await watch.start()
    await hold(office, "/sell 0.1 BTC/USDT stop 58000")
    await office.ask(OWNER, "/freeze", "Frozen")
    await office.stop()
    office.sandbox.set_price("BTC/USDT", Decimal(57000))
    office.clock.offset += timedelta(hours=1)
    office.operate(lambda tx: freezes.unfreeze(tx, CLI, accounts.all_accounts(tx)))
    mark = office.api.mark()
    await watch.start()
    card = await office.api.expect(OWNER.id, "during the freeze", button="Confirm", since=mark)
    assert not customer.orders
    await office.press(OWNER, card, "Confirm", "The stop at 58,000 fired")


async def test_a_damaged_price_history_does_not_keep_a_stop_from_firing(office, watch):
    await watch.account()
    damaged = PriceHistory.model_construct(priced_at={"BTC/USDT": office.db.now().replace(tzinfo=None)})
    office.start()
    await hold(office, "/sell 0.1 BTC/USDT stop 58000")
    await office.stop()
    office.operate(lambda tx: price_history.save(tx, office.sandbox.url, damaged))
    office.sandbox.set_price("BTC/USDT", Decimal(57000))
    await watch.start()
    await office.api.expect(OWNER.id, "The stop at 58,000 fired")


async def test_they_are_listed_and_cancelled_while_the_exchange_is_down(office, monkeypatch):
    await office.account()
    office.start()
    first, second = [await hold(office, f"/sell 0.1 BTC/USDT stop {stop}") for stop in (58000, 57000)]

    async def fail(*_):
        raise NotSent("The connection was refused.")

    for call in ("markets", "open_orders"):
        monkeypatch.setattr(UbitEx, call, fail)
    await office.ask(OWNER, "/orders", first, second, "could not be read")
    await office.do(OWNER, f"/cancel {first.upper()}", "Cancelled", first)
    await office.do(OWNER, "/cancel all BTC/USDT", "Cancelled", second)
    with office.db.reading() as tx:
        assert (tx.all(HeldTotal), tampering.findings(tx)) == ([], [])


def edit_and_repair(tx):
    tx.connection.exec_driver_sql("DELETE FROM held_total")
    assert tampering.repair(tx)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda tx: membership.grant(tx, CLI, TRADER.id, Role.VIEWER, None), "trader role"),
        (lambda tx: membership.revoke(tx, CLI, TRADER.id, None), "trader role"),
        (lambda tx: revocation.void_signatures(tx, TRADER.id), "codes"),
        (lambda tx: accounts.remove(tx, CLI, accounts.named(tx, "main")), "was removed"),
        (lambda tx: after_restore.make_safe(tx, "a file"), "backup"),
        (edit_and_repair, "repaired"),
    ],
)
async def test_what_ends_held_orders_says_which(office, change, reason):
    await office.account()
    office.hire(TRADER)
    office.start()
    order_id = await hold(office, "/sell 0.1 BTC/USDT stop 58000", TRADER)
    office.operate(change)
    for user in (OWNER, TRADER):
        await office.api.expect(user.id, "Held orders ended", order_id, reason)
    with office.db.reading() as tx:
        assert (tx.all(HeldTotal), tampering.findings(tx)) == ([], [])


async def test_a_move_alert_keeps_its_history_across_a_restart(office, watch):
    await watch.account()
    await watch.start()
    await office.ask(OWNER, "/alert BTC/USDT moves 5% in 1h", "set")
    await move(office, watch, 58000)
    await office.pass_time(seconds=1)
    await move(office, watch, 59000)
    await office.kill()
    office.sandbox.set_price("BTC/USDT", Decimal(61000))
    await watch.start()
    await office.api.expect(OWNER.id, "from 58,000")


async def test_a_stream_fires_it_without_waiting_for_a_poll(office, watch):
    customer = await watch.account("ccxt:binance")
    office.start()
    await hold(office, "/sell 0.1 BTC/USDT stop 58000 target 62000")
    await office.stop()
    office.start(poll_seconds=60)
    await office.until(lambda: watch.price_polls_begun and office.has_polled_all())
    prices = cycle((57000, 56900))  # The stream tells only of changes, and may not be open yet.
    await office.until(lambda: customer.orders or office.sandbox.set_price("BTC/USDT", Decimal(next(prices))), 20)
    await office.api.expect(OWNER.id, "The stop at 58,000 fired")
    assert len(customer.orders) == 1
