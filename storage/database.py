"""Opens the database and runs transactions.

A transaction is a plain function that takes a `Tx`. It cannot await, so it never holds a lock across a network call,
and the command line runs the very same functions as the bot. Writers take turns, so what a transaction has read stays
true until it commits: every check followed by a change is a compare-and-set.
"""

import asyncio
import copy
import secrets
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import UTC, datetime
from typing import Concatenate, ParamSpec, Self, TypeVar

from sqlalchemy import Connection, inspect
from sqlalchemy.exc import DBAPIError, IntegrityError
from sqlmodel import Session

from storage import migrations
from storage.account_cache import AccountCache
from storage.audit import AuditChain
from storage.engines import Sqlite, backend_for, parse_url
from storage.errors import BrokenSeal, NoDatabase, StorageError, Unavailable, WrongMasterKey
from storage.integrity import Sealer, Seals
from storage.tables import AuditHead, Setting, StoredKey, TrustedSetting
from storage.transaction import Tx
from storage.vault import KEY_BYTES, Vault

P = ParamSpec("P")
T = TypeVar("T")
Clock = Callable[[], datetime]

# Version 0.1.0 had no seals, and kept the audit key under the second name. Nobody can give that name back to the row
# without the master key, so only a copy from before the upgrade can pass for a database that has yet to be sealed.
_AUDIT_KEY, _AUDIT_KEY_BEFORE_SEALS = "audit-and-seals", "audit"
_EPOCH = "term"


def system_clock() -> datetime:
    return datetime.now(UTC)


