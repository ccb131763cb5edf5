"""Column types that behave the same on SQLite and PostgreSQL.

A value that someone has overwritten with nonsense loads as a stand-in, which the row's seal then shows to be wrong.
Raising instead would let one such row stop every command that reads its table, /freeze included.
"""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from json import loads
from typing import Any

from sqlalchemy import JSON, BigInteger, DateTime, Dialect, Integer, String, TypeDecorator
from sqlmodel import Field, SQLModel

NONSENSE_TIME = datetime(1970, 1, 1, tzinfo=UTC)
_MOST_DIGITS = 1000


class Money(TypeDecorator[Decimal]):
    """Kept as text, because SQLite would keep a number as a float."""

    impl = String
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> str | None:
        return None if value is None else format(value, "f")

    def process_result_value(self, value: str | None, dialect: Dialect) -> Decimal | None:
        if value is None:
            return None
        with suppress(ArithmeticError, TypeError):
            if (amount := Decimal(value)).is_finite() and abs(amount.adjusted()) < _MOST_DIGITS:
                return amount
        return Decimal(0)


class UtcTime(TypeDecorator[datetime]):
    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def result_processor(self, dialect: Dialect, coltype: object) -> Callable[[Any], datetime | None]:
        return _load_time


class _TelegramId(TypeDecorator[int]):
    impl = BigInteger
    cache_ok = True

    def process_result_value(self, value: object, dialect: Dialect) -> int | None:
        return value if value is None or isinstance(value, int) else 0  # SQLite lets any column hold text.


def _load_time(stored: datetime | str | None) -> datetime | None:
    """SQLite gives text."""
    if stored is None:
        return None
    try:
        time = stored if isinstance(stored, datetime) else datetime.fromisoformat(stored)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, TypeError, OverflowError):
        return NONSENSE_TIME


def load_json(stored: str | bytes) -> Any:
    try:
        return loads(stored)
    except (ValueError, RecursionError):
        return {}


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
    kind = BigInteger if options.get("primary_key") else _TelegramId  # A stand-in could not find its row again.
    return _column(kind, {"sa_column_kwargs": {"autoincrement": False}, **options})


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
