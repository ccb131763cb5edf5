"""Simulates Telegram's failures: outages, planned errors and flood control."""

import asyncio
import math
from collections import defaultdict, deque
from collections.abc import Callable

from bot.demo.botapi.errors import ApiError, too_many_requests


def outage() -> ApiError:
    return ApiError(502, "Bad Gateway")


class Faults:
    def __init__(self) -> None:
        self.up = asyncio.Event()
        self.up.set()
        self._planned: defaultdict[str, deque[ApiError]] = defaultdict(deque)

    def plan(self, method: str, error: ApiError, times: int) -> None:
        self._planned[method.lower()].extend([error] * times)

    def check(self, method: str) -> None:
        if not self.up.is_set():
            raise outage()
        if planned := self._planned.get(method.lower()):
            raise planned.popleft()


class _Pace:
    """One message every `interval` seconds, after a first burst."""

    def __init__(self, interval: float, burst: int) -> None:
        self._interval = interval
        self._slack = interval * (burst - 1)
        self._due = -math.inf

    def wait(self, now: float) -> float:
        return self._due - self._slack - now

    def spend(self, now: float) -> None:
        self._due = max(self._due, now) + self._interval


class FloodControl:
    """30 messages a second overall, one a second in a chat, and 20 a minute in a group. Short bursts pass."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._overall = _Pace(1 / 30, burst=30)
        self._chats: defaultdict[int, _Pace] = defaultdict(lambda: _Pace(1, burst=5))
        self._groups: defaultdict[int, _Pace] = defaultdict(lambda: _Pace(3, burst=20))

    def admit(self, chat_id: int) -> None:
        now = self._clock()
        paces = [self._overall, self._chats[chat_id], *([self._groups[chat_id]] if chat_id < 0 else [])]
        wait = round(max(pace.wait(now) for pace in paces), 3)  # Thirtieths do not add up exactly.
        if wait > 0:
            raise too_many_requests(math.ceil(wait))
        for pace in paces:
            pace.spend(now)
