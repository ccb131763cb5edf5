"""Anyone can write to a bot. This keeps a flood from filling the audit trail or slowing members down."""

from collections import deque
from datetime import datetime, timedelta

_MINUTE, _HOUR = timedelta(minutes=1), timedelta(hours=1)
EACH_PER_MINUTE, EACH_PER_HOUR = 3, 10
ALL_PER_MINUTE, ALL_PER_HOUR = 15, 60


class StrangerGate:
    def __init__(self) -> None:
        self._admitted: deque[tuple[datetime, int]] = deque(maxlen=ALL_PER_HOUR)
        self._dropped = 0
        self._reported_at: datetime | None = None

    def admits(self, user_id: int, now: datetime) -> bool:
        for span, each, overall in ((_MINUTE, EACH_PER_MINUTE, ALL_PER_MINUTE), (_HOUR, EACH_PER_HOUR, ALL_PER_HOUR)):
            recent = [who for time, who in self._admitted if time > now - span]
            if len(recent) >= overall or recent.count(user_id) >= each:
                self._dropped += 1
                return False
        self._admitted.append((now, user_id))
        return True

    def take_dropped(self, now: datetime) -> int:
        """How many were dropped since the last report, or 0 if that was less than an hour ago."""
        if not self._dropped or (self._reported_at and now - self._reported_at < _HOUR):
            return 0
        dropped, self._dropped, self._reported_at = self._dropped, 0, now
        return dropped
