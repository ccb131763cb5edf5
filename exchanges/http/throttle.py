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
        self._most_at_once = max(1, count - self._kept_for_people)
        self._people: deque[tuple[asyncio.Future[None], int]] = deque()
        self._background: deque[tuple[asyncio.Future[None], int]] = deque()

    @asynccontextmanager
    async def slot(self, *, background: bool, weight: int = 1) -> AsyncIterator[None]:
        """A call may count as `weight` calls. One too heavy to fit takes what it can, for that much longer."""
        loop, taken = asyncio.get_running_loop(), min(weight, self._most_at_once)
        turn = loop.create_future()
        (self._background if background else self._people).append((turn, taken))
        self._hand_out()
        try:
            await turn
        except asyncio.CancelledError:
            self._release(0 if turn.cancelled() else taken)
            raise
        try:
            yield
        finally:
            loop.call_later(self._seconds * weight / taken, self._release, taken)

    def _release(self, slots: int) -> None:
        self._free += slots
        self._hand_out()

    def _hand_out(self) -> None:
        for queue, floor in ((self._people, 0), (self._background, self._kept_for_people)):
            while queue and (queue[0][0].cancelled() or self._free - queue[0][1] >= floor):
                turn, slots = queue.popleft()
                if not turn.cancelled():
                    self._free -= slots
                    turn.set_result(None)
            if queue:
                return
