import asyncio
import logging
import sqlite3
from contextlib import closing

import httpx
import pytest
from aiohttp import web

from bot.chat.inbound import webhook
from bot.chat.telegram import api, symptoms, transport
from bot.demo.botapi import delivery
from bot.demo.botapi.loopback import serve
from bot.service import health, heartbeat
from exchanges.sandbox import Fault
from storage import engines
from tests.office import ADMIN, OWNER, TOKEN, TRADER, TREASURER, VIEWER
from tests.postgres import free_port

both_modes = pytest.mark.parametrize("by_webhook", [False, True], ids=["polling", "webhook"])


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    for module, name, value in (
        (symptoms, "GRACE_SECONDS", 0),
        (symptoms, "_LAPSE_SECONDS", 1),
        (api, "_FIRST_WAIT_SECONDS", 0.05),
        (api, "_LONGEST_WAIT_SECONDS", 0.05),
        (health, "_CHECK_SECONDS", 0.05),
        (heartbeat, "_BEAT_SECONDS", 0.05),
        (webhook, "_CHECK_SECONDS", 0.05),
        (webhook, "_PAUSES_UNTIL_STALLED", (0.05, 0.2)),
        (engines, "LOCK_WAIT_SECONDS", 0.2),
    ):
        monkeypatch.setattr(module, name, value)


@pytest.fixture
async def bot(office):
    class Bot:
        listen = f"127.0.0.1:{free_port()}"

        async def start(self, by_webhook=False, **settings):
            hook = {"webhook_url": f"http://{self.listen}/telegram"} if by_webhook else {}
            office.start(listen=self.listen, **hook | settings)
            await office.ask(OWNER, "/whoami", "admin")

        async def becomes(self, status, cause=""):
            async with asyncio.timeout(20):
                while True:
                    answer = await http.get(f"http://{self.listen}/healthz")
                    assert TOKEN not in answer.text
                    if answer.json()["status"] == status and cause in answer.text:
                        assert answer.status_code == (200 if status == "ok" else 503)
                        return

        async def call(self, method, **params):
            """As another program with the same token would."""
            return await http.post(f"{office.api.url}/bot{TOKEN}/{method}", json=params)

    async with httpx.AsyncClient(trust_env=False, verify=False) as http:
        yield Bot()


@both_modes
async def test_health_follows_an_outage_a_revoked_token_and_failing_sends(office, bot, by_webhook, caplog):
    office.hire(VIEWER)
    await bot.start(by_webhook)
    office.api.down = True
    await bot.becomes("cannot hear", "cannot be reached")
    office.api._server._token, office.api.down = "7001:another", False
    await bot.becomes("cannot hear", "TELLER_BOT_TOKEN")
    assert "does not accept TELLER_BOT_TOKEN" in caplog.text
    office.api._server._token = TOKEN
    await office.ask(OWNER, "/whoami", "admin")
    await bot.becomes("ok")
    office.api.fail_next("sendMessage")
    office.api.send(OWNER, "/whoami")
    await bot.becomes("cannot speak", "502")
    await bot.becomes("ok")


@pytest.mark.parametrize(
    ("chat", "failure", "is_ill"),
    [(OWNER.id, {"status": 403}, False), (-1, {"retry_after": 9}, False), (OWNER.id, {"retry_after": 9}, True)],
)
async def test_one_chats_trouble_is_no_illness(office, chat, failure, is_ill):
    office.api.fail_next("sendMessage", **failure)
    async with api.TelegramApi(TOKEN, office.api.url) as telegram:
        with pytest.raises(api.TelegramFailure), api.translated():
            await telegram.bot.send_message(chat, "Hello")
        assert bool(telegram.symptoms.speaking.cause) == is_ill


async def test_a_hanging_menu_delays_nothing_and_a_hanging_send_is_an_illness(office, bot, monkeypatch):
    methods, never = office.api._server._methods, asyncio.Event()
    methods["setmycommands"] = lambda _: never.wait()
    await bot.start()
    monkeypatch.setattr(transport, "_READ_SECONDS", 0.1)
    methods["sendmessage"] = lambda _: never.wait()
    office.api.send(OWNER, "/whoami")
    await bot.becomes("cannot speak", "does not answer")
    never.set()


