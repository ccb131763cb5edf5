"""The prices that set a held order off, and what Teller remembers while it waits for them. There is no I/O here."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum, auto
from typing import NamedTuple, Self

from pydantic import BaseModel, ConfigDict

from bot.desk.text.numbers import show
from exchanges.model import Side
from storage.tables import Request


class Kind(StrEnum):
    STOP = "stop"
    TARGET = "target"
    TRAIL = "trailing stop"


class Level(NamedTuple):
    kind: Kind
    price: Decimal
    is_upward: bool  # Whether the market has to rise to it.

    def is_reached_at(self, price: Decimal) -> bool:
        return price >= self.price if self.is_upward else price <= self.price


class Triggers(BaseModel):
    """Whichever is reached first fires the order. It has a stop or a trail, never both."""

    model_config = ConfigDict(frozen=True)

    stop: Decimal | None = None
    target: Decimal | None = None
    trail: Decimal | None = None  # A fraction of the best price.

    def levels(self, side: Side, best: Decimal | None) -> list[Level]:
        buys = side is Side.BUY
        trailing = best * (1 + self.trail if buys else 1 - self.trail) if self.trail and best else None
        found = ((Kind.STOP, self.stop, buys), (Kind.TRAIL, trailing, buys), (Kind.TARGET, self.target, not buys))
        return [Level(kind, price, is_upward) for kind, price, is_upward in found if price]

    def describe(self, limit: Decimal | None = None) -> str:
        """As it would be typed, such as "stop 55,000 at 54,900, target 70,000"."""
        parts = (
            self.stop and f"stop {show(self.stop)}{f' at {show(limit)}' if limit else ''}",
            self.trail and f"trail {show(self.trail * 100)}%",
            self.target and f"target {show(self.target)}",
        )
        return ", ".join(part for part in parts if part)


class Pause(StrEnum):
    """Why an order whose price was reached during a freeze is no longer watched."""

    FROZEN = auto()
    UNCONFIRMED = auto()  # The freeze is over, and its author has been asked.


class Hold(BaseModel):
    """A request has one from the moment that it is first held."""

    model_config = ConfigDict(frozen=True)

    since: datetime
    value: Decimal | None  # In USDT: what it counts against the daily limit until it fires.
    best: Decimal | None = None  # The price that a trail follows.
    pause: Pause | None = None
    reached: Level | None = None
    reached_by: Decimal | None = None  # The last price then.
    due_since: datetime | None = None  # The last moment at which it is known not to have been reached.
    tries: int = 0  # In a row, that came to nothing.
    rests_until: datetime | None = None
    trouble: str | None = None  # Why the last try failed, unless it only had to wait.

    @classmethod
    def of(cls, request: Request) -> Self:
        return cls.model_validate(request.hold)

    def store_in(self, request: Request, **changes: object) -> None:
        request.hold = self.model_copy(update=changes).model_dump(mode="json")
