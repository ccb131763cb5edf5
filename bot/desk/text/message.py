"""Plain words for people, which the chat, the command line and the audit trail each show in their own way."""

from collections.abc import Sequence
from datetime import datetime

from pydantic import BaseModel, ConfigDict


class Text(BaseModel):
    model_config = ConfigDict(frozen=True)

    title: str
    lines: tuple[str, ...] = ()
    exact: tuple[str, ...] = ()  # Ids, addresses and commands within the lines, which people will want to copy.

    def plus(self, *lines: str | None, exact: tuple[str, ...] = ()) -> "Text":
        return text(self.title, *self.lines, *lines, exact=self.exact + exact)

    def under(self, title: str) -> "Text":
        return text(title, self.title, *self.lines, exact=self.exact)

    def one_line(self) -> str:
        return "; ".join(line.removesuffix(".") for line in (self.title, *self.lines))


def text(title: str, *lines: str | None, exact: tuple[str, ...] = ()) -> Text:
    """Empty lines are left out, so that callers can write `line if condition else None`."""
    return Text(title=title, lines=tuple(filter(None, lines)), exact=exact)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def show_time(time: datetime) -> str:
    return f"{time.day} {time:%b %H:%M %Z}"
