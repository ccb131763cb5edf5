"""One pair's price alerts, in heaps, so that a new price checks only those that it sets off. It does no I/O."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from heapq import heappop, heappush
from itertools import count
from operator import gt, itemgetter, lt
from typing import Generic, NamedTuple, Self, TypeVar

from bot.watch.alerts.definitions import LONGEST_WINDOW, Condition
from storage.tables import Alert

T = TypeVar("T")

# With these, a run from one edge of a band to the other is still less than the alert's move.
_BAND_SHARE = _WIDEST_BAND = Decimal("0.4")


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
    """A trigger that a price has reached. An armed one should fire, and an unarmed one be armed."""

    trigger: Trigger
    price: Decimal
    start: Decimal | None = None  # What a move is measured from.


class Levels(Generic[T]):
    """Things that each wait for the price to rise or fall to a level: alerts, and held orders."""

    def __init__(self) -> None:
        self._upward: list[tuple[Decimal, bool, int, T]] = []
        self._downward: list[tuple[Decimal, bool, int, T]] = []  # Negated, so that the highest is on top.
        self._turns = count()

    def __len__(self) -> int:
        return len(self._upward) + len(self._downward)

    def add(self, item: T, level: Decimal, *, upward: bool, must_pass: bool = False) -> None:
        heap, key = (self._upward, level) if upward else (self._downward, -level)
        heappush(heap, (key, must_pass, next(self._turns), item))

    def any_reached_at(self, price: Decimal) -> bool:
        edges = ((self._upward, price), (self._downward, -price))
        return any(heap and heap[0][:2] <= (reached, False) for heap, reached in edges)

    def take(self, price: Decimal) -> Iterator[T]:
        for heap, reached in ((self._upward, price), (self._downward, -price)):
            while heap and heap[0][:2] <= (reached, False):
                yield heappop(heap)[3]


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

    @property
    def records(self) -> list[tuple[datetime, Decimal]]:
        """Adding these to a new one gives the same answers."""
        return sorted({*self._lows, *self._highs})

    def since(self, time: datetime) -> list[Decimal]:
        first = ((records, bisect_left(records, time, key=itemgetter(0))) for records in (self._lows, self._highs))
        return [records[index][1] for records, index in first if index < len(records)]


class Moves:
    """Each `moves` alert has a price band in which it cannot fire, and is checked only when the price leaves it."""

    def __init__(self, extremes: Extremes) -> None:
        self._extremes = extremes
        self._unplaced: list[Trigger] = []
        self._placed: dict[int, Trigger] = {}  # By ticket. A ticket that is not here is stale.
        self._ceilings: list[tuple[Decimal, int]] = []
        self._floors: list[tuple[Decimal, int]] = []  # Negated, so that the highest is on top.
        self._tickets = count()

    def __len__(self) -> int:
        return len(self._unplaced) + len(self._placed)

    def add(self, trigger: Trigger) -> None:
        self._extremes.add(trigger.marked_at, trigger.marked_value)
        self._unplaced.append(trigger)

    def is_left_by(self, price: Decimal) -> bool:
        return any(heap and heap[0][0] < reached for heap, reached in ((self._ceilings, price), (self._floors, -price)))

    def tick(self, now: datetime, price: Decimal) -> Iterator[Hit]:
        due, self._unplaced = self._unplaced, []
        for heap, reached in ((self._ceilings, price), (self._floors, -price)):
            while heap and heap[0][0] < reached:
                if trigger := self._placed.pop(heappop(heap)[1], None):
                    due.append(trigger)
            if len(heap) > 2 * len(self._placed):
                heap[:] = sorted(entry for entry in heap if entry[1] in self._placed)
        for trigger in due:
            # A move from before the alert was set, or last fired, is not its move.
            opens = max(now - timedelta(seconds=trigger.window_seconds), trigger.marked_at)
            low, high = self._extremes.since(opens) or (price, price)
            room_up, room_down = low * (1 + trigger.level) - price, price - high * (1 - trigger.level)
            if room_up <= 0 or room_down <= 0:
                yield Hit(trigger, price, low if room_up <= 0 else high)
                continue
            widest, ticket = price * min(trigger.level, _WIDEST_BAND), next(self._tickets)
            self._placed[ticket] = trigger
            heappush(self._ceilings, (price + min(room_up, widest) * _BAND_SHARE, ticket))
            heappush(self._floors, (-price + min(room_down, widest) * _BAND_SHARE, ticket))


class PairIndex:
    def __init__(self) -> None:
        self.extremes = Extremes()
        self.has_moves = False
        self.clear()

    def clear(self) -> None:
        """Keeps the prices seen."""
        self._levels = Levels[Trigger]()
        self._moves = Moves(self.extremes)
        self._resting: list[tuple[datetime, Trigger]] = []

    def __len__(self) -> int:
        return len(self._levels) + len(self._resting) + len(self._moves)

    def add(self, trigger: Trigger) -> None:
        self.has_moves |= trigger.condition == Condition.MOVES
        if trigger.rests_until:
            heappush(self._resting, (trigger.rests_until, trigger._replace(rests_until=None)))
        elif trigger.condition == Condition.MOVES:
            self._moves.add(trigger)
        else:
            upward = (trigger.condition == Condition.ABOVE) == trigger.armed
            self._levels.add(trigger, trigger.level, upward=upward, must_pass=not trigger.armed)

    def has_alerts_due_at(self, price: Decimal) -> bool:
        """Whether a tick at this price would have anything to do."""
        return self._levels.any_reached_at(price) or self._moves.is_left_by(price)

    def tick(self, now: datetime, price: Decimal) -> list[Hit]:
        """Returns the triggers that this price sets off, and removes them from the index."""
        self.extremes.add(now, price)
        while self._resting and self._resting[0][0] <= now:
            self.add(heappop(self._resting)[1])
        return [*self._moves.tick(now, price), *(Hit(trigger, price) for trigger in self._levels.take(price))]
