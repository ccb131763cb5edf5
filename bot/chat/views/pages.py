"""Cuts a long list into pages. A page's buttons run the command again, so every page is current and checked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

from bot.chat.views.reply import Block, Button, Reply, Run, bold, html_of, rows, table
from bot.desk.accounts.parallel_reads import Failure
from bot.desk.text.message import listed
from exchanges.errors import Unsupported
from exchanges.registry import listing
from storage.tables import Account

T = TypeVar("T")

_MOST_LINES, _MOST_CHARACTERS, _MOST_BUTTONS = 45, 2800, 10
_TABLE_ROWS = _MOST_NAMED = 20


class Paged(Protocol):
    page: int

    def as_typed(self) -> str: ...


@dataclass(frozen=True, slots=True)
class Item:
    block: Block
    button: Button | None = None
    heading: Block | None = None  # Shown above the first item that has it, on each page.


def account_title(account: Account) -> str:
    return f"{account.name} ({listing(account.exchange).title})"


def by_account(
    results: Sequence[tuple[Account, T | Failure]], show: Callable[[Account, T], Sequence[Item | Block]]
) -> list[Item]:
    """Each account under its heading, with its error in place of its rows if it failed.

    Accounts with just the same to say share one heading, after the others, so that five "No open orders" hide nothing.
    """
    groups: dict[object, tuple[list[Account], Sequence[Item | Block]]] = {}
    for account, result in results:
        mark = "ℹ️" if isinstance(result, Unsupported) else "⚠️"
        parts = [f"{mark} {result}"] if isinstance(result, Failure) else show(account, result)
        key = account.id if any(isinstance(part, Item) for part in parts) else tuple(parts)
        groups.setdefault(key, ([], parts))[0].append(account)
    items = []
    for accounts, parts in sorted(groups.values(), key=lambda group: len(group[0]) > 1):
        names = [account.name for account in accounts]
        heading = bold(listed(names, _MOST_NAMED) if len(names) > 1 else account_title(accounts[0]))
        items += [replace(part if isinstance(part, Item) else Item(part), heading=heading) for part in parts]
    return items


def table_items(header: Sequence[str], cells: Sequence[Sequence[str]], heading: Block | None = None) -> list[Item]:
    return [
        Item(table([header, *cells[start : start + _TABLE_ROWS]]), heading=heading)
        for start in range(0, len(cells), _TABLE_ROWS)
    ]


def paged(
    call: Paged,
    items: Sequence[Item],
    *,
    above: Sequence[Block | None] = (),
    below: Sequence[Block | None] = (),
    buttons: Sequence[Button] = (),
) -> Reply:
    pages = _pages(items)
    number = min(max(call.page, 1), len(pages))
    blocks, heading = list(above), None
    for item in pages[number - 1]:
        if item.heading is not None and item.heading != heading:
            blocks += ["", item.heading] if any(blocks) else [item.heading]
        heading = item.heading
        blocks.append(item.block)
    blocks += [*below, f"Page {number} of {len(pages)}" if len(pages) > 1 else None]
    turns = [
        Run(label, call.as_typed(), to)
        for label, to in (("‹ Previous", number - 1), ("Next ›", number + 1))
        if 1 <= to <= len(pages)
    ]
    own = [item.button for item in pages[number - 1] if item.button]
    return Reply([block for block in blocks if block is not None], [*rows(own, 1), *rows(turns, 2), *rows(buttons, 2)])


def _pages(items: Sequence[Item]) -> list[list[Item]]:
    pages: list[list[Item]] = [[]]
    line_count = characters = buttons = 0
    for item in items:
        is_new_heading = item.heading is not None and (not pages[-1] or item.heading != pages[-1][-1].heading)
        html = f"\n{item.heading}\n{html_of(item.block)}" if is_new_heading else html_of(item.block)
        size = (html.count("\n") + 1, len(html), int(item.button is not None))
        line_count, characters, buttons = line_count + size[0], characters + size[1], buttons + size[2]
        if pages[-1] and (line_count > _MOST_LINES or characters > _MOST_CHARACTERS or buttons > _MOST_BUTTONS):
            pages.append([])
            line_count, characters, buttons = size
        pages[-1].append(item)
    return pages
