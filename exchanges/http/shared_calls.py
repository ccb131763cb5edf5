"""Lets callers that want the same thing share one call."""

import asyncio
import math
from collections.abc import Callable, Coroutine, Hashable
from functools import partial
from typing import Any, TypeVar

T = TypeVar("T")
Start = Callable[[], Coroutine[Any, Any, T]]

_RETRY_SECONDS = 30


class SharedCalls:
    def __init__(self) -> None:
        self._running: dict[Hashable, asyncio.Task[Any]] = {}
        self._kept: dict[Hashable, tuple[float, Any]] = {}  # Each result, after the time that it came.

    async def join(self, key: Hashable, start: Start[T]) -> T:
        """The result of the call in flight under this key, which is started if there is none."""
        return await asyncio.shield(self._task(key, start))

    async def cached(self, key: Hashable, seconds: float, start: Start[T]) -> T:
        """Like `join`, but a result serves for `seconds` afterwards."""
        if self._age(key) >= seconds:
            return await self.join(key, partial(self._keep, key, start))
        result: T = self._kept[key][1]
        return result

    async def latest(self, key: Hashable, seconds: float, start: Start[T]) -> T:
        """Like `cached`, but an old result goes on serving while the next is fetched, or if that fails."""
        if key not in self._kept:
            return await self.cached(key, seconds, start)
        result: T = self._kept[key][1]
        if self._age(key) >= seconds:
            self._kept[key] = (_now() - seconds + _RETRY_SECONDS, result)
            self._task(key, partial(self._keep, key, start))
        return result

    def peek(self, key: Hashable) -> Any:
        """The last result, however old, or `None`."""
        return self._kept[key][1] if key in self._kept else None

    def forget(self, key: Hashable) -> None:
        self._kept.pop(key, None)

    async def aclose(self) -> None:
        for task in self._running.values():
            task.cancel()
        await asyncio.gather(*self._running.values(), return_exceptions=True)

    def _task(self, key: Hashable, start: Start[T]) -> asyncio.Task[T]:
        if key not in self._running:
            task = self._running[key] = asyncio.create_task(start())
            task.add_done_callback(lambda _: self._finished(key))
        return self._running[key]

    async def _keep(self, key: Hashable, start: Start[T]) -> T:
        result = await start()
        self._kept[key] = (_now(), result)
        return result

    def _age(self, key: Hashable) -> float:
        return _now() - self._kept[key][0] if key in self._kept else math.inf

    def _finished(self, key: Hashable) -> None:
        task = self._running.pop(key)
        if not task.cancelled():
            task.exception()  # Marks it as seen, in case every caller has gone.


def _now() -> float:
    return asyncio.get_running_loop().time()
