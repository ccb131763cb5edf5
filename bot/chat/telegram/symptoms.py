"""What has lately gone wrong between Teller and Telegram. No cause holds a secret, since /healthz shows it."""

import time
from dataclasses import dataclass, field

GRACE_SECONDS = 30
_LAPSE_SECONDS = 75  # Longer than the slowest call takes to fail again.


class Symptom:
    """A failure that keeps happening. It ends with a success, or lapses if it is not seen again."""

    def __init__(self) -> None:
        self._cause = ""
        self._since = self._until = 0.0

    def seen(self, cause: str, *, next_try_in: float = 0) -> None:
        now = time.monotonic()
        if not self.cause:
            self._since = now
        self._cause, self._until = cause, now + next_try_in + _LAPSE_SECONDS

    def gone(self) -> None:
        self._cause = ""

    @property
    def cause(self) -> str:
        return self._cause if time.monotonic() < self._until else ""

    @property
    def lasting_cause(self) -> str:
        """Empty until it has gone on for too long to be a hiccup."""
        return self.cause if time.monotonic() - self._since >= GRACE_SECONDS else ""


@dataclass(frozen=True, slots=True)
class Symptoms:
    hearing: Symptom = field(default_factory=Symptom)
    speaking: Symptom = field(default_factory=Symptom)
    # Updates go astray although Telegram works. A call that succeeds says nothing about that, and admins can be told.
    misrouting: Symptom = field(default_factory=Symptom)
