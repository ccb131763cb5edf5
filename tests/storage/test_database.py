import asyncio
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlmodel import SQLModel

from bot.desk.accounts import accounts
from storage import audit, migrations
from storage.database import Database
from storage.errors import NewerDatabase, Unavailable, WrongMasterKey
from storage.tables import Account, Request, Setting
from tests.storage.conftest import MASTER_KEY

pytestmark = pytest.mark.both_databases


def test_the_migrations_make_the_tables_that_the_code_declares(db):
    with db.backend.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), SQLModel.metadata) == []
    assert ScriptDirectory(Path(migrations.__file__).parent).get_current_head() == migrations.HEAD


def test_money_times_and_large_ids_come_back_exactly(db):
    value = Decimal("123456789012345.123456789012345678")
    time = datetime(2026, 1, 2, 3, 4, 5, 678, timezone(timedelta(hours=9)))
    with db.writing() as tx:
        tx.add(
            Request(
                id="r",
                kind="k",
                state="s",
                author_id=2**51,
                chat_id=-(2**51),
                plan={},
                summary={},
                value=value,
                created_at=time,
            )
        )
    with db.reading() as tx:
        row = tx.get(Request, "r")
    assert (row.value, row.created_at, row.created_at.tzinfo, row.chat_id) == (value, time, UTC, -(2**51))


def test_an_error_undoes_the_whole_transaction(db):
    def fail_halfway():
        with db.writing() as tx:
            tx.add(Setting(key="a", value="1"))
            tx.audit("cli", "change", None, "done")
            raise KeyError

    with pytest.raises(KeyError):
        fail_halfway()
    with db.reading() as tx:
        assert (tx.all(Setting), audit.last_seq(tx.session)) == ([], 0)


def test_writers_on_separate_connections_take_turns(db, database_url):
    with db.writing() as tx:
        tx.add(Setting(key="count", value="0"))

    def count_up(_):
        with Database(database_url, MASTER_KEY) as own:
            for _ in range(15):
                with own.writing() as tx:
                    row = tx.get(Setting, "count")
                    row.value = str(int(row.value) + 1)
                    tx.audit("cli", "count", None, "done")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(count_up, range(4)))
    with db.reading() as tx:
        verdict = tx.chain.verify(tx.session)
        assert (tx.get(Setting, "count").value, verdict.rows, verdict.problem) == ("60", 60, None)


def test_a_database_from_a_newer_release_is_refused(db, database_url):
    with db.writing() as tx:
        tx.connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(NewerDatabase, match="newer Teller"):
        Database(database_url, MASTER_KEY)


def test_the_wrong_master_key_is_named_and_changes_nothing(tmp_path):
    path = tmp_path / "teller.db"
    Database(f"sqlite:///{path}", MASTER_KEY).close()
    before = path.read_bytes()
    with pytest.raises(WrongMasterKey, match="TELLER_MASTER_KEY"):
        Database(f"sqlite:///{path}", bytes(32))
    assert path.read_bytes() == before


def test_sqlite_is_durable_and_private(tmp_path):
    with Database(f"sqlite:///{tmp_path}/teller.db", MASTER_KEY) as db, db.writing() as tx:
        pragma = tx.connection.exec_driver_sql
        assert (pragma("PRAGMA journal_mode").scalar(), pragma("PRAGMA synchronous").scalar()) == ("wal", 2)
        assert {path.name: stat.S_IMODE(path.stat().st_mode) for path in tmp_path.iterdir()} == dict.fromkeys(
            ("teller.db", "teller.db-wal", "teller.db-shm"), 0o600
        )


@pytest.mark.parametrize(("path", "cause"), [("no/such/folder.db", "No such file"), ("notes.txt", "not a database")])
def test_a_path_that_is_no_database_is_explained(tmp_path, path, cause):
    (tmp_path / "notes.txt").write_text("Not a database. " * 100)
    with pytest.raises(Unavailable, match=cause):
        Database(f"sqlite:///{tmp_path}/{path}", MASTER_KEY)


def test_the_kept_accounts_follow_every_change_from_any_process_and_none_that_was_undone(db, database_url):
    def names():
        with db.reading() as tx:
            return [(account.name, account.policy) for account in accounts.read_only(tx)]

    with Database(database_url, MASTER_KEY) as other:
        assert names() == []
        with other.writing() as tx:
            tx.add(Account(id="1", name="main", exchange="hibt", url="", created_at=tx.now))
        assert names() == [("main", {})]
        with suppress(KeyError), db.writing() as tx:
            tx.delete(tx.get(Account, "1"))
            assert accounts.read_only(tx) == ()
            raise KeyError
        with other.writing() as tx:
            tx.get(Account, "1").policy = {"approvals": "2"}
        assert names() == [("main", {"approvals": "2"})]
        with other.writing() as tx:
            tx.delete(tx.get(Account, "1"))
        assert names() == []


async def test_a_superseded_process_cannot_read_what_there_is_to_send(office):
    old = await office.db.begin_epoch(fenced=True)
    await office.db.begin_epoch(fenced=True)
    reading = asyncio.create_task(old.read(lambda _: "mail"))
    noticing = asyncio.create_task(old.superseded.wait())
    ended, _ = await asyncio.wait([reading, noticing], return_when=asyncio.FIRST_COMPLETED)
    reading.cancel()
    assert ended == {noticing}
