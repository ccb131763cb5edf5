"""Turns away people who are not members, and keeps a flood of them from filling the audit trail."""

from collections import deque
from datetime import datetime, timedelta

from bot.chat.telegram.update import Update
from bot.chat.views.reply import Reply, code, joined, say

_MINUTE, _HOUR = timedelta(minutes=1), timedelta(hours=1)
EACH_PER_MINUTE, EACH_PER_HOUR = 3, 10
ALL_PER_MINUTE, ALL_PER_HOUR = 15, 60


def answer(update: Update) -> tuple[str, list[Reply]]:
    """The pop-up and the replies. A stranger learns only their own id, and in a group not even that."""
    if update.press_id:
        return f"You are not a member. Your Telegram id is {update.user_id}.", []
    your_id = joined("This is a private bot. Your Telegram id is ", code(str(update.user_id)), ".")
    return "", [say(your_id)] if update.place.is_private else []


class StrangerLimit:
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
