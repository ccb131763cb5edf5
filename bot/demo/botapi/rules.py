"""What Telegram accepts as a text, a caption, a keyboard, a photo, a pop-up or a command menu.

Texts are counted in characters once their tags are gone, so an emoji is one. Button data is counted in bytes.
"""

import io
import re
from dataclasses import replace
from typing import Any

from PIL import Image

from bot.demo.botapi.errors import Violation
from bot.demo.botapi.formatting import Formatted, auto_linked, parse_html, plain
from bot.demo.botapi.model import Attachment, Button
from bot.demo.botapi.params import Params

TEXT_CHARACTERS = 4096
_CAPTION_CHARACTERS = 1024
_POP_UP_CHARACTERS = 200
_BUTTON_DATA_BYTES = 64
_PHOTO_WIDTH_PLUS_HEIGHT = 10_000
_PHOTO_ASPECT_RATIO = 20
_MENU_COMMANDS = 100
_DESCRIPTION_CHARACTERS = 256


def text(params: Params, *, too_long: str = "message is too long") -> Formatted:
    content = _formatted(params, "text")
    if not content.text:
        raise Violation("text must be non-empty" if params.text("text") else "message text is empty")
    if len(content.text) > TEXT_CHARACTERS:
        raise Violation(too_long)
    return content


def caption(params: Params, *, too_long: str = "message caption is too long") -> Formatted:
    content = _formatted(params, "caption")
    if len(content.text) > _CAPTION_CHARACTERS:
        raise Violation(too_long)
    return content


def pop_up(params: Params) -> str:
    if len(params.text("text")) > _POP_UP_CHARACTERS:
        raise Violation("MESSAGE_TOO_LONG")
    return params.text("text")


def keyboard(params: Params) -> list[list[Button]]:
    rows = params.mapping("reply_markup").get("inline_keyboard", [])
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise Violation('field "inline_keyboard" of the InlineKeyboardMarkup must be an Array of Arrays')
    return [[_button(button) for button in row] for row in rows if row]


def photo(params: Params) -> Attachment:
    file = params.upload("photo")
    try:
        with Image.open(io.BytesIO(file.content), formats=("PNG", "JPEG")) as image:
            pixels = image.size
    except OSError:
        raise Violation("IMAGE_PROCESS_FAILED") from None
    if sum(pixels) > _PHOTO_WIDTH_PLUS_HEIGHT or max(pixels) > _PHOTO_ASPECT_RATIO * min(pixels):
        raise Violation("PHOTO_INVALID_DIMENSIONS")
    return replace(file, pixels=pixels)


def menu(params: Params) -> dict[str, str]:
    commands = params.sequence("commands") or []
    if len(commands) > _MENU_COMMANDS:
        raise Violation("BOT_COMMANDS_TOO_MUCH")
    return dict(map(_menu_entry, commands))


def _formatted(params: Params, name: str) -> Formatted:
    match params.text("parse_mode").lower():
        case "html":
            return auto_linked(parse_html(params.text(name)))
        case "":
            return plain(params.text(name))
    raise Violation("unsupported parse_mode")


def _button(button: Any) -> Button:
    match button:
        case {"text": str(label), "callback_data": str(data)} if label and data:
            if len(data.encode()) > _BUTTON_DATA_BYTES:
                raise Violation("BUTTON_DATA_INVALID")
            return Button(label, data)
        case {"text": str(label), "url": str(url)} if label:
            if not url.startswith(("https://", "http://", "tg://")):
                raise Violation("BUTTON_URL_INVALID")
            return Button(label, url=url)
    raise Violation("can't parse inline keyboard button: Text buttons are unallowed in the inline keyboard")


def _menu_entry(entry: Any) -> tuple[str, str]:
    match entry:
        case {"command": str(name), "description": str(description)} if re.fullmatch(r"/?[a-z0-9_]{1,32}", name):
            if not 0 < len(description.strip()) <= _DESCRIPTION_CHARACTERS:
                raise Violation("BOT_COMMAND_DESCRIPTION_INVALID")
            return name.removeprefix("/"), description
    raise Violation("BOT_COMMAND_INVALID")
