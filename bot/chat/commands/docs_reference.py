"""Writes the command reference in docs/commands.md from the command table: `make docs`."""

import re
import sys
from pathlib import Path

from bot.chat.commands import COMMANDS
from bot.chat.commands.table import Command, CommandTable

_GENERATED = re.compile(r"(?<=<!-- generated -->\n).*(?=<!-- /generated -->)", re.DOTALL)


def with_reference(page: str, table: CommandTable = COMMANDS) -> str:
    sections = [
        "\n".join(
            [f"\n### {topic.title}\n", "| Command | Role | What it does |", "|---|---|---|", *map(_row, topic.commands)]
        )
        for topic in table.topics
    ]
    return _GENERATED.sub(lambda _: "\n".join(sections) + "\n\n", page)


def _row(command: Command) -> str:
    syntax = command.syntax.replace("|", r"\|")
    example = f". `{command.examples[0]}`" if command.examples and command.examples[0] != f"/{command.name}" else ""
    return f"| `{syntax}` | {command.roles} | {command.summary}{example} |"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_reference(path.read_text(encoding="utf-8")), encoding="utf-8")
