"""Authenticates the rows that the controls trust, so that editing the database gives no power.

Each such row has a *seal*: an HMAC of its values under the master key. A seal shows a row that was changed or added.
All the seals together are authenticated by one more HMAC, kept with the head of the audit trail, and renewed whenever
that moves. This shows a row that was deleted, or put back from an older copy, along with its seal.

Seals follow the session's flushes by themselves. Writing over an edited row never makes it trusted again.
"""

import hmac
import json
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple, TypeVar

import sqlalchemy
from sqlalchemy import Connection, event
from sqlalchemy.orm import class_mapper
from sqlalchemy.orm.attributes import instance_state
from sqlmodel import Session, SQLModel, col, func, select

from storage import audit, tables
from storage.audit import Head, timestamp
from storage.tables import AuditEvent, AuditHead, Request, RowSeal
from storage.vault import Vault

Row = TypeVar("Row", bound=SQLModel)

# Each table with the column by which its rows are read in groups. A seal leaves out columns that are null, so a column
# that a migration adds to one of these tables has to start as null.
AUTHENTICATED: dict[type[SQLModel], str | None] = {
    tables.Owner: None,
    tables.Grant: None,
    tables.Authenticator: None,
    tables.Invitation: None,
    tables.Link: None,
    tables.SavedAddress: None,
    tables.Approval: None,
    tables.TrustedSetting: None,
    tables.Account: None,
    tables.Request: "account_id",  # Only until it has ended.
    tables.HeldTotal: "account_id",
    tables.Spend: "key_id",
    tables.Incident: None,
}
_HELD = "held"  # Requests in this state can be very many, so they are a group apart from their accounts.
_BROKEN = ""  # The digest of a row that Teller has written over since it was edited.
_ANY: Any = object()
_SEAL_KEY = (
    col(RowSeal.table_name) == sqlalchemy.bindparam("table"),
    col(RowSeal.row_key) == sqlalchemy.bindparam("key"),
)
# Every update runs these, so they are built once.
_READ_HEAD = select(
    AuditHead.seq, AuditHead.link, AuditHead.seals_tag, select(func.max(AuditEvent.seq)).scalar_subquery()
)
_WRITE_TAG = sqlalchemy.update(AuditHead)
_DROP_SEAL = sqlalchemy.delete(RowSeal).where(*_SEAL_KEY)
_ADD_SEAL = sqlalchemy.insert(RowSeal)


class Seal(NamedTuple):
    group: str | None
    digest: str


@dataclass(frozen=True, slots=True)
class Edit:
    """A row that is not as Teller left it."""

    table: type[SQLModel]
    key: str
    how: Literal["changed", "added", "deleted"]
    row: Any = field(default=None, compare=False)


@dataclass(frozen=True, slots=True, eq=False)
class _SealSet:
    by_table: Mapping[str, Mapping[str, Seal]]
    total: int  # The sum of a keyed hash of each. It is never stored, so nobody can work out what to cancel out.


class Sealer:
    """The key, and what a process remembers between transactions."""

    def __init__(self, vault: Vault) -> None:
        self._key = vault.key_for(name_of(RowSeal))
        self.recent: deque[_SealSet] = deque(maxlen=4)  # So that the seals are read only when another process wrote.
        self.highest_seq = 0  # That this process has committed. It shows a rollback of the whole database.
        self.has_doubts = False  # Whether a transaction has met an edit since somebody last reset this.

    def sign(self, *parts: object) -> str:
        text = json.dumps(parts, sort_keys=True, default=_as_json)
        return hmac.digest(self._key, text.encode(), "sha256").hex()

    def weight(self, table: str, key: str, seal: Seal | None) -> int:
        return int(self.sign("seal", table, key, *seal), 16) if seal else 0

    def tag(self, head: Head, seals: _SealSet) -> str:
        return self.sign("all", *head, seals.total)


