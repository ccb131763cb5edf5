"""The audit chain.

A row's hash is an HMAC over the row and the *link* of the row before. A link is an HMAC of a row's hash, and only the
last one is stored. So without the key nobody can change a row, nor cut off the tail and carry on from there.
"""

import hmac
import json
from bisect import bisect_left
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

import sqlalchemy
from sqlalchemy import Connection
from sqlmodel import Session, col, func, select

from storage.tables import AuditEvent, AuditHead

CLI = "cli"
SYSTEM = "system"
_LONGEST_DETAIL = 8000
_BATCH = 2000


class Record(NamedTuple):
    """A row as a plain tuple, which is many times quicker to make than an `AuditEvent`."""

    seq: int
    time: datetime
    actor: str
    action: str
    account: str | None
    outcome: str
    detail: str
    hash: str


class Head(NamedTuple):
    seq: int
    link: str


FIELDS = Record._fields
# Every command writes a row, so these are built once.
_READ_HEAD = select(AuditHead.seq, AuditHead.link)
_MOVE_HEAD = sqlalchemy.update(AuditHead)
_ADD = sqlalchemy.insert(AuditEvent)
_LAST_SEQ = select(func.max(AuditEvent.seq))


@dataclass(frozen=True, slots=True)
class Verdict:
    rows: int
    head: str | None  # The last good row's hash.
    problem: str | None = None


class AuditChain:
    def __init__(self, key: bytes) -> None:
        self._key = key
        self.first_link = self._link("")  # Keyed, or a wiped trail could begin again from row 1.

    def append(self, connection: Connection, head: Head, records: Iterable[Record]) -> Head:
        """Numbers and signs them. Must run under the database's write lock, which is what keeps the chain single."""
        seq, link = head
        rows = []
        for unsigned in records:
            record = unsigned._replace(seq=(seq := seq + 1), detail=_storable(unsigned.detail[:_LONGEST_DETAIL]))
            rows.append(record._asdict() | {"hash": (row_hash := self._hash(link, record))})
            link = self._link(row_hash)
        connection.execute(_ADD, rows)
        if not connection.execute(_MOVE_HEAD, {"seq": seq, "link": link}).rowcount:
            # Someone deleted it. The trail goes on, and will not verify past this point.
            connection.execute(sqlalchemy.insert(AuditHead), {"name": "head", "seq": seq, "link": link})
        return Head(seq, link)

    def fingerprint(self, secret: str) -> str:
        """Stands for the secret without showing it, and stays the same when the master key changes."""
        return self._sign(json.dumps(["fingerprint", secret]))[:32]

    def verify(
        self, session: Session, records: Iterable[Record] | None = None, seen_head: str | None = None
    ) -> Verdict:
        """`records` is a `walk` that shows its progress. `seen_head` is a hash noted earlier, which must be there."""
        rows, last, link = 0, None, self.first_link
        for record in walk(session) if records is None else records:
            if record.seq != rows + 1:
                return Verdict(rows, last, f"Row {rows + 1} is missing.")
            if record.hash != self._hash(link, record):
                return Verdict(rows, last, f"Row {record.seq} was changed, or rows before it were replaced.")
            rows, last, link = record.seq, record.hash, self._link(record.hash)
            if seen_head == last:
                seen_head = None
        if _head(session.connection()) != (rows, link):
            return Verdict(rows, last, f"The trail was cut off: row {rows + 1} and any after it are missing.")
        if seen_head is not None:
            return Verdict(rows, last, "No row has the given head, so the trail was cut off or replaced.")
        return Verdict(rows, last)

    def _hash(self, link: str, record: Record) -> str:
        return self._sign(json.dumps(["row", link, record.seq, timestamp(record.time), *record[2:-1]], default=repr))

    def _link(self, row_hash: str) -> str:
        return self._sign(json.dumps(["link", row_hash]))

    def _sign(self, text: str) -> str:
        return hmac.digest(self._key, text.encode(), "sha256").hex()


def last_seq(session: Session) -> int:
    return session.exec(_LAST_SEQ).one() or 0


def first_seq_since(session: Session, time: datetime) -> int:
    """By halving, as rows are in the order of time, and an index on it would slow every write."""

    def time_of(seq: int) -> datetime:
        return session.exec(select(AuditEvent.time).where(AuditEvent.seq == seq)).first() or time

    return 1 + bisect_left(range(1, last_seq(session) + 1), time, key=time_of)


def walk(session: Session, *, since: datetime | None = None) -> Generator[Record, None, None]:
    """Every row in order, in constant memory. Whoever stops early must close it before the transaction ends."""
    query = sqlalchemy.select(*(getattr(AuditEvent, name) for name in FIELDS)).order_by(col(AuditEvent.seq))
    if since:
        query = query.where(col(AuditEvent.time) >= since)
    with session.connection().execute(query.execution_options(yield_per=_BATCH)) as rows:
        yield from map(Record._make, rows)


def as_record(event: AuditEvent | Record) -> dict[str, Any]:
    return {name: getattr(event, name) for name in FIELDS} | {"time": timestamp(event.time)}


def timestamp(time: datetime) -> str:
    return time.astimezone(UTC).isoformat(timespec="microseconds")


def _head(connection: Connection) -> Head | None:
    row = connection.execute(_READ_HEAD).first()
    return Head(*row) if row else None


def _storable(text: str) -> str:
    """PostgreSQL takes no NUL, and neither database takes half of a surrogate pair."""
    return text.replace("\0", "").encode(errors="replace").decode()
