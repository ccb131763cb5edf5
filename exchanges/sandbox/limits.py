"""Rate limits, counted as the exchange counts them."""

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import NamedTuple

# Calls that left on time can arrive bunched, so periods are counted this much shorter than documented.
_LENIENCY = 0.9


class Limit(NamedTuple):
    """`calls` in any period of `seconds`; or, with `refills`, a burst of that many which comes back evenly."""

    calls: int
    seconds: float = 1
    refills: bool = False

    def __str__(self) -> str:
        return f"{self.calls} calls in {self.seconds:g} s"


class Meter:
    def __init__(self) -> None:
        self._recent: defaultdict[Hashable, deque[float]] = defaultdict(deque)
        self._refilled_at: dict[Hashable, float] = {}

    def admit(self, scope: Hashable, limit: Limit, now: float) -> bool:
        period = limit.seconds * _LENIENCY
        if limit.refills:
            refilled_at = max(now, self._refilled_at.get(scope, now))
            interval = period / limit.calls
            if refilled_at - now > period - interval / 2:
                return False
            self._refilled_at[scope] = refilled_at + interval
            return True
        recent = self._recent[scope]
        while recent and recent[0] <= now - period:
            recent.popleft()
        if len(recent) >= limit.calls:
            return False
        recent.append(now)
        return True
