"""One row of the command table, which gives routing, access, help, Telegram's menu and the docs' reference."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any

from bot.chat.views.reply import Reply
from bot.desk.team.access import Role


@dataclass(frozen=True, slots=True)
class Command:
    name: str
    handler: Callable[[Any], Awaitable[Reply | Sequence[Reply]]]  # It is given a `Call`.
    role: Role
    summary: str
    usage: str = ""  # The arguments, without `on ACCOUNT`.
    examples: tuple[str, ...] = ()
    role_with_arguments: Role | None = None  # Where arguments turn a read into a change.
    takes_account: bool = True
    team_wide: bool = False  # Unless an account is named, the role is needed on every account.
    goes_stale: bool = False  # Refused if it arrives late, since acting on it then could do harm.
    secret: bool = False  # Its arguments stay out of the audit trail.
    key_after: int | None = None  # A message with more arguments than this holds a key, and is deleted.
    verbatim: bool = False  # Its arguments hold an address, whose digits must not be rewritten.
    takes_note: bool = False  # It may end with `note TEXT`, in which no word is a keyword.
    private_only: bool = False
    in_unlinked_groups: bool = False
    ignores_unknown_account: bool = False  # If what follows `on` is no account, it covers them all.

    @property
    def keeps_digits(self) -> bool:
        return self.verbatim or self.key_after is not None

    @property
    def roles(self) -> str:
        return f"{self.role}; to change, {self.role_with_arguments}" if self.role_with_arguments else str(self.role)

    @property
    def syntax(self) -> str:
        endings = ("[on ACCOUNT]" if self.takes_account else "", "[note TEXT]" if self.takes_note else "")
        return " ".join(filter(None, (f"/{self.name}", self.usage, *endings)))


@dataclass(frozen=True, slots=True)
class Topic:
    title: str
    commands: Sequence[Command]


class CommandTable:
    def __init__(self, *topics: Topic) -> None:
        self.topics = topics
        self.by_name = {command.name: command for topic in topics for command in topic.commands}
