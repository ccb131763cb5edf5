"""What Teller keeps of a Telegram update."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field
from telegram import ChatMember

from bot.chat.parsing.words import command_in, tidy
from bot.desk.team.access import SHARED_IDS, Place

Json = Mapping[str, Any]

_LONGEST_NAME = 40


class Update(BaseModel):
    """A message or a button press."""

    model_config = ConfigDict(frozen=True, hide_input_in_errors=True)

    key: str  # Update ids alone will not do: they start again at random after an idle week.
    user_id: int
    name: str
    place: Place
    message_id: int
    text: str = Field(repr=False)  # What was typed, or the button's data.
    sent_at: datetime | None = None
    press_id: str | None = None
    anonymous: bool = False
    forwarded: bool = False  # Or sent through an inline bot. Either way, someone else wrote it.

    @property
    def invitation(self) -> str | None:
        """The token, if this is someone opening an invitation link."""
        match = re.fullmatch(r"/start(?:@\w+)? +([\w-]{24})", self.text, re.ASCII)
        is_typed = not (self.anonymous or self.forwarded or self.press_id)
        return match[1] if match and self.place.is_private and is_typed else None

    @property
    def is_group_talk(self) -> bool:
        """Talk in a group, which concerns Teller only if it answers a question."""
        return not (self.press_id or self.place.is_private or command_in(self.text))

    @property
    def is_freeze(self) -> bool:
        name, _ = command_in(self.text.partition("|")[2] if self.press_id else self.text) or ("", "")
        return name == "freeze" and not self.forwarded

    @property
    def stops_something(self) -> bool:
        return self.is_freeze or bool(self.press_id and self.text.startswith(("reject|", "discard|")))


@dataclass(frozen=True, slots=True)
class GroupMigrated:
    old_chat_id: int
    new_chat_id: int


@dataclass(frozen=True, slots=True)
class ChatOpened:
    """The bot was unblocked, or added to a group."""

    chat_id: int


def read_update(raw: Json) -> Update | GroupMigrated | ChatOpened | None:
    """`None` for what Teller does not act on, such as an edited message. It reads only the fields that it needs."""
    if change := raw.get("my_chat_member"):
        is_gone = change["new_chat_member"]["status"] in (ChatMember.BANNED, ChatMember.LEFT)
        return None if is_gone else ChatOpened(int(change["chat"]["id"]))
    if (press := raw.get("callback_query")) and press.get("message") and press.get("data"):
        return Update(
            key=f"press {press['id']}",
            user_id=press["from"]["id"],
            name=_name(press["from"]),
            place=_place(press["message"]),
            message_id=press["message"]["message_id"],
            text=tidy(press["data"]),
            press_id=press["id"],
            anonymous=press["from"]["id"] in SHARED_IDS,
        )
    return _read_message(raw["update_id"], message) if (message := raw.get("message")) else None


def _read_message(update_id: int, message: Json) -> Update | GroupMigrated | None:
    place = _place(message)
    if new_chat_id := message.get("migrate_to_chat_id"):
        return GroupMigrated(place.chat_id, int(new_chat_id))
    if old_chat_id := message.get("migrate_from_chat_id"):
        return GroupMigrated(int(old_chat_id), place.chat_id)
    typed = message.get("text") or message.get("caption")
    if not (typed and message.get("from")):
        return None
    return Update(
        key=f"message {update_id} {place.chat_id} {message['message_id']}",
        user_id=message["from"]["id"],
        name=_name(message["from"]),
        place=place,
        message_id=message["message_id"],
        text=tidy(typed),
        sent_at=datetime.fromtimestamp(message["date"], UTC),
        anonymous=message.get("sender_chat") is not None or message["from"]["id"] in SHARED_IDS,
        forwarded=any(field in message for field in ("forward_origin", "forward_date", "via_bot")),
    )


def _place(message: Json) -> Place:
    chat_id = int(message["chat"]["id"])
    # Outside forums, a thread id marks a chain of replies, which is not a place of its own.
    is_topic = message.get("is_topic_message") and chat_id < 0
    return Place(chat_id, int(message.get("message_thread_id") or 0) if is_topic else 0)


def _name(user: Json) -> str:
    return " ".join(tidy(f"{user['first_name']} {user.get('last_name') or ''}").split())[:_LONGEST_NAME]
