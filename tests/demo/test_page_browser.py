"""The chat page in Chromium, with an echo bot at the other end."""

import asyncio

import pytest
from playwright.async_api import expect
from telegram import ForceReply
from telegram.ext import Application, CallbackQueryHandler, MessageHandler, filters

from bot.demo.botapi import User
from bot.demo.page import ChatPage, Teammate
from tests.demo.cast import ADA, BEN, CLEO, GROUP, TOKEN, keyboard, png


async def echo(update, _):
    await update.effective_chat.send_message(f"{update.effective_user.first_name} said: {update.message.text}")


async def answer(update, _):
    query = update.callback_query
    await query.answer(f"{query.from_user.first_name} pressed {query.data}", show_alert=query.data == "alert")
    if query.data == "confirm":
        await query.edit_message_text("Confirmed")


@pytest.fixture
async def bot(api):
    application = Application.builder().token(TOKEN).base_url(api.url + "/bot").build()
    application.add_handlers([MessageHandler(filters.TEXT, echo), CallbackQueryHandler(answer)])
    async with application:
        await application.bot.set_my_commands([("balance", "Balances"), ("buy", "Buy a coin"), ("help", "Help")])
        await application.updater.start_polling()
        await application.start()
        yield application.bot
        await application.updater.stop()
        await application.stop()


@pytest.fixture
async def page(bot, chat_page, browser_page):
    await browser_page.goto(chat_page.url)
    await expect(browser_page.locator("#code")).to_be_enabled()
    return browser_page


def texts(page):
    return page.locator(".bubble > span")


def choice(page, name):
    return page.locator(".choice").filter(has=page.get_by_text(name, exact=True))


async def say(page, text):
    await page.get_by_role("combobox").fill(text)
    await page.keyboard.press("Enter")
    await expect(texts(page).last).to_contain_text(f"said: {text}")


async def test_each_teammate_has_a_private_chat_and_shares_the_group(page, api):
    api.privacy_mode = False
    await expect(page.get_by_text("A simulation with play money")).to_be_in_viewport()
    await say(page, "mine")
    await choice(page, "Ben").click()
    await expect(texts(page)).to_have_count(0)
    await choice(page, "Team group").click()
    await say(page, "ours")
    await choice(page, "Cleo").click()
    await say(page, "hello")
    await expect(page.locator(".sender:visible")).to_have_text(["Ben", "Teller", "Teller"])
    assert [message.sender for message in api.messages(GROUP) if not message.from_bot] == [BEN, CLEO]
    await page.reload()
    await expect(texts(page)).to_have_text(["mine", "Ada said: mine"])


async def test_a_force_reply_prompts_only_the_person_whom_it_names(page, bot):
    bar = page.locator("#replying")
    await choice(page, "Team group").click()
    question = f'<a href="tg://user?id={BEN.id}">Ben</a>, how much?'
    await bot.send_message(GROUP, question, parse_mode="HTML", reply_markup=ForceReply(selective=True))
    await expect(texts(page)).to_have_text(["Ben, how much?"])
    await expect(bar).to_be_hidden()
    await choice(page, "Ben").click()
    await expect(bar).to_have_text("Reply to Teller: Ben, how much?")
    await say(page, "12")
    await expect(bar).to_be_hidden()


async def test_the_input_recalls_and_completes(page):
    field = page.get_by_role("combobox")
    await say(page, "/help")
    await say(page, "second")
    await field.fill("draft")
    for key, value in [("Up", "second"), ("Up", "/help"), ("Up", "/help"), ("Down", "second"), ("Down", "draft")]:
        await field.press(f"Arrow{key}")
        await expect(field).to_have_value(value)
    for keys, value in [(["Tab"], "/balance "), (["ArrowDown", "ArrowDown", "Enter"], "/buy ")]:
        await field.fill("/B")
        await expect(page.get_by_role("option").locator("b")).to_have_text(["/balance", "/buy"])
        for key in keys:
            await field.press(key)
        await expect(field).to_have_value(value)
    await page.get_by_label("Show commands").click()
    await page.get_by_role("option", name="/help").click()
    await expect(field).to_have_value("/help ")


async def test_commands_suggestions_and_codes_are_sent_with_one_tap(page, api, bot, codes):
    await bot.send_message(ADA.id, "Try /2fa, not BTC/USDT or <code>/buy 1</code>", parse_mode="HTML")
    await page.locator("article .command").click()  # This fails if there is more than one.
    await api.expect(ADA.id, "Ada said: /2fa")
    await choice(page, "Cleo").click()
    await page.get_by_role("button", name="/trader now").click()
    await api.expect(CLEO.id, "Cleo said: /trader now")
    await expect(page.locator("#code")).to_have_text("Code 033333 18s")
    codes[CLEO] = "044444"
    await page.get_by_role("button", name="Code 044444").click()
    await api.expect(CLEO.id, "Cleo said: /code 044444")


