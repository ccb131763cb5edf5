"""Messages on their way in and out."""

from datetime import datetime
from typing import Any

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from storage.tables.columns import SealedRow, json, moment, serial, telegram_id


class InboxEntry(SealedRow, table=True):
    """The secret is the update, which may hold a key or a code. Once handled, only its key stays, to spot replays."""

    __tablename__ = "inbox"
    __table_args__ = ({"sqlite_autoincrement": True},)  # New entries are found by their ids.

    id: int = serial()
    key: str = Field(unique=True)
    received_at: datetime = moment()
    attempts: int = 0
    handled: bool = Field(default=False, index=True)

    def bound_to(self) -> list[object]:
        return [self.key]


class OutboxEntry(SQLModel, table=True):
    __tablename__ = "outbox"
    __table_args__ = (Index("ix_outbox_state_chat", "state", "chat_id"),)

    id: int = serial()
    chat_id: int = telegram_id()
    thread_id: int = telegram_id(default=0)
    account_id: str | None = None  # Whose readers it is for. They are checked again at delivery.
    urgent: bool = False
    body: dict[str, Any] = json()
    state: str = "waiting"
    created_at: datetime = moment()
    error: str | None = None


class PausedChat(SQLModel, table=True):
    """A chat that Telegram will not let the bot write to. Its messages wait."""

    __tablename__ = "paused_chat"

    chat_id: int = telegram_id(primary_key=True)
    reason: str
