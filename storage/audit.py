"""The audit chain.

A row's hash is an HMAC over the row and the *link* of the row before. A link is an HMAC of a row's hash, and only the
last one is stored. So without the key nobody can change a row, nor cut off the tail and carry on from there.
"""

import hmac
import json
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import func
from sqlmodel import Session, col, select

from storage.tables import AuditEvent, AuditHead

CLI = "cli"
SYSTEM = "system"
FIELDS = ("seq", "time", "actor", "action", "account", "outcome", "detail", "hash")

_LONGEST_DETAIL = 8000
_BATCH = 2000


@dataclass(frozen=True, slots=True)
class Verdict:
    rows: int
    head: str | None  # The last good row's hash.
    problem: str | None = None


class AuditChain:
    def __init__(self, key: bytes) -> None:
        self._key = key
        self.first_link = self._link("")  # Keyed, or a wiped trail could begin again from row 1.

    def append(self, session: Session, event: AuditEvent) -> None:
        """Must run under the database's write lock, which is what keeps the chain single."""
        head = session.get(AuditHead, "head") or AuditHead(seq=last_seq(session))
        event.seq = head.seq + 1
        event.detail = _storable(event.detail[:_LONGEST_DETAIL])
        event.hash = self._hash(head.link, event)
        head.seq, head.link = event.seq, self._link(event.hash)
        session.add_all([event, head])

    def check(self, session: Session) -> Verdict:
        return self.verify(walk(session), session.get(AuditHead, "head"))

    def verify(self, events: Iterable[AuditEvent], head: AuditHead | None, *, seen_head: str | None = None) -> Verdict:
        """Walks `events` from the first. `seen_head` is a hash noted earlier, which must still be among them."""
        rows, last, link = 0, None, self.first_link
        for event in events:
            if event.seq != rows + 1:
                return Verdict(rows, last, f"Row {rows + 1} is missing.")
            if event.hash != self._hash(link, event):
                return Verdict(rows, last, f"Row {event.seq} was changed, or rows before it were replaced.")
            rows, last, link = event.seq, event.hash, self._link(event.hash)
            if seen_head == last:
                seen_head = None
        if head is None or (head.seq, head.link) != (rows, link):
            return Verdict(rows, last, f"The trail was cut off: row {rows + 1} and any after it are missing.")
        if seen_head is not None:
            return Verdict(rows, last, "No row has the given head, so the trail was cut off or replaced.")
        return Verdict(rows, last)

    def _hash(self, link: str, event: AuditEvent) -> str:
        fields = [event.seq, timestamp(event.time), event.actor, event.action, event.account, event.outcome]
        return self._sign(json.dumps(["row", link, *fields, event.detail], default=repr))

    def _link(self, row_hash: str) -> str:
        return self._sign(json.dumps(["link", row_hash]))

    def _sign(self, text: str) -> str:
        return hmac.digest(self._key, text.encode(), "sha256").hex()


def last_seq(session: Session) -> int:
    return session.exec(select(func.max(AuditEvent.seq))).one() or 0


def first_seq_since(session: Session, time: datetime) -> int:
    """By halving, as rows are in the order of time, and an index on it would slow every write."""

    def time_of(seq: int) -> datetime:
        return session.exec(select(AuditEvent.time).where(AuditEvent.seq == seq)).first() or time

    return 1 + bisect_left(range(1, last_seq(session) + 1), time, key=time_of)


def walk(session: Session, *, since: datetime | None = None, account: str | None = None) -> Iterator[AuditEvent]:
    """Every row in order, in constant memory."""
    query = select(AuditEvent).order_by(col(AuditEvent.seq)).execution_options(yield_per=_BATCH)
    if since:
        query = query.where(AuditEvent.time >= since)
    if account:
        query = query.where(AuditEvent.account == account)
    return iter(session.exec(query))


def as_record(event: AuditEvent) -> dict[str, object]:
    return {name: getattr(event, name) for name in FIELDS} | {"time": timestamp(event.time)}


def timestamp(time: datetime) -> str:
    return time.astimezone(UTC).isoformat(timespec="microseconds")


def _storable(text: str) -> str:
    """PostgreSQL takes no NUL, and neither database takes half of a surrogate pair."""
    return text.replace("\0", "").encode(errors="replace").decode()
