import os

import pytest

from bot.chat.api import TelegramApi, TryLater, translated
from bot.demo.botapi import BotApi
from tests.office import TOKEN
from tests.postgres import free_port


@pytest.fixture
async def api(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    async with BotApi(TOKEN, username="some_bot") as api:
        yield api


async def username_at(origin):
    async with TelegramApi(TOKEN, origin) as telegram:
        with translated():
            await telegram.identify()
        return telegram.username


@pytest.mark.parametrize(("name", "scheme"), [("HTTP_PROXY", "http://"), ("HTTP_PROXY", ""), ("all_proxy", "http://")])
async def test_telegram_is_reached_through_the_proxy_that_the_environment_names(api, monkeypatch, name, scheme):
    nowhere = f"http://127.0.0.1:{free_port()}"
    with pytest.raises(TryLater):
        await username_at(nowhere)
    monkeypatch.setenv(name, api.url.replace("http://", scheme))  # It answers whatever host a request names.
    assert await username_at(nowhere) == "some_bot"


async def test_no_proxy_is_obeyed(api, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", f"http://127.0.0.1:{free_port()}")
    with pytest.raises(TryLater):
        await username_at(api.url)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    assert await username_at(api.url) == "some_bot"