async def test_buttons_bring_pop_ups_and_edits_and_deletions_show(page, bot):
    sent = await bot.send_message(ADA.id, "Buy?", reply_markup=keyboard("Alert", "Confirm"))
    await page.get_by_role("button", name="Alert").click()
    await expect(page.get_by_role("dialog")).to_contain_text("Ada pressed alert")
    await page.get_by_role("button", name="OK").click()
    await expect(page.locator("[aria-busy]")).to_have_count(0)
    await page.get_by_role("button", name="Confirm").click()
    await expect(page.get_by_role("status")).to_have_text("Ada pressed confirm")
    await expect(texts(page)).to_have_text(["Confirmed"])
    await expect(page.locator("time")).to_have_text("edited 07:08")
    await expect(page.locator(".key")).to_have_count(0)
    await sent.delete()
    await expect(texts(page)).to_have_count(0)


async def test_pictures_show_and_documents_download(page, bot):
    await bot.send_photo(ADA.id, png(400, 200), "Chart")
    await bot.send_document(ADA.id, b"seq,time\r\n", filename="audit é.csv")
    await page.get_by_role("button", name="Picture").click()
    await expect(page.locator("#viewer img")).to_have_js_property("naturalWidth", 400)
    await page.keyboard.press("Escape")
    async with page.expect_download() as downloading:
        await page.get_by_role("link", name="audit é.csv").click()
    download = await downloading.value
    content = await asyncio.to_thread((await download.path()).read_bytes)
    assert (download.suggested_filename, content) == ("audit é.csv", b"seq,time\r\n")


async def test_unread_messages_are_counted_until_they_are_seen(page, bot):
    badges = page.locator(".badge")  # Ada, Ben, Cleo, the private chat, the group.
    for chat_id in (ADA.id, BEN.id, BEN.id, GROUP):
        await bot.send_message(chat_id, "news")
    await (await bot.send_message(CLEO.id, "taken back")).delete()
    await expect(badges).to_have_text(["", "2", "", "", "1"])
    await choice(page, "Team group").click()
    await bot.send_message(ADA.id, "more")
    await expect(badges).to_have_text(["", "2", "", "1", ""])
    await choice(page, "Ben").click()
    await expect(badges).to_have_text(["1", "", "", "", ""])
    await expect(texts(page)).to_have_text(["news", "news"])


async def test_only_telegram_formatting_reaches_the_page(page, bot, chat_page):
    await say(page, "<img src=x><b>plain</b> &amp;")
    await expect(texts(page).locator("*")).to_have_count(0)
    html = f'🚀 <b onclick="x">a<i>b</i></b> <a href="javascript:x">c</a> <a href="{chat_page.url}">d</a>'
    await bot.send_message(ADA.id, html, parse_mode="HTML", reply_markup=keyboard("<u>key</u>"))
    await expect(page.locator(".key")).to_have_text("<u>key</u>")
    assert (await texts(page).last.inner_html()).startswith(f'🚀 <b>a<i>b</i></b> c <a href="{chat_page.url}"')


@pytest.mark.parametrize("width", [360, 390, 1200])
async def test_a_table_of_36_characters_fits_and_the_newest_message_is_in_view(page, bot, width):
    await page.set_viewport_size({"width": width, "height": 700})
    await choice(page, "Team group").click()  # Avatars leave less room here.
    await bot.send_message(GROUP, "x" * 4000)
    await bot.send_message(GROUP, f"<pre>{'12345 ' * 5}678901</pre>", parse_mode="HTML")
    table = page.locator("pre")
    await expect(table).to_be_in_viewport(ratio=1)
    assert await table.evaluate("pre => pre.scrollWidth <= pre.clientWidth && pre.clientHeight < 40")
    assert await page.locator(".scroller").evaluate("feed => feed.scrollWidth <= feed.clientWidth")


async def test_the_page_says_when_the_demo_stops_and_keeps_what_was_typed(api, browser_page):
    async with ChatPage(api, [Teammate(User(7, "Dee"), "viewer", lambda: "123456")], GROUP) as chat_page:
        await browser_page.goto(chat_page.url)
        await expect(browser_page.locator("#code")).to_be_enabled()
    await expect(browser_page.get_by_role("alert")).to_contain_text("The demo has stopped")
    await browser_page.get_by_role("combobox").fill("/balance")
    await browser_page.get_by_label("Send", exact=True).click()
    await expect(browser_page.get_by_role("status")).to_contain_text("Not sent")
    await expect(browser_page.get_by_role("combobox")).to_have_value("/balance")


async def test_nothing_can_be_typed_before_the_page_is_connected(api, chat_page, browser_page):
    await browser_page.route_web_socket("**/socket", lambda _: None)  # Accepted, and never answered.
    await browser_page.goto(chat_page.url)
    await expect(browser_page.get_by_placeholder("Connecting…")).to_be_disabled()
