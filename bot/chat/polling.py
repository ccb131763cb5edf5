"""Fetches updates by long polling. Telegram is told that one arrived only after it is stored."""

import logging
from contextlib import suppress
from functools import partial

from bot.chat.api import Rejected, TelegramApi, patiently
from bot.chat.command import CommandTable
from bot.chat.intake import Intake

log = logging.getLogger(__name__)

_WAIT_SECONDS = 25
_FULL_BATCH = 100
_MOST_BATCHES_HELD = 100


async def introduce(api: TelegramApi, table: CommandTable) -> None:
    await patiently(api.identify)
    menu = [(command.name, command.summary) for command in table.by_name.values()]
    with suppress(Rejected):  # The bot works without its menu.
        await patiently(lambda: api.bot.set_my_commands(menu))
    log.info("Running as @%s", api.username)


async def poll(api: TelegramApi, intake: Intake, table: CommandTable) -> None:
    await introduce(api, table)
    await patiently(api.bot.delete_webhook)
    await intake.recover()
    offset, wait, held = None, 0, 0
    while True:
        batch = await patiently(partial(api.updates, offset, wait))
        await intake.store(batch)
        # An offset is dropped once it has done its job: after an idle week, ids start again, perhaps lower.
        offset = batch[-1]["update_id"] + 1 if batch else None
        if len(batch) >= _FULL_BATCH and held < _MOST_BATCHES_HELD:
            wait, held = 0, held + 1
        else:
            await intake.release()
            wait, held = _WAIT_SECONDS, 0
