import json
from decimal import Decimal
from pathlib import Path

import pytest

from bot.desk.accounts import accounts
from bot.desk.accounts.connections import Connections
from bot.desk.accounts.key_permissions import KeyReport
from exchanges.model import Credentials, KeyInfo
from exchanges.registry import Connection
from exchanges.ubitex.adapter import UbitEx
from storage.audit import CLI
from storage.tables import RequestSecret
from tests.office import GROUP, OWNER, TREASURER
from tests.pem_keys import ED25519, KEY_NAME, PEMS, body_lines

KEY, SECRET = "chat-marker-key-0123456789", "chat-marker-secret-0123456789"


def messages_with_the_key(office, chat=OWNER.id):
    return [one for one in office.api.messages(chat) if "chat-marker" in one.text and not one.deleted]


async def test_an_account_is_connected_by_answering_and_cannot_withdraw(office, tmp_path):
    await office.treasury()
    office.customers["new"] = office.sandbox.open_account(KEY, SECRET, None, {"USDT": Decimal(777)})
    office.start()
    await office.ask(OWNER, "/connect new ubitex", "Telegram will have seen")
    await office.ask(OWNER, KEY, "secret")
    await office.carry_out(SECRET, "Connected new")
    await office.ask(OWNER, "/balance on new", "777")
    office.save_address(on="new")
    await office.refused(OWNER, "/withdraw 20 USDT to cold on new", "teller account rekey new")
    await office.settle()
    assert messages_with_the_key(office) + messages_with_the_key(office, TREASURER.id) == []
    assert not any(b"chat-marker" in file.read_bytes() for file in Path(tmp_path).iterdir())
    with office.db.reading() as tx:
        assert tx.count(RequestSecret) == 0


async def test_a_key_is_deleted_however_the_command_ends(office):
    await office.treasury()
    office.link()
    office.start()
    await office.refused(OWNER, f"/connect new ubitex {KEY} {SECRET}", "key")
    await office.refused(OWNER, f"/connect new ubitex {KEY} {SECRET} password", "never a URL or a fund password")
    await office.refused(OWNER, f"/connect new ubitex {office.sandbox.url} {KEY}", "never a URL")
    await office.refused(OWNER, f"/connect new {KEY} {SECRET}", "not an exchange")
    await office.refused(TREASURER, f"/connect new ubitex {KEY} {SECRET}", "admin role")
    await office.refused(OWNER, f"/connect new ubitex {KEY} {SECRET}", "private chat", chat=GROUP)
    await office.refused(OWNER, SECRET, "looks like a key")
    await office.settle()
    assert [messages_with_the_key(office, chat) for chat in (OWNER.id, TREASURER.id, GROUP)] == [[], [], []]
    assert not any("chat-marker" in event.detail for event in office.audit())


async def test_a_key_that_cannot_be_deleted_is_pointed_out(office):
    await office.treasury()
    office.api.fail_next("deleteMessage", status=400)
    office.start()
    await office.ask(OWNER, SECRET, "Delete it yourself")


async def test_disconnecting_is_guarded_and_stops_what_waited(office):
    await office.treasury()
    office.start()
    await office.request("/withdraw 20 USDT to cold")
    await office.carry_out("/disconnect main", "Disconnected main")
    await office.ask(OWNER, "/balance", "No exchange account")
    assert [request.state for request in office.requests()] == ["failed", "done"]


async def test_a_key_in_the_wrong_place_is_deleted_and_not_recorded(office):
    await office.account()
    office.start()
    for question, slip in [
        (None, "/conect new ubitex {} s"),
        (None, "/connect {} s"),
        (None, "{} s"),
        ("/price", "{}"),
    ]:
        if question:
            await office.ask(OWNER, question, "Which pair")
        await office.ask(OWNER, slip.format(KEY))
        await office.settle()
        assert messages_with_the_key(office) == []
    assert not any(KEY in event.detail for event in office.audit())