class Seals:
    """The seals as one transaction sees them."""

    def __init__(self, sealer: Sealer, session: Session, connection: Connection) -> None:
        self._sealer, self._session, self._connection = sealer, session, connection
        self._least_seq = sealer.highest_seq
        self._is_dirty = self._deleting_repairs = False
        self.head = Head(0, "")
        session.info[Seals] = self

    @property
    def are_current(self) -> bool:
        """False if the seals themselves were edited. No row can then be told from an older copy of it."""
        return self._state[1]

    def is_intact(self, row: Any, table: type[SQLModel] | None = None) -> bool:
        """`table` is for a row that was read as a plain tuple."""
        self._session.flush()
        table = table or type(row)
        key, seal = self._seal_for(table, _values(table, row))
        is_intact = self._stored(table).get(key) == seal
        self._sealer.has_doubts |= not is_intact
        return is_intact

    def intact(self, rows: Iterable[Row]) -> list[Row]:
        """For rows that give a right, where leaving one out is safe."""
        return list(filter(self.is_intact, rows))

    def read(self, table: type[Row], group: str | None = _ANY) -> tuple[Sequence[Row], list[Edit]]:
        """For rows that restrict, where none may be missing: all of a table or of one group, and their edits."""
        rows = self._rows(table, group)
        edits = []
        expected = {key for key, seal in self._stored(table).items() if group in (_ANY, seal.group)}
        for row in rows:
            if not self.is_intact(row):
                key = key_of(row)
                edits.append(Edit(table, key, "changed" if key in self._stored(table) else "added", row))
        missing = expected - {key_of(row) for row in rows}
        edits += [self._missing(table, key) for key in sorted(missing)]
        self._sealer.has_doubts |= bool(edits)
        return rows, edits

    def all_edits(self) -> list[Edit]:
        """It also reads the stored seals afresh, which other transactions do only when they have to."""
        self._session.flush()
        if self._load().total != self._state[0].total:
            self._state = self._state[0], False
        return [edit for table in AUTHENTICATED for edit in self.read(table)[1]]

    @contextmanager
    def by_the_operator(self) -> Iterator[None]:
        """Meanwhile, deleting an edited row, or adding a deleted one, repairs it."""
        before, self._deleting_repairs = self._deleting_repairs, True
        yield
        self._session.flush()
        self._deleting_repairs = before

    def trust_everything(self, sealer: Sealer | None = None) -> None:
        """Seals every row as it now stands, under a new master key's `sealer` if one is given."""
        self._session.flush()
        self.expect_writes()
        self._sealer = sealer or self._sealer
        self._connection.execute(sqlalchemy.delete(RowSeal))
        self._state = _SealSet({}, 0), True
        for table in AUTHENTICATED:
            rows = self._rows(table, _ANY)
            self._store(table, dict(self._seal_for(table, _values(table, row)) for row in rows))

    def expect_writes(self) -> None:
        """Call this before the audit trail's head moves, since the seals are checked against it."""
        self._is_dirty = bool(self._state)

    def commit(self) -> None:
        self._session.flush()
        if self._is_dirty:
            seals, are_current = self._state
            self._connection.execute(
                _WRITE_TAG, {"seals_tag": self._sealer.tag(self.head, seals) if are_current else None}
            )
            if are_current and seals not in self._sealer.recent:
                self._sealer.recent.appendleft(seals)
        self._connection.commit()
        self._sealer.highest_seq = self.head.seq if self._is_dirty else self._sealer.highest_seq

    @cached_property
    def _state(self) -> tuple[_SealSet, bool]:
        row = self._connection.execute(_READ_HEAD).first()
        seq, link, tag, last_seq = row or (None, "", None, audit.last_seq(self._session))
        is_latest = isinstance(seq, int) and seq >= max(last_seq or 0, self._least_seq)
        self.head = Head(max(seq if isinstance(seq, int) else 0, last_seq or 0), link)
        for seals in tuple(self._sealer.recent):
            if tag == self._sealer.tag(self.head, seals):
                break
        else:
            seals = self._load()
            is_latest = is_latest and tag == self._sealer.tag(self.head, seals)
            if is_latest:
                self._sealer.recent.appendleft(seals)
        self._sealer.has_doubts |= not is_latest
        return seals, is_latest

    def _load(self) -> _SealSet:
        by_table: dict[str, dict[str, Seal]] = {}
        total = 0
        for table, key, group, digest in self._connection.execute(
            select(RowSeal.table_name, RowSeal.row_key, RowSeal.row_group, RowSeal.digest)
        ):
            by_table.setdefault(table, {})[str(key)] = seal = Seal(group, digest)
            total += self._sealer.weight(table, key, seal)
        return _SealSet(by_table, total)

    def _stored(self, table: type[SQLModel]) -> Mapping[str, Seal]:
        return self._state[0].by_table.get(name_of(table), {})

    def _seal_for(self, table: type[SQLModel], values: Mapping[str, Any]) -> tuple[str, Seal | None]:
        key = "/".join(str(values[name]) for name in _key_columns(table))
        if table is Request and values["state"] not in Request.UNSETTLED:
            return key, None
        given = {name: value for name, value in values.items() if value is not None}
        group = _HELD if table is Request and values["state"] == _HELD else values.get(AUTHENTICATED[table] or "")
        return key, Seal(group, self._sealer.sign("row", name_of(table), given))

    def _rows(self, table: type[Row], group: str | None) -> Sequence[Row]:
        states = [state for state in Request.UNSETTLED if group is _ANY or state != _HELD]
        where = [col(Request.state).in_(states)] if table is Request else []
        where += [] if group is _ANY else [getattr(table, AUTHENTICATED[table] or "") == group]
        return self._session.exec(select(table).where(*where)).all()

    def _missing(self, table: type[SQLModel], key: str) -> Edit:
        """A request may still be there, as one that has ended or that belongs to another account."""
        is_there = table is Request and self._connection.scalar(select(Request.id).where(Request.id == key))
        return Edit(table, key, "changed" if is_there else "deleted")

    def _follow_flush(self) -> None:
        session = self._session
        for row in (*session.deleted, *session.new, *session.dirty):
            if (table := type(row)) not in AUTHENTICATED:
                continue
            self.expect_writes()
            values = _values(table, row)
            key, new = self._seal_for(table, values)
            old = None if row in session.new else self._seal_for(table, values | _values_as_loaded(row))[1]
            is_repair = self._deleting_repairs and (row in session.new or row in session.deleted)
            if (stored := self._stored(table).get(key)) != old and not is_repair:
                new = Seal(stored.group if stored else values.get(AUTHENTICATED[table] or ""), _BROKEN)
            elif row in session.deleted:
                new = None
            if new != stored:
                self._store(table, {key: new})

    def _store(self, table: type[SQLModel], changes: Mapping[str, Seal | None]) -> None:
        (seals, are_current), name = self._state, name_of(table)
        stored, total = dict(self._stored(table)), seals.total
        for key, seal in changes.items():
            total += self._sealer.weight(name, key, seal) - self._sealer.weight(name, key, stored.pop(key, None))
            self._connection.execute(_DROP_SEAL, {"table": name, "key": key})
            if seal:
                stored[key] = seal
                row = {"table_name": name, "row_key": key, "row_group": seal.group, "digest": seal.digest}
                self._connection.execute(_ADD_SEAL, row)
        self._state = _SealSet({**seals.by_table, name: stored}, total), are_current


def name_of(table: type[SQLModel]) -> str:
    return str(table.__tablename__)


def key_of(row: SQLModel) -> str:
    return "/".join(str(getattr(row, name)) for name in _key_columns(type(row)))


@event.listens_for(Session, "after_flush")
def _after_flush(session: Session, _: object) -> None:
    if seals := session.info.get(Seals):
        seals._follow_flush()


def _values(table: type[SQLModel], row: object) -> dict[str, Any]:
    return {name: getattr(row, name) for name in _columns(table)}


def _values_as_loaded(row: SQLModel) -> dict[str, Any]:
    """Of the columns that this transaction has changed."""
    histories = {attribute.key: attribute.history for attribute in instance_state(row).attrs}
    return {name: next(iter(history.deleted), None) for name, history in histories.items() if history.added}


@cache
def _columns(table: type[SQLModel]) -> tuple[str, ...]:
    return tuple(table.model_fields)


@cache
def _key_columns(table: type[SQLModel]) -> tuple[str, ...]:
    return tuple(column.name for column in class_mapper(table).primary_key)


def _as_json(value: object) -> str:
    if isinstance(value, datetime):
        return timestamp(value)
    return format(value, "f") if isinstance(value, Decimal) else repr(value)
