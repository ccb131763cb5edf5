"""What a look at an account has found."""

from dataclasses import dataclass, field
from decimal import Decimal

from bot.watch.accounts.deposits_and_withdrawals import Moved
from bot.watch.accounts.ended_orders import Ended
from bot.watch.accounts.fills import Traded
from exchanges.errors import ExchangeError


@dataclass(frozen=True, slots=True)
class Unexplained:
    changes: dict[str, Decimal]
    may_be_theft: bool
    was_on_hold: bool


@dataclass(slots=True)
class Findings:
    trades: list[Traded] = field(default_factory=list)
    endings: list[Ended] = field(default_factory=list)
    movements: list[Moved] = field(default_factory=list)
    unexplained: Unexplained | None = None
    new_holds: dict[str, Decimal] = field(default_factory=dict)  # That no order explains.
    failure: ExchangeError | None = None  # The rest still stands.

    @property
    def has_news(self) -> bool:
        return bool(self.trades or self.endings or self.movements or self.unexplained or self.new_holds)
