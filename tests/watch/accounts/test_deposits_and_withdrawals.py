from datetime import timedelta
from decimal import Decimal

import pytest

from bot.demo.world import COLD
from bot.watch.accounts import poller
from exchanges.model import MovementStatus, Side
from exchanges.sandbox import Fault
from tests.office import ADMIN, OWNER, THROUGH_CCXT, TRADER, TREASURER

THIEF = "TUnknownDestination00000000000000"
with_records = pytest.mark.parametrize("exchange", ["ubitex", "ubiex", *THROUGH_CCXT])
without_records = pytest.mark.parametrize("exchange", ["hibt", "upex", "unidax"])


@with_records
async def test_a_deposit_is_followed_from_pending_to_done(office, watch, monkeypatch, exchange):
    monkeypatch.setattr(poller, "SWEEP_EVERY", 3)  # Only a sweep finds it while it is pending.
    customer = await watch.account(exchange)
    customer.deposit("USDT", Decimal(1))
    await watch.start("funds")
    deposit = customer.deposit("USDT", Decimal("750.5"), status=MovementStatus.PENDING)
    await office.api.expect(OWNER.id, "Deposit to main", "750.5 USDT · pending")
    deposit.status = MovementStatus.DONE
    await office.api.expect(OWNER.id, "750.5 USDT · completed", deposit.transaction_id)
    await watch.settle()
    assert len(watch.records("deposit record", "balance change", "alarm")) == 2


@with_records
@pytest.mark.parametrize("ending", [MovementStatus.DONE, MovementStatus.FAILED])
async def test_our_own_withdrawal_is_followed_and_raises_no_alarm(office, watch, exchange, ending):
    customer = await watch.treasury(exchange)
    await watch.start()
    await office.carry_out("/withdraw 200 USDT to cold", "Withdrawal accepted")
    await office.api.expect(OWNER.id, "Withdrawal from main", "under review", "Asked by Owner")
    await watch.settle()
    customer.withdrawals[0].status = ending
    await office.api.expect(OWNER.id, "Withdrawal from main", "failed" if ending == "failed" else "completed")
    if (exchange, ending) == ("ubitex", "done"):
        assert customer.withdrawals[0].transaction_id in office.shown(OWNER.id)
    if wallet := {"ubitex": "finance", "ubiex": "fiat", "ccxt:binance": "funding"}.get(exchange):
        await office.do(OWNER, f"/transfer 300 USDT from spot to {wallet}", "Transferred")
    await watch.settle()
    assert watch.records("alarm", "balance change") == []
    assert "Withdrawal from" not in office.shown(TREASURER.id)


@with_records
async def test_a_withdrawal_from_elsewhere_alarms_every_admin_once(office, watch, exchange):
    customer = await watch.account(exchange)
    office.hire(ADMIN, TRADER)
    await watch.start()
    customer.certify("USDT", "TRC20", THIEF)
    customer.withdraw("USDT", "TRC20", Decimal("4321.5"), THIEF)
    alarm = await office.api.expect(
        ADMIN.id, "did not send", "4,321.5 USDT", THIEF, "disable the API key", button="Freeze"
    )
    await office.api.expect(OWNER.id, THIEF, button="Freeze")
    await office.press(ADMIN, alarm, "Freeze", "Frozen: main")
    await office.kill()
    await watch.start()
    await watch.settle()
    assert (len(watch.records("alarm", "balance change")), office.shown(TRADER.id)) == (1, "")


@with_records
async def test_a_copy_of_our_own_withdrawal_raises_the_alarm(office, watch, exchange):
    customer = await watch.treasury(exchange)
    await watch.start()
    await office.carry_out("/withdraw 200 USDT to cold", "Withdrawal accepted")
    await office.pass_time(seconds=30)
    customer.withdraw(COLD.coin, COLD.network, Decimal(200), COLD.address)
    await watch.settle()
    assert (len(watch.records("alarm")), len(watch.records("withdrawal record"))) == (1, 1)


