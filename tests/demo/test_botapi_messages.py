"""What the bot writes, through the real python-telegram-bot."""

import asyncio

import httpx
import pytest
from telegram import Bot, InlineKeyboardButton, InlineKeyboardMarkup
from telegram.error import BadRequest, Forbidden, InvalidToken

from bot.demo.botapi import BotApi, Button
from tests.demo.cast import ADA, BEN, GROUP, NOW, TOKEN, keyboard, png


@pytest.fixture(autouse=True)
def _ada_has_met_the_bot(api):
    api.open_chat(ADA)


async def test_the_bot_knows_itself_and_a_wrong_token_is_refused(api, bot):
    assert (bot.id, bot.username) == (4242, "teller_demo_bot")
    with pytest.raises(InvalidToken):
        async with Bot("4242:wrong", base_url=api.url + "/bot"):
            pass


async def test_a_message_keeps_its_html_text_and_buttons(api, bot):
    html = "<b>1 &lt; 2</b> &amp; 🚀 <code>x</code>"
    sent = await bot.send_message(ADA.id, html, parse_mode="HTML", reply_markup=keyboard("Confirm", "Discard"))
    [message] = api.messages(ADA.id)
    assert (message.id, message.from_bot, message.html, message.text) == (sent.message_id, True, html, "1 < 2 & 🚀 x")
    assert message.buttons == [[Button("Confirm", "confirm"), Button("Discard", "discard")]]
    assert (sent.text_html, sent.date) == (html, NOW)


async def test_json_bodies_and_queries_work_like_forms(api):
    markup = {"inline_keyboard": [[{"text": "Go", "callback_data": "go"}]]}
    async with httpx.AsyncClient(base_url=f"{api.url}/bot{TOKEN}", trust_env=False) as client:
        await client.post("/sendMessage", json={"chat_id": ADA.id, "text": "12", "reply_markup": markup})
        await client.get("/SENDMESSAGE", params={"chat_id": ADA.id, "text": "null"})
        broken = await client.post("/sendMessage", content="{", headers={"Content-Type": "application/json"})
        unknown = await client.post("/sendDice")
    assert [(message.text, message.labels) for message in api.messages(ADA.id)] == [("12", ["Go"]), ("null", [])]
    assert (broken.status_code, unknown.status_code, len(api.violations)) == (400, 404, 2)


async def test_photos_and_documents_arrive_whole(api, bot):
    photo = await bot.send_photo(ADA.id, png(), "<b>BTC</b> é", parse_mode="HTML", reply_markup=keyboard("1h"))
    await bot.send_document(ADA.id, b"seq,time\r\n", filename="audit.csv")
    await photo.edit_caption("ETH")
    first, second = api.messages(ADA.id)
    assert (photo.caption, photo.photo[0].width, photo.photo[0].height) == ("BTC é", 40, 20)
    assert (first.file, first.text, first.labels) == (png(), "ETH", [])
    assert (second.file, second.file_name, second.text) == (b"seq,time\r\n", "audit.csv", "")


async def test_limits_count_characters_after_parsing_and_bytes_of_button_data(api, bot):
    await bot.send_message(ADA.id, f"<b>{'🚀' * 4095}&amp;</b>", parse_mode="HTML", reply_markup=keyboard("é" * 32))
    await bot.send_photo(ADA.id, png(), "🚀" * 1024)
    assert (len(api.messages(ADA.id)), api.violations) == (2, [])


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda bot: bot.send_message(ADA.id, "x" * 4097), "message is too long"),
        (lambda bot: bot.send_message(ADA.id, ""), "message text is empty"),
        (lambda bot: bot.send_message(ADA.id, "<b> </b>", parse_mode="HTML"), "text must be non-empty"),
        (lambda bot: bot.send_message(ADA.id, "1 < 2", parse_mode="HTML"), "can't parse entities"),
        (lambda bot: bot.send_message(ADA.id, "x", reply_markup=keyboard("é" * 33)), "BUTTON_DATA_INVALID"),
        (
            lambda bot: bot.send_message(ADA.id, "x", reply_markup=InlineKeyboardMarkup([[InlineKeyboardButton("A")]])),
            "Text buttons are unallowed",
        ),
        (lambda bot: bot.send_photo(ADA.id, png(), "x" * 1025), "message caption is too long"),
        (lambda bot: bot.send_photo(ADA.id, b"not a picture"), "IMAGE_PROCESS_FAILED"),
        (lambda bot: bot.send_photo(ADA.id, png(210, 10)), "PHOTO_INVALID_DIMENSIONS"),
        (lambda bot: bot.send_document(ADA.id, "some-file-id"), "wrong file identifier"),
        (lambda bot: bot.answer_callback_query("1", "x" * 201), "MESSAGE_TOO_LONG"),
        (lambda bot: bot.set_my_commands([("Balance", "Balances")]), "BOT_COMMAND_INVALID"),
    ],
)
async def test_a_broken_rule_is_refused_and_recorded(api, bot, call, reason):
    with pytest.raises(BadRequest, match=f"(?i){reason}"):
        await call(bot)
    [violation] = api.violations
    assert reason in violation
    assert api.messages(ADA.id) == []


