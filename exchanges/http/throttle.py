"""Keeps calls inside a rate limit, with people's commands ahead of background polls."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager


class Throttle:
    """At most `count` calls in any `seconds`, as the server counts them.

    A slot comes free `seconds` after its call *ends*. However long a call is in transit, the server then cannot see
    it and its successor inside one window.
    """

    def __init__(self, count: int, seconds: float) -> None:
        self._free = count
        self._seconds = seconds
        self._kept_for_people = (count + 1) // 3
        self._people: deque[asyncio.Future[None]] = deque()
        self._background: deque[asyncio.Future[None]] = deque()

    @asynccontextmanager
    async def slot(self, *, background: bool) -> AsyncIterator[None]:
        loop = asyncio.get_running_loop()
        turn = loop.create_future()
        (self._background if background else self._people).append(turn)
        self._hand_out()
        try:
            await turn
        except asyncio.CancelledError:
            if not turn.cancelled():
                self._release()
            raise
        try:
            yield
        finally:
            loop.call_later(self._seconds, self._release)

    def _release(self) -> None:
        self._free += 1
        self._hand_out()

    def _hand_out(self) -> None:
        for queue, floor in ((self._people, 0), (self._background, self._kept_for_people)):
            while queue and self._free > floor:
                if not (turn := queue.popleft()).cancelled():
                    self._free -= 1
                    turn.set_result(None)
