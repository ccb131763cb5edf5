"""Fetches updates by long polling. Telegram is told that one arrived only after it is stored."""

import asyncio
from functools import partial

from bot.chat.inbound.backlog import Backlog
from bot.chat.telegram.api import TelegramApi, with_retries

_WAIT_SECONDS = 25
_HEAD_START_SECONDS = 0.002  # Lets running commands make their calls before the next poll.
_FULL_BATCH = 100
_MOST_BATCHES_HELD = 100


async def poll(api: TelegramApi, backlog: Backlog) -> None:
    await with_retries(api.bot.delete_webhook)
    await backlog.recover()
    offset, wait, held = None, 0, 0
    while True:
        batch = await with_retries(partial(api.updates, offset, wait))
        await backlog.store(batch)
        # An offset is dropped once it has done its job: after an idle week, ids start again, perhaps lower.
        offset = batch[-1]["update_id"] + 1 if batch else None
        if len(batch) >= _FULL_BATCH and held < _MOST_BATCHES_HELD:
            wait, held = 0, held + 1
        else:
            await backlog.release()
            wait, held = _WAIT_SECONDS, 0
            await asyncio.sleep(_HEAD_START_SECONDS)
