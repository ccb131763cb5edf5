"""Packs a button into Telegram's 64 bytes, and unpacks it. A client can send any data, so none of it is trusted."""

import hashlib
from collections import OrderedDict

from bot.chat.views.reply import Button, Decide, Run

_MOST_BYTES = 64
_MOST_REMEMBERED = 5000


class ButtonData:
    def __init__(self) -> None:
        self._long: OrderedDict[str, Button] = OrderedDict()

    def pack(self, button: Button) -> str:
        if isinstance(button, Decide):
            return f"{button.label.lower()}|{button.request_id}"
        data = f"{button.page or ''}|{button.command}"
        if len(data.encode()) <= _MOST_BYTES:
            return data
        key = hashlib.sha256(data.encode()).hexdigest()[:32]
        self._long[key] = button
        if len(self._long) > _MOST_REMEMBERED:
            self._long.popitem(last=False)
        return key

    def unpack(self, data: str) -> Button | None:
        """Returns `None` if Teller did not make the data, or if it was too long to pack and has been forgotten."""
        head, bar, rest = data.partition("|")
        if not bar:
            return self._long.get(data)
        if not rest.startswith("/"):
            return Decide(head.title(), rest)
        return Run("", rest, int(head) if head.isdecimal() else None)
