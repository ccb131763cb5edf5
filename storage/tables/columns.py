"""Column types that behave the same on SQLite and PostgreSQL."""

from abc import abstractmethod
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import JSON, BigInteger, DateTime, Dialect, Integer, String, TypeDecorator
from sqlmodel import Field, SQLModel


class Money(TypeDecorator[Decimal]):
    """Kept as text, because SQLite would keep a number as a float."""

    impl = String
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> str | None:
        return None if value is None else format(value, "f")

    def process_result_value(self, value: str | None, dialect: Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


class UtcTime(TypeDecorator[datetime]):
    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def _column(kind: Any, options: dict[str, Any]) -> Any:
    return Field(sa_type=kind, **options)


def money(**options: Any) -> Any:
    return _column(Money, options)


def moment(**options: Any) -> Any:
    return _column(UtcTime, options)


def json(**options: Any) -> Any:
    """Changes are noticed only when the whole value is assigned."""
    return _column(JSON(none_as_null=True), options)


def telegram_id(**options: Any) -> Any:
    return _column(BigInteger, {"sa_column_kwargs": {"autoincrement": False}, **options})


def serial() -> Any:
    # SQLite numbers rows by itself only in a column that is declared INTEGER.
    return _column(BigInteger().with_variant(Integer, "sqlite"), {"default": None, "primary_key": True})


def account_key(**options: Any) -> Any:
    """The row belongs to an account, and goes when the account does."""
    return Field(foreign_key="account.id", ondelete="CASCADE", **options)


class SealedRow(SQLModel):
    """A row with one secret, which only the vault reads and writes."""

    sealed: str = ""

    @abstractmethod
    def bound_to(self) -> list[object]:
        """What the secret is sealed for. If any of it is edited, the secret no longer opens."""
