"""What Teller keeps of a Telegram update."""

import re
from dataclasses import dataclass
from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field
from telegram import ChatMember, Message, Update

from bot.chat.words import command_in, tidy
from bot.desk.team.access import SHARED_IDS, Place

_LONGEST_NAME = 40


class Incoming(BaseModel):
    """A message or a press."""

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

    @property
    def invitation(self) -> str | None:
        """The token, if this is someone opening an invitation link."""
        match = re.fullmatch(r"/start(?:@\w+)? +([\w-]{24})", self.text, re.ASCII)
        return match[1] if match and self.place.is_private and not (self.anonymous or self.press_id) else None

    @property
    def is_chatter(self) -> bool:
        """Talk in a group, which concerns Teller only if it answers a question."""
        return not (self.press_id or self.place.is_private or command_in(self.text))

    @property
    def is_freeze(self) -> bool:
        name, _ = command_in(self.text.partition("|")[2] if self.press_id else self.text) or ("", "")
        return name == "freeze"

    @property
    def stops_something(self) -> bool:
        return self.is_freeze or bool(self.press_id and self.text.startswith(("reject|", "discard|")))


@dataclass(frozen=True, slots=True)
class Moved:
    old_chat_id: int
    new_chat_id: int


@dataclass(frozen=True, slots=True)
class Opened:
    """The bot was unblocked, or added to a group."""

    chat_id: int


def read_update(update: Update) -> Incoming | Moved | Opened | None:
    """`None` for what Teller does not act on, such as an edited message."""
    if change := update.my_chat_member:
        is_gone = change.new_chat_member.status in (ChatMember.BANNED, ChatMember.LEFT)
        return None if is_gone else Opened(change.chat.id)
    if (press := update.callback_query) and press.message and press.data:
        message = press.message
        return Incoming(
            key=f"press {press.id}",
            user_id=press.from_user.id,
            name=_name(press.from_user.full_name),
            place=_place(message) if isinstance(message, Message) else Place(message.chat.id),
            message_id=message.message_id,
            text=tidy(press.data),
            press_id=press.id,
            anonymous=press.from_user.id in SHARED_IDS,
        )
    return _read_message(update.update_id, update.message) if update.message else None


def _read_message(update_id: int, message: Message) -> Incoming | Moved | None:
    if message.migrate_to_chat_id:
        return Moved(message.chat_id, message.migrate_to_chat_id)
    if message.migrate_from_chat_id:
        return Moved(message.migrate_from_chat_id, message.chat_id)
    if not (message.text and message.from_user):
        return None
    return Incoming(
        key=f"message {update_id} {message.chat_id} {message.message_id}",
        user_id=message.from_user.id,
        name=_name(message.from_user.full_name),
        place=_place(message),
        message_id=message.message_id,
        text=tidy(message.text),
        sent_at=message.date,
        anonymous=message.sender_chat is not None or message.from_user.id in SHARED_IDS,
    )


def _place(message: Message) -> Place:
    # Outside forums, a thread id marks a chain of replies, which is not a place of its own.
    is_topic = message.is_topic_message and message.chat_id < 0
    return Place(message.chat_id, (message.message_thread_id or 0) if is_topic else 0)


def _name(full_name: str) -> str:
    return " ".join(tidy(full_name).split())[:_LONGEST_NAME]
