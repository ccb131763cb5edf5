"""Requests on their way through the pipeline, and the orders that came of them."""

from datetime import datetime
from decimal import Decimal
from typing import Any, ClassVar

from sqlalchemy import BigInteger, Index
from sqlmodel import Field, SQLModel

from storage.tables.columns import SealedRow, account_key, json, moment, money, telegram_id


def _request_key(**options: Any) -> Any:
    return Field(foreign_key="request.id", ondelete="CASCADE", **options)


class Request(SQLModel, table=True):
    """It outlives its account, so it keeps the account's name and has no foreign key."""

    __table_args__ = (Index("ix_request_account_sent", "account_id", "sent_at"),)
    UNSETTLED: ClassVar = (
        *("previewed", "confirmed", "awaiting approval", "on hold"),
        *("cleared", "held", "sending", "unknown"),
    )

    id: str = Field(primary_key=True)
    kind: str
    state: str = Field(index=True)
    account_id: str | None = None
    account_name: str | None = None
    author_id: int = telegram_id()
    chat_id: int = telegram_id()
    thread_id: int = telegram_id(default=0)
    plan: dict[str, Any] = json()
    summary: dict[str, Any] = json()  # What people were shown.
    value: Decimal | None = money(default=None)  # In USDT, for the limits.
    trade: dict[str, Any] | None = json(default=None)  # An order's prices, for the price band.
    key_id: str | None = None  # The API key with which it was sent.
    approvals_needed: int = 0
    asked: list[int] = json(default_factory=list)  # The approvers who were sent its card.
    created_at: datetime = moment()
    deadline: datetime | None = moment(default=None, index=True)  # When it expires or, if unknown, is looked up.
    sent_at: datetime | None = moment(default=None)
    lost_at: datetime | None = moment(default=None)  # When its outcome became unknown: a ladder's last call is late.
    baseline: dict[str, Any] | None = json(default=None)  # The exchange just before sending.
    exchange_ids: list[str] = json(default_factory=list)
    parts_sent: int | None = None  # Of a ladder whose outcome is unknown: the rest never left.
    result: dict[str, Any] | None = json(default=None)
    doubt_reported: bool = False  # People were told that looking it up has not settled it.
    hold: dict[str, Any] | None = json(default=None)  # Of an order that Teller holds, or once held.
    hold_seq: int | None = Field(default=None, sa_type=BigInteger, index=True)  # The audit row of its last move.


class HeldTotal(SQLModel, table=True):
    """What an account's held orders add up to, so that a limit can be checked without reading them all."""

    __tablename__ = "held_total"

    account_id: str = Field(primary_key=True)
    orders: int = 0
    unpriced: int = 0
    value: Decimal = money(default=Decimal(0))  # In USDT.


class RequestSecret(SealedRow, table=True):
    """The secret is the part of a plan that holds credentials. It is deleted when the request ends."""

    __tablename__ = "request_secret"

    request_id: str = _request_key(primary_key=True)

    def bound_to(self) -> list[object]:
        return [self.request_id]


class Spend(SQLModel, table=True):
    """An order or a withdrawal that was sent in the last day, and counts against the limits of its API key."""

    key_id: str = Field(primary_key=True)
    request_id: str = Field(primary_key=True)
    kind: str
    value: Decimal | None = money(default=None)  # In USDT, if it had a price.
    time: datetime = moment()


class Approval(SQLModel, table=True):
    request_id: str = _request_key(primary_key=True)
    user_id: int = telegram_id(primary_key=True)


class CodePrompt(SQLModel, table=True):
    __tablename__ = "code_prompt"

    user_id: int = telegram_id(primary_key=True)
    request_id: str = _request_key()
    expires_at: datetime = moment()


class Card(SQLModel, table=True):
    """A message that shows a request, and is edited as the request moves."""

    chat_id: int = telegram_id(primary_key=True)
    message_id: int = telegram_id(primary_key=True)
    thread_id: int = telegram_id(default=0)
    request_id: str = _request_key(index=True)
    for_approvers: bool = False


class KnownMarket(SQLModel, table=True):
    """A market that the account is known to trade, which is where to look first for its orders."""

    __tablename__ = "known_market"

    account_id: str = account_key(primary_key=True)
    symbol: str = Field(primary_key=True)
    used_at: datetime = moment()


class PlacedOrder(SQLModel, table=True):
    """An order that Teller placed."""

    __tablename__ = "placed_order"

    account_id: str = account_key(primary_key=True)
    symbol: str = Field(primary_key=True)
    order_id: str = Field(primary_key=True)
    request_id: str = _request_key()
    standing_stop: str | None = Field(default=None, index=True)  # A stop's terms, until it is seen to have ended.
