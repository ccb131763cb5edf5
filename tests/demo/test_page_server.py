"""What the chat page's server refuses."""

import aiohttp
import pytest

from bot.demo.botapi import User
from tests.demo.cast import ADA, BEN, png


@pytest.fixture
async def client(chat_page):
    async with aiohttp.ClientSession(chat_page.url) as client:
        yield client


async def status(client, path, **headers):
    async with client.get(path, headers=headers) as response:
        return response.status


async def test_the_page_may_load_nothing_from_elsewhere(client):
    async with client.get("/") as response:
        assert response.content_type == "text/html"
        assert response.headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")


async def test_only_its_own_host_and_origin_are_answered(client, chat_page):
    assert await status(client, "/", Host="localhost:8000", Origin="http://localhost:8000") == 200
    for host in ("other.invalid", "127.0.0.1.other.invalid", "localhost:port"):
        assert await status(client, "/", Host=host) == 403
    for origin in ("http://other.invalid", "null", chat_page.url + "0"):
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await client.ws_connect("/socket", origin=origin)


async def test_only_assets_and_the_teams_standing_files_are_served(client, api, bot):
    api.open_chat(stranger := User(9, "Stranger"))
    await bot.send_photo(stranger.id, png())
    photo = await bot.send_photo(ADA.id, png())
    assert await status(client, f"/files/{ADA.id}/1") == 200
    await photo.delete()
    for path in (f"/files/{ADA.id}/1", f"/files/{ADA.id}/2", "/files/9/1", "/server.py"):
        assert await status(client, path) == 404


@pytest.mark.parametrize(
    ("action", "reason"),
    [
        ({"type": "send", "user": ADA.id, "chat": BEN.id, "text": "hello"}, "not in that chat"),
        ({"type": "send", "user": 9, "chat": 9, "text": "hello"}, "not in that chat"),
        ({"type": "send", "user": ADA.id, "chat": ADA.id, "text": " "}, "at least 1 character"),
        ({"type": "send", "user": ADA.id, "chat": ADA.id, "text": "x" * 4097}, "at most 4096 characters"),
        ({"type": "press", "user": ADA.id, "chat": ADA.id, "message": 5, "data": "x"}, "no longer kept"),
        ("nonsense", "Not sent"),
    ],
)
async def test_a_bad_action_is_refused_with_its_reason(client, bot, action, reason):
    async with client.ws_connect("/socket") as socket:
        await socket.send_json(action)
        while (event := await socket.receive_json())["type"] != "refused":
            pass
    assert reason in event["text"]
    assert await bot.get_updates() == ()
