"""CSV that is safe to open in a spreadsheet."""

import csv
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import TextIO

from bot.desk.text.numbers import plain

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(file: TextIO, rows: Iterable[Iterable[object]]) -> None:
    # Every cell is quoted, or a spreadsheet that splits at semicolons could find a formula in the middle of one.
    csv.writer(file, quoting=csv.QUOTE_ALL).writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    text = "" if value is None else str(value)
    start = unicodedata.normalize("NFKC", text[:100]).lstrip()
    is_risky = text.startswith(("\t", "\r", "\n")) or start.startswith(_FORMULA_STARTS)
    return f"'{text}" if is_risky else text
