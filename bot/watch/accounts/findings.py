"""What a sync of an account has found."""

from dataclasses import dataclass, field
from decimal import Decimal

from bot.desk.text.numbers import show
from bot.watch.accounts.deposits_and_withdrawals import MovementChange
from bot.watch.accounts.ended_orders import EndedOrder
from bot.watch.accounts.fills import NewFill
from exchanges.errors import ExchangeError


@dataclass(frozen=True, slots=True)
class Unexplained:
    changes: dict[str, Decimal]
    may_be_theft: bool
    was_on_hold: bool

    @property
    def lines(self) -> list[str]:
        changes = sorted(self.changes.items(), key=lambda each: each[1])
        return [f"{coin} {'rose' if change > 0 else 'fell'} by {show(abs(change))}" for coin, change in changes]


@dataclass(slots=True)
class Findings:
    trades: list[NewFill] = field(default_factory=list)
    endings: list[EndedOrder] = field(default_factory=list)
    movements: list[MovementChange] = field(default_factory=list)
    unexplained: Unexplained | None = None
    new_holds: dict[str, Decimal] = field(default_factory=dict)  # That no order explains.
    failure: ExchangeError | None = None  # The rest still stands.

    @property
    def has_changes(self) -> bool:
        return bool(self.trades or self.endings or self.movements or self.unexplained or self.new_holds)