@without_records
async def test_a_fall_that_no_trade_explains_raises_the_alarm(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    customer.place("BTC/USDT", Side.SELL, Decimal("0.1"))
    customer.withdraw("BTC", "BTC", Decimal("0.5"), "bc1qthief").status = MovementStatus.DONE
    await watch.settle()
    await office.api.expect(OWNER.id, "no trade explains it", "BTC fell by 0.5", button="Freeze")
    await watch.settle()
    assert len(watch.records("alarm")) == 1


@without_records
async def test_buying_a_coin_and_taking_it_out_between_two_polls_raises_the_alarm(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    customer.place("ETH/USDT", Side.BUY, Decimal(2))
    customer.withdraw("ETH", "ERC20", customer.free("ETH") - Decimal("0.01"), "0xthief").status = MovementStatus.DONE
    await watch.settle()
    await office.api.expect(OWNER.id, "ETH fell by 1.9", button="Freeze")


@without_records
async def test_a_deposit_shows_as_a_rise_and_does_not_hide_a_later_theft(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start("funds")
    customer.deposit("USDT", Decimal(500))
    await watch.settle()
    assert (await office.api.expect(OWNER.id, "USDT rose by 500")).labels == []
    customer.withdraw("USDT", "TRC20", Decimal(500), THIEF).status = MovementStatus.DONE
    await watch.settle()
    await office.api.expect(OWNER.id, "USDT fell by 50", button="Freeze")


@without_records
async def test_a_withdrawal_under_review_shows_as_a_hold_that_no_order_explains(office, watch, exchange):
    customer = await watch.account(exchange)
    customer.withdraw("USDT", "TRC20", Decimal(70), THIEF)
    await watch.start()
    await watch.settle()
    customer.place("SOL/USDT", Side.BUY, Decimal(2), Decimal(100))
    await watch.settle()
    assert watch.records("alarm") == []
    customer.withdraw("USDT", "TRC20", Decimal(500), THIEF)
    await watch.settle()
    await office.api.expect(OWNER.id, "on hold, and no order explains it", "500 USDT", button="Freeze")
    await watch.settle()
    assert len(watch.records("alarm")) == 1


async def test_a_coin_that_is_bought_and_withdrawn_unseen_raises_the_alarm(office, watch):
    customer = await watch.account("ubiex")
    await watch.start()
    customer.place("ETH/USDT", Side.BUY, Decimal(2))
    customer.withdraw("ETH", "ERC20", customer.free("ETH"), "0xthief").status = MovementStatus.DONE
    await watch.settle()
    await office.api.expect(OWNER.id, "1.998 ETH", "0xthief", button="Freeze")


async def test_a_deposit_in_another_coin_does_not_hide_a_theft(office, watch):
    customer = await watch.account("upex")
    await watch.start()
    customer.deposit("USDT", Decimal(30000))
    customer.withdraw("BTC", "BTC", Decimal("0.5"), "bc1qthief").status = MovementStatus.DONE
    await watch.settle()
    await office.api.expect(OWNER.id, "BTC fell by 0.5", button="Freeze")


@with_records
async def test_a_withdrawal_that_was_under_review_at_the_first_poll_alarms_when_it_moves(office, watch, exchange):
    customer = await watch.account(exchange)
    withdrawal = customer.withdraw("USDT", "TRC20", Decimal(500), THIEF)
    office.clock.offset += timedelta(hours=1)
    await watch.start()
    withdrawal.status = MovementStatus.DONE
    await watch.settle()
    assert (len(watch.records("alarm")), watch.records("balance change")) == (1, [])


async def test_without_the_list_our_own_withdrawal_raises_no_alarm_and_anothers_does(office, watch):
    customer = await watch.treasury("ubitex")
    await watch.start()
    await office.stop()
    office.start()
    await office.carry_out("/withdraw 200 USDT to cold", "Withdrawal accepted")
    await office.stop()
    office.sandbox.inject("withdrawals", Fault.REFUSE, times=10**5)
    customer.withdrawals[0].status = MovementStatus.DONE
    for alarms in (0, 1):
        await watch.start()
        await watch.settle()
        await office.pass_time(minutes=6)
        await watch.polls()
        assert len(watch.records("alarm")) == alarms
        await office.stop()
        customer.withdraw("BTC", "BTC", Decimal("0.5"), "bc1qthief").status = MovementStatus.DONE
    assert office.shown(OWNER.id).count("Some records of main cannot be read") == 1
