"""Lets callers that want the same thing share one call."""

import asyncio
from collections.abc import Callable, Coroutine, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class SharedCalls:
    def __init__(self) -> None:
        self._running: dict[Hashable, asyncio.Task[Any]] = {}
        self._kept: dict[Hashable, tuple[float, Any]] = {}

    async def join(self, key: Hashable, start: Callable[[], Coroutine[Any, Any, T]]) -> T:
        """The result of the call in flight under this key, which is started if there is none."""
        if key not in self._running:
            task = self._running[key] = asyncio.create_task(start())
            task.add_done_callback(lambda _: self._finished(key))
        result: T = await asyncio.shield(self._running[key])
        return result

    async def cached(self, key: Hashable, seconds: float, start: Callable[[], Coroutine[Any, Any, T]]) -> T:
        """Like `join`, but a result serves for `seconds` afterwards."""
        now = asyncio.get_running_loop().time
        if key not in self._kept or self._kept[key][0] <= now():
            fresh = await self.join(key, start)
            self._kept[key] = (now() + seconds, fresh)
        result: T = self._kept[key][1]
        return result

    def forget(self, key: Hashable) -> None:
        self._kept.pop(key, None)

    async def aclose(self) -> None:
        for task in self._running.values():
            task.cancel()
        await asyncio.gather(*self._running.values(), return_exceptions=True)

    def _finished(self, key: Hashable) -> None:
        task = self._running.pop(key)
        if not task.cancelled():
            task.exception()  # Marks it as seen, in case every caller has gone.