class Database:
    def __init__(self, url: str, master_key: bytes, now: Clock = system_clock, *, create: bool = True) -> None:
        """Creates or migrates the database. With the wrong master key, it changes nothing."""
        self.backend = backend_for(parse_url(url), create=create)
        self.vault = Vault(master_key)
        self.sealer = Sealer(self.vault)
        self.now = now
        self._writer = ThreadPoolExecutor(1, "db-write")
        self._readers = ThreadPoolExecutor(2, "db-read")
        self._topics: defaultdict[str, asyncio.Event] = defaultdict(asyncio.Event)
        self._account_cache = AccountCache()
        self._epoch: str | None = None
        self.superseded = asyncio.Event()
        try:
            self._chain_key = self._prepare(create=create)
            self._chain = AuditChain(self._chain_key)
        except StorageError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._writer.shutdown()
        self._readers.shutdown()
        self.backend.engine.dispose()

    def reading(self) -> AbstractContextManager[Tx]:
        return self._transaction(write=False)

    @contextmanager
    def writing(self) -> Iterator[Tx]:
        with self._transaction(write=True) as tx:
            self._check_keys(tx)
            yield tx

    async def begin_epoch(self, *, fenced: bool) -> Self:
        """The database as the acting bot is to use it. If `fenced`, it runs nothing once another epoch has begun."""
        db = copy.copy(self)
        db._epoch, db.superseded = secrets.token_hex(8) if fenced else None, asyncio.Event()

        def claim(tx: Tx) -> None:
            self._check_keys(tx)
            tx.put(Setting(key=_EPOCH, value=db._epoch or ""))

        await self.write(claim)
        return db

    async def read(self, work: Callable[Concatenate[Tx, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        return await self._run(lambda tx: work(tx, *args, **kwargs), write=False)

    async def quick_read(self, work: Callable[Concatenate[Tx, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """A read of a few rows by key. SQLite never makes a reader wait, and is done sooner than a thread can start."""
        if not isinstance(self.backend, Sqlite):
            return await self.read(work, *args, **kwargs)
        with self.reading() as tx:
            return work(tx, *args, **kwargs)

    async def write(self, work: Callable[Concatenate[Tx, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        return await self._run(lambda tx: work(tx, *args, **kwargs), write=True)

    async def _run(self, work: Callable[[Tx], T], *, write: bool) -> T:
        def run() -> tuple[T, set[str]] | None:
            with self._transaction(write=write) as tx:
                if self._epoch and tx.session.get_one(Setting, _EPOCH).value != self._epoch:
                    return None
                return work(tx), tx.topics

        threads = self._writer if write else self._readers
        while (done := await asyncio.get_running_loop().run_in_executor(threads, run)) is None:
            self.superseded.set()
            await asyncio.Future()  # An error could be caught, and its caller act on. This waits to be cancelled.
        result, topics = done
        for topic in topics if write else ():
            self.wake(topic)
        return result

    def wake(self, topic: str) -> None:
        self._topics[topic].set()

    async def woken(self, topic: str, *, at_latest: float) -> None:
        """Waits for `Tx.wake`. Other processes wake nobody, which is why there is a time limit."""
        with suppress(TimeoutError):
            async with asyncio.timeout(at_latest):
                await self._topics[topic].wait()
        self._topics[topic].clear()

    @contextmanager
    def _transaction(self, *, write: bool) -> Iterator[Tx]:
        with self._connection(write=write) as connection, Session(connection) as session:
            seals = Seals(self.sealer, session, connection)
            yield Tx(session, connection, self.now(), self.vault, self._chain, seals, self._account_cache)
            if write:
                seals.commit()
            session.expunge_all()

    @contextmanager
    def _connection(self, *, write: bool) -> Iterator[Connection]:
        try:
            with self.backend.engine.connect() as connection:
                self.backend.begin(connection, write=write)
                yield connection
        except IntegrityError:
            raise
        except DBAPIError as error:
            reason = str(error.orig).strip().splitlines()[0]
            raise Unavailable(f"The database cannot be used: {reason}.") from None

    def _prepare(self, *, create: bool) -> bytes:
        """Returns the audit chain's key."""
        with self._connection(write=False) as connection, Session(connection) as session:
            revision = migrations.revision(connection)
            if not revision and isinstance(self.backend, Sqlite) and inspect(connection).get_table_names():
                raise StorageError(f"{self.backend.path} is not Teller's database. Check TELLER_DATABASE_URL.")
            if not revision and not create:
                raise NoDatabase(self.backend.location)
            key, is_sealed = self._audit_key(session) if revision else (b"", False)
        if is_sealed and revision == migrations.HEAD:
            return key
        with self._connection(write=True) as connection, Session(connection) as session:
            is_new = migrations.revision(connection) is None
            migrations.upgrade(connection)
            key, is_sealed = (secrets.token_bytes(KEY_BYTES), False) if is_new else self._audit_key(session)
            if is_new:
                session.add(AuditHead(link=AuditChain(key).first_link))
            elif not is_sealed:
                session.delete(session.get_one(StoredKey, _AUDIT_KEY_BEFORE_SEALS))
                for flag in (TrustedSetting.SEALED_ON_TRUST, TrustedSetting.UPGRADE_UNFINISHED):
                    session.merge(TrustedSetting(key=flag))
            seals = Seals(self.sealer, session, connection)
            if not is_sealed:
                self.vault.seal(row := StoredKey(name=_AUDIT_KEY), key)
                session.add(row)
                seals.trust_everything()
            seals.commit()
            return key

    def _check_keys(self, tx: Tx) -> None:
        """The master key may have been rotated, or a backup restored, since this was opened."""
        if self._audit_key(tx.session)[0] != self._chain_key:
            raise StorageError("A backup was restored into the database after Teller opened it. Start again.")

    def _audit_key(self, session: Session) -> tuple[bytes, bool]:
        """And whether the database's rows have been sealed."""
        row = session.get(StoredKey, _AUDIT_KEY) or session.get(StoredKey, _AUDIT_KEY_BEFORE_SEALS)
        if row is None:
            raise BrokenSeal("The audit chain's key was deleted from the database. Restore a backup.")
        try:
            return self.vault.open(row), row.name == _AUDIT_KEY
        except BrokenSeal:
            raise WrongMasterKey from None
