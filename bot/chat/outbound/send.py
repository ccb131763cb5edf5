"""Sends replies to Telegram. Each method tries once, and raises a `TelegramFailure` if that fails."""

import asyncio
import re
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from html import unescape
from typing import Any

from telegram import InlineKeyboardButton, InlineKeyboardMarkup, InputFile, LinkPreviewOptions
from telegram.constants import MessageLimit, ParseMode

from bot.chat.outbound.button_data import ButtonData
from bot.chat.telegram.api import Rejected, TelegramApi, TelegramFailure, TryLater, translated
from bot.chat.telegram.flood_limits import FloodLimiter
from bot.chat.views.reply import Block, Reply, blocks_of, html_of, say
from bot.desk.team.access import Place
from bot.desk.text.message import Text

_NO_PREVIEW = LinkPreviewOptions(is_disabled=True)  # A preview would have Telegram fetch whatever a name links to.
_OUTAGE_PAUSE_SECONDS = 1


class Messenger:
    def __init__(self, api: TelegramApi, buttons: ButtonData, flood_limiter: FloodLimiter) -> None:
        self._bot = api.bot
        self._buttons = buttons
        self.flood_limiter = flood_limiter

    async def send(self, place: Place, reply: Reply) -> int:
        """Returns the id of the last message, which has the buttons."""
        to: dict[str, Any] = {
            "chat_id": place.chat_id,
            "message_thread_id": place.thread_id or None,
            "parse_mode": ParseMode.HTML,
        }
        has_file = bool(reply.picture or reply.file)
        *firsts, last = messages_of(
            reply.blocks, MessageLimit.CAPTION_LENGTH if has_file else MessageLimit.MAX_TEXT_LENGTH
        )
        for html in firsts:
            async with self._turn(place):
                await self._bot.send_message(text=html, link_preview_options=_NO_PREVIEW, **to)
        to["reply_markup"] = self._keyboard(reply)
        async with self._turn(place):
            if reply.picture:
                message = await self._bot.send_photo(photo=InputFile(reply.picture, "picture.png"), caption=last, **to)
            elif reply.file:
                message = await self._bot.send_document(
                    document=InputFile(reply.file.content, reply.file.name), caption=last, **to
                )
            else:
                message = await self._bot.send_message(text=last, link_preview_options=_NO_PREVIEW, **to)
        return message.message_id

    async def try_to_tell(self, place: Place, message: Text) -> bool:
        """Returns whether it arrived, and does not raise."""
        try:
            await self.send(place, say(*blocks_of(message)))
        except TelegramFailure:
            return False
        return True

    async def edit(self, place: Place, message_id: int, reply: Reply) -> None:
        try:
            async with self._turn(place):
                await self._bot.edit_message_text(
                    messages_of(reply.blocks, MessageLimit.MAX_TEXT_LENGTH)[0],
                    place.chat_id,
                    message_id,
                    parse_mode=ParseMode.HTML,
                    reply_markup=self._keyboard(reply),
                    link_preview_options=_NO_PREVIEW,
                )
        except Rejected as rejection:
            if "not modified" not in str(rejection):
                raise

    async def delete(self, place: Place, message_id: int) -> None:
        async with self._turn(place):
            await self._bot.delete_message(place.chat_id, message_id)

    async def acknowledge(self, press_id: str, popup: str, *, is_refusal: bool) -> None:
        """Stops the button's spinner. Telegram takes this for a few seconds only, so it is not worth a second try."""
        with suppress(TelegramFailure), translated():
            await self._bot.answer_callback_query(press_id, popup or None, show_alert=is_refusal and bool(popup))

    @asynccontextmanager
    async def _turn(self, place: Place) -> AsyncIterator[None]:
        if held := self.flood_limiter.held_for(place.chat_id):
            await asyncio.sleep(held)
        self.flood_limiter.count(place.chat_id)
        try:
            with translated():
                yield
        except TryLater as trouble:
            self.flood_limiter.hold(place.chat_id, trouble.seconds or _OUTAGE_PAUSE_SECONDS)
            raise

    def _keyboard(self, reply: Reply) -> InlineKeyboardMarkup | None:
        keyboard = [
            [InlineKeyboardButton(button.label, callback_data=self._buttons.pack(button)) for button in row]
            for row in reply.buttons
        ]
        return InlineKeyboardMarkup(keyboard) if keyboard else None


def messages_of(blocks: Sequence[Block], limit: int) -> list[str]:
    """Packs the blocks into as few messages as possible."""
    messages: list[list[str]] = [[]]
    used = 0
    for html in map(html_of, blocks):
        size = length_of(html) + 1
        if messages[-1] and used + size > limit:
            messages.append([])
            used = 0
        messages[-1].append(html)
        used += size
    return ["\n".join(message).strip() for message in messages]


def length_of(html: str) -> int:
    """The length as Telegram counts it: without the tags, in UTF-16 units."""
    return len(unescape(re.sub(r"<[^>]+>", "", html)).encode("utf-16-le", "replace")) // 2
