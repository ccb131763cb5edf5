"""Background work that outlives its own errors."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Coroutine, Hashable
from typing import Any, ParamSpec, TypeVar

from storage.errors import Unavailable

P = ParamSpec("P")
T = TypeVar("T")

log = logging.getLogger(__name__)

_STORAGE_RETRY_SECONDS = 0.5


async def logged(work: Callable[P, Awaitable[object]], *args: P.args, **kwargs: P.kwargs) -> None:
    try:
        await work(*args, **kwargs)
    except Unavailable as error:
        log.error("%s", error)
    except Exception:
        log.exception("Background work failed")


async def repeat(work: Callable[[], Awaitable[object]], pause: Callable[[], Awaitable[object]]) -> None:
    while True:
        await logged(work)
        await pause()


async def first_of(*work: Coroutine[Any, Any, object]) -> None:
    """Runs it all until one ends, and then cancels the rest. Raises if that one did."""
    tasks = [asyncio.create_task(each) for each in work]
    try:
        ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
    for task in ended:
        task.result()


async def until_stored(write: Callable[[], Awaitable[T]]) -> T:
    """For the record of something that has already happened, which must not be lost while the database is away."""
    while True:
        try:
            return await write()
        except Unavailable as error:
            log.error("%s Trying again.", error)
            await asyncio.sleep(_STORAGE_RETRY_SECONDS)


class KeyedTasks:
    """Runs at most one task for each key."""

    def __init__(self) -> None:
        self._tasks: dict[Hashable, asyncio.Task[None]] = {}

    def start(self, key: Hashable, work: Callable[P, Awaitable[object]], *args: P.args, **kwargs: P.kwargs) -> None:
        async def run() -> None:
            try:
                await logged(work, *args, **kwargs)
            finally:
                del self._tasks[key]

        if key not in self._tasks:
            self._tasks[key] = asyncio.create_task(run())

    async def join(self) -> None:
        while running := [task for task in self._tasks.values() if not task.done()]:
            await asyncio.wait(running)

    async def cancel(self) -> None:
        for task in self._tasks.values():
            task.cancel()
        await self.join()
