"""Cuts a long list into pages. A page's buttons run the command again, so every page is current and checked."""

from collections.abc import Sequence
from dataclasses import dataclass

from bot.chat.commands.call import Call
from bot.chat.views.reply import Block, Button, Reply, Run, html_of, rows, table

_MOST_LINES, _MOST_CHARACTERS, _MOST_BUTTONS = 45, 2800, 10
_TABLE_ROWS = 20


@dataclass(frozen=True, slots=True)
class Item:
    block: Block
    button: Button | None = None
    heading: Block | None = None  # Shown above the first item that has it, on each page.


def table_items(header: Sequence[str], cells: Sequence[Sequence[str]], heading: Block | None = None) -> list[Item]:
    return [
        Item(table([header, *cells[start : start + _TABLE_ROWS]]), heading=heading)
        for start in range(0, len(cells), _TABLE_ROWS)
    ]


def paged(
    call: Call,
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
