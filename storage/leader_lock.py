"""Lets only one bot act on a database at a time."""

import asyncio
import fcntl
import logging
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Protocol

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from storage.database import Database
from storage.engines import Postgres, Sqlite
from storage.errors import StorageError

log = logging.getLogger(__name__)

_ACTIVE, _PRESENT = 0x7E11E4_02, 0x7E11E4_03  # Advisory locks. Every running bot shares the second.
_BEAT_SECONDS = 0.5
_SILENCE_SECONDS = 5  # After this, the server drops a bot that has stopped answering, and with it its locks.
_DOUBT_SECONDS = 3  # A bot gives up sooner than that.
_RUNNING = "A Teller is running on this database. Stop it first, and any that stand by."


class Lease(Protocol):
    can_pass: bool  # To another process, while this one lives.

    async def attend(self) -> None:
        """Until it is cancelled, shows that a bot is running, without asking to act."""

    async def won(self) -> None:
        """Waits until this process is the one to act."""

    async def lost(self) -> None:
        """Waits until it may no longer be."""


@asynccontextmanager
async def lease_on(db: Database) -> AsyncIterator[Lease]:
    if isinstance(db.backend, Sqlite):
        with _file_lock(db.backend, f"Another Teller is already running on {db.backend.path}. Stop it first."):
            yield _SoleLease()
    else:
        lease = _AdvisoryLease(db.backend)
        try:
            yield lease
        finally:
            lease.close()


@contextmanager
def no_bot_running(db: Database) -> Iterator[None]:
    """Raises if one is, and keeps any from starting."""
    if isinstance(db.backend, Sqlite):
        with _file_lock(db.backend, _RUNNING):
            yield
        return
    with _own_connection(db.backend) as connection:
        if not connection.exec_driver_sql(f"SELECT pg_try_advisory_lock({_PRESENT})").scalar():
            raise StorageError(_RUNNING)
        yield


@contextmanager
def _file_lock(backend: Sqlite, if_taken: str) -> Iterator[None]:
    path = backend.path.resolve()
    with path.with_name(f"{path.name}.lock").open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StorageError(if_taken) from None
        yield


class _SoleLease:
    can_pass = False

    async def attend(self) -> None:
        await asyncio.Future()

    async def won(self) -> None:
        pass

    async def lost(self) -> None:
        await asyncio.Future()


class _AdvisoryLease:
    """PostgreSQL frees the lock when its connection ends, however that happens."""

    can_pass = True

    def __init__(self, backend: Postgres) -> None:
        self._backend = backend
        self._thread = ThreadPoolExecutor(1, "db-lease")
        self._connection: Connection | None = None

    async def attend(self) -> None:
        while True:
            await self._ask("SELECT true", may_connect=True)
            await asyncio.sleep(_BEAT_SECONDS)

    async def won(self) -> None:
        await self._ask(f"SELECT pg_advisory_unlock({_ACTIVE})", may_connect=False)  # From any earlier epoch.
        is_announced = False
        while not await self._ask(f"SELECT pg_try_advisory_lock({_ACTIVE})", may_connect=True):
            if not is_announced:
                log.info("Standing by")
            is_announced = True
            await asyncio.sleep(_BEAT_SECONDS)

    async def lost(self) -> None:
        with suppress(TimeoutError):
            while True:
                async with asyncio.timeout(_DOUBT_SECONDS):
                    if not await self._ask("SELECT true", may_connect=False):
                        return
                await asyncio.sleep(_BEAT_SECONDS)

    def close(self) -> None:
        self._thread.submit(self._hang_up)
        self._thread.shutdown()

    async def _ask(self, question: str, *, may_connect: bool) -> bool:
        def ask() -> bool:
            try:
                if self._connection is None and may_connect:
                    self._connection = _own_connection(self._backend)
                    self._connection.exec_driver_sql(f"SET idle_session_timeout = '{_SILENCE_SECONDS}s'")
                    self._connection.exec_driver_sql(f"SELECT pg_advisory_lock_shared({_PRESENT})")
                return bool(self._connection and self._connection.exec_driver_sql(question).scalar())
            except DBAPIError as error:
                log.log(logging.ERROR if self._connection else logging.DEBUG, "Lost the database: %s", error.orig)
                self._hang_up()
                return False

        return await asyncio.get_running_loop().run_in_executor(self._thread, ask)

    def _hang_up(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None


def _own_connection(backend: Postgres) -> Connection:
    """Out of the pool, so that closing it frees its locks."""
    connection = backend.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
    connection.detach()
    return connection
