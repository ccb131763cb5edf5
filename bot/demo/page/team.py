"""The people whom a visitor can be, and the chats that they have."""

from collections.abc import Callable
from dataclasses import dataclass

from bot.demo.botapi import User


@dataclass(frozen=True)
class Teammate:
    user: User
    role: str
    code: Callable[[], str]
    suggestions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Team:
    teammates: tuple[Teammate, ...]
    group_id: int

    @property
    def chat_ids(self) -> list[int]:
        return [*(teammate.user.id for teammate in self.teammates), self.group_id]

    def member(self, user_id: int, chat_id: int) -> User | None:
        """The teammate with this id, if the chat is their own or the group."""
        users = (teammate.user for teammate in self.teammates if teammate.user.id == user_id)
        return next(users, None) if chat_id in (user_id, self.group_id) else None
