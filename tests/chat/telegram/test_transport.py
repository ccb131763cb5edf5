import os

import pytest

from bot.app import open_telegram
from bot.chat.telegram.api import TryLater, translated
from bot.demo.botapi import BotApi
from bot.settings import SettingsError, load_settings, with_telegram_proxy
from storage.vault import new_master_key
from tests.office import TOKEN
from tests.proxies import KINDS, ProxyServer


@pytest.fixture
async def api(environment):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        environment.delenv(name)
    async with BotApi(TOKEN, username="some_bot") as api:
        yield api


async def username_at(origin):
    settings = load_settings(master_key=new_master_key(), bot_token=TOKEN, telegram_api_url=origin)
    async with open_telegram(with_telegram_proxy(settings)) as telegram:
        with translated():
            await telegram.identify()
        return telegram.username


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["TELLER_TELEGRAM_PROXY", "HTTPS_PROXY", "HTTP_PROXY", "all_proxy"])
async def test_telegram_is_reached_through_the_proxy_or_not_at_all(api, environment, kind, name):
    async with ProxyServer(kind) as proxy:
        environment.setenv(name, proxy.url)
        assert await username_at(api.url) == "some_bot"
        assert len(proxy.asked) == 1
        environment.setenv(name, proxy.url_with("wrong"))
        with pytest.raises(TryLater, match="through the proxy"):
            await username_at(api.url)


async def test_no_proxy_lifts_the_usual_proxy_but_not_tellers_own(api, environment, tmp_path):
    async with ProxyServer("http") as proxy:
        environment.setenv("HTTP_PROXY", proxy.url.removeprefix("http://"))
        await username_at(api.url)
        environment.setenv("NO_PROXY", "127.0.0.1")
        await username_at(api.url)
        assert len(proxy.asked) == 1
        (tmp_path / "proxy").write_text(f"{proxy.url}\n")
        environment.setenv("TELLER_TELEGRAM_PROXY_FILE", "proxy")
        await username_at(api.url)
        assert len(proxy.asked) == 2


@pytest.mark.parametrize("name", ["TELLER_TELEGRAM_PROXY", "ALL_PROXY"])
@pytest.mark.parametrize(("url", "words"), [("socks5://proxy.invalid", "on loopback"), ("ftp://127.0.0.1", "an http")])
async def test_a_proxy_that_cannot_be_used_stops_the_start(api, environment, name, url, words):
    environment.setenv(name, url)
    with pytest.raises(SettingsError, match=f"^{name} should be {words}"):
        await username_at(api.url)


async def test_a_companys_https_proxy_is_not_for_a_local_bot_api_server(api, environment):
    environment.setenv("HTTPS_PROXY", "http://proxy.invalid:3128")
    assert await username_at(api.url) == "some_bot"
