"""What the bot hears, by polling and at a webhook."""

import asyncio
from datetime import timedelta

import pytest
from aiohttp import web
from telegram.error import BadRequest, ChatMigrated, Conflict, Forbidden, NetworkError

from bot.demo.botapi.loopback import serve
from tests.demo.cast import ADA, GROUP, NOW, keyboard


def texts(updates):
    return [update.message.text for update in updates]


async def waiting_poll(bot):
    """A long poll that is known to be waiting, because it ended another with a conflict."""
    polls = [asyncio.create_task(bot.get_updates(timeout=60)) for _ in range(2)]
    [ended], [waiting] = await asyncio.wait(polls, return_when=asyncio.FIRST_COMPLETED)
    with pytest.raises(Conflict, match="terminated by other getUpdates request"):
        await ended
    return waiting


@pytest.fixture
async def webhook():
    """Answers with the statuses put in `statuses`, then with 200, and queues what it was sent."""

    class Webhook:
        def __init__(self):
            self.statuses, self.calls = [], asyncio.Queue()

        async def receive(self, request):
            text = (await request.json())["message"]["text"]
            self.calls.put_nowait((text, request.headers.get("X-Telegram-Bot-Api-Secret-Token")))
            return web.Response(status=self.statuses.pop(0) if self.statuses else 200)

    webhook, app = Webhook(), web.Application()
    app.router.add_post("/", webhook.receive)
    async with serve(app, 0) as webhook.url:
        yield webhook


async def test_a_command_arrives_as_telegram_sends_it(api, bot):
    api.send(ADA, "/balance@teller_demo_bot BTC/USDT")
    api.privacy_mode = False
    api.send(ADA, "🚀 /help", GROUP, thread_id=7, date=NOW - timedelta(minutes=6))
    private, topic = (update.message for update in await bot.get_updates())
    assert (private.chat.type, private.from_user.id, private.date) == ("private", ADA.id, NOW)
    assert list(private.parse_entities(["bot_command"]).values()) == ["/balance@teller_demo_bot"]
    assert (topic.chat.is_forum, topic.is_topic_message, topic.message_thread_id) == (True, True, 7)
    assert (list(topic.parse_entities().values()), topic.date) == (["/help"], NOW - timedelta(minutes=6))


async def test_anonymous_admins_and_channels_hide_the_person(api, bot):
    api.send(ADA, "/freeze", GROUP, sender_chat=GROUP)
    api.send(ADA, "/freeze", GROUP, sender_chat=-1009)
    seen = [(update.message.from_user.id, update.message.sender_chat.type) for update in await bot.get_updates()]
    assert seen == [(1087968824, "supergroup"), (136817688, "channel")]


async def test_updates_are_offered_until_an_offset_confirms_them(api, bot):
    _, second, _, _ = (api.send(ADA, text) for text in "abcd")
    assert texts(await bot.get_updates(limit=2)) == ["a", "b"]
    assert texts(await bot.get_updates(limit=1)) == ["a"]
    assert texts(await bot.get_updates(second.update_id)) == ["b", "c", "d"]
    assert texts(await bot.get_updates(-1)) == ["d"]
    await bot.delete_webhook(drop_pending_updates=True)
    assert await bot.get_updates() == ()


async def test_a_long_poll_ends_when_someone_writes(api, bot):
    poll = await waiting_poll(bot)
    api.send(ADA, "hello")
    assert texts(await poll) == ["hello"]


async def test_replays_and_restarted_ids_get_past_the_offset(api, bot):
    api.push({"update_id": 900})
    sent = api.send(ADA, "once")
    await bot.get_updates()
    api.replay(sent.update_id)
    api.push({"update_id": 5})
    api.send(ADA, "after a week")
    assert [update.update_id for update in await bot.get_updates(902)] == [901, 5, 6]
    assert await bot.get_updates(902) == ()


async def test_edits_arrive_only_while_they_are_allowed(api, bot):
    sent = api.send(ADA, "/buy 1")
    api.edit(sent, "/buy 2")
    original, edit = await bot.get_updates(allowed_updates=["message"])
    assert (original.message.text, edit.edited_message.text, edit.edited_message.edit_date) == ("/buy 1", "/buy 2", NOW)
    api.edit(sent, "/buy 3")
    assert await bot.get_updates(edit.update_id + 1) == ()