@pytest.fixture
async def proven(office, monkeypatch):
    """The credentials that /connect would try. The operator's own accounts give it the exchanges' addresses."""
    tried = []

    async def prove(_, connection):
        tried.append(connection.credentials)
        return connection

    async def no_report(*_):
        return KeyReport((), (), ())

    monkeypatch.setattr(Connections, "prove", prove)
    monkeypatch.setattr(Connections, "key_report", no_report)
    with office.db.writing() as tx:
        for name in ("okx", "coinbase"):
            accounts.add(tx, CLI, name, Connection(f"ccxt:{name}", "http://127.0.0.1:1", {}, Credentials(name, "s")))
    office.hire(TREASURER)
    office.enrol(OWNER, TREASURER)
    office.start()
    return tried


async def kept(office):
    """What is left of the conversation, and the audit trail."""
    await office.settle()
    texts = [one.text for one in office.api.messages(OWNER.id) if not one.deleted]
    return "\n".join([*texts, *(event.detail for event in office.audit())])


async def test_a_passphrase_may_look_like_anything(office, proven):
    passphrases = ["marker  two on main", "/marker", "904217", "https://marker {}"]
    for passphrase in passphrases:
        await office.ask(OWNER, "/connect new okx", "Send the API key")
        await office.ask(OWNER, KEY, "secret")
        await office.ask(OWNER, SECRET, "passphrase")
        await office.ask(OWNER, passphrase, "Connect new (OKX)", button="Confirm")
    await office.ask(OWNER, f"/connect new OKX {KEY}\n{SECRET}\n{passphrases[0]}", button="Confirm")
    assert proven == [Credentials(KEY, SECRET, passphrase) for passphrase in [*passphrases, passphrases[0]]]
    await office.ask(OWNER, f"/connect new okx {KEY} {SECRET}", "passphrase")
    await office.pass_time(minutes=11)
    await office.refused(OWNER, "marker late", "too late")
    await office.ask(OWNER, f"/connect new okx {KEY} {SECRET}", "passphrase")
    await office.ask(OWNER, "/whoami", "admin")
    await office.stop()
    office.start()
    await office.refused(OWNER, "/marker after a restart", "too late")
    await office.refused(OWNER, "hello", "commands and buttons")
    left = await kept(office)
    assert "marker" not in left
    assert "904217" not in left


async def test_a_pem_secret_is_taken_and_deleted(office, proven):
    pem = PEMS["ec"]
    await office.ask(OWNER, "/connect new coinbase", "Send the API key")
    await office.refused(OWNER, pem, "comes first")
    await office.ask(OWNER, f"“{KEY_NAME}”", "secret")
    await office.refused(OWNER, pem[:150], "damaged")
    await office.refused(OWNER, f"{pem} fund-password", "never a URL or a fund password")
    await office.ask(OWNER, pem.replace("--", "—"), "Connect new (Coinbase)", button="Confirm")
    await office.ask(OWNER, f"/connect new coinbase {KEY_NAME} {json.dumps(pem)},", button="Confirm")
    assert proven == [Credentials(KEY_NAME, pem)] * 2
    for stray in (json.dumps(PEMS[ED25519]), f"/price {PEMS[ED25519]}"):
        await office.refused(OWNER, stray, "looks like a key")
    left = await kept(office)
    assert not any(part in left for part in (KEY_NAME, *body_lines(pem), *body_lines(PEMS[ED25519])))


async def test_the_majors_come_first_and_a_typo_gets_a_suggestion(office):
    office.start()
    assert list((await office.ask(OWNER, "/connect new", "which exchange")).labels)[:2] == ["Binance", "OKX"]
    await office.refused(OWNER, "binanse", "Did you mean binance?")


async def test_the_preview_warns_of_a_dangerous_key(office, monkeypatch):
    async def key_info(_):
        return KeyInfo(can_withdraw=True, is_ip_bound=False)

    monkeypatch.setattr(UbitEx, "key_info", key_info)
    await office.treasury()
    office.sandbox.open_account(KEY, SECRET)
    office.start()
    await office.ask(OWNER, f"/connect new ubitex {KEY} {SECRET}", "withdraw from any IP address", button="Confirm")
