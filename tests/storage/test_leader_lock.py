import asyncio
import signal

import httpx
import pytest

from exchanges.sandbox import Fault
from storage.tables import Setting
from storage.vault import new_master_key
from tests.office import OWNER, Office, end
from tests.postgres import free_port


@pytest.fixture
def database_kind():
    return "postgresql"


async def role_at(port):
    try:
        async with httpx.AsyncClient(trust_env=False, verify=False) as http:
            return (await http.get(f"http://127.0.0.1:{port}/healthz")).json().get("role")
    except httpx.TransportError:
        return None


async def becomes(port, role):
    async with asyncio.timeout(60):
        while await role_at(port) != role:  # noqa: ASYNC110
            await asyncio.sleep(0.1)


@pytest.mark.parametrize("death", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
async def test_a_standby_takes_over_and_nothing_is_sent_twice(office, operator, death):
    """Updates come by webhook to the standby throughout."""
    customer = await office.account()
    first, second = free_port(), free_port()
    settings = {"webhook_url": f"http://127.0.0.1:{second}/telegram", "http_timeout_seconds": 60}
    active = await office.spawn(listen=f"127.0.0.1:{first}", **settings)
    await becomes(first, "active")
    await office.spawn(listen=f"127.0.0.1:{second}", **settings)
    await becomes(second, "standby")

    office.sandbox.inject("place", Fault.HANG)
    await office.do(OWNER, "/buy 0.01 BTC at 58000")
    await office.until(lambda: customer.orders)
    active.send_signal(death)
    office.api.send(OWNER, "/whoami")
    await becomes(second, "active")
    await office.api.expect(OWNER.id, "Telegram id")
    await office.api.expect(OWNER.id, "It did go through", customer.orders[0].id)
    if death == signal.SIGSTOP:
        office.sandbox.release()
        active.send_signal(signal.SIGCONT)
        await becomes(first, "standby")
    await office.do(OWNER, "/buy 0.02 BTC at 58000", "Order placed", "0.02")
    assert (office.sandbox.calls["place"], office.shown(OWNER.id).count("Order placed")) == (2, 2)
    await operator("audit", "verify")
    await end(active)
    assert "Traceback" not in office.log_file.read_text()


async def test_once_another_epoch_has_begun_no_write_of_the_old_one_goes_through(office):
    old = await office.db.begin_epoch(fenced=True)
    await old.write(lambda tx: tx.put(Setting(key="who", value="old, in time")))
    await office.db.begin_epoch(fenced=True)
    late = asyncio.create_task(old.write(lambda tx: tx.put(Setting(key="who", value="old, too late"))))
    await old.superseded.wait()
    assert (late.done(), await office.db.read(lambda tx: tx.get(Setting, "who").value)) == (False, "old, in time")
    late.cancel()


async def test_the_bot_rides_out_a_crash_of_the_database(own_postgres, caplog, monkeypatch):
    monkeypatch.setattr("bot.service.health._CHECK_SECONDS", 0.1)
    caplog.set_level("INFO", "bot")
    async with Office(own_postgres.url) as office:
        customer, port = await office.account(), free_port()
        office.start(listen=f"127.0.0.1:{port}", poll_seconds=0.2)
        preview = await office.ask(OWNER, "/buy 0.01 BTC at 58000", button="Confirm")
        await office.settle()
        await asyncio.to_thread(own_postgres.crash)
        await becomes(port, None)
        await office.until(lambda: "Lost the database" in caplog.text)
        async with httpx.AsyncClient(trust_env=False, verify=False) as http:
            assert "teller_errors_total" in (await http.get(f"http://127.0.0.1:{port}/metrics")).text
        await office.until(lambda: "No longer active" in caplog.text)
        await office.api.expect(OWNER.id, "cannot write to its database")
        office.api.press(OWNER, preview, "Confirm")
        await asyncio.to_thread(own_postgres.start)
        await office.api.expect(OWNER.id, "Order placed")
        await office.api.expect(OWNER.id, "database is back")
        assert len(customer.orders) == 1


async def test_a_bot_that_is_still_waiting_for_telegram_counts_as_running(office, operator, environment, caplog):
    environment.setenv("TELLER_NEW_MASTER_KEY", new_master_key())
    office.api.down = True
    office.start()
    await office.until(lambda: caplog.text.count("cannot be reached") > 1)
    assert "A Teller is running" in (await operator("key", "rotate", ok=False)).err
