"""A team that version 0.1.0 left in the middle of its day carries on, with every control in force."""

import json
import sqlite3
from contextlib import asynccontextmanager, closing
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest
from sqlalchemy import text

from bot.demo.world import COLD
from bot.desk.accounts import accounts
from bot.desk.controls import after_upgrade, tampering
from bot.desk.team import access
from exchanges.sandbox import Sandbox
from storage.database import Database
from storage.engines import backend_for, parse_url
from storage.errors import StorageError, WrongMasterKey
from storage.tables import Account, TrustedSetting
from storage.vault import Vault
from tests.office import ADMIN, BALANCES, KEY, OWNER, PASSWORD, SECRET, STRANGER, TRADER, TREASURER, Office
from tests.releases.make_busy_dumps import NEW_ADDRESS
from tests.releases.make_dump import MASTER_KEY

DUMPS = Path(__file__).parent / "0.1.0-busy"
OLD_KEY, NEW_KEY = bytes(range(32)), bytes(32)
SQLITE = "sqlite:///teller.db"


def load(dump, url):
    script = (DUMPS / f"{dump}.sql").read_text(encoding="utf-8")
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(script)
    else:
        with psycopg.connect(url) as connection:
            connection.execute(script)


def move_accounts(url, sandbox):
    """Leaves the schema as it is. Returns the time of the last thing that the release did."""
    engine, vault = backend_for(parse_url(url)).engine, Vault(OLD_KEY)
    with engine.begin() as connection:
        query = "SELECT id, name, exchange, url, sealed, CAST(options AS TEXT) AS options FROM account"
        for row in connection.execute(text(query)).mappings().all():
            account = Account(**{**row, "options": json.loads(row["options"])})
            credentials, account.url = vault.open(account), sandbox.url
            vault.seal(account, credentials)
            connection.execute(text("UPDATE account SET url = :url, sealed = :sealed WHERE id = :id"), dict(account))
        connection.execute(text("DELETE FROM card"))  # Other messages have their ids in this test's chats.
        last = datetime.fromisoformat(str(connection.scalar(text("SELECT max(time) FROM audit_event"))))
    engine.dispose()
    return last if last.tzinfo else last.replace(tzinfo=UTC)


@pytest.fixture
def upgraded(teller, environment, new_postgres):
    """Gives an office whose bot runs on the dump, at the time of the dump, and its account at the exchange."""

    @asynccontextmanager
    async def upgraded(dump, first_command=None):
        url = SQLITE if dump == "sqlite" else new_postgres()
        office, source = Office(url, master_key=MASTER_KEY), "sqlite:///old.db" if dump == "backup" else url
        environment.setattr("storage.database.datetime", SimpleNamespace(now=lambda _: office.clock()))
        async with Sandbox("ubitex", now=office.clock) as sandbox:
            load(dump, source)
            office.clock.offset = move_accounts(source, sandbox) - datetime.now(UTC)
            sandbox.enforce_rate_limits, office.sandboxes["main"] = False, sandbox
            funds = {coin: Decimal(amount) for coin, amount in BALANCES.items()}
            customer = sandbox.open_account(f"{KEY}-main", SECRET, PASSWORD, funds)
            sandbox.open_account(f"{KEY}-spare", SECRET, PASSWORD, funds)
            customer.certify(COLD.coin, COLD.network, COLD.address, COLD.memo)
            for name, value in office.environment.items():
                environment.setenv(name, value)
            if first_command:
                assert after_upgrade.NOTICE in (await teller(*first_command)).err
            async with office:
                for user in (TREASURER, ADMIN, TRADER, STRANGER):
                    office.api.open_chat(user)
                office.start()
                await office.api.expect(
                    OWNER.id, "on trust", f"{ADMIN.id}", NEW_ADDRESS, "daily-withdraw-limit 1000", "spare, frozen"
                )
                yield office, customer
                await office.ask(OWNER, f"/revoke {TREASURER.id}", "Revoked")
                await office.api.expect(ADMIN.id, "Removed the new address new")
                await office.stop()
                await teller("audit", "verify")
                assert office.shown(OWNER.id).count("on trust") == 1
                with office.db.reading() as tx:
                    assert tampering.findings(tx) == []
                    assert tx.get(TrustedSetting, "one-person-team").value == "true"

    return upgraded


async def card_for(office, user, kind, button):
    [request] = (
        one for one in office.requests() if one.kind == kind and one.state in ("awaiting approval", "previewed")
    )
    return await office.ask(user, f"/pending {request.id}", button=button)


