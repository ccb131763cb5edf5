"""One pair's price alerts, in heaps, so that a tick looks only at those that it sets off. It does no I/O."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from heapq import heappop, heappush
from operator import gt, itemgetter, lt
from typing import NamedTuple, Self

from bot.watch.alerts.rules import LONGEST_WINDOW, Condition
from storage.tables import Alert


class Trigger(NamedTuple):
    """As much of an alert as it takes to watch for it. The fields are named as the table's are."""

    id: int
    account_id: str
    subject: str
    condition: str
    level: Decimal
    window_seconds: int
    armed: bool
    marked_at: datetime
    marked_value: Decimal
    rests_until: datetime | None

    @classmethod
    def of(cls, alert: Alert) -> Self:
        return cls._make(getattr(alert, name) for name in cls._fields)


@dataclass(frozen=True, slots=True)
class Hit:
    """An armed trigger is to fire, and any other to be armed."""

    trigger: Trigger
    price: Decimal
    start: Decimal | None = None  # What a move is measured from.


class Extremes:
    """The lowest and highest price since any moment of the last day."""

    def __init__(self) -> None:
        self._lows: list[tuple[datetime, Decimal]] = []  # Each is the lowest from its time on.
        self._highs: list[tuple[datetime, Decimal]] = []

    def add(self, time: datetime, price: Decimal) -> None:
        """Prices need not come in the order of their times."""
        for records, beats in ((self._lows, lt), (self._highs, gt)):
            first = last = bisect_left(records, time, key=itemgetter(0))
            if last < len(records) and not beats(price, records[last][1]):
                continue
            while first and not beats(records[first - 1][1], price):
                first -= 1
            records[first:last] = [(time, price)]
            del records[: bisect_left(records, time - LONGEST_WINDOW, key=itemgetter(0))]

    def since(self, time: datetime) -> list[Decimal]:
        first = ((records, bisect_left(records, time, key=itemgetter(0))) for records in (self._lows, self._highs))
        return [records[index][1] for records, index in first if index < len(records)]


class PairIndex:
    def __init__(self) -> None:
        self._extremes = Extremes()
        self.clear()

    def clear(self) -> None:
        """Keeps the prices seen."""
        # The flag in the middle is set where the price must pass the level, and not just reach it.
        self._upward: list[tuple[Decimal, bool, Trigger]] = []
        self._downward: list[tuple[Decimal, bool, Trigger]] = []  # Negated, so that the highest is on top.
        self._moves: defaultdict[int, list[tuple[Decimal, Trigger]]] = defaultdict(list)  # By window.
        self._resting: list[tuple[datetime, Trigger]] = []

    def __len__(self) -> int:
        return len(self._upward) + len(self._downward) + len(self._resting) + sum(map(len, self._moves.values()))

    def add(self, trigger: Trigger) -> None:
        if trigger.rests_until:
            heappush(self._resting, (trigger.rests_until, trigger._replace(rests_until=None)))
        elif trigger.condition == Condition.MOVES:
            self._extremes.add(trigger.marked_at, trigger.marked_value)
            heappush(self._moves[trigger.window_seconds], (trigger.level, trigger))
        elif (trigger.condition == Condition.ABOVE) == trigger.armed:
            heappush(self._upward, (trigger.level, not trigger.armed, trigger))
        else:
            heappush(self._downward, (-trigger.level, not trigger.armed, trigger))

    def tick(self, now: datetime, price: Decimal) -> list[Hit]:
        """What it returns has left the index."""
        self._extremes.add(now, price)
        while self._resting and self._resting[0][0] <= now:
            self.add(heappop(self._resting)[1])
        hits = []
        for heap, reached in ((self._upward, price), (self._downward, -price)):
            while heap and heap[0][:2] <= (reached, False):
                hits.append(Hit(heappop(heap)[2], price))
        return [*hits, *self._moved(now, price)] if self._moves else hits

    def _moved(self, now: datetime, price: Decimal) -> Iterator[Hit]:
        candidates = []
        for window, heap in self._moves.items():
            size = max(_move(start, price) for start in self._extremes.since(now - timedelta(seconds=window)))
            while heap and heap[0][0] <= size:
                candidates.append(heappop(heap)[1])
        for trigger in candidates:
            # A move from before the alert was set, or last fired, is not its move.
            opens = now - timedelta(seconds=trigger.window_seconds)
            starts = self._extremes.since(max(opens, trigger.marked_at))
            start = max(starts, key=lambda one: _move(one, price), default=price)
            if _move(start, price) >= trigger.level:
                yield Hit(trigger, price, start)
            else:
                heappush(self._moves[trigger.window_seconds], (trigger.level, trigger))


def _move(start: Decimal, price: Decimal) -> Decimal:
    return abs(price - start) / start