async def test_a_press_is_answered_once(api, bot):
    api.open_chat(ADA)
    await bot.send_message(ADA.id, "Which?", reply_markup=keyboard("Cancel all", "Cancel", "Next page"))
    message = await api.expect(ADA.id)
    exact, prefix = api.press(ADA, message, "Cancel"), api.press(ADA, message, "Next")
    first, second = (update.callback_query for update in await bot.get_updates())
    assert (first.data, second.data, first.message.text, exact.answer) == ("cancel", "next page", "Which?", None)
    await first.answer("🚀" * 200, show_alert=True)
    await second.answer()
    assert (await exact.answered(), exact.alert, await prefix.answered()) == ("🚀" * 200, True, "")
    with pytest.raises(BadRequest, match="Query is too old"):
        await first.answer()
    with pytest.raises(LookupError, match="2 buttons fit 'Can'"):
        api.press(ADA, message, "Can")


async def test_a_stale_button_can_be_pressed_on_a_deleted_message(api, bot):
    api.open_chat(ADA)
    await (await bot.send_message(ADA.id, "Gone")).delete()
    press = api.press_data(ADA, api.messages(ADA.id)[0], "stale")
    [update] = await bot.get_updates()
    assert (update.callback_query.data, update.callback_query.message.is_accessible) == ("stale", False)
    with pytest.raises(TimeoutError, match="did not answer"):
        await press.answered(timeout=0)


async def test_blocking_is_announced_and_enforced(api, bot):
    api.block(ADA.id)
    with pytest.raises(Forbidden, match="bot was blocked by the user"):
        await bot.send_message(ADA.id, "hello")
    api.unblock(ADA.id)
    await bot.send_message(ADA.id, "hello")
    assert [update.my_chat_member.new_chat_member.status for update in await bot.get_updates()] == ["kicked", "member"]
    assert api.violations == []


async def test_a_migrated_group_points_to_its_new_id(api, bot):
    api.migrate(-55, GROUP)
    old, new = (update.message for update in await bot.get_updates())
    assert (old.chat_id, old.migrate_to_chat_id, new.chat_id, new.migrate_from_chat_id) == (-55, GROUP, GROUP, -55)
    with pytest.raises(ChatMigrated) as moved:
        await bot.send_message(-55, "hello")
    assert (await bot.send_message(moved.value.new_chat_id, "hello")).chat_id == GROUP


async def test_an_outage_ends_the_poll_and_loses_no_update(api, bot):
    poll = await waiting_poll(bot)
    api.down = True
    api.send(ADA, "meanwhile")
    for call in (poll, bot.get_me()):
        with pytest.raises(NetworkError, match="Bad Gateway"):
            await call
    api.down = False
    assert texts(await bot.get_updates()) == ["meanwhile"]


async def test_a_webhook_gets_each_update_in_order_until_it_answers_200(api, bot, webhook):
    webhook.statuses = [500, 403]
    api.send(ADA, "a")
    await bot.set_webhook(webhook.url, secret_token="s3cret")
    api.send(ADA, "b")
    assert [await webhook.calls.get() for _ in range(4)] == [("a", "s3cret")] * 3 + [("b", "s3cret")]
    info = await bot.get_webhook_info()
    assert (info.url, info.last_error_message) == (webhook.url, "Wrong response from the webhook: 403 Forbidden")


async def test_a_webhook_retries_each_chat_on_its_own_timer(api, bot, webhook, monkeypatch):
    api.privacy_mode = False
    monkeypatch.setattr("bot.demo.botapi.delivery._FIRST_RETRY_SECONDS", 120)
    webhook.statuses = [500]
    for text, chat in (("failed", None), ("behind it", None), ("elsewhere", GROUP)):
        api.send(ADA, text, chat)
    await bot.set_webhook(webhook.url)
    assert [(await webhook.calls.get())[0] for _ in range(2)] == ["failed", "elsewhere"]
    await bot.delete_webhook()
    assert texts(await bot.get_updates())[:2] == ["failed", "behind it"]


async def test_a_webhook_outlives_an_outage(api, bot, webhook):
    await bot.set_webhook(webhook.url)
    api.down = True
    api.send(ADA, "meanwhile")
    api.down = False
    assert await webhook.calls.get() == ("meanwhile", None)


async def test_polling_and_a_webhook_exclude_each_other(api, bot, webhook):
    poll = await waiting_poll(bot)
    await bot.set_webhook(webhook.url)
    with pytest.raises(Conflict, match="terminated by setWebhook"):
        await poll
    with pytest.raises(Conflict, match="while webhook is active"):
        await bot.get_updates()
    await bot.delete_webhook()
    api.send(ADA, "polled")
    assert texts(await bot.get_updates()) == ["polled"]


@pytest.mark.parametrize(("usual", "other"), [("127.0.0.1", "127.1"), ("http", "ftp")])
async def test_a_webhook_must_be_http_at_a_usual_name_for_loopback(bot, webhook, usual, other):
    with pytest.raises(BadRequest, match="only to http urls on loopback"):
        await bot.set_webhook(webhook.url.replace(usual, other))
    assert (await bot.get_webhook_info()).url == ""