@pytest.mark.parametrize(
    ("by_webhook", "method", "cause"),
    [
        (False, "getUpdates", "taking this bot's updates"),
        (False, "setWebhook", "set a webhook"),
        (True, "setWebhook", "removed or changed"),
        (True, "deleteWebhook", "removed or changed"),
    ],
)
async def test_another_program_with_the_token_is_reported_and_undone(office, bot, by_webhook, method, cause):
    await bot.start(by_webhook)
    await office.settle()
    await bot.call(method, url=f"{office.api.url}/elsewhere")
    await bot.becomes("cannot hear", cause)
    await office.api.expect(OWNER.id, "astray", cause)
    await office.ask(OWNER, "/whoami", "admin")
    await bot.becomes("ok")
    assert office.shown(OWNER.id).count("astray") == 1


async def test_behind_a_broken_proxy_teller_still_hears_and_says_so(office, bot):
    await bot.start(webhook_url=f"{office.api.url}/nowhere")
    for _ in range(2):
        await office.ask(OWNER, "/whoami", "admin")
    await bot.becomes("cannot hear", "Check the proxy")
    await office.api.expect(OWNER.id, "Check the proxy")


@pytest.mark.parametrize("restarts", [False, True])
async def test_a_freeze_whose_retry_is_far_off_goes_before_a_later_press(office, bot, monkeypatch, restarts):
    monkeypatch.setattr(delivery, "_FIRST_RETRY_SECONDS", 120)
    monkeypatch.setattr(webhook, "_CHECK_SECONDS", 120)
    customer = await office.account()
    office.hire(TRADER, VIEWER)
    await bot.start(by_webhook=True)
    preview = await office.ask(TRADER, "/buy 0.01 BTC at 58000", button="Confirm")
    await office.settle()
    with closing(sqlite3.connect(office.db.backend.path, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        office.api.send(VIEWER, "/freeze")
        while "503" not in (await bot.call("getWebhookInfo")).json()["result"].get("last_error_message", ""):
            pass
    if restarts:
        await office.stop()
        office.api.fail_next("setWebhook", retry_after=1)
    office.api.press(TRADER, preview, "Confirm")
    if restarts:
        await bot.start(by_webhook=True)
    await office.api.expect(VIEWER.id, "Frozen")
    await office.settle()
    assert customer.orders == []


@both_modes
async def test_a_cleared_withdrawal_waits_for_a_freeze_that_an_outage_keeps_away(office, bot, by_webhook, caplog):
    def states():
        return [request.state for request in office.requests()]

    await office.treasury()
    await bot.start(by_webhook)
    office.sandbox.inject("withdraw", Fault.HANG)
    for card in [await office.request(f"/withdraw {amount} USDT to cold") for amount in (20, 30)]:
        await office.sign(TREASURER, card, "Approve")
    await office.until(lambda: states() == ["sending", "cleared"])
    office.api.down = True
    await bot.becomes("cannot hear")
    office.api.send(TREASURER, "/freeze")
    office.sandbox.release()
    await office.until(lambda: states()[0] == "done")
    tries = caplog.text.count("Trying again")
    await office.until(lambda: caplog.text.count("Trying again") > tries + 20)  # The sender looks twice meanwhile.
    assert states()[1] == "cleared"
    office.api.down = False
    await office.api.expect(TREASURER.id, "Frozen")
    await office.settle()
    assert states()[1] not in ("cleared", "sending", "done")


async def test_a_database_outage_is_announced_once_and_stops_the_heartbeat(office, bot, caplog):
    caplog.set_level(logging.DEBUG, "bot")
    beats, monitor = [], web.Application()

    async def ping(_):
        beats.append(1)
        return web.Response(status=500)

    monitor.router.add_get("/marker-ping", ping)
    office.hire(ADMIN, TRADER)
    async with serve(monitor, 0) as url:
        await bot.start(heartbeat_url=f"{url}/marker-ping")
        await office.until(lambda: len(beats) > 1)
        with closing(sqlite3.connect(office.db.backend.path, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            await bot.becomes("no database")
            await office.api.expect(ADMIN.id, "cannot write to its database")
            before, failures = len(beats), caplog.text.count("locked")
            await office.until(lambda: caplog.text.count("locked") > failures + 1)
            assert len(beats) == before
        await bot.becomes("ok")
        await office.until(lambda: len(beats) > before)
    for admin in (OWNER, ADMIN):
        await office.api.expect(admin.id, "database is back")
        assert [office.shown(admin.id).count(words) for words in ("cannot write", "is back")] == [1, 1]
    assert office.shown(TRADER.id) == ""
    ours = "\n".join(record.getMessage() for record in caplog.records if record.name.startswith("bot"))
    assert "TELLER_HEARTBEAT_URL answered with status 500" in ours
    assert "marker-ping" not in ours
