"""People, chats, messages and button presses."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from bot.demo.botapi.errors import bad_request
from bot.demo.botapi.formatting import Formatted
from bot.demo.botapi.recent import Recent

_TIME_TO_ANSWER_A_PRESS = timedelta(seconds=15)


@dataclass(frozen=True)
class User:
    id: int
    name: str
    username: str | None = None
    is_bot: bool = False


@dataclass(frozen=True)
class Button:
    label: str
    data: str | None = None
    url: str | None = None


@dataclass(frozen=True)
class Attachment:
    name: str
    content: bytes = field(repr=False)
    pixels: tuple[int, int] | None = None  # A photo's width and height; a document has none.


@dataclass(eq=False)
class Chat:
    id: int
    type: str
    name: str
    messages: Recent[int, "Message"]
    last_message_id: int = 0
    threads: set[int] = field(default_factory=set)
    closed_threads: set[int] = field(default_factory=set)
    forbidden: set[str] = field(default_factory=set)  # Of "text messages", "photos" and "documents", for the bot.
    reply_prompts: dict[int, "Message"] = field(default_factory=dict)  # What each person's next message replies to.
    people: set[int] = field(default_factory=set)
    blocked: bool = False
    migrated_to: int | None = None


@dataclass(eq=False, repr=False)
class Message:
    """A message as it stands now: edits change it in place."""

    id: int
    chat: Chat
    sender: User
    date: datetime
    content: Formatted
    from_bot: bool = False
    thread_id: int | None = None
    buttons: list[list[Button]] = field(default_factory=list)
    attachment: Attachment | None = None
    sender_chat: int | None = None
    reply_to: "Message | None" = None
    forces_reply_from: frozenset[int] | None = None  # With a ForceReply, the people whom it prompts.
    update_id: int | None = None  # The update that brought a person's message to the bot.
    edit_date: datetime | None = None
    deleted: bool = False

    @property
    def chat_id(self) -> int:
        return self.chat.id

    @property
    def html(self) -> str:
        return self.content.html

    @property
    def text(self) -> str:
        """What a person reads: no tags, and for a file its caption."""
        return self.content.text

    @property
    def labels(self) -> list[str]:
        return [button.label for row in self.buttons for button in row]

    @property
    def file(self) -> bytes | None:
        return self.attachment.content if self.attachment else None

    @property
    def file_name(self) -> str | None:
        return self.attachment.name if self.attachment else None

    def button(self, label: str) -> Button:
        """The button with this label, or else the only one whose label starts so."""
        buttons = [button for row in self.buttons for button in row]
        if label in self.labels:
            return buttons[self.labels.index(label)]
        fitting = [button for button in buttons if button.label.startswith(label)]
        if len(fitting) != 1:
            raise LookupError(f"{len(fitting)} buttons fit {label!r} in {self!r}")
        return fitting[0]

    def __repr__(self) -> str:
        extras = [self.file_name, self.labels, "deleted" if self.deleted else None]
        return " ".join([f"#{self.id} {self.sender.name}: {self.text!r}", *(str(extra) for extra in extras if extra)])


class Press:
    """A press of an inline button, and the pop-up with which the bot answers it."""

    def __init__(self, update_id: int, now: Callable[[], datetime]) -> None:
        self.update_id = update_id
        self._now, self._pressed_at = now, now()
        self.answer: str | None = None  # None until the bot answers; "" if it shows no pop-up.
        self.alert = False
        self._settled = asyncio.Event()

    def settle(self, answer: str, *, alert: bool) -> None:
        if self._now() - self._pressed_at > _TIME_TO_ANSWER_A_PRESS:
            raise bad_request("query is too old and response timeout expired or query ID is invalid")
        self.answer, self.alert = answer, alert
        self._settled.set()

    async def answered(self, timeout: float = 60) -> str:  # noqa: ASYNC109 - waiting for ever is never wanted
        try:
            async with asyncio.timeout(timeout):
                await self._settled.wait()
        except TimeoutError:
            raise TimeoutError(f"The bot did not answer the press within {timeout} s") from None
        return self.answer or ""
