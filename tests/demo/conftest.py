import pytest
from telegram import Bot
from telegram.request import HTTPXRequest

from bot.demo.botapi import BotApi
from tests.demo.cast import NOW, TOKEN


@pytest.fixture
async def api():
    async with BotApi(TOKEN, now=lambda: NOW) as api:
        yield api


@pytest.fixture
async def bot(api):
    two_polls = HTTPXRequest(connection_pool_size=2)
    async with Bot(TOKEN, base_url=api.url + "/bot", get_updates_request=two_polls) as bot:
        yield bot
