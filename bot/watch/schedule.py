"""When a poll is next due."""

from dataclasses import dataclass


@dataclass(slots=True)
class PollSchedule:
    """A late poll does not shift the next, or the polls that one stall held up would fall due together ever after."""

    _due: float

    def next_after(self, started: float, seconds: float) -> float:
        self._due += seconds * ((started - self._due) // seconds + 1)
        return self._due
