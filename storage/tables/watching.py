"""What people asked to hear about, and what Teller remembers of each account."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from storage.tables.columns import account_key, json, moment, money, serial, telegram_id


class Alert(SQLModel, table=True):
    __table_args__ = (
        Index("ix_alert_account_kind", "account_id", "kind"),
        {"sqlite_autoincrement": True},  # People type these ids, so none may be used again.
    )

    id: int = serial()
    user_id: int = telegram_id(index=True)
    chat_id: int = telegram_id()
    thread_id: int = telegram_id(default=0)
    account_id: str = account_key()
    kind: str
    subject: str  # A pair, or for a balance a coin.
    condition: str
    level: Decimal = money()  # For a move, a fraction.
    window_seconds: int = 0
    repeats: bool = False
    armed: bool = True
    marked_at: datetime = moment()  # When it was set, or last fired.
    marked_value: Decimal = money()  # The price or balance then.
    rests_until: datetime | None = moment(default=None)


class Subscription(SQLModel, table=True):
    """To one account or, with none, to all that both the person and the chat may see."""

    id: int = serial()
    user_id: int = telegram_id()
    chat_id: int = telegram_id()
    thread_id: int = telegram_id(default=0)
    feed: str = Field(index=True)
    account_id: str | None = account_key(default=None)
    created_at: datetime = moment()


class Watched(SQLModel, table=True):
    account_id: str = account_key(primary_key=True)
    memory: dict[str, Any] | None = json(default=None)
    polled_at: datetime | None = moment(default=None)  # Quiet polls are not written down.
    trouble: str | None = None  # What people were last told is wrong.


class Snapshot(SQLModel, table=True):
    account_id: str = account_key(primary_key=True)
    hour: int = Field(primary_key=True)  # Since 1970.
    value: Decimal = money()  # In USDT.
    partial: bool = False
