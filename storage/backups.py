"""A backup is a SQLite database, whichever kind it was taken from, so later releases open it by migrating it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory

from sqlalchemy import URL, Connection, create_engine, func, select
from sqlalchemy.exc import DBAPIError
from sqlmodel import SQLModel, col

from storage import migrations
from storage.audit import CLI
from storage.database import Database
from storage.errors import StorageError
from storage.leader_lock import no_bot_running
from storage.tables import Account, AuditEvent

_BATCH = 2000


def back_up(db: Database, path: Path) -> None:
    """It shows one moment, even while a bot runs. The file appears whole or not at all."""
    if path.exists():
        raise StorageError(f"{path} already exists. Choose another name.")
    try:
        with NamedTemporaryFile(dir=path.parent, prefix=f".{path.name}.") as draft:
            with db.writing() as tx:
                tx.audit(CLI, "backup", None, "started", path.name)
            with _plain_sqlite(Path(draft.name)) as target, db.reading() as tx:
                migrations.upgrade(target)
                _copy(tx.connection, target)
                target.commit()
            os.link(draft.name, path)
    except (OSError, DBAPIError) as error:
        raise StorageError(
            f"Cannot write {path}: {error.strerror if isinstance(error, OSError) else error.orig}."
        ) from None


@contextmanager
def opened(path: Path, master_key: bytes) -> Iterator[Database]:
    """A scratch copy of the backup, in this release's schema. The backup itself is never changed."""
    if (log := path.with_name(f"{path.name}-wal")).exists() and log.stat().st_size:
        raise StorageError(
            f"{path} is a live database, whose latest changes are in {log.name}. Use `teller backup` on it."
        )
    with TemporaryDirectory(prefix="teller-restore-") as folder:
        scratch = Path(folder, "backup.db")
        try:
            with path.open("rb") as source, scratch.open("wb") as target:  # It may be a pipe.
                shutil.copyfileobj(source, target)
            with _plain_sqlite(scratch) as connection:
                is_whole = connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"
                is_backup = is_whole and migrations.revision(connection) is not None
        except OSError as error:
            raise StorageError(f"Cannot read {path}: {error.strerror}.") from None
        except DBAPIError:
            is_backup = False
        if not is_backup:
            raise StorageError(f"{path} is not a Teller backup, or is damaged.")
        with Database(f"sqlite:///{scratch}", master_key) as db:
            yield db


def restore(backup: Database, db: Database) -> None:
    """In one transaction. `db` is of no use afterwards, since its audit chain has a new key."""
    with no_bot_running(db), backup.reading() as source, db.writing() as tx:
        # Any command puts the owners in a new database, and that alone is nothing to lose.
        if tx.first(Account) or tx.first(AuditEvent, col(AuditEvent.action) != "owner add"):
            raise StorageError("This database already holds data. Point TELLER_DATABASE_URL at a new, empty one.")
        target = tx.connection
        for table in reversed(SQLModel.metadata.sorted_tables):
            target.execute(table.delete())
        _copy(source.connection, target)


@contextmanager
def _plain_sqlite(path: Path) -> Iterator[Connection]:
    engine = create_engine(URL.create("sqlite", database=str(path)), hide_parameters=True)
    try:
        with engine.connect() as connection:
            yield connection
    finally:
        engine.dispose()


def _copy(source: Connection, target: Connection) -> None:
    for table in SQLModel.metadata.sorted_tables:
        for rows in source.execute(select(table).execution_options(yield_per=_BATCH)).mappings().partitions():
            target.execute(table.insert(), list(map(dict, rows)))
        if target.dialect.name == "postgresql" and (numbered := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(table.name, numbered.name)
            target.execute(select(func.setval(sequence, func.max(numbered))))
