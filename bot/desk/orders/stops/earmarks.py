"""Keeps held orders that fire together from each counting on the same funds."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Protocol

from bot.desk.refusal import Refusal


class NotYet(Refusal):
    """Nothing is wrong, but the order has to wait for the next price."""


class Earmark(Protocol):
    def __call__(self, coin: str, amount: Decimal, *, free: Decimal) -> None:
        """Raises `NotYet` if other orders may already have taken too much of what was read as `free`."""


class Earmarks:
    """On one account. While there is enough for all, no order waits for another."""

    def __init__(self) -> None:
        self._taken = defaultdict[str, Decimal](Decimal)  # Running totals, by coin.
        self._answered = defaultdict[str, Decimal](Decimal)  # Of orders whose call has ended.

    @contextmanager
    def for_one_order(self) -> Iterator[Earmark]:
        """Enter it before the balance is read, and leave it once the exchange has answered the order."""
        in_the_balance, own = self._answered.copy(), list[tuple[str, Decimal]]()

        def earmark(coin: str, amount: Decimal, *, free: Decimal) -> None:
            if (in_flight := self._taken[coin] - in_the_balance[coin]) and amount > free - in_flight:
                raise NotYet(f"Another order is taking the same {coin}.")
            self._taken[coin] += amount
            own.append((coin, amount))

        try:
            yield earmark
        finally:
            for coin, amount in own:
                self._answered[coin] += amount
