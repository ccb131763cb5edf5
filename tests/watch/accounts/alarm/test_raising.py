"""The alarm by value, the incidents that it opens, and the books behind it."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from bot.desk.accounts import accounts
from bot.watch.accounts import poller
from exchanges.hibt.adapter import Hibt
from exchanges.model import SPOT, MovementStatus, Rebate, Side
from exchanges.sandbox import Fault
from exchanges.ubitex.adapter import UbitEx
from storage.tables import Account, BookedFill, BookedMovement, Books, Watched
from tests.office import ADMIN, BALANCES, OWNER, TRADER, TREASURER
from tests.watch.accounts.test_deposits_and_withdrawals import THIEF


def vanish(customer, coin, amount, wallet=SPOT):
    """With no record in any list."""
    customer.adjust(coin, -Decimal(amount), wallet)


def steal(customer, amount):
    customer.withdraw("USDT", "TRC20", Decimal(amount), THIEF).status = MovementStatus.DONE


async def test_small_losses_add_up_for_a_day_across_restarts_and_gains(office, watch):
    customer = await watch.account("ubitex")
    await watch.start()
    for change, hours in ((-60, 25), (-60, 0), (5000, 1)):
        customer.adjust("USDT", Decimal(change))
        await watch.settle()
        office.clock.offset += timedelta(hours=hours)
    await office.kill()
    assert watch.records("alarm") == []
    vanish(customer, "BTC", "0.001")
    await watch.start()
    await watch.settle()
    await office.api.expect(OWNER.id, "BTC fell by 0.001", "About 120", "cannot read", "finance", button="It was us")


@pytest.mark.parametrize("exchange", ["ubitex", "ubiex", "hibt", "upex", "ccxt:binance"])
async def test_fair_trading_elsewhere_is_no_loss_and_a_rigged_trade_is(office, watch, exchange):
    customer = await watch.account(exchange, balances=BALANCES | {"SOL": "100", "XRP": "1000"})
    office.sandbox.add_market("SOL/ETH", Decimal("0.001"))
    office.set_policy("loss-alarm", "1")
    await watch.start()
    customer.place("BTC/USDT", Side.SELL, Decimal("0.2"))
    vanish(customer, "XRP", 12)  # Its fee.
    office.sandbox.set_price("BTC/USDT", Decimal(63000))
    await watch.settle()
    customer.place("BTC/USDT", Side.BUY, Decimal("0.1"))
    customer.place("BTC/USDT", Side.SELL, Decimal("0.1"))
    await watch.settle()
    assert watch.records("alarm") == []
    customer.place("SOL/ETH", Side.SELL, Decimal(50))
    await watch.settle()
    await office.api.expect(OWNER.id, "SOL", "has been lost", button="Freeze")


async def test_a_fair_trade_during_downtime_is_held_against_the_prices_of_its_time(office, watch):
    customer = await watch.account("ubitex")
    await watch.start()
    await office.kill()
    for price in (69000, 72000):  # The sandbox draws its past as a line from 60,000 to the latest price.
        office.clock.offset += timedelta(hours=3)
        office.sandbox.set_price("BTC/USDT", Decimal(price))
        customer.place("BTC/USDT", Side.SELL, Decimal("0.3"))
    await watch.start()
    await watch.settle()
    assert (len(watch.records("fill")), watch.records("alarm")) == (2, [])


async def test_a_thin_coin_is_not_valued_at_the_price_that_the_thief_set(office, watch):
    customer = await watch.account("ubitex")
    office.sandbox.add_market("THIN/USDT", Decimal(1))
    watch.alter("ticker", lambda ticker: replace(ticker, volume=Decimal(10)), UbitEx)
    await watch.start()
    office.sandbox.set_price("THIN/USDT", Decimal(5))
    customer.place("THIN/USDT", Side.BUY, Decimal(1000))
    await office.api.expect(OWNER.id, "given away", "for 1,000 THIN", button="Freeze")


async def test_trades_that_each_look_fair_cannot_drain_an_account(office, watch):
    customer = await watch.account("ubitex", balances={"USDT": "10000", "THIN": "500"})
    office.sandbox.add_market("THIN/USDT", Decimal(1))
    watch.alter("ticker", lambda ticker: replace(ticker, volume=Decimal(10)), UbitEx)
    watch.alter("candles", lambda found: [at_one(candle) for candle in found], UbitEx)
    await watch.start()

    async def round_trips(count, buys_at, sells_at):
        for side, price in [(Side.BUY, buys_at), (Side.SELL, sells_at)] * count:
            office.sandbox.set_price("THIN/USDT", Decimal(price))
            customer.place("THIN/USDT", side, Decimal(5000))
        await watch.settle()

    def at_one(candle):
        return replace(candle, **dict.fromkeys(("open", "high", "low", "close"), Decimal(1)))

    await round_trips(5, "1.08", "1.08")
    assert watch.records("alarm") == []
    await round_trips(3, "1.08", "0.92")
    await office.api.expect(OWNER.id, "Value is draining", button="Freeze")


async def test_a_listed_rebate_is_booked_once_as_a_reward(office, watch):
    customer, rebates = await watch.account("hibt"), []
    watch.alter("rebates", lambda _: rebates, Hibt)
    await watch.start()
    rebates.append(Rebate(coin="USDT", amount=Decimal(3), usdt_value=None, invited_user="7", time=office.clock()))
    for _ in range(2):
        customer.adjust("USDT", Decimal(3))
        await watch.settle()
    with office.db.reading() as tx:
        assert sorted((one.kind, one.amount) for one in tx.all(BookedMovement)) == [("reward", 3), ("unexplained", 3)]


async def test_a_move_to_another_wallet_is_no_loss_and_emptying_that_wallet_is(office, watch, monkeypatch):
    monkeypatch.setattr(poller, "SWEEP_EVERY", 2)
    customer = await watch.account("ubiex")
    await watch.start()
    customer.transfer("USDT", Decimal(9000), SPOT, "fiat")
    await watch.settle()
    assert watch.records("alarm", "balance change") == []
    vanish(customer, "USDT", 9000, "fiat")
    await watch.polls()
    await watch.settle()
    await office.api.expect(OWNER.id, "USDT fell by 9,000", button="Freeze")


async def test_with_loss_alarm_off_withdrawals_and_unpriced_coins_still_alarm(office, watch, monkeypatch):
    monkeypatch.setattr(poller, "SWEEP_EVERY", 2)
    customer = await watch.account("ubitex", balances=BALANCES | {"JUNK": "1000"})
    office.set_policy("loss-alarm", "off")
    await watch.start()
    vanish(customer, "BTC", 1)
    for alarms in (0, 1):
        vanish(customer, "JUNK", 6)
        await watch.settle()
        assert len(watch.records("alarm")) == alarms
    await office.api.expect(OWNER.id, "JUNK has no price", button="Freeze")
    customer.deposit("ETH", Decimal(1))
    customer.withdraw("ETH", "ERC20", Decimal(1), "0xthief").status = MovementStatus.DONE
    await watch.polls(10)
    await office.api.expect(OWNER.id, "did not send", "0xthief", button="Freeze")
    await watch.settle()
    assert len(watch.records("alarm")) == 2


async def test_a_price_that_cannot_be_read_is_waited_for(office, watch):
    customer = await watch.account("ubitex", balances=BALANCES | {"SOL": "1"})
    await watch.start()
    office.sandbox.inject("prices", Fault.GATEWAY_PAGE, times=10**5)
    vanish(customer, "SOL", "0.1")
    await watch.settle()
    assert watch.records("alarm", "balance change") == []
    office.sandbox.clear_faults()
    await office.until(lambda: watch.records("balance change"))
    assert watch.records("alarm") == []


@pytest.mark.both_databases
async def test_an_incident_is_closed_only_by_those_who_may_and_only_as_far_as_they_saw(office, watch):
    customer = await watch.account("ubitex")
    office.hire(ADMIN, TREASURER, TRADER)
    office.set_policy("freeze-on-alarm", "on")
    await watch.start()
    await office.ask(TREASURER, "/subscribe funds", "Subscribed")
    steal(customer, 20)
    first = await office.api.expect(TREASURER.id, "20 USDT", "has frozen main", button="It was us")
    steal(customer, 30)
    await office.api.expect(TREASURER.id, "30 USDT", "1 earlier alarm")
    await office.kill()
    await watch.start()
    await office.ask(TRADER, "/status", "Incident 1 is open", "Frozen")
    await office.ask(TRADER, "/digest", "Open incidents: 1")
    await office.ask(TRADER, "/alarm close 1 2", "needs the treasurer role")
    await office.ask(TREASURER, "/alarm close one", "the incident's number")
    await office.ask(TREASURER, "/alarm close 7", "no incident 7")
    both = await office.press(TREASURER, first, "It was us", "Not closed", "30 USDT")
    await office.press(TREASURER, both, "It was us", "Closed incident 1", "stays frozen")
    await office.ask(TRADER, "/alarms", "No incident is open")
    await office.ask(TREASURER, "/alarm reopen 1", "Only an admin")
    told = await office.api.expect(ADMIN.id, "was closed", "Treasurer", button="Reopen")
    await office.press(ADMIN, told, "Reopen", "Reopened by Admin", button="Freeze")
    await office.press(TREASURER, both, "It was us", "somebody else must close it")
    for hours, reminders in ((1, 1), (3, 1), (1, 2)):
        await office.pass_time(hours=hours)
        await watch.round()
        assert office.shown(ADMIN.id).count("Nobody has closed it yet") == reminders
    await office.press(ADMIN, await office.ask(ADMIN, "/alarms", "20 USDT"), "It was us: 1", "Closed incident 1")
    steal(customer, 40)
    await office.api.expect(ADMIN.id, "40 USDT", "Incident 2", button="Freeze")
    assert watch.records("tampering") == []
    with office.db.writing() as tx:
        tx.connection.exec_driver_sql("UPDATE incident SET closed_by = 1 WHERE id = 2")
    await office.ask(ADMIN, "/alarms")
    await office.api.expect(ADMIN.id, "Row 2 of the incident table was changed")


@pytest.mark.both_databases
async def test_the_books_hold_each_record_once_and_outlive_the_account(office, watch):
    customer = await watch.treasury("ubitex")
    await watch.start()
    await office.do(OWNER, "/sell 0.1 BTC/USDT", "Order")
    await office.do(OWNER, "/transfer 300 USDT from spot to finance", "Transferred")
    await office.carry_out("/withdraw 200 USDT to cold", "Withdrawal accepted")
    customer.deposit("USDT", Decimal(7))
    await watch.polls()
    customer.withdrawals[0].status = MovementStatus.DONE
    await office.kill()
    await watch.start()
    await watch.settle()
    await office.kill()
    with office.db.writing() as tx:
        accounts.remove(tx, "cli", accounts.named(tx, "main"))
    with office.db.reading() as tx:
        assert ([books.account_name for books in tx.all(Books)], tx.count(Account)) == (["main"], 0)
        assert {(one.id, one.size, one.fee, one.asked_by) for one in tx.all(BookedFill)} == {
            (str(one.id), one.size, one.fee, OWNER.id) for one in customer.fills
        }
        assert sorted((one.kind, one.status, one.target, one.asked_by) for one in tx.all(BookedMovement)) == [
            ("deposit", "done", None, None),
            ("transfer", "done", "finance", OWNER.id),
            ("withdrawal", "done", None, OWNER.id),
        ]


async def test_balances_that_0_1_0_counted_differently_raise_no_alarm_but_a_withdrawal_does(office, watch):
    customer = await watch.account("ccxt:kraken")
    await watch.start()
    await office.kill()
    with office.db.writing() as tx:
        [watched] = tx.all(Watched)
        old = {key: watched.memory[key] for key in ("began", "looked_at", "ledger")}
        counted = {"BTC": "1", "BTC.F": "0.2345", "USDT": "31000"}
        watched.memory = old | {"balances": {c: {"coin": c, "free": free, "held": "0"} for c, free in counted.items()}}
    office.clock.offset += timedelta(minutes=5)
    steal(customer, 500)
    await watch.start()
    await watch.settle()
    [alarm] = watch.records("alarm", "balance change")
    assert THIEF in alarm
    vanish(customer, "BTC", "0.5")
    await watch.settle()
    await office.api.expect(OWNER.id, "BTC fell by 0.5", button="Freeze")
