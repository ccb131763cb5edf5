"""The question that each person was last asked, so that a bare answer can complete a command."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from bot.chat.telegram.update import Update
from bot.desk.team.access import Place
from storage.database import Clock

_LIFE = timedelta(minutes=10)


@dataclass(frozen=True, slots=True)
class _Question:
    template: str = field(repr=False)
    until: datetime
    is_for_a_key: bool


class OpenQuestions:
    """In memory only, since a half-finished command can hold a key."""

    def __init__(self, now: Clock) -> None:
        self._now = now
        self._open: dict[tuple[int, Place], _Question] = {}

    def ask(self, update: Update, template: str | None, *, for_a_key: bool = False) -> None:
        """Replaces the person's open question there; `None` just closes it."""
        now, asked = self._now(), (update.user_id, update.place)
        self._open = {other: entry for other, entry in self._open.items() if other != asked and entry.until > now}
        if template:
            self._open[asked] = _Question(template, now + _LIFE, for_a_key)

    def move_to_private(self, update: Update) -> None:
        """For a question that the group would not take, and that was put to the person in private instead."""
        if entry := self._open.pop((update.user_id, update.place), None):
            self._open[update.user_id, Place(update.user_id)] = entry

    def completed_by(self, update: Update) -> str | None:
        entry = self._open.get((update.user_id, update.place))
        return entry.template.replace("{}", update.text, 1) if entry and entry.until > self._now() else None

    def asked_for_a_key(self, update: Update) -> bool:
        """Whether the open question asks for a key, a secret or a passphrase, any of which can look like anything."""
        entry = self._open.get((update.user_id, update.place))
        return entry is not None and entry.is_for_a_key and entry.until > self._now()
