"""The audit trail and what guards it."""

from datetime import datetime
from typing import ClassVar

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from storage.tables.columns import SealedRow, moment, serial


class AuditEvent(SQLModel, table=True):
    __tablename__ = "audit_event"
    __table_args__ = (Index("ix_audit_event_actor", "actor", "seq"), Index("ix_audit_event_account", "account", "seq"))

    seq: int = serial()
    time: datetime = moment()
    actor: str
    action: str
    account: str | None = None
    outcome: str
    detail: str
    hash: str


class AuditHead(SQLModel, table=True):
    """Where the next row attaches. There is one."""

    __tablename__ = "audit_head"

    name: str = Field(default="head", primary_key=True)
    seq: int = 0
    link: str = ""
    seals_tag: str | None = None  # Authenticates all the row seals, as of this point in the trail.


class RowSeal(SQLModel, table=True):
    """Authenticates one row of another table. See `storage.integrity`."""

    __tablename__ = "row_seal"

    table_name: str = Field(primary_key=True)
    row_key: str = Field(primary_key=True)
    row_group: str | None = None
    digest: str


class StoredKey(SealedRow, table=True):
    """The secret is a random key, which stays the same when the master key changes."""

    __tablename__ = "stored_key"
    WEBHOOK: ClassVar[str] = "webhook"  # This one is dropped then, and made anew.

    name: str = Field(primary_key=True)

    def bound_to(self) -> list[object]:
        return [self.name]
