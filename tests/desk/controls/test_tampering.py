"""Someone who can write to the database, but has no master key."""

from contextlib import contextmanager

import pytest
from sqlalchemy import text
from sqlmodel import SQLModel

from bot.demo.world import COLD
from bot.desk.controls import tampering
from tests.office import ADMIN, OWNER, STRANGER, TRADER, TREASURER

ELSEWHERE = "TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8"
WAITING = "state = 'awaiting approval'"
REDIRECT = f"replace(CAST(plan AS TEXT), '{COLD.address}', '{ELSEWHERE}')"
EDITS = {
    "address": (
        f"UPDATE saved_address SET address = '{ELSEWHERE}'",
        "saved_address table (the address cold) was changed",
    ),
    "plan": (f"UPDATE request SET plan = {REDIRECT} WHERE {WAITING}", "request table was changed"),
    "nonsense plan": (
        f"UPDATE request SET plan = '{{}}', summary = '{{}}' WHERE {WAITING}",
        "request table was changed",
    ),
    "state": (
        f"UPDATE request SET state = 'cleared', approvals_needed = 0 WHERE {WAITING}",
        "request table was changed",
    ),
    "policy": ('UPDATE account SET policy = \'{"approvals": "0"}\'', "account table (account main) was changed"),
    "spend": ("DELETE FROM spend", "spend table was deleted"),
    "aged spend": ("UPDATE spend SET time = '2001-01-01 00:00:00'", "spend table was changed"),
    "approver": (f"UPDATE role_grant SET role = 'admin' WHERE user_id = {TREASURER.id}", f"user {TREASURER.id}"),
    "used codes": (f"UPDATE authenticator SET used_steps = '[]' WHERE user_id = {TREASURER.id}", "authenticator table"),
}


@contextmanager
def raw(office):
    with office.db.backend.engine.connect() as connection:
        office.db.backend.begin(connection, write=True)
        yield connection
        connection.commit()


def found(office):
    with office.db.reading() as tx:
        return tampering.findings(tx)


@pytest.mark.parametrize("edit", EDITS)
async def test_an_edit_sends_nothing_is_told_and_named_and_can_be_repaired(office, operator, edit):
    customer = await office.treasury(unthrottled=True)
    office.hire(ADMIN, on="main")
    office.start()
    await office.carry_out("/withdraw 50 USDT to cold", "Withdrawal accepted")
    card = await office.request("/withdraw 100 USDT to cold")
    await office.press(TREASURER, card, "Approve", "Send your code")
    code, (statement, named) = office.code(TREASURER), EDITS[edit]
    with raw(office) as connection:
        connection.execute(text(statement.replace(":", r"\:")))
    await office.ask(TREASURER, f"/code {code}")
    await office.ask(OWNER, "/freeze", "Frozen")  # Writing over the row must not make it trusted.
    await office.api.expect(ADMIN.id, "database was edited", named)
    await office.pass_time(minutes=2)
    assert [one.amount for one in customer.withdrawals] == [50]
    report = (await operator("doctor", ok=False)).out
    assert (named in report, "teller repair" in report) == (True, True)
    await office.stop()
    assert named in (await operator("repair")).out
    assert found(office) == []


async def test_forged_rows_give_no_role_and_no_approval(office):
    customer = await office.treasury()
    office.hire(TRADER)
    office.start()
    await office.request("/withdraw 100 USDT to cold")
    with raw(office) as connection:
        connection.execute(text(f"INSERT INTO owner VALUES ({STRANGER.id})"))
        connection.execute(text(f"INSERT INTO role_grant (user_id, role) VALUES ({TRADER.id}, 'admin')"))
        connection.execute(text(f"INSERT INTO approval SELECT id, {TREASURER.id} FROM request"))
    await office.ask(STRANGER, "/members", "private bot")
    await office.refused(TRADER, "/members", "admin role")
    await office.ask(OWNER, "/policy order-limit 5", "is now 5")
    await office.api.expect(OWNER.id, "owner table was added", "approval table was added")
    await office.settle()
    assert (customer.withdrawals, office.requests()[0].state) == ([], "awaiting approval")


@pytest.mark.both_databases
@pytest.mark.parametrize("kept", [("audit_event", "audit_head"), ("audit_event",), ()], ids=["rows", "head", "all"])
@pytest.mark.parametrize("restarts", [False, True])
async def test_an_older_copy_put_back_with_its_seals_lifts_no_freeze(office, operator, kept, restarts):
    if restarts and not kept:
        kept = ("audit_event", "row_seal")  # A whole database rolled back can be noticed only by a running process.
    customer = await office.treasury()
    tables = [table for table in SQLModel.metadata.sorted_tables if table.name not in (*kept, "setting")]
    with raw(office) as connection:
        copy = {table: connection.execute(table.select()).mappings().all() for table in tables}
    office.start()
    await office.ask(TREASURER, "/freeze", "Frozen")
    await office.settle()
    await office.stop()
    with raw(office) as connection:
        for table in reversed(tables):
            connection.execute(table.delete())
        for table in filter(copy.get, tables):
            connection.execute(table.insert(), list(map(dict, copy[table])))
    if restarts:
        office.db.sealer.recent.clear()
        office.db.sealer.highest_seq = 0
    office.start()
    await office.api.expect(OWNER.id, "database was edited")
    await office.refused(OWNER, "/buy 0.01 BTC at 58000", "edited")
    assert "Frozen: main" in (await operator("repair")).out
    await office.refused(OWNER, "/unfreeze", "teller unfreeze")
    await operator("unfreeze")
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Order placed")
    assert len(customer.orders) == 1


