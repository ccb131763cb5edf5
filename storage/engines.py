"""Where SQLite and PostgreSQL differ: how to connect, and how one writer at a time is enforced."""

import os
import sqlite3
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from storage.errors import NoDatabase, StorageError, Unavailable
from storage.tables.columns import NONSENSE_TIME, load_json

LOCK_WAIT_SECONDS = 5
_WRITE_LOCK = 0x7E11E4_01


def parse_url(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    raise ValueError("should be sqlite:///path or postgresql://user@host/name")


class Sqlite:
    def __init__(self, url: URL, *, create: bool = True) -> None:
        self.path = Path(url.database or "").expanduser().absolute()
        self.location = str(self.path)
        try:
            if self.path.exists() and not self.path.is_file():
                raise Unavailable(f"Cannot open the database {self.path}: it is not a file.")
            if not (create or (self.path.exists() and self.path.stat().st_size)):
                raise NoDatabase(self.location)
            if not self.path.exists():  # Closing a file that is in use would drop this process's locks on it.
                os.close(os.open(self.path, os.O_CREAT | os.O_RDWR, 0o600))
            self.path.chmod(0o600)
        except OSError as error:
            raise Unavailable(f"Cannot open the database {self.path}: {error.strerror}.") from None
        self._inode = self.path.stat().st_ino
        self.engine = create_engine(
            url.set(database=str(self.path)),
            connect_args={"timeout": LOCK_WAIT_SECONDS, "isolation_level": None},
            hide_parameters=True,
            json_deserializer=load_json,
            pool_use_lifo=True,  # The connection used last has the pages and statements at hand.
        )
        event.listen(self.engine, "do_connect", lambda *_: self._check_file())
        event.listen(self.engine, "connect", _configure_sqlite)

    def begin(self, connection: Connection, *, write: bool) -> None:
        """Starts a transaction that sees one state throughout. A writer first waits for any other, in any process."""
        if write:
            self._check_file()
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")

    def _check_file(self) -> None:
        # SQLite would go on committing to a deleted file, and every such commit would be lost.
        with suppress(OSError):
            if self.path.stat().st_ino == self._inode:
                return
        raise Unavailable("The database file was deleted or replaced while Teller was running.")


def _configure_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.text_factory = lambda stored: stored.decode(errors="replace")
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
        connection.execute(f"PRAGMA {pragma}")


class Postgres:
    def __init__(self, url: URL) -> None:
        self.location = f"{url.host or 'localhost'}/{url.database or ''}"
        try:
            timeouts = {"connect_timeout": LOCK_WAIT_SECONDS, "tcp_user_timeout": LOCK_WAIT_SECONDS * 1000}
            probes = {"keepalives_idle": LOCK_WAIT_SECONDS, "keepalives_interval": 1}  # For a server that vanishes.
            self.engine = create_engine(
                url,
                pool_pre_ping=True,
                hide_parameters=True,
                json_deserializer=load_json,
                connect_args=timeouts | probes,
            )
        except ImportError:
            raise StorageError('PostgreSQL needs an extra. In the checkout, run: pip install ".[postgres]"') from None
        event.listen(self.engine, "connect", _configure_postgres)

    def begin(self, connection: Connection, *, write: bool) -> None:
        if write:
            # The second limit takes the lock from a process that froze, or lost its machine, while it held it.
            connection.exec_driver_sql(
                f"SET LOCAL lock_timeout = '{LOCK_WAIT_SECONDS}s'; "
                f"SET LOCAL idle_in_transaction_session_timeout = '{LOCK_WAIT_SECONDS}s'; "
                f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"
            )
        else:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")


def _configure_postgres(connection: Any, _: object) -> None:
    """PostgreSQL can hold times that Python cannot, such as `infinity`."""
    from psycopg import DataError
    from psycopg.abc import Buffer
    from psycopg.types.datetime import TimestamptzLoader

    class TimeLoader(TimestamptzLoader):
        def load(self, data: Buffer) -> datetime:
            try:
                return super().load(data)
            except DataError:
                return NONSENSE_TIME

    connection.adapters.register_loader("timestamptz", TimeLoader)


def backend_for(url: URL, *, create: bool = True) -> Sqlite | Postgres:
    return Sqlite(url, create=create) if url.drivername == "sqlite" else Postgres(url)
