"""Every chat and its messages, and a log of what the bot wrote."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bot.demo.botapi.errors import ApiError, bad_request
from bot.demo.botapi.model import Chat, Message, User
from bot.demo.botapi.recent import Recent

Watcher = Callable[[Message], None]


class Chats:
    def __init__(self, history: int | None) -> None:
        self._history = history
        self._chats: dict[int, Chat] = {}
        self._seen_people: set[int] = set()
        self._watchers: dict[int, list[Watcher]] = {}
        self._log: Recent[int, Message] = Recent(history)
        self.log_end = 0

    def find(self, chat_id: int) -> Chat | None:
        return self._chats.get(chat_id)

    def open(self, chat_id: int, by: User | None = None) -> Chat:
        """The chat with this id, which is made if it is new."""
        if by:
            self._seen_people.add(by.id)
        if chat_id not in self._chats:
            kind, name = ("supergroup", "Team") if chat_id < 0 else ("private", by.name if by else "Someone")
            self._chats[chat_id] = Chat(chat_id, kind, name, Recent(self._history))
        if by:
            self._chats[chat_id].people.add(by.id)
        return self._chats[chat_id]

    def writable(self, chat_id: int) -> Chat:
        """The chat with this id, if the bot may write in it."""
        chat = self.find(chat_id)
        if chat is None and chat_id in self._seen_people:
            raise ApiError(403, "Forbidden: bot can't initiate conversation with a user")
        if chat is None:
            raise bad_request("chat not found")
        if chat.migrated_to:
            raise bad_request("group chat was upgraded to a supergroup chat", migrate_to_chat_id=chat.migrated_to)
        if chat.blocked:
            how = "blocked by the user" if chat.type == "private" else "kicked from the supergroup chat"
            raise ApiError(403, f"Forbidden: bot was {how}")
        return chat

    def save(self, message: Message) -> None:
        """Records a message that is new, edited or deleted."""
        if message.id > message.chat.last_message_id:
            message.chat.last_message_id = message.id
            message.chat.messages[message.id] = message
        if message.from_bot and not message.deleted:
            self._log[self.log_end] = message
            self.log_end += 1
        for watcher in self._watchers.get(message.chat_id, ()):
            watcher(message)

    def since(self, mark: int, chat_id: int | None) -> list[Message]:
        oldest_kept = self.log_end - len(self._log)
        written = (self._log[position] for position in range(max(mark, oldest_kept), self.log_end))
        return list(dict.fromkeys(message for message in written if chat_id in (None, message.chat_id)))

    @contextmanager
    def watch(self, chat_id: int, watcher: Watcher) -> Iterator[None]:
        watchers = self._watchers.setdefault(chat_id, [])
        watchers.append(watcher)
        try:
            yield
        finally:
            watchers.remove(watcher)

    async def first(self, chat_id: int, mark: int, fits: Callable[[Message], bool]) -> Message:
        """Waits for the bot to have written, since the mark, a message that fits."""
        found: asyncio.Future[Message] = asyncio.get_running_loop().create_future()

        def consider(message: Message) -> None:
            if not found.done() and message.from_bot and not message.deleted and fits(message):
                found.set_result(message)

        for message in self.since(mark, chat_id):
            consider(message)
        with self.watch(chat_id, consider):
            return await found
