"""The team: its accounts, people, roles, groups and saved addresses."""

from datetime import datetime
from typing import ClassVar

from sqlmodel import Field, SQLModel

from storage.tables.columns import SealedRow, account_key, json, moment, serial, telegram_id


class Setting(SQLModel, table=True):
    key: str = Field(primary_key=True)
    value: str


class TrustedSetting(SQLModel, table=True):
    """A setting that the controls depend on, and which is therefore authenticated."""

    __tablename__ = "trusted_setting"
    SEALED_ON_TRUST: ClassVar[str] = "sealed-on-trust"  # From an upgrade's sealing until the owners are told of it.
    UPGRADE_UNFINISHED: ClassVar[str] = "upgrade-unfinished"

    key: str = Field(primary_key=True)
    value: str = ""


class Account(SealedRow, table=True):
    """The secret is the credentials. A name can be used again; an id never is."""

    id: str = Field(primary_key=True)
    name: str = Field(unique=True)
    exchange: str
    url: str
    options: dict[str, str] = json(default_factory=dict)
    key_from_chat: bool = False
    key_id: str | None = None  # Stands for its API key, under whatever name that is connected.
    policy: dict[str, str] = json(default_factory=dict)
    frozen_at: datetime | None = moment(default=None)
    created_at: datetime = moment()

    def bound_to(self) -> list[object]:
        return [self.id, self.name, self.exchange, self.url, self.options, self.key_from_chat]


class Owner(SQLModel, table=True):
    user_id: int = telegram_id(primary_key=True)


class Grant(SQLModel, table=True):
    """A role on one account or, with no account, on all."""

    __tablename__ = "role_grant"

    id: int = serial()
    user_id: int = telegram_id(index=True)
    role: str
    account_id: str | None = account_key(default=None)


class Person(SQLModel, table=True):
    user_id: int = telegram_id(primary_key=True)
    name: str = ""
    chosen_account_id: str | None = Field(default=None, foreign_key="account.id", ondelete="SET NULL")


class Authenticator(SealedRow, table=True):
    """The secret is a person's TOTP key."""

    user_id: int = telegram_id(primary_key=True)
    stage: str
    created_at: datetime = moment()
    used_steps: list[int] = json(default_factory=list)
    wrong_codes: int = 0
    locked_until: datetime | None = moment(default=None)
    asked_for: str | None = None  # The request behind the unanswered code prompts; none if there were several.
    asked_until: datetime | None = moment(default=None)
    qr_message_id: int | None = telegram_id(default=None)

    def bound_to(self) -> list[object]:
        return [self.user_id]


class Invitation(SQLModel, table=True):
    token_hash: str = Field(primary_key=True)
    role: str
    account_id: str | None = account_key(default=None)
    inviter_id: int = telegram_id()
    expires_at: datetime = moment()


class Link(SQLModel, table=True):
    """Lets a group, or one topic of it, see an account."""

    __tablename__ = "group_link"

    chat_id: int = telegram_id(primary_key=True)
    thread_id: int = telegram_id(primary_key=True)
    account_id: str = account_key(primary_key=True)


class SavedAddress(SQLModel, table=True):
    __tablename__ = "saved_address"

    account_id: str = account_key(primary_key=True)
    label: str = Field(primary_key=True)
    coin: str
    network: str
    address: str
    memo: str | None = None
    no_memo: bool = False  # Someone stated that it needs none.
    name: str | None = None  # What it is saved as at the exchange.
    usable_at: datetime = moment()
    signed_by: list[int] | None = json(default=None)  # Its author and approvers, if it was added in chat.
