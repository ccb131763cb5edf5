"""Wakes a poller early when an exchange's stream hints at a change. Polling stays the source of truth."""

import asyncio
import logging
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing
from typing import TypeVar

from exchanges.errors import ExchangeError
from storage.errors import BrokenSeal

T = TypeVar("T")
log = logging.getLogger(__name__)

_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 1, 300


async def _follow(open_stream: Callable[[], AsyncGenerator[T, None]], on_hint: Callable[[T], None]) -> None:
    """Until it is cancelled. A stream that drops is opened again, ever more slowly if it keeps failing."""
    wait = _FIRST_WAIT_SECONDS
    while True:
        try:
            async with aclosing(open_stream()) as stream:
                async for hint in stream:
                    wait = _FIRST_WAIT_SECONDS
                    on_hint(hint)
        except (ExchangeError, BrokenSeal) as error:
            log.debug("A stream dropped, and polling goes on: %s", error)
        await asyncio.sleep(wait)
        wait = min(wait * 2, _LONGEST_WAIT_SECONDS)


class StreamListener:
    """Keeps one stream open, and replaces it when what it should follow changes."""

    def __init__(self) -> None:
        self._subject: object = None
        self._task: asyncio.Task[None] | None = None

    async def listen(
        self, subject: object, open_stream: Callable[[], AsyncGenerator[T, None]], on_hint: Callable[[T], None]
    ) -> None:
        if subject != self._subject:
            await self.aclose()
            self._subject, self._task = subject, asyncio.create_task(_follow(open_stream, on_hint))

    async def aclose(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])
