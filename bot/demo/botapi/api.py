"""The people's side of the Bot API: what they type and press, what they see, and what goes wrong around them."""

import asyncio
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, AsyncExitStack
from datetime import UTC, datetime
from functools import partial
from http import HTTPStatus
from itertools import count
from typing import Self

from bot.demo.botapi import wire
from bot.demo.botapi.chats import Chats, Watcher
from bot.demo.botapi.delivery import Delivery
from bot.demo.botapi.errors import ApiError, too_many_requests
from bot.demo.botapi.faults import Faults, FloodControl, outage
from bot.demo.botapi.formatting import plain
from bot.demo.botapi.loopback import serve
from bot.demo.botapi.messaging import Messaging
from bot.demo.botapi.model import Message, Press, User
from bot.demo.botapi.server import Server
from bot.demo.botapi.updates import Updates

_ANONYMOUS_ADMIN = User(1087968824, "Group", "GroupAnonymousBot", is_bot=True)
_CHANNEL = User(136817688, "Channel", "Channel_Bot", is_bot=True)
_MESSAGES_SHOWN = 20
utc_now = partial(datetime.now, UTC)


class BotApi:
    """Use it with `async with`, and point a bot at `url + "/bot"`.

    As on Telegram, the bot cannot write in a chat until someone has written there: `send`, or `open_chat`, first.
    `history` caps what is remembered: each chat's messages, the log, past updates and unanswered presses.
    """

    url: str

    def __init__(
        self,
        token: str,
        *,
        username: str = "teller_demo_bot",
        now: Callable[[], datetime] = utc_now,
        port: int = 0,
        history: int | None = None,
        flood_control: bool = False,
    ) -> None:
        bot_id = token.partition(":")[0]
        if not bot_id.isdecimal():
            raise ValueError("A bot token starts with the bot's id and a colon, as in 123456:secret")
        self.me = User(int(bot_id), "Teller", username, is_bot=True)
        self.privacy_mode = True  # In a group, the bot hears only commands and replies to its own messages.
        self._now = now
        self._port = port
        self._chats = Chats(history)
        self._updates = Updates(history)
        self._faults = Faults()
        self._press_ids = count(time.time_ns())  # Unique across runs, as Telegram's are.
        messaging = Messaging(self.me, self._chats, now, FloodControl(time.monotonic) if flood_control else None)
        delivery = Delivery(self._updates, self._faults.up, now)
        self._server = Server(token, self.me, messaging, delivery, self._faults, history)
        self._running = AsyncExitStack()

    async def __aenter__(self) -> Self:
        self.url = await self._running.enter_async_context(serve(self._server.app, self._port))
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._running.aclose()

    # What people do

    def open_chat(self, user: User, chat_id: int | None = None) -> None:
        """Lets the bot write to this person, or in this group, as if they had met before. It gets no update."""
        self._chats.open(chat_id or user.id, user)

    def send(
        self,
        user: User,
        text: str,
        chat_id: int | None = None,
        thread_id: int | None = None,
        date: datetime | None = None,
        sender_chat: int | None = None,
        **fields: object,
    ) -> Message:
        """Writes in the person's private chat, or in a supergroup if `chat_id` is negative.

        `sender_chat` hides the person behind the group's own id, as an anonymous admin, or behind a channel's.
        After a ForceReply, the person's next message is a reply to it. `fields`, such as `via_bot`, go in the update.
        """
        chat = self._chats.open(chat_id or user.id, user)
        if thread_id:
            chat.threads.add(thread_id)
        if sender_chat:
            user = _ANONYMOUS_ADMIN if sender_chat == chat.id else _CHANNEL
        date = date or self._now()
        message = Message(
            chat.last_message_id + 1, chat, user, date, plain(text), thread_id=thread_id, sender_chat=sender_chat
        )
        message.reply_to = chat.reply_prompts.pop(user.id, None)
        if chat.type == "private" or not self.privacy_mode or message.reply_to or message.text.startswith("/"):
            message.update_id = self.push({"message": wire.message(message) | fields})
        self._chats.save(message)
        return message

    def edit(self, message: Message, text: str) -> None:
        message.content, message.edit_date = plain(text), self._now()
        self.push({"edited_message": wire.message(message)})
        self._chats.save(message)

    def press(self, user: User, message: Message, label: str) -> Press:
        """Presses the button with this label, or else the only one whose label starts so."""
        data = message.button(label).data
        if data is None:
            raise LookupError(f"{label!r} is a link, which the bot does not hear of")
        return self.press_data(user, message, data)

    def press_data(self, user: User, message: Message, data: str) -> Press:
        """Presses a button whether or not the message still has it."""
        message.chat.people.add(user.id)
        query = {
            "id": (press_id := str(next(self._press_ids))),
            "from": wire.user(user),
            "message": wire.message(message),
            "chat_instance": str(message.chat_id),
            "data": data,
        }
        press = self._server.open_presses[press_id] = Press(self.push({"callback_query": query}), self._now)
        return press

    def block(self, user_id: int) -> None:
        self._set_blocked(user_id, blocked=True)

    def unblock(self, user_id: int) -> None:
        self._set_blocked(user_id, blocked=False)

    def forbid(self, chat_id: int, *kinds: str) -> None:
        """Sets what the bot may not send in a group, of "text messages", "photos" and "documents"."""
        self._chats.open(chat_id).forbidden = set(kinds)

    def close_topic(self, chat_id: int, thread_id: int) -> None:
        chat = self._chats.open(chat_id)
        chat.threads.add(thread_id)
        chat.closed_threads.add(thread_id)

    def delete_topic(self, chat_id: int, thread_id: int) -> None:
        self._chats.open(chat_id).threads.discard(thread_id)

    def migrate(self, old_id: int, new_id: int) -> None:
        """Upgrades a group to a supergroup, which has another id."""
        old, new = self._chats.open(old_id), self._chats.open(new_id)
        old.type, old.migrated_to = "group", new_id
        for chat, news in ((old, {"migrate_to_chat_id": new_id}), (new, {"migrate_from_chat_id": old_id})):
            chat.last_message_id += 1
            notice = Message(chat.last_message_id, chat, _ANONYMOUS_ADMIN, self._now(), plain(""), sender_chat=chat.id)
            self.push({"message": wire.message(notice) | news})

    def push(self, update: wire.Json) -> int:
        """Queues any update, and returns its id. If it brings an `update_id`, later ones count on from there."""
        return self._updates.push(update)

    def replay(self, update_id: int) -> None:
        """Delivers an update again. A sent message and a press each know their `update_id`."""
        self._updates.replay(update_id)

    @property
    def waiting_updates(self) -> int:
        """How many updates the bot has not yet acknowledged."""
        return len(self._updates)

    # What people see

    @property
    def commands(self) -> dict[str, str]:
        """The command menu: each name, without its slash, and its description."""
        return self._server.commands

    @property
    def violations(self) -> list[str]:
        """The rules that the bot broke."""
        return self._server.violations

    def messages(self, chat_id: int) -> list[Message]:
        """Everyone's messages, oldest first, the deleted ones too."""
        chat = self._chats.find(chat_id)
        return list(chat.messages.values()) if chat else []

    def message(self, chat_id: int, message_id: int) -> Message | None:
        chat = self._chats.find(chat_id)
        return chat.messages.get(message_id) if chat else None

    def mark(self) -> int:
        """The present position in the log of all that the bot sent or edited."""
        return self._chats.log_end

    def since(self, mark: int, chat_id: int | None = None) -> list[Message]:
        """What the bot sent or edited since the mark, each message once."""
        return self._chats.since(mark, chat_id)

    def watch(self, chat_id: int, watcher: Watcher) -> AbstractContextManager[None]:
        """Within `with`, calls the watcher with each message of the chat that is sent, edited or deleted."""
        return self._chats.watch(chat_id, watcher)

    async def expect(
        self,
        chat_id: int,
        *texts: str,
        button: str | None = None,
        since: int = 0,
        after_id: int = 0,
        timeout: float = 60,  # noqa: ASYNC109 - running out is reported with what the chat did get
    ) -> Message:
        """The first message from the bot that holds all the texts, and a button that holds `button`, in any case."""

        def fits(message: Message) -> bool:
            has_button = button is None or any(button.casefold() in label.casefold() for label in message.labels)
            has_texts = all(text.casefold() in message.text.casefold() for text in texts)
            return has_button and has_texts and message.id > after_id

        try:
            async with asyncio.timeout(timeout):
                return await self._chats.first(chat_id, since, fits)
        except TimeoutError:
            wanted = f"{list(texts)}" + (f" and a button {button!r}" if button else "")
            raise TimeoutError(
                f"No message with {wanted} reached chat {chat_id} in {timeout} s.\n{self._account_of(chat_id, since)}"
            ) from None

    # What goes wrong

    def fail_next(self, method: str, *, status: int = 502, retry_after: int | None = None, times: int = 1) -> None:
        """Fails the next calls of a method, which then have no effect. With `retry_after`, the status is 429."""
        if not self._server.serves(method):
            raise LookupError(f"There is no method {method}")
        error = ApiError(status, HTTPStatus(status).phrase) if retry_after is None else too_many_requests(retry_after)
        self._faults.plan(method, error, times)

    @property
    def down(self) -> bool:
        """While this is set, every call gets a 502 and updates wait."""
        return not self._faults.up.is_set()

    @down.setter
    def down(self, down: bool) -> None:
        if down:
            self._faults.up.clear()
            self._updates.wake(outage())
        else:
            self._faults.up.set()

    def _set_blocked(self, user_id: int, *, blocked: bool) -> None:
        chat = self._chats.open(user_id)
        chat.blocked = blocked
        old, new = ("member", "kicked") if blocked else ("kicked", "member")
        change = {
            "chat": wire.chat(chat),
            "from": wire.user(User(user_id, chat.name)),
            "date": int(self._now().timestamp()),
            "old_chat_member": wire.membership(self.me, old),
            "new_chat_member": wire.membership(self.me, new),
        }
        self.push({"my_chat_member": change})

    def _account_of(self, chat_id: int, mark: int) -> str:
        got = [f"  {message!r}" for message in self.since(mark, chat_id)[-_MESSAGES_SHOWN:]]
        lines = ["It got:", *got] if got else ["It got nothing."]
        if self._chats.find(chat_id) is None:
            lines.append("Nobody has opened that chat, so the bot cannot write there: use send or open_chat first.")
        if self._server.refusals:
            lines += ["The bot's last refused calls:", *(f"  {refusal}" for refusal in self._server.refusals)]
        return "\n".join(lines)
