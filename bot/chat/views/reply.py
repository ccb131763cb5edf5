"""What a command answers with. A plain string is always text; only `Markup` is HTML."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from markupsafe import Markup, escape
from rich.cells import cell_len

from bot.desk.text.message import Text
from storage.transaction import Tx

Block = str  # Or `Markup`, which is a `str`. A message is cut only between blocks.
TABLE_WIDTH = 36
_LONGEST_LINE = 1000


@dataclass(frozen=True, slots=True)
class Run:
    """A button that runs a command for whoever presses it, exactly as if they had typed it."""

    label: str
    command: str
    page: int | None = None  # With a page, the answer replaces the message.


@dataclass(frozen=True, slots=True)
class Decide:
    """Confirm, Discard, Approve or Reject."""

    label: str
    request_id: str


Button = Run | Decide


@dataclass(frozen=True, slots=True)
class Shows:
    """The request that a message shows, and the state that it shows it in."""

    request_id: str
    state: str
    for_approvers: bool


@dataclass(frozen=True, slots=True)
class File:
    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, slots=True)
class Reply:
    blocks: Sequence[Block] = field(repr=False)
    buttons: Sequence[Sequence[Button]] = ()
    picture: bytes | None = field(default=None, repr=False)
    file: File | None = None
    shows: Shows | None = None
    once_sent: Callable[[Tx, int], None] | None = None  # Called with the sent message's id.
    question: str | None = field(default=None, repr=False)  # A command with {} where the person's next message goes.
    forces_reply: bool = False  # Whoever it mentions finds their keyboard set to reply to it.


def say(*blocks: Block | None, buttons: Iterable[Button] = (), across: int = 2, question: str | None = None) -> Reply:
    """`None` is left out, and an empty string is an empty line."""
    return Reply([block for block in blocks if block is not None], rows(buttons, across), question=question)


def with_reply_prompt(replies: Sequence[Reply], user_id: int, name: str) -> list[Reply]:
    """In privacy mode, what is typed in a group reaches a bot only as a reply to one of its messages.

    A message can have buttons or force a reply, but not both, so the prompt follows one that has buttons.
    """
    *earlier, last = replies
    prompt = Markup('<a href="tg://user?id={}">{}</a>, type your answer as a reply to this.').format(
        user_id, name or "You"
    )
    if last.buttons:
        return [*replies, Reply([prompt], forces_reply=True)]
    return [*earlier, replace(last, blocks=[*last.blocks, prompt], forces_reply=True)]


def rows(buttons: Iterable[Button], across: int) -> list[list[Button]]:
    flat = list(buttons)
    return [flat[start : start + across] for start in range(0, len(flat), across)]


def bold(words: str) -> Markup:
    return Markup("<b>{}</b>").format(html_of(words))


def code(words: str) -> Markup:
    """Monospace text, which Telegram copies when it is tapped."""
    return Markup("<code>{}</code>").format(html_of(words))


def joined(*parts: Block, by: str = "") -> Markup:
    return Markup(by).join(map(html_of, parts))  # noqa: S704 - `by` is never a person's text.


def lines(*parts: Block | None) -> Markup:
    return joined(*(part for part in parts if part is not None), by="\n")


def html_of(block: Block) -> Markup:
    if isinstance(block, Markup):
        return block
    return escape(block if len(block) <= _LONGEST_LINE else f"{block[: _LONGEST_LINE // 2]}…{block[-200:]}")


def blocks_of(text: Text) -> list[Block]:
    exact = "|".join(re.escape(part) for part in sorted(text.exact, key=len, reverse=True))

    def line(words: str) -> Markup:
        parts = re.split(rf"(?<!\S)({exact})(?![^\s:.,]|[.,]\d)", words) if exact else [words]
        return joined(*(code(part) if index % 2 else part for index, part in enumerate(parts)))

    return [bold(text.title), *map(line, text.lines)]


def table(cells: Sequence[Sequence[str]]) -> Markup:
    """The first column is aligned left and the rest right. A row too wide for a phone wraps; nothing is cut.

    Widths are as on a screen, where a Chinese character takes two places.
    """
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    gap = " " * (2 if sum(widths) + 2 * (len(widths) - 1) <= TABLE_WIDTH else 1)

    def row(values: Sequence[str]) -> str:
        (first, room), *rest = zip(values, widths, strict=True)
        aligned = gap.join(
            [first + _padding(first, room), *(_padding(value, width) + value for value, width in rest)]
        ).rstrip()
        return aligned if cell_len(aligned) <= TABLE_WIDTH else _squeezed(values)

    return Markup("<pre>{}</pre>").format(lines(*map(row, cells)))


def _squeezed(values: Sequence[str]) -> str:
    first, rest = values[0], " ".join(filter(None, values[1:]))
    if between := _padding(first + rest, TABLE_WIDTH):
        return first + between + rest
    return f"{first}\n{_padding(rest, TABLE_WIDTH)}{rest}"


def _padding(words: str, width: int) -> str:
    return " " * (width - cell_len(words))