async def test_the_operator_can_put_one_row_right_but_cannot_rotate_over_an_edit(office, operator, environment):
    await office.treasury()
    with raw(office) as connection:
        connection.execute(text("UPDATE saved_address SET usable_at = 'soon'"))
        connection.execute(text("UPDATE role_grant SET role = 'king'"))
    environment.setenv("TELLER_NEW_MASTER_KEY", "A" * 43)
    assert "repair it first" in (await operator("key", "rotate", ok=False)).err
    await operator("member", "add", str(TREASURER.id), "treasurer")
    [unreadable] = found(office)
    assert "saved_address table (the address cold) was changed" in unreadable
    assert "Frozen" not in (await operator("repair")).out
    await operator("key", "rotate")
    environment.setenv("TELLER_MASTER_KEY", "A" * 43)
    assert "Nothing was edited" in (await operator("repair")).out


@pytest.mark.both_databases
@pytest.mark.parametrize("is_running", [True, False], ids=["running", "stopped"])
async def test_neither_nonsense_nor_a_blocked_outbox_keeps_the_owner_from_hearing_or_anyone_from_freezing(
    office, operator, is_running
):
    await office.treasury(unthrottled=True)
    office.expects_crashes = True  # The outbox cannot draw the forged message.
    office.start()
    await office.carry_out("/withdraw 50 USDT to cold", "Withdrawal accepted")
    await office.request("/withdraw 100 USDT to cold")
    await office.settle()
    if not is_running:
        await office.stop()
    with raw(office) as connection:
        is_sqlite = connection.dialect.name == "sqlite"
        time, json = ("'soon'", "CAST(x'7bff' AS TEXT)") if is_sqlite else ("'infinity'", "'7'")
        for statement in (
            f"UPDATE account SET created_at = {time}, policy = {json}",
            f"UPDATE request SET deadline = {time}, value = 'sNaN' WHERE {WAITING}",
            f"UPDATE authenticator SET locked_until = {time}",
            f"UPDATE saved_address SET usable_at = {time}",
            "UPDATE spend SET value = '1e999999999'",
            *([f"UPDATE request SET chat_id = 'x', author_id = 'x' WHERE {WAITING}"] if is_sqlite else []),
            "DELETE FROM owner",
            "DELETE FROM setting WHERE key = 'accounts-version'",
            f"INSERT INTO paused_chat VALUES ({OWNER.id}, 'hush')",
            f"UPDATE outbox SET state = 'waiting', body = '{{}}' WHERE chat_id = {OWNER.id}",
        ):
            connection.execute(text(statement))
    if not is_running:
        assert "edited outside Teller" in (await operator("member", "list")).err
        office.start()
    await office.ask(TREASURER, "/freeze", "Frozen")
    tables = ("account", "request", "authenticator", "saved_address", "spend", "owner")
    await office.api.expect(OWNER.id, "database was edited", *(f"{name} table" for name in tables))
    await office.kill()
    await operator("backup", "evidence.db")
    await operator("repair")
    assert found(office) == []
    assert "main" in (await operator("account", "list")).out


async def test_a_repair_keeps_no_forged_row_that_the_operator_cannot_see(office, operator):
    await office.treasury()
    office.set_policy("daily-withdraw-limit", "100")
    with raw(office) as connection:
        connection.execute(text("INSERT INTO trusted_setting VALUES ('upgrade-unfinished', '')"))
        connection.execute(
            text("INSERT INTO spend SELECT key_id, 'x', 'withdrawal', '-9999', '2999-01-01' FROM account")
        )
    assert "on trust" not in (await operator("repair")).err
    assert "on trust" not in (await operator("unfreeze")).err
    office.start()
    await office.refused(OWNER, "/withdraw 200 USDT to cold", "only 100.00 is left")


async def test_a_new_key_is_never_sent_to_an_edited_address(office, operator):
    await office.account()
    await office.account(name="thief")
    with raw(office) as connection:
        connection.execute(text("UPDATE account SET url = :url"), {"url": office.sandboxes["thief"].url})
    for command in ("doctor", "repair"):
        await operator(command, ok=command == "repair")
        rekey = await operator("account", "rekey", "main", "--stdin", stdin='{"key": "k", "secret": "s"}', ok=False)
        assert "Remove the account" in rekey.err
    assert not office.sandboxes["thief"].requests
