from decimal import Decimal
from pathlib import Path

from storage.tables import RequestSecret
from tests.office import GROUP, OWNER, TREASURER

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
    await office.refused(OWNER, f"/connect new ubitex {KEY} {SECRET} password", "never a URL or a password")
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
