from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from bot.desk.accounts import accounts, key_permissions
from exchanges.errors import OutcomeUnknown
from exchanges.model import KeyInfo
from exchanges.ubitex.adapter import UbitEx
from storage.audit import CLI
from tests.office import ADMIN, GROUP, KEY, OWNER, TRADER


@pytest.fixture
def key(monkeypatch):
    """What UbitEx is made to say of every key."""
    key = SimpleNamespace(info=KeyInfo(), reads=0)

    async def key_info(_):
        key.reads += 1
        if isinstance(key.info, Exception):
            raise key.info
        return key.info

    monkeypatch.setattr(UbitEx, "key_info", key_info)
    return key


@pytest.mark.parametrize(
    ("hours", "sentence"),
    [
        (-1, "The key expired on 1 Mar 2027."),
        (5, "The key expires on 1 Mar 2027 at 17:00 UTC, in less than a day."),
        (30 * 24 - 1, "The key expires on 31 Mar 2027, in 30 days."),
    ],
)
def test_an_expiry_has_its_date_and_the_time_left(hours, sentence):
    now = datetime(2027, 3, 1, 12, tzinfo=UTC)
    assert key_permissions.expiry(KeyInfo(expires_at=now + timedelta(hours=hours)), now) == sentence


async def test_profile_says_what_the_key_may_do_and_names_its_addresses_only_in_private(office, key):
    await office.account()
    await office.account("hibt", "other")
    office.link()
    office.start()
    key.info = KeyInfo(can_trade=True, can_withdraw=True, is_ip_bound=True, ip_addresses=("203.0.113.7",))
    answer = await office.ask(OWNER, "/profile", "can read, trade and withdraw", "whether it can transfer")
    assert all(
        words in answer.text for words in ("203.0.113.7", "On Hibt, Teller cannot withdraw", "weakens the alarm")
    )
    assert "⚠️" not in answer.text
    assert "203.0" not in (await office.ask(OWNER, "/profile", "bound to 1 IP address", chat=GROUP)).text
    key.info = KeyInfo(can_trade=False, can_withdraw=True, is_ip_bound=False, expires_at=office.clock() + timedelta(2))
    await office.ask(OWNER, "/profile on main", "withdraw from any IP", "cannot trade", "within a week", "in 2 days")
    key.info = OutcomeUnknown("It did not answer.")
    await office.ask(OWNER, "/profile on main", "It did not answer.")


async def test_profile_through_ccxt_never_shows_the_key(office):
    await office.account("ccxt:binance", unthrottled=True)
    office.start()
    assert KEY not in (await office.ask(OWNER, "/profile", "The key can read, trade", "IP address")).text


async def test_admins_hear_once_a_week_before_and_on_the_last_day_and_afresh_for_a_new_key(office, watch, key):
    async def told_after(**span):
        reads = key.reads
        office.clock.offset += timedelta(**span)
        await office.until(lambda: key.reads > reads)
        await watch.round()
        return office.shown(ADMIN.id).count("teller account rekey main")

    await watch.account()
    office.hire(ADMIN, TRADER)
    key.info = info = KeyInfo(expires_at=office.clock() + timedelta(days=8))
    await watch.start()
    await watch.round()
    assert key.reads == 1
    assert await told_after(hours=7) == 0
    key.info = OutcomeUnknown("It did not answer.")
    assert await told_after(days=1) == 0
    key.info = info
    assert await told_after(minutes=11) == 1
    await office.kill()
    await watch.start()
    assert await told_after(hours=7) == 1
    assert await told_after(days=6) == 2
    assert await told_after(hours=7) == 2
    with office.db.writing() as tx:
        account = accounts.named(tx, "main")
        accounts.rekey(tx, CLI, account, accounts.connection_of(account, tx.vault))
    assert await told_after() == 3
    assert "rekey" not in office.shown(TRADER.id)
