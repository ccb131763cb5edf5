"""Finds the first owner's Telegram id by a link that works once, so that nobody has to look theirs up."""

import asyncio
import secrets
from contextlib import suppress

import typer

from bot.app import open_telegram
from bot.chat.telegram.api import Conflict, TelegramApi, TelegramFailure, TryLater, translated
from bot.chat.telegram.update import Update, read_update
from bot.desk.refusal import Refusal
from bot.settings import Settings

LIFE_SECONDS = 600
_POLL_SECONDS = 20
_MOST_FAILURES = 3
_SECRET_BYTES = 16  # Its text is shorter than an invitation's, so the running bot reads it as a plain /start.


def owner_by_link(settings: Settings) -> int:
    """Raises `Refusal` if the link expires, or if the person at the terminal says that someone else opened it."""
    try:
        opener = asyncio.run(_offer_link(settings))
    except TimeoutError:
        raise Refusal("The link has expired. Press Enter for a new one.") from None
    except Conflict:
        raise Refusal("Another program takes this bot's messages, so a link cannot work. Type your id.") from None
    except TryLater as trouble:
        raise Refusal(f"{trouble} Press Enter to try again, or type your id.") from None
    name = "".join(filter(str.isprintable, opener.name))  # Whoever opened it chose the name.
    if not typer.confirm(f'The link was opened by "{name}", Telegram id {opener.user_id}. Is that you?'):
        raise Refusal("They were given nothing, and that link no longer works. Press Enter for a new one.")
    return opener.user_id


async def _offer_link(settings: Settings) -> Update:
    secret = secrets.token_urlsafe(_SECRET_BYTES)
    async with open_telegram(settings) as api:
        with translated():
            await api.identify()
        typer.echo(f"Open this link in Telegram and press Start. It works once, for {LIFE_SECONDS // 60} minutes.")
        typer.echo(f"  https://t.me/{api.username}?start={secret}\nWaiting ...")
        async with asyncio.timeout(LIFE_SECONDS):
            opener = await _first_to_send(api, f"/start {secret}")
        with suppress(TelegramFailure), translated():
            await api.bot.send_message(opener.user_id, f"Your Telegram id is {opener.user_id}. Go on at the terminal.")
    return opener


async def _first_to_send(api: TelegramApi, text: str) -> Update:
    """The message stays with Telegram, so the bot answers it as soon as it runs."""
    offset, failures = None, 0
    while True:
        try:
            with translated():
                batch = await api.updates(offset, _POLL_SECONDS)
        except TryLater as trouble:
            if (failures := failures + 1) == _MOST_FAILURES:
                raise
            await asyncio.sleep(trouble.seconds or 1)
            continue
        for raw in batch:
            with suppress(LookupError, TypeError, ValueError):  # Anyone can write to a bot.
                update = read_update(raw)
                if isinstance(update, Update) and update.text == text and _is_typed_in_private(update):
                    return update
        offset, failures = batch[-1]["update_id"] + 1 if batch else None, 0


def _is_typed_in_private(update: Update) -> bool:
    return update.place.is_private and not (update.anonymous or update.forwarded or update.press_id)
