import asyncio
import re
import signal
import sys
from base64 import b32decode
from contextlib import asynccontextmanager
from time import time

from playwright.async_api import expect

from bot.demo.botapi import BotApi
from bot.desk.team import totp
from tests.office import OWNER, TOKEN


@asynccontextmanager
async def teller(folder, *arguments, **environment):
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "bot", *arguments),
        cwd=folder,
        env={"TMPDIR": str(folder), "HOME": str(folder.parent), "PYTHONUTF8": "1", **environment},
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            process.send_signal(signal.SIGINT)
        assert await process.wait() == 0
    assert list(folder.iterdir()) == []


async def test_the_tour_plays_the_main_job_and_leaves_nothing_behind(tmp_path):
    async with teller(tmp_path, "demo", "--tour") as process:
        shown = (await process.communicate())[0].decode()
    scenes = [
        "Total",
        "Order placed",
        "Fee",
        "57,000 fired",
        "[ Approve ]",
        "reached the exchange: 1.",
        "audit trail is intact",
    ]
    assert re.search(".*".join(map(re.escape, scenes)), shown, re.DOTALL), shown


async def test_two_teammates_withdraw_on_the_page(tmp_path, browser_page):
    page = browser_page

    async def send(text):
        await page.fill("#input", text)
        await page.keyboard.press("Enter")

    async def sign(label):
        await page.locator(".key", has_text=label).click()
        await expect(page.get_by_text("Send your code")).to_be_visible()
        await page.click("#code")

    async with teller(tmp_path, "demo") as process:
        await page.goto(re.search(r"http://127\.0\.0\.1:\d+", (await process.stdout.readline()).decode())[0])
        await send("/chart BTC")
        await expect(page.locator(".bubble img")).to_be_visible()
        await send("/withdraw 250 USDT to cold")
        await sign("Confirm")
        await expect(page.get_by_text("It now waits for approval")).to_be_visible()
        await page.get_by_role("button", name="Treasurer treasurer").click()
        await sign("Approve")
        await page.get_by_role("button", name="Owner admin").click()
        await expect(page.get_by_text("Withdrawal accepted")).to_be_visible()


async def test_a_newcomer_with_a_token_gets_the_sandbox_in_their_own_chat(tmp_path):
    async with BotApi(TOKEN) as api:
        settings = {"TELLER_BOT_TOKEN": TOKEN, "TELLER_OWNERS": str(OWNER.id), "TELLER_TELEGRAM_API_URL": api.url}
        async with teller(tmp_path, "demo", "--telegram", **settings) as process:
            shown = (await process.stdout.readuntil(b"Send /start")).decode()
            api.send(OWNER, "/withdraw 20 USDT to cold on main")
            api.press(OWNER, await api.expect(OWNER.id, button="Confirm"), "Confirm")
            key = b32decode(re.search(r"secret=(\w+)", shown)[1])
            api.send(OWNER, f"/code {totp.generator(key).generate(int(time())).decode()}")
            await api.expect(OWNER.id, "Withdrawal accepted")
