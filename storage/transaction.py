from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Connection, delete, func
from sqlalchemy.orm import class_mapper
from sqlmodel import Session, SQLModel, select

from storage.account_cache import AccountCache
from storage.audit import AuditChain, Record
from storage.integrity import AUTHENTICATED, Seals
from storage.tables import Account
from storage.vault import Vault

Row = TypeVar("Row", bound=SQLModel)
Condition = ColumnElement[bool] | bool


@dataclass(slots=True)
class Tx:
    """One transaction, with one moment as its `now`. Rows stay readable after it ends."""

    session: Session
    connection: Connection  # The session's own, which is quicker where no row is wanted as an object.
    now: datetime
    vault: Vault
    chain: AuditChain
    seals: Seals
    account_cache: AccountCache
    topics: set[str] = field(default_factory=set)

    def get(self, table: type[Row], *key: object) -> Row | None:
        return self.session.get(table, key)

    def all(self, table: type[Row], *where: Condition, order_by: Any = None, limit: int | None = None) -> Sequence[Row]:
        return self.session.exec(select(table).where(*where).order_by(order_by).limit(limit)).all()

    def first(self, table: type[Row], *where: Condition) -> Row | None:
        return self.session.exec(select(table).where(*where).limit(1)).first()

    def count(self, table: type[Row], *where: Condition) -> int:
        return self.session.exec(select(func.count()).select_from(table).where(*where)).one()

    def add(self, row: Row) -> Row:
        self.session.add(row)
        self.session.flush()  # Tables declare no relationships, so rows must reach the database in this order.
        return row

    def put(self, row: Row) -> Row:
        """Adds the row, or replaces the one with its key."""
        return self.add(self.session.merge(row))

    def delete(self, row: SQLModel) -> None:
        if isinstance(row, Account):  # The database's own cascade would leave the seals of these rows behind.
            for table in AUTHENTICATED:
                if (owner := class_mapper(table).columns.get("account_id")) is not None and owner.foreign_keys:
                    self.delete_all(table, owner == row.id)
        self.session.delete(row)
        self.session.flush()

    def delete_all(self, table: type[SQLModel], *where: Any) -> int:
        if table not in AUTHENTICATED:
            return self.session.exec(delete(table).where(*where)).rowcount
        for row in (rows := self.all(table, *where)):  # One by one, so that their seals follow.
            self.session.delete(row)
        self.session.flush()
        return len(rows)

    def audit(self, actor: int | str, action: str, account: str | None, outcome: str, detail: str = "") -> None:
        self.audit_all([Record(0, self.now, str(actor), action, account, outcome, detail, "")])

    def audit_all(self, records: Iterable[Record]) -> None:
        self.seals.expect_writes()
        self.seals.head = self.chain.append(self.connection, self.seals.head, records)

    def wake(self, topic: str) -> None:
        """Once this commits, wakes whatever in this process waits on the topic."""
        self.topics.add(topic)
