from collections.abc import Sequence
from dataclasses import dataclass

from bot.chat.views.reply import Reply, say

_LONGEST_POPUP = 190


@dataclass(slots=True)
class RouteResult:
    """What came of an update: its audit row, and what the person is shown."""

    action: str
    asked: str = ""
    account: str | None = None
    outcome: str = "ok"
    reason: str = ""
    replies: Sequence[Reply] = ()
    popup: str = ""  # For a press.
    replaces_message: bool = False
    held_a_key: bool = False
    changed_something: bool = False

    @property
    def detail(self) -> str:
        return " → ".join(filter(None, (self.asked, self.reason)))

    def refuse(self, reason: str, *, outcome: str = "refused", as_popup: bool = False) -> None:
        self.outcome, self.reason, self.replaces_message = outcome, reason, False
        if as_popup and len(reason) <= _LONGEST_POPUP:
            self.popup = reason
        else:
            self.replies = [say(*reason.splitlines())]
