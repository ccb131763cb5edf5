"""Updates on their way to the bot."""

import asyncio
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress

from bot.demo.botapi.errors import ApiError
from bot.demo.botapi.recent import Recent
from bot.demo.botapi.wire import Json

_SECOND_POLLER = "Conflict: terminated by other getUpdates request; make sure that only one bot instance is running"


class Updates:
    """An update is offered again and again until the bot confirms it with a higher offset.

    An offset confirms only what the bot was given, so a replay or an id that starts afresh still reaches it.
    """

    def __init__(self, history: int | None) -> None:
        self.allowed: frozenset[str] = frozenset()  # Empty means every kind.
        self.arrived = asyncio.Event()
        self._last_id = 0
        self._waiting: deque[Json] = deque()
        self._offered: list[Json] = []
        self._past: Recent[int, Json] = Recent(history)
        self._poller: asyncio.Future[ApiError | None] | None = None

    def __len__(self) -> int:
        return len(self._offered) + len(self._waiting)

    def __iter__(self) -> Iterator[Json]:
        return iter([*self._offered, *self._waiting])

    def push(self, update: Json) -> int:
        update = {"update_id": self._last_id + 1} | update
        self._last_id = int(update["update_id"])
        self._past[self._last_id] = update
        self._enqueue(update)
        return self._last_id

    def replay(self, update_id: int) -> None:
        if update_id not in self._past:
            raise LookupError(f"No update {update_id} is on record")
        self._enqueue(self._past[update_id])

    def allow(self, kinds: Iterable[str] | None) -> None:
        """As on Telegram, this lasts until it is changed, and spares the updates that already wait."""
        if kinds is not None:
            self.allowed = frozenset(kinds)

    def confirm(self, offset: int) -> None:
        """Forgets what was offered below an offset. A negative one keeps only that many of the newest updates."""
        if offset < 0:
            self._offered, self._waiting = [], deque([*self._offered, *self._waiting][offset:])
        self._offered = [update for update in self._offered if update["update_id"] >= offset]

    def remove(self, update: Json) -> None:
        """Forgets an update that a webhook took, which need not be the oldest."""
        for queue in (self._offered, self._waiting):
            if update in queue:
                queue.remove(update)
                return

    def drop(self) -> None:
        self._offered.clear()
        self._waiting.clear()

    async def poll(self, limit: int, seconds: float) -> list[Json]:
        """Waits up to `seconds` for updates. A poll that is already waiting is the one that gets the conflict."""
        self.wake(ApiError(409, _SECOND_POLLER))
        if not self and seconds != 0:
            self._poller = asyncio.get_running_loop().create_future()
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    if error := await self._poller:
                        raise error
        while self._waiting and len(self._offered) < limit:
            self._offered.append(self._waiting.popleft())
        return self._offered[:limit]

    def wake(self, error: ApiError | None = None) -> None:
        """Ends the poll that is waiting, if any."""
        if self._poller and not self._poller.done():
            self._poller.set_result(error)

    def _enqueue(self, update: Json) -> None:
        if not self.allowed or not self.allowed.isdisjoint(update):
            self._waiting.append(update)
            self.arrived.set()
            self.wake()
