import shutil
from functools import partial

import pytest
from playwright.async_api import async_playwright, expect
from telegram import Bot
from telegram.request import HTTPXRequest

from bot.demo.botapi import BotApi
from bot.demo.page import ChatPage, Teammate
from tests.demo.cast import ADA, BEN, CLEO, GROUP, NOW, TOKEN
from tests.postgres import missing

expect.set_options(timeout=60_000)  # Only a failing test waits this long.

NO_BACKGROUND_NETWORKING = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture
async def api():
    async with BotApi(TOKEN, now=lambda: NOW) as api:
        yield api


@pytest.fixture
async def bot(api):
    two_polls = HTTPXRequest(connection_pool_size=2)
    async with Bot(TOKEN, base_url=api.url + "/bot", get_updates_request=two_polls) as bot:
        yield bot


@pytest.fixture
async def browser_page():
    """A tab in headless Chromium, as wide as a phone. A script error or a breach of the CSP fails the test."""
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        missing("Chromium is not on PATH")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium, args=NO_BACKGROUND_NETWORKING)
        page = await browser.new_page(viewport={"width": 390, "height": 844}, timezone_id="UTC")
        errors = []
        page.on("pageerror", errors.append)
        page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
        yield page
        await browser.close()
    assert errors == []


@pytest.fixture
def codes():
    """Each teammate's current one-time code."""
    return {ADA: "111111", BEN: "222222", CLEO: "033333"}


@pytest.fixture
async def chat_page(api, codes):
    roles = {ADA: "admin", BEN: "treasurer", CLEO: "trader"}
    teammates = [Teammate(user, role, partial(codes.get, user), (f"/{role} now",)) for user, role in roles.items()]
    async with ChatPage(api, teammates, GROUP, now=lambda: NOW) as chat_page:
        yield chat_page
