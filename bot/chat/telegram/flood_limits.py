"""Keeps to Telegram's limits, leaving room in each for replies and urgent messages."""

import asyncio
from collections import defaultdict, deque
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class _Limit:
    seconds: float
    routine: int
    urgent: int


_OVERALL = _Limit(seconds=1, routine=22, urgent=28)
_CHAT = _Limit(seconds=3, routine=3, urgent=9)
_GROUP = _Limit(seconds=60, routine=14, urgent=20)
_MOST_CHATS = 10_000


class FloodLimiter:
    def __init__(self) -> None:
        self._overall: deque[float] = deque(maxlen=_OVERALL.urgent)
        self._by_chat: defaultdict[int, deque[float]] = defaultdict(lambda: deque(maxlen=_GROUP.urgent))
        self._held_until: dict[int, float] = {}

    def count(self, chat_id: int) -> None:
        now = _now()
        if len(self._by_chat) > _MOST_CHATS:
            idle = [chat for chat, times in self._by_chat.items() if not times or times[-1] < now - _GROUP.seconds]
            for chat in idle:
                del self._by_chat[chat]
        self._overall.append(now)
        self._by_chat[chat_id].append(now)

    def hold(self, chat_id: int, seconds: float) -> None:
        """A flood wait holds only its own chat, or anyone could silence the bot by flooding theirs."""
        now = _now()
        self._held_until = {chat: until for chat, until in self._held_until.items() if until > now}
        self._held_until[chat_id] = max(self._held_until.get(chat_id, now), now + seconds)

    def held_for(self, chat_id: int) -> float:
        return max(0, self._held_until.get(chat_id, 0) - _now())

    def wait_for(self, chat_id: int, *, urgent: bool) -> float:
        """Seconds until a message from the outbox may go."""
        sent = self._by_chat[chat_id]
        windows = [(_OVERALL, self._overall), (_CHAT, sent), *([(_GROUP, sent)] if chat_id < 0 else [])]
        waits = [self.held_for(chat_id)]
        for limit, times in windows:
            allowed = limit.urgent if urgent else limit.routine
            if len(times) >= allowed:
                waits.append(times[-allowed] + limit.seconds - _now())
        return max(waits)


def _now() -> float:
    return asyncio.get_running_loop().time()
