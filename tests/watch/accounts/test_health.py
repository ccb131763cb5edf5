import re
from dataclasses import replace
from datetime import timedelta

from aiohttp.test_utils import unused_port

from bot.desk.accounts import accounts
from bot.watch.accounts.health import Trouble
from exchanges.errors import OutcomeUnknown, RateLimited, RegionBlocked
from storage.audit import CLI
from tests.office import ADMIN, OWNER


async def test_a_key_that_stops_working_is_reported_once_and_so_is_its_recovery(office, watch):
    customer = await watch.account()
    await watch.start()
    assert re.search(r"Last checked: \d+s ago", (await office.ask(OWNER, "/status", "Last checked")).text)
    customer.disabled = True
    await office.api.expect(OWNER.id, "key of main has stopped working", "teller account rekey main")
    await office.kill()
    office.clock.offset += timedelta(minutes=5)
    await watch.start()
    await office.ask(OWNER, "/status", "Last checked: 5m", "key does not work")
    customer.disabled = False
    await office.api.expect(OWNER.id, "works again")
    await watch.polls()
    assert len(watch.records("health")) == 2


async def test_an_outage_is_one_message_for_all_its_accounts_and_a_blip_is_none(office, watch):
    await watch.account()
    await watch.account(name="other", beside="main")
    office.hire(ADMIN, on="other")
    await watch.start()
    office.sandbox.down = True
    await watch.polls()
    assert watch.records("health") == []
    await office.pass_time(seconds=31)
    await office.until(lambda: len(watch.records("health")) == 2)
    office.sandbox.down = False
    await office.until(lambda: len(watch.records("health")) == 4)
    await office.settle()
    for admin in (OWNER, ADMIN):
        assert [office.shown(admin.id).count(words) for words in ("UbitEx is down", "UbitEx is back")] == [1, 1]


def test_a_blocked_region_is_not_a_dead_key():
    assert Trouble.behind(RegionBlocked()) is Trouble.EXCHANGE


async def test_being_told_to_wait_is_an_outage_only_after_minutes(office, watch):
    def refuse(_):
        raise RateLimited("Too many calls.")

    await watch.account("ccxt:kraken")
    await watch.start()
    watch.alter("balances", refuse)
    await watch.polls()
    for minutes, reports in ((2, 0), (4, 1)):
        await office.pass_time(minutes=minutes)
        await watch.polls()
        assert len(watch.records("health")) == reports


async def test_a_list_that_failed_once_is_no_news_however_long_the_next_try_takes(office, watch, monkeypatch):
    failures = [OutcomeUnknown("No answer.")]

    def fail_once(fills):
        if failures:
            raise failures.pop()
        return fills

    monkeypatch.setattr("bot.watch.accounts.poller._RETRY_EVERY", 10**6)
    await watch.account("ccxt:kraken")
    watch.alter("fills", fail_once)
    await watch.start()
    await office.pass_time(minutes=1)
    await watch.polls()
    assert (failures, watch.records("health")) == ([], [])


async def test_a_key_that_dies_during_an_outage_is_reported_when_the_exchange_is_back(office, watch):
    customer = await watch.account()
    await watch.account(name="other", beside="main")
    await watch.start()
    office.sandbox.down = True
    await watch.polls(1)
    await office.pass_time(seconds=31)
    await office.until(lambda: len(watch.records("health")) == 2)
    customer.disabled, office.sandbox.down = True, False
    await office.api.expect(OWNER.id, "UbitEx is back")
    await office.api.expect(OWNER.id, "key of main has stopped working")


async def test_one_accounts_dead_proxy_does_not_hide_a_later_outage(office, watch):
    await watch.account()
    await watch.account(name="other", beside="main")

    def give_a_dead_proxy(tx):
        account = accounts.named(tx, "other")
        connection = replace(accounts.connection_of(account, tx.vault), proxy=f"http://127.0.0.1:{unused_port()}")
        accounts.rekey(tx, CLI, account, connection)

    office.operate(give_a_dead_proxy)
    await watch.start()
    await office.pass_time(seconds=31)
    await office.api.expect(OWNER.id, "cannot watch other")
    office.sandbox.down = True
    await watch.polls(1)
    await office.pass_time(seconds=31)
    await office.api.expect(OWNER.id, "cannot watch main")
