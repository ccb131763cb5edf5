from datetime import timedelta

import pytest

from bot.chat.inbound import route
from bot.chat.inbound.backlog import MOST_ATTEMPTS
from exchanges.sandbox import Fault
from tests.office import ADMIN, OWNER, TRADER, TREASURER, VIEWER

pytestmark = pytest.mark.both_databases


async def test_double_presses_and_replays_act_once(office):
    customer = await office.account()
    office.start()
    asked = office.api.send(OWNER, "/buy 0.01 BTC at 58000")
    preview = await office.api.expect(OWNER.id, button="Confirm")
    presses = [office.api.press(OWNER, preview, "Confirm") for _ in range(10)]
    await office.settle()
    await office.kill()
    for update in (asked, *presses):
        office.api.replay(update.update_id)
    office.start()
    await office.settle()
    assert (len(customer.orders), len(office.requests())) == (1, 1)


async def test_two_last_approvers_at_once_send_one_withdrawal(office):
    customer = await office.treasury()
    office.hire(ADMIN)
    office.enrol(ADMIN)
    office.start()
    await office.request("/withdraw 20 USDT to cold")
    for approver in (TREASURER, ADMIN):
        await office.press(approver, await office.api.expect(approver.id, button="Approve"), "Approve", "your code")
    for approver in (TREASURER, ADMIN):
        office.api.send(approver, f"/code {office.code(approver)}")
    await office.settle()
    assert len(customer.withdrawals) == 1


async def test_a_freeze_deep_in_the_backlog_goes_before_a_confirm_and_before_what_was_cleared(office):
    customer = await office.account()
    office.hire(TRADER, VIEWER)
    office.start()
    first, second = [await office.ask(TRADER, "/buy 0.01 BTC at 58000", button="Confirm") for _ in range(2)]
    office.sandbox.inject("prices", Fault.HANG)
    await office.popup(TRADER, first, "Confirm")
    await office.kill()
    office.sandbox.clear_faults()
    office.api.press(TRADER, second, "Confirm")
    for _ in range(120):
        office.api.edit(first, "noise")
    office.api.send(VIEWER, "/freeze")
    office.start()
    await office.settle()
    assert (customer.orders, [request.state for request in office.requests()]) == ([], ["failed", "failed"])


async def test_an_old_trading_command_is_answered_as_too_old_and_an_old_read_is_answered(office):
    await office.account()
    office.start()
    then = office.clock() - timedelta(minutes=5, seconds=2)
    for command in ("/buy 0.01 BTC", "/sell 0.01 BTC", "/cancel all", "/transfer 1 USDT from spot to finance"):
        await office.refused(OWNER, command, "too old", date=then)
    await office.ask(OWNER, "/balance", "Total", date=then)


async def test_an_outage_of_telegram_is_waited_out_at_the_start_and_later(office, caplog):
    await office.account()
    office.api.down = True
    office.start()
    office.api.send(OWNER, "/whoami")
    await office.until(lambda: "cannot be reached" in caplog.text)
    office.api.down = False
    await office.api.expect(OWNER.id, "Telegram id")
    office.api.fail_next("sendMessage", times=2)
    await office.ask(OWNER, "/balance", "Total")


async def test_an_update_that_keeps_killing_the_process_is_set_aside(office):
    await office.account()
    office.api.send(OWNER, "/depth BTC")
    office.api.send(OWNER, "/accounts")
    office.sandbox.inject("depth", Fault.HANG, times=10)
    for attempt in range(1 + MOST_ATTEMPTS):
        office.start()
        await office.until(lambda attempt=attempt: office.sandbox.calls["depth"] > attempt)
        await office.kill()
    office.start()
    await office.api.expect(OWNER.id, "set it aside")
    await office.api.expect(OWNER.id, "main (UbitEx)")


async def test_an_update_that_cannot_be_read_stored_or_recorded_stops_no_other(office, monkeypatch):
    def record(tx, update, *rest):
        assert update.text != "/freeze poison"
        real_record(tx, update, *rest)

    real_record, office.expects_crashes = route._record, True
    monkeypatch.setattr(route, "_record", record)
    await office.account()
    too_large = {"id": 2**70, "type": "private"}
    office.api.push({"message": {"nonsense": True}})
    office.api.push(
        {
            "message": {
                "message_id": 1,
                "date": 1,
                "chat": too_large,
                "text": "/start",
                "from": {"id": 2**70, "is_bot": False, "first_name": "x"},
            }
        }
    )
    office.api.send(OWNER, "/freeze poison")
    office.start()
    await office.api.expect(OWNER.id, "set it aside")
    await office.ask(OWNER, "/whoami", "Owner")
    await office.settle()
