"""The exchange's time, and work put off until later."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta


@dataclass(order=True, slots=True)
class _Job:
    due: datetime
    action: Callable[[], object] = field(compare=False)


class Clock:
    """An injected clock cannot wake anyone, so whoever looks at the exchange calls `catch_up` first."""

    def __init__(self, source: Callable[[], datetime]) -> None:
        self.offset = timedelta()
        self._source = source
        self._jobs: list[_Job] = []
        self._replaying: datetime | None = None

    def now(self) -> datetime:
        return (self._replaying or self._source()) + self.offset

    def later(self, delay: timedelta, action: Callable[[], object]) -> None:
        heapq.heappush(self._jobs, _Job(self._source() + delay, action))

    def catch_up(self) -> None:
        """Run what has come due, each as of its own time."""
        while self._jobs and self._jobs[0].due <= self._source():
            job = heapq.heappop(self._jobs)
            self._replaying = job.due
            try:
                job.action()
            finally:
                self._replaying = None
