import asyncio

import pytest

from bot.chat.telegram.flood_limits import FloodLimiter
from bot.desk.accounts import accounts
from bot.desk.team import membership, notices
from bot.desk.team.access import Place
from bot.desk.team.notices import Say
from bot.desk.text.message import text
from storage import outbox
from storage.audit import CLI
from storage.tables import OutboxEntry
from tests.office import GROUP, OWNER, VIEWER

pytestmark = pytest.mark.both_databases


def post(office, chat_id, *titles, urgent=False, buttons=None):
    with office.db.writing() as tx:
        account = accounts.named(tx, "main")
        for title in titles:
            say = Say(text=text(title), buttons=buttons or {})
            notices.post(tx, Place(chat_id), say, account.id, urgent=urgent)


async def test_a_backlog_keeps_its_order_is_merged_and_gives_way_to_what_is_urgent(office):
    await office.account()
    routine = [f"routine message {number}" for number in range(250)]
    post(office, OWNER.id, *routine)
    post(office, OWNER.id, "alarm", urgent=True)
    office.start(FloodLimiter())
    await office.settle()
    assert [line for line in office.shown(OWNER.id).splitlines() if line] == ["alarm", *routine]
    assert len(office.api.since(0)) <= 4


async def test_a_blocked_chat_waits_and_holds_up_no_other(office):
    await office.account()
    office.hire(VIEWER)
    office.api.block(VIEWER.id)
    office.start()
    post(office, VIEWER.id, "first", "second")
    post(office, OWNER.id, "for the owner")
    await office.api.expect(OWNER.id, "for the owner")
    await office.settle()
    await office.ask(OWNER, "/status", "Undelivered messages: 2", "write to 1 chat")
    office.api.unblock(VIEWER.id)
    await office.api.expect(VIEWER.id, "first", "second")


async def test_access_is_checked_at_delivery(office):
    await office.account()
    office.hire(VIEWER)
    post(office, VIEWER.id, "a balance")
    office.operate(lambda tx: membership.revoke(tx, CLI, VIEWER.id, None))
    office.start()
    await office.settle()
    assert office.shown(VIEWER.id) == ""


async def test_a_flood_wait_is_obeyed_and_nothing_is_lost(office):
    await office.account()
    office.start()
    await office.ask(OWNER, "/whoami", "Owner")
    office.api.fail_next("sendMessage", retry_after=1)
    post(office, OWNER.id, "after the wait")
    await office.api.expect(OWNER.id, "after the wait")


async def test_messages_alerts_and_subscriptions_follow_a_group_that_becomes_a_supergroup(office):
    await office.account()
    office.link(chat=-77)
    office.start()
    await office.ask(OWNER, "/subscribe fills", "Subscribed", chat=-77)
    await office.ask(OWNER, "/alert BTC above 70000", "set", chat=-77)
    await office.stop()
    post(office, -77, "still arrives")
    office.api.migrate(-77, GROUP)
    office.start()
    await office.api.expect(GROUP, "still arrives")
    await office.ask(OWNER, "/subscriptions", "Fills", chat=GROUP)
    await office.ask(OWNER, "/alerts", "above 70,000", chat=GROUP)


async def test_old_messages_are_pruned_and_the_audit_trail_is_not(office):
    await office.account()
    post(office, OWNER.id, "old news")
    office.start()
    await office.settle()
    rows = len(office.audit())
    await office.pass_time(seconds=outbox.KEPT_FOR.total_seconds() + 1)

    def is_empty():
        with office.db.reading() as tx:
            return not tx.count(OutboxEntry)

    await office.until(is_empty)
    assert len(office.audit()) == rows


@pytest.mark.looptime
@pytest.mark.parametrize(("chats", "seconds", "most"), [([1], 10, 12), ([-1], 60, 20), (range(1, 200), 1, 30)])
async def test_the_pace_keeps_within_telegrams_limits(chats, seconds, most):
    flood_limiter, sent = FloodLimiter(), []
    for _ in range(200 // len(chats)):
        for chat in chats:
            await asyncio.sleep(flood_limiter.wait_for(chat, urgent=False))
            flood_limiter.count(chat)
            sent.append(asyncio.get_running_loop().time())
    assert min(later - earlier for earlier, later in zip(sent, sent[most:], strict=False)) >= seconds