async def test_edits_change_a_message_in_place(api, bot):
    sent = await bot.send_message(ADA.id, "Buy?", reply_markup=keyboard("Confirm"))
    [message] = api.messages(ADA.id)
    await sent.edit_reply_markup(keyboard("Wait"))
    assert (message.text, message.labels) == ("Buy?", ["Wait"])
    await sent.edit_text("Bought")
    assert (message.text, message.labels) == ("Bought", [])


async def test_an_edit_that_changes_nothing_is_refused_but_no_violation(api, bot):
    sent = await bot.send_message(ADA.id, "<b>Same</b>", parse_mode="HTML")
    with pytest.raises(BadRequest, match="Message is not modified"):
        await sent.edit_text("<strong>Same</strong>\n", parse_mode="HTML")
    assert api.violations == []


async def test_only_the_right_kind_of_message_can_be_edited(api, bot):
    theirs = api.send(ADA, "mine")
    text, photo = await bot.send_message(ADA.id, "text"), await bot.send_photo(ADA.id, png())
    with pytest.raises(BadRequest, match="Message can't be edited"):
        await bot.edit_message_text("x", ADA.id, theirs.id)
    with pytest.raises(BadRequest, match="no text in the message"):
        await photo.edit_text("x")
    with pytest.raises(BadRequest, match="no caption in the message"):
        await text.edit_caption("x")


async def test_a_deleted_message_is_gone(api, bot):
    secret = api.send(ADA, "my key")
    await bot.delete_message(ADA.id, secret.id)
    assert secret.deleted
    with pytest.raises(BadRequest, match="Message to delete not found"):
        await bot.delete_message(ADA.id, secret.id)
    with pytest.raises(BadRequest, match="Message to edit not found"):
        await bot.edit_message_text("x", ADA.id, secret.id)
    with pytest.raises(BadRequest, match="Message to be replied not found"):
        await bot.send_message(ADA.id, "x", reply_to_message_id=secret.id)
    await bot.send_message(ADA.id, "x", reply_to_message_id=secret.id, allow_sending_without_reply=True)
    assert api.violations == []


async def test_the_bot_cannot_start_a_conversation(api, bot):
    with pytest.raises(BadRequest, match="Chat not found"):
        await bot.send_message(BEN.id, "hello")
    api.send(BEN, "hello all", GROUP)
    with pytest.raises(Forbidden, match="can't initiate conversation"):
        await bot.send_chat_action(BEN.id, "typing")
    api.send(BEN, "/start")
    assert await bot.send_chat_action(BEN.id, "typing")
    assert ((await bot.get_chat(BEN.id)).first_name, (await bot.get_chat(GROUP)).type) == ("Ben", "supergroup")


async def test_messages_land_in_topics_that_exist(api, bot):
    asked = api.send(ADA, "/balance", GROUP, thread_id=7)
    await bot.send_message(GROUP, "named", message_thread_id=7)
    await bot.send_message(GROUP, "replied", reply_to_message_id=asked.id)
    await bot.send_message(GROUP, "general")
    assert [message.thread_id for message in api.since(0)] == [7, 7, None]
    with pytest.raises(BadRequest, match="Message thread not found"):
        await bot.send_message(GROUP, "lost", message_thread_id=8)


async def test_the_menu_is_the_last_one_set(api, bot):
    await bot.set_my_commands([("old", "Old")])
    await bot.set_my_commands([("balance", "Balances"), ("2fa", "Enrol")])
    assert api.commands == {"balance": "Balances", "2fa": "Enrol"}


async def test_expect_waits_for_a_message_sent_or_edited_since_the_mark(api, bot):
    await bot.send_message(ADA.id, "Buy 1 BTC", reply_markup=keyboard("Confirm"))
    edited = await bot.send_message(ADA.id, "Working")
    mark = api.mark()
    waiting = asyncio.create_task(api.expect(ADA.id, "BUY", "btc", button="confirm", since=mark))
    api.send(ADA, "buy btc")
    await bot.send_message(ADA.id, "Buy 2 BTC")
    await edited.edit_text("Buy 3 BTC", reply_markup=keyboard("✅ Confirm"))
    assert (await waiting).text == "Buy 3 BTC"
    assert (await api.expect(ADA.id, "buy")).text == "Buy 1 BTC"
    assert [message.text for message in api.since(mark)] == ["Buy 2 BTC", "Buy 3 BTC"]
    assert api.since(mark, BEN.id) == []


async def test_expect_says_what_happened_instead(api, bot):
    await bot.send_message(ADA.id, "Refused", reply_markup=keyboard("Help"))
    with pytest.raises(BadRequest):
        await bot.send_message(BEN.id, "Approve?")
    with pytest.raises(TimeoutError, match=r"'Refused' \['Help'\]"):
        await api.expect(ADA.id, "Placed", timeout=0)
    with pytest.raises(TimeoutError, match=r"(?s)Nobody has opened.*sendMessage in chat 1002: .*chat not found"):
        await api.expect(BEN.id, timeout=0)


async def test_history_can_be_capped():
    async with BotApi(TOKEN, history=2) as api, Bot(TOKEN, base_url=api.url + "/bot") as bot:
        first = api.send(ADA, "first")
        for text in "abc":
            api.send(ADA, text)
            await bot.send_message(ADA.id, text.upper())
        assert [message.text for message in api.messages(ADA.id)] == ["c", "C"]
        assert [message.text for message in api.since(0)] == ["B", "C"]
        with pytest.raises(LookupError):
            api.replay(first.update_id)
