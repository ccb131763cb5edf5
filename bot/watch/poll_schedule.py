"""When a poll is next due."""

from dataclasses import dataclass


@dataclass(slots=True)
class PollSchedule:
    """A late poll does not shift the next one. Otherwise polls delayed by one stall would stay bunched for ever."""

    _due: float

    def next_after(self, started: float, seconds: float) -> float:
        self._due += seconds * ((started - self._due) // seconds + 1)
        return self._due
