"""Keeps calls inside a rate limit, with people's commands ahead of background polls."""

import asyncio
import math
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from exchanges.errors import NotSent

_PAUSE_WORTH_WAITING_SECONDS = 2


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


class Bucket:
    """A counter that each call raises, that may not pass `count`, and that falls by that much in `seconds`.

    Background calls use only its lowest third. So they go at the pace of its fall, and the rest is kept for people.
    """

    def __init__(self, count: int, seconds: float) -> None:
        self._seconds_each, self._seconds = seconds / count, seconds
        self._empty_at = -math.inf
        self._lines = {False: asyncio.Lock(), True: asyncio.Lock()}  # For commands, and for background polls.

    @asynccontextmanager
    async def slot(self, *, background: bool, weight: int = 1) -> AsyncIterator[None]:
        now, cost = asyncio.get_running_loop().time, weight * self._seconds_each
        highest = max(0, (self._seconds / 3 if background else self._seconds) - cost)
        async with self._lines[background]:
            while (wait := self._empty_at - now() - highest) > 1e-6:  # noqa: ASYNC110 - People may go meanwhile.
                await asyncio.sleep(wait)
            self._empty_at = max(self._empty_at, now()) + cost
        yield


class Pause:
    """A time for which the exchange has asked not to be called."""

    def __init__(self) -> None:
        self._until = -math.inf

    def extend(self, seconds: float) -> None:
        self._until = max(self._until, asyncio.get_running_loop().time() + seconds)

    async def wait_out(self) -> None:
        while (left := self._until - asyncio.get_running_loop().time()) > 0:
            if left > _PAUSE_WORTH_WAITING_SECONDS:
                raise NotSent(f"The exchange asked us to slow down. Try again in {math.ceil(left)} s.")
            await asyncio.sleep(left)