@pytest.mark.parametrize(("dump", "first_command"), [("sqlite", None), ("postgres", ("member", "list"))])
async def test_limits_hold_and_waiting_requests_go_out_once(upgraded, dump, first_command):
    async with upgraded(dump, first_command) as (office, customer):
        await office.refused(OWNER, "/withdraw 201 USDT to cold on main", "only 200.00 is left")
        await office.refused(TRADER, "/buy 0.012 BTC at 58000 on main", "only 680.00 is left")
        await office.refused(TRADER, "/buy 0.001 BTC at 58000 on spare", "frozen")
        await office.refused(OWNER, "/withdraw 20 USDT to new on main", "delay")

        await office.sign(ADMIN, await card_for(office, ADMIN, "withdrawal", "Approve"), "Approve")
        await office.api.expect(OWNER.id, "Withdrawal accepted")
        for approver in (TREASURER, ADMIN):
            await office.press(approver, await card_for(office, approver, "order", "Approve"), "Approve")
        await office.api.expect(TRADER.id, "Order placed")

        mark = office.api.mark()
        await office.sign(OWNER, await office.api.expect(OWNER.id, str(STRANGER.id), button="Confirm"), "Confirm")
        for approver in (TREASURER, ADMIN):
            card = await office.api.expect(approver.id, str(STRANGER.id), button="Approve", since=mark)
            await office.sign(approver, card, "Approve")
        await office.ask(STRANGER, "/whoami", "trader")
        await office.settle()
        assert ([one.amount for one in customer.withdrawals], len(customer.orders)) == ([100], 1)


async def test_an_old_backup_is_restored_with_what_was_spent(upgraded, teller):
    async with upgraded("backup", ("restore", "old.db")) as (office, customer):
        await office.refused(OWNER, "/unfreeze on main", "teller unfreeze")
        await teller("unfreeze", "main")
        await office.refused(OWNER, "/withdraw 301 USDT to cold on main", "only 300.00 is left")
        await office.refused(TRADER, "/buy 0.05 BTC at 58000 on main", "only 2,420.00 is left")
        assert (customer.withdrawals, customer.orders) == ([], [])


async def test_a_sealing_behind_a_running_bot_is_announced_at_once(office):
    office.start()
    await office.ask(OWNER, "/whoami")
    office.operate(lambda tx: tx.put(TrustedSetting(key=TrustedSetting.SEALED_ON_TRUST)))
    office.db.sealer.has_doubts = True  # Or the next check would be 15 seconds away.
    await office.api.expect(OWNER.id, "on trust")


async def test_after_a_rotation_nothing_old_gets_a_sealing(teller, environment):
    for url in (SQLITE, "sqlite:///old.db"):
        load("sqlite", url)
    environment.setenv("TELLER_MASTER_KEY", MASTER_KEY)
    environment.setenv("TELLER_NEW_MASTER_KEY", "A" * 43)
    await teller("key", "rotate")
    with pytest.raises(WrongMasterKey):
        Database("sqlite:///old.db", NEW_KEY)

    def open_copy(name, script):
        with closing(sqlite3.connect("teller.db")) as source, closing(sqlite3.connect(name)) as copy:
            source.backup(copy)
            copy.executescript(f"ATTACH 'old.db' AS old; INSERT INTO owner VALUES ({STRANGER.id}); {script}")
        return Database(f"sqlite:///{name}", NEW_KEY)

    for name, script in {
        "old key": "DELETE FROM main.stored_key; INSERT INTO main.stored_key SELECT * FROM old.stored_key",
        "renamed key": "UPDATE main.stored_key SET name = 'audit' WHERE name = 'audit-and-seals'",
        "stamped back": "UPDATE main.alembic_version SET version_num = '0001'",
        "stamped with nonsense": "UPDATE main.alembic_version SET version_num = '0'",
    }.items():
        with pytest.raises(StorageError):
            open_copy(name, script)

    with closing(sqlite3.connect("old.db")) as old:  # The old schema and rows, around the secrets as they are now.
        old.executescript(f"""
            ATTACH 'teller.db' AS new; INSERT INTO main.owner VALUES ({STRANGER.id});
            DELETE FROM main.stored_key; INSERT INTO main.stored_key SELECT * FROM new.stored_key
        """)
    with Database("sqlite:///old.db", NEW_KEY) as db, db.reading() as tx:
        assert accounts.all_accounts(tx)
        assert (access.members(tx), after_upgrade.is_unannounced(tx)) == ([], False)
        assert tampering.SEALS_EDITED in tampering.findings(tx)
