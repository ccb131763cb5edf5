"""Sends replies to Telegram. Each method tries once, and raises a `TelegramFailure` if that fails."""

import asyncio
import re
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from html import unescape

from telegram import ForceReply, InlineKeyboardButton, InlineKeyboardMarkup, InputFile, LinkPreviewOptions
from telegram.constants import MessageLimit, ParseMode
from telegram.error import TelegramError

from bot.chat.outbound.button_data import ButtonData
from bot.chat.telegram.api import ChatClosed, Rejected, TelegramApi, TelegramFailure, TryLater, translated
from bot.chat.telegram.flood_limits import FloodLimiter
from bot.chat.views.auto_links import without_auto_links
from bot.chat.views.reply import Block, Reply, blocks_of, html_of, say
from bot.desk.team.access import Place
from bot.desk.text.message import Text

_NO_PREVIEW = LinkPreviewOptions(is_disabled=True)  # A preview would have Telegram fetch whatever a name links to.
_OUTAGE_PAUSE_SECONDS = 1
_LARGEST_MESSAGE_ID = 2**31 - 1
_NO_PICTURES = "This chat does not allow pictures, so I leave them out."
_SILENCED = {  # Telegram's words, and ours.
    "topic_closed": "The topic is closed.",
    "topic_deleted|thread not found": "The topic has been deleted.",
    "rights to send|chat_write_forbidden|chat_send_|chat_restricted": "The group's permissions forbid it.",
}

_Markup = InlineKeyboardMarkup | ForceReply | None


class Silenced(ChatClosed):
    """The bot is still in the group, but may not post this there. The text says why, in words for people."""


class Messenger:
    def __init__(self, api: TelegramApi, buttons: ButtonData, flood_limiter: FloodLimiter) -> None:
        self._bot = api.bot
        self._buttons = buttons
        self.flood_limiter = flood_limiter
        self._told_of_no_pictures: set[int] = set()

    async def send(self, place: Place, reply: Reply) -> int | None:
        """Returns the id of the last message, which has the buttons, unless Telegram's receipt does not give it."""
        has_file = bool(reply.picture or reply.file)
        *firsts, last = messages_of(
            reply.blocks, MessageLimit.CAPTION_LENGTH if has_file else MessageLimit.MAX_TEXT_LENGTH
        )
        for html in firsts:
            await self._send_text(place, html, None)
        markup = ForceReply(selective=True) if reply.forces_reply else self._keyboard(reply)
        if reply.picture:
            return await self._send_picture(place, reply.picture, last, markup)
        if reply.file:
            document = InputFile(reply.file.content, reply.file.name)
            return await self._post("sendDocument", place, document=document, caption=last, reply_markup=markup)
        return await self._send_text(place, last, markup)

    async def try_to_tell(self, place: Place, message: Text) -> bool:
        """Returns whether it arrived, and does not raise."""
        try:
            await self.send(place, say(*blocks_of(message)))
        except TelegramFailure:
            return False
        return True

    async def edit(self, place: Place, message_id: int, reply: Reply) -> None:
        try:
            await self._post(
                "editMessageText",
                Place(place.chat_id),
                message_id=message_id,
                text=messages_of(reply.blocks, MessageLimit.MAX_TEXT_LENGTH)[0],
                reply_markup=self._keyboard(reply),
                link_preview_options=_NO_PREVIEW,
            )
        except Rejected as rejection:
            if "not modified" not in str(rejection):
                raise

    async def delete(self, place: Place, message_id: int) -> None:
        async with self._turn(place):
            await self._bot.delete_message(place.chat_id, message_id)

    async def acknowledge(self, press_id: str, popup: str, *, is_refusal: bool) -> bool:
        """Stops the button's spinner, and returns whether it could. Telegram takes this for a few seconds only."""
        with suppress(TelegramFailure), translated(), _readable_receipt():
            await self._bot.answer_callback_query(press_id, popup or None, show_alert=is_refusal and bool(popup))
            return True
        return False

    async def _send_text(self, place: Place, html: str, markup: _Markup) -> int | None:
        return await self._post("sendMessage", place, text=html, reply_markup=markup, link_preview_options=_NO_PREVIEW)

    async def _send_picture(self, place: Place, picture: bytes, caption: str, markup: _Markup) -> int | None:
        """A caption says all that matters, so it goes alone where pictures are not allowed."""
        photo = InputFile(picture, "picture.png")
        try:
            message_id = await self._post("sendPhoto", place, photo=photo, caption=caption, reply_markup=markup)
        except Silenced:
            note = "" if place.chat_id in self._told_of_no_pictures else f"\n\n{_NO_PICTURES}"
            message_id = await self._send_text(place, caption + note, markup)
            self._told_of_no_pictures.add(place.chat_id)
        return message_id

    async def _post(self, method: str, place: Place, **fields: object) -> int | None:
        """Takes only the id from the receipt. The library would fail a delivered message over any odd field."""
        to = {"chat_id": place.chat_id, "message_thread_id": place.thread_id or None, "parse_mode": ParseMode.HTML}
        async with self._turn(place):
            receipt = await self._bot.do_api_request(method, to | fields)
        message_id = receipt.get("message_id") if isinstance(receipt, dict) else None
        return message_id if isinstance(message_id, int) and 0 < message_id <= _LARGEST_MESSAGE_ID else None

    @asynccontextmanager
    async def _turn(self, place: Place) -> AsyncIterator[None]:
        if held := self.flood_limiter.held_for(place.chat_id):
            await asyncio.sleep(held)
        self.flood_limiter.count(place.chat_id)
        try:
            with translated(), _readable_receipt():
                yield
        except (ChatClosed, Rejected) as refusal:
            for words, reason in _SILENCED.items():
                if not place.is_private and re.search(words, str(refusal), re.IGNORECASE):
                    raise Silenced(reason) from None
            raise
        except TryLater as trouble:
            self.flood_limiter.hold(place.chat_id, trouble.seconds or _OUTAGE_PAUSE_SECONDS)
            raise

    def _keyboard(self, reply: Reply) -> InlineKeyboardMarkup | None:
        keyboard = [
            [InlineKeyboardButton(button.label, callback_data=self._buttons.pack(button)) for button in row]
            for row in reply.buttons
        ]
        return InlineKeyboardMarkup(keyboard) if keyboard else None


@contextmanager
def _readable_receipt() -> Iterator[None]:
    """A call that Telegram accepted may have taken effect, so an unreadable answer must not pass for an outage."""
    try:
        yield
    except (TelegramError, LookupError, TypeError) as error:
        if isinstance(error, TelegramError) and type(error) is not TelegramError:
            raise  # The library has a subclass for each refusal and for network trouble.
        raise Rejected("Telegram's receipt is unreadable, so the message may not have arrived.") from None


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
    # An exchange's JSON can hold half of a character, which cannot be sent.
    return [without_auto_links("\n".join(message).strip()).encode(errors="replace").decode() for message in messages]


def length_of(html: str) -> int:
    """The length as Telegram counts it: without the tags, in UTF-16 units."""
    return len(unescape(re.sub(r"<[^>]+>", "", html)).encode("utf-16-le", "replace")) // 2
