"""Each account's history, and its incidents. They outlive the account, so none of them has a foreign key to it."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from storage.tables.columns import json, moment, money, serial, telegram_id


class Books(SQLModel, table=True):
    """Whose history it is."""

    account_id: str = Field(primary_key=True)
    account_name: str
    exchange: str
    began_at: datetime = moment()  # What happened earlier may be missing.


class BookedFill(SQLModel, table=True):
    __tablename__ = "booked_fill"
    __table_args__ = (Index("ix_booked_fill_account_time", "account_id", "time"),)

    account_id: str = Field(primary_key=True)
    symbol: str = Field(primary_key=True)  # Ids can repeat across pairs.
    side: str = Field(primary_key=True)  # A trade with oneself is listed for each side.
    id: str = Field(primary_key=True)  # The exchange's. Where it lists no fills, ORDER:FILLED for an order's progress.
    time: datetime = moment()  # For an order's progress, when Teller saw it.
    order_id: str | None = None
    size: Decimal = money()
    total: Decimal = money()
    fee: Decimal | None = money(default=None)
    fee_coin: str | None = None
    request_id: str | None = None  # If it was placed through Teller.
    asked_by: int | None = telegram_id(default=None)


class BookedMovement(SQLModel, table=True):
    """Any change of funds that is not a fill."""

    __tablename__ = "booked_movement"
    __table_args__ = (Index("ix_booked_movement_account_changed", "account_id", "changed_at"),)

    account_id: str = Field(primary_key=True)
    kind: str = Field(primary_key=True)
    coin: str = Field(primary_key=True)
    id: str = Field(primary_key=True)  # The exchange's, where it gives one.
    time: datetime = moment()
    changed_at: datetime = moment()  # When Teller first saw it, or last saw its status change.
    amount: Decimal = money()  # Only an unexplained change can be negative.
    fee: Decimal | None = money(default=None)
    status: str
    network: str | None = None
    address: str | None = None
    memo: str | None = None
    transaction_id: str | None = None
    source: str | None = None  # The wallets of a transfer.
    target: str | None = None
    request_id: str | None = None  # If it was sent through Teller.
    asked_by: int | None = telegram_id(default=None)


class Incident(SQLModel, table=True):
    """The alarms on one account, from the first until somebody closes them."""

    __table_args__ = ({"sqlite_autoincrement": True},)  # People type these ids, so none may be used again.

    id: int = serial()
    account_id: str = Field(index=True)
    opened_at: datetime = moment()
    alarm_count: int = 0
    latest_alarms: list[dict[str, Any]] = json(default_factory=list)
    reminders_sent: int = 0
    remind_at: datetime | None = moment(default=None, index=True)  # `None` while it is closed.
    closed_by: int | None = telegram_id(default=None)
    overruled: list[int] = json(default_factory=list)  # Those who closed it before an admin reopened it.
