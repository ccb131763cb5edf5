import asyncio
import json
import logging
import sqlite3
from contextlib import closing

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from bot.chat.inbound import webhook
from bot.service.logs import Redactor
from bot.settings import SettingsError
from exchanges.sandbox import Fault
from storage import engines
from storage.tables import InboxEntry
from tests.office import GROUP, OWNER, STRANGER, TRADER, VIEWER
from tests.postgres import free_port


@pytest.fixture(autouse=True)
def short_lock_wait(monkeypatch):
    monkeypatch.setattr(engines, "LOCK_WAIT_SECONDS", 0.5)


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def by_webhook(port):
    return {"listen": f"127.0.0.1:{port}", "webhook_url": f"http://127.0.0.1:{port}/telegram"}


@pytest.fixture
async def http(port):
    async with httpx.AsyncClient(base_url=f"http://127.0.0.1:{port}", trust_env=False, verify=False) as http:
        yield http


async def test_the_webhook_takes_only_telegrams_updates_and_says_200_only_once_they_are_stored(
    office, http, by_webhook
):
    await office.account()
    office.start(**by_webhook)
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Order placed")
    await office.settle()
    with office.db.reading() as tx:
        secret, before = {"X-Telegram-Bot-Api-Secret-Token": webhook._secret(tx)}, tx.count(InboxEntry)
    sender = {"id": OWNER.id, "is_bot": False, "first_name": "Owner"}
    message = {
        "message_id": 999,
        "date": 1,
        "chat": {"id": OWNER.id, "type": "private"},
        "from": sender,
        "text": "/whoami",
    }
    update = json.dumps({"update_id": 1, "message": message})

    async def status(content, headers=secret):
        return (await http.post("/telegram", content=content, headers=headers)).status_code

    assert [await status(update, headers) for headers in ({}, dict.fromkeys(secret, "guess"))] == [403, 403]
    assert [await status(body) for body in (" " * 2**20 + update, "[]", "{", b"\xff")] == [413, 400, 400, 400]
    with closing(sqlite3.connect(office.db.backend.path, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert await status(update) == 503
    assert [await status(update), await status(update)] == [200, 200]
    with office.db.reading() as tx:
        assert tx.count(InboxEntry) == before + 1


async def test_an_update_that_is_cut_short_is_no_error_of_tellers(office, port, by_webhook, caplog):
    office.start(**by_webhook)
    await office.ask(OWNER, "/whoami", "admin")
    with office.db.reading() as tx:
        secret = b"X-Telegram-Bot-Api-Secret-Token: " + webhook._secret(tx)
    _, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(
        b"\r\n".join([b"POST /telegram HTTP/1.1", b"Host: 127.0.0.1", secret, b"Content-Length: 99", b"", b"{"])
    )
    await office.ask(OWNER, "/whoami", "admin")
    writer.close()
    await office.ask(OWNER, "/whoami", "admin")
    assert [record for record in caplog.records if record.levelno >= logging.ERROR] == []


async def test_by_webhook_too_a_freeze_in_the_backlog_goes_first_and_polling_can_take_over_again(office, by_webhook):
    customer = await office.account()
    office.hire(TRADER, VIEWER)
    office.start(**by_webhook)
    preview = await office.ask(TRADER, "/buy 0.01 BTC at 58000", button="Confirm")
    await office.stop()
    office.api.press(TRADER, preview, "Confirm")
    for _ in range(20):
        office.api.send(OWNER, "/whoami")
    office.api.send(VIEWER, "/freeze")
    office.start(**by_webhook)
    await office.api.expect(VIEWER.id, "Frozen")
    await office.stop()
    office.start()
    await office.ask(OWNER, "/status", "Frozen since")
    assert customer.orders == []


async def test_by_webhook_talk_in_a_group_counts_only_as_an_answer(office, by_webhook):
    await office.account()
    office.link()
    office.start(**by_webhook)
    office.api.privacy_mode = False
    for user in (OWNER, STRANGER):
        office.api.send(user, "good morning", GROUP)
    await office.ask(OWNER, "/price", "Which pair", chat=GROUP)
    await office.ask(OWNER, "btc", "60,000", chat=GROUP)
    await office.settle()
    assert len(office.api.since(0, GROUP)) == 3  # The question, its prompt to reply, and the price.


async def test_metrics_show_what_happened_and_no_balance(office, http, port):
    await office.account("hibt")
    office.start(listen=f"127.0.0.1:{port}", poll_seconds=3600)
    await office.ask(OWNER, "/balance", "25,000.75")
    office.sandbox.inject("place", Fault.DROP_REQUEST)
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Outcome unknown")
    await office.ask(OWNER, "/nosuchthing", "no such command")
    await office.pass_time(seconds=40)
    logging.getLogger("bot").error("One error")
    text = (await http.get("/metrics")).text
    samples = {
        (one.name, *one.labels.values()): one.value
        for family in text_string_to_metric_families(text)
        for one in family.samples
    }
    assert samples["teller_command_seconds_count", "/balance", "ok"] == 1
    assert samples["teller_exchange_seconds_count", "127.0.0.1", "no clear answer"] == 1
    assert samples["teller_poll_age_seconds", "main"] >= 39
    gauges = ("teller_unknown_outcomes", "teller_active", "teller_errors_total", "teller_outbox_depth")
    assert [samples[name,] for name in gauges] == [1, 1, 1, 0]
    assert [word for word in ("25000", "marker", "nosuchthing") if word in text] == []
    assert (await http.get("/healthz")).json() == {"status": "ok", "role": "active"}
    assert (await http.post("/telegram", json={})).status_code == 404


async def test_a_webhook_needs_a_port_and_a_taken_port_is_named(office, by_webhook):
    for settings, cause in (
        ({"webhook_url": by_webhook["webhook_url"]}, "TELLER_LISTEN is not set"),
        ({"listen": office.api.url.removeprefix("http://")}, "Cannot listen on TELLER_LISTEN"),
    ):
        office.start(**settings)
        with pytest.raises(SettingsError, match=cause):
            await office.stop()
        office._bot = None


def test_json_logs_are_one_object_a_line_and_hide_secrets():
    redactor, secret = Redactor(as_json=True), 'a "quoted" secret'
    redactor.hide(secret)
    error = ValueError(secret)
    line = redactor.format(
        logging.LogRecord("bot", logging.ERROR, "", 0, "two\nlines %s", (secret,), (ValueError, error, None))
    )
    fields = json.loads(line)
    assert "\n" not in line
    assert (fields["level"], fields["message"], fields["traceback"]) == (
        "ERROR",
        "two\nlines [hidden]",
        "ValueError: [hidden]",
    )
