"""What a sync of an account has found."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Self

from bot.desk.books.history import Kind
from bot.watch.accounts.deposits_and_withdrawals import MovementChange
from bot.watch.accounts.ended_orders import EndedOrder
from bot.watch.accounts.fills import NewFill
from exchanges.errors import ExchangeError
from exchanges.model import Movement, MovementStatus


@dataclass(frozen=True, slots=True)
class FundsRecord:
    """A movement of funds, on its way into the books."""

    kind: Kind
    movement: Movement
    request_id: str | None = None
    source: str | None = None
    target: str | None = None

    @classmethod
    def seen_in_balances(cls, kind: Kind, coin: str, amount: Decimal, time: datetime) -> Self:
        """The exchange has no id for it, so it goes under the time of the sync that found it."""
        return cls(kind, Movement(id=time.isoformat(), coin=coin, amount=amount, status=MovementStatus.DONE, time=time))


@dataclass(slots=True)
class Findings:
    trades: list[NewFill] = field(default_factory=list)
    endings: list[EndedOrder] = field(default_factory=list)
    movements: list[MovementChange] = field(default_factory=list)
    other_records: list[FundsRecord] = field(default_factory=list)  # Those in no list of deposits or withdrawals.
    new_holds: dict[str, Decimal] = field(default_factory=dict)  # That no order explains.
    failure: ExchangeError | None = None  # The rest still stands.

    @property
    def has_changes(self) -> bool:
        return bool(self.trades or self.endings or self.movements or self.other_records or self.new_holds)
