"""The real command, in a process of its own, with real signals."""

from exchanges.sandbox import Fault
from tests.office import OWNER, end


async def test_an_update_in_hand_survives_kill_9_and_sigterm_finishes_what_is_in_flight(office):
    customer = await office.account()
    office.sandbox.inject("depth", Fault.HANG)
    process = await office.spawn(poll_seconds=3600)
    office.api.send(OWNER, "/depth BTC")
    await office.until(lambda: office.sandbox.calls["depth"] and not office.api.waiting_updates, 60)
    await end(process)

    process = await office.spawn(poll_seconds=3600)
    await office.api.expect(OWNER.id, "BTC/USDT")
    office.sandbox.inject("place", Fault.HANG)
    await office.do(OWNER, "/buy 0.01 BTC at 58000")
    await office.until(lambda: customer.orders)
    process.terminate()
    await office.until(lambda: "Stopping" in office.log_file.read_text())
    office.sandbox.release()
    assert await process.wait() == 0
    assert f"Order {customer.orders[0].id}" in office.shown(OWNER.id)
    assert "unknown" not in office.shown(OWNER.id)


async def test_a_second_process_on_the_same_file_stops_with_the_reason(office):
    office.start()
    await office.ask(OWNER, "/whoami", "Owner")
    assert await (await office.spawn()).wait() == 1
    assert "Another Teller is already running" in office.log_file.read_text()
