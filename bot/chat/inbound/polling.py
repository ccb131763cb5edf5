"""Fetches updates by long polling. Telegram is told that one arrived only after it is stored."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Sequence

from bot.chat.inbound.backlog import Backlog
from bot.chat.telegram.api import Conflict, TelegramApi, TryLater, WebhookIsSet, translated
from bot.chat.telegram.update import Json

log = logging.getLogger(__name__)

_WAIT_SECONDS = 25
_HEAD_START_SECONDS = 0.002  # Lets running commands make their calls before the next poll.
_FULL_BATCH = 100
_MOST_BATCHES_HELD = 100

Store = Callable[[Sequence[Json]], Awaitable[object]]


async def poll(api: TelegramApi, backlog: Backlog) -> None:
    async def listen() -> None:
        try:
            with backlog.listening(), translated():
                await _poll_until_failure(api, backlog)
        except Conflict as conflict:
            is_webhook = isinstance(conflict, WebhookIsSet)
            is_leftover = is_webhook and not backlog.caught_up.is_set()  # From an earlier run in webhook mode.
            if not is_leftover:
                log.error("%s", conflict)
                api.symptoms.misrouting.seen(str(conflict))
            if is_webhook:
                await api.bot.delete_webhook()
            raise TryLater("Polling was interrupted.", None if is_leftover else conflict.seconds) from None

    await backlog.recover()
    await api.keep_listening(listen)


async def drain(api: TelegramApi, store: Store, offset: int | None = None) -> int | None:
    """Stores all that is waiting at Telegram. Returns the next offset if a flood of updates cut that short."""
    for _ in range(_MOST_BATCHES_HELD):
        if not (batch := await api.updates(offset, 0)):
            return None
        await store(batch)
        offset = _offset_after(batch)
    return offset


async def _poll_until_failure(api: TelegramApi, backlog: Backlog) -> None:
    offset = await drain(api, backlog.store)
    while True:
        await backlog.release()
        await asyncio.sleep(_HEAD_START_SECONDS)
        batch = await api.updates(offset, _WAIT_SECONDS)
        api.symptoms.hearing.gone()  # Only now, since a network can pass short polls and drop long ones.
        await backlog.store(batch)
        offset = _offset_after(batch)
        if len(batch) >= _FULL_BATCH:
            offset = await drain(api, backlog.store, offset)


def _offset_after(batch: Sequence[Json]) -> int | None:
    """An offset is dropped once it has done its job: after an idle week, ids start again, perhaps lower."""
    return batch[-1]["update_id"] + 1 if batch else None
