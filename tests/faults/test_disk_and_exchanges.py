import sqlite3
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import event

from bot.desk.accounts import parallel_reads
from exchanges.sandbox import Fault
from storage import engines
from tests.office import OWNER, TRADER


@pytest.fixture(autouse=True)
def short_lock_wait(monkeypatch):
    monkeypatch.setattr(engines, "LOCK_WAIT_SECONDS", 0.3)


@contextmanager
def locked(backend):
    with closing(sqlite3.connect(backend.path, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield


@contextmanager
def gone(backend):
    elsewhere = backend.path.rename(backend.path.with_suffix(".moved"))
    yield
    elsewhere.rename(backend.path)


@contextmanager
def full(backend):
    """SQLite raises its own "disk is full" when a row needs a page beyond the limit."""

    def limit(pages):
        return lambda connection, *_: connection.execute(f"PRAGMA max_page_count = {pages}")

    with closing(sqlite3.connect(backend.path, isolation_level=None)) as other:
        other.execute("CREATE TABLE ballast (data)")
        other.execute(
            "CREATE TRIGGER grow AFTER INSERT ON audit_event BEGIN INSERT INTO ballast VALUES (zeroblob(999999)); END"
        )
    event.listen(backend.engine, "checkout", tight := limit(1))
    yield
    event.remove(backend.engine, "checkout", tight)
    event.listen(backend.engine, "checkout", limit(2**30))


breakages = pytest.mark.parametrize("broken", [locked, gone, full])


@breakages
async def test_a_confirm_that_cannot_be_recorded_sends_nothing_then_or_later(office, broken):
    customer = await office.account()
    office.start()
    preview = await office.ask(OWNER, "/buy 0.01 BTC at 58000", button="Confirm")
    await office.settle()
    with broken(office.db.backend):
        await office.press(OWNER, preview, "Confirm", "cannot write to its database")
    await office.ask(OWNER, "/whoami", "Owner")
    await office.settle()
    assert (customer.orders, office.requests()[0].state) == ([], "previewed")


@breakages
async def test_a_send_that_cannot_be_recorded_is_not_made_then_or_later(office, broken):
    customer = await office.account()
    office.start()
    preview = await office.ask(OWNER, "/buy 0.01 BTC at 58000", button="Confirm")
    office.sandbox.inject("prices", Fault.HANG)
    await office.press(OWNER, preview, "Confirm", "On its way")
    await office.until(lambda: office.sandbox.calls["prices"] > 1 and not office.undelivered())
    with broken(office.db.backend):
        office.sandbox.release()
        await office.api.expect(OWNER.id, "has not been sent")
    await office.api.expect(OWNER.id, "Stopped; nothing was done")
    assert customer.orders == []


async def test_a_result_that_cannot_be_recorded_is_kept_until_it_can(office, caplog):
    customer = await office.account()
    office.start()
    office.sandbox.inject("place", Fault.HANG)
    await office.do(OWNER, "/buy 0.01 BTC at 58000")
    await office.until(lambda: customer.orders)
    with locked(office.db.backend):
        office.sandbox.release()
        await office.until(lambda: "database is locked" in caplog.text)
    await office.api.expect(OWNER.id, "Order placed", customer.orders[0].id)


async def test_a_slow_exchange_holds_up_no_other_account_or_person(office, monkeypatch):
    monkeypatch.setattr(parallel_reads, "PATIENCE_SECONDS", 0.2)
    await office.account()
    await office.account("hibt", "slow")
    office.hire(TRADER)
    office.sandboxes["slow"].latency = 3600
    office.start(http_timeout_seconds=3600)
    office.api.send(TRADER, "/balance on slow")
    await office.ask(OWNER, "/balance", "25,000.75", "partial", "Its exchange is slow")
    await office.ask(OWNER, "/price BTC", "60,000")
    await office.do(OWNER, "/buy 0.01 BTC at 58000 on main", "Order placed")


async def test_a_redirect_is_not_followed_and_a_429_is_a_clear_no(office):
    customer = await office.account()
    office.start()
    office.sandbox.inject("place", Fault.REDIRECT)
    office.sandbox.inject("place", Fault.TOO_MANY)
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Outcome unknown", "redirect")
    await office.do(OWNER, "/buy 0.02 BTC at 58000", "Not done", "too many requests")
    assert (customer.orders, office.sandbox.calls["place"]) == ([], 2)
