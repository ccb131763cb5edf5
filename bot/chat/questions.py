"""The question that each person was last asked, so that a bare answer can complete a command."""

from datetime import datetime, timedelta

from bot.chat.incoming import Incoming
from bot.desk.team.access import Place
from storage.database import Clock

_LIFE = timedelta(minutes=10)


class Questions:
    """In memory only, since a half-finished command can hold a key."""

    def __init__(self, now: Clock) -> None:
        self._now = now
        self._open: dict[tuple[int, Place], tuple[str, datetime]] = {}

    def ask(self, incoming: Incoming, template: str | None) -> None:
        """Replaces the person's open question there; `None` just closes it."""
        now, key = self._now(), (incoming.user_id, incoming.place)
        self._open = {other: entry for other, entry in self._open.items() if other != key and entry[1] > now}
        if template:
            self._open[key] = (template, now + _LIFE)

    def completed_by(self, incoming: Incoming) -> str | None:
        entry = self._open.get((incoming.user_id, incoming.place))
        return entry[0].replace("{}", incoming.text, 1) if entry and entry[1] > self._now() else None
