"""Follows one of ccxt's lists to its end."""

from collections.abc import Hashable, Mapping
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from exchanges.ccxt.library import to_milliseconds
from exchanges.ccxt.quirks import Paging
from exchanges.ccxt.session import Session
from exchanges.common.paging import MOST_PAGES, Page, walk
from exchanges.errors import OutcomeUnknown

Row = Mapping[str, Any]

_FURTHEST_DAYS = 89  # Many exchanges answer for 90 days at most.
_SMALLEST_PAGE = 20  # Where ccxt does not say how large a page is, a shorter one is taken for the last.
_DAY = 86_400_000


async def read_list(
    session: Session, method: str, subject: str | None, since: datetime | None, traits: Row
) -> list[Row]:
    """`subject` is a symbol or a coin, and `traits` are what ccxt's features say of the method."""
    now = await session.caller.now()
    furthest = now.replace(minute=0, second=0, microsecond=0) - timedelta(
        min(traits.get("daysBack") or 999, _FURTHEST_DAYS)
    )
    start = None if method == "fetch_open_orders" else to_milliseconds(max(since or furthest, furthest))
    paging, limit = session.quirks.paging, traits.get("limit")
    if paging is Paging.OFFSET and traits.get("byOffset", True) and start is not None:
        return await _by_offset(session, method, subject, start)
    if start is None and limit and (cursor := session.quirks.open_orders_cursor):
        return await _by_cursor(session, method, subject, limit, cursor)
    spans: list[tuple[int | None, int | None]] = [(start, None)]
    if paging is Paging.BOTH_WAYS and start is not None and (days := traits.get("untilDays")):
        edges = range(start, to_milliseconds(now), days * _DAY - 1)
        spans = [*pairwise(edges), (edges[-1] if edges else start, None)]

    found: dict[Hashable, Row] = {}
    for _ in range(MOST_PAGES):
        first, last = spans.pop()
        rows = await session.read(method, subject, first, limit, {} if last is None else {"until": last})
        known, times = len(found), [row["timestamp"] for row in rows if row.get("timestamp")]
        found |= {_key(row): row for row in rows}
        is_whole = start is None and not limit  # Open orders come all at once, unless there is a limit.
        if times and len(found) > known and len(rows) >= (limit or _SMALLEST_PAGE) and not is_whole:
            spans += [(max(times), last), *([(first, min(times))] if paging is not Paging.FORWARDS else [])]
        if not spans:
            return list(found.values())
    raise _endless()


async def _by_offset(session: Session, method: str, subject: str | None, start: int) -> list[Row]:
    """ccxt narrows a page to the subject after it has come, which would hide the page's length."""
    found: dict[Hashable, Row] = {}
    for _ in range(MOST_PAGES):
        rows, known = await session.read(method, None, start, None, {"ofs": len(found)}), len(found)
        found |= {_key(row): row for row in rows}
        if len(found) == known or len(rows) < _SMALLEST_PAGE:
            return [row for row in found.values() if subject in (None, row.get("symbol"))]
    raise _endless()


async def _by_cursor(session: Session, method: str, subject: str | None, limit: int, cursor: str) -> list[Row]:
    async def fetch(_: int, last: Row | None) -> Page[Row]:
        rows = await session.read(method, subject, None, limit, {cursor: last["id"]} if last else {})
        return Page(rows[::-1], len(rows) >= limit)  # ccxt puts the oldest first.

    return await walk(fetch, _key)


def _key(row: Row) -> Hashable:
    return row.get("id") or row.get("txid"), row.get("symbol"), row.get("side"), row.get("timestamp")


def _endless() -> OutcomeUnknown:
    return OutcomeUnknown(f"The exchange's list had not ended after {MOST_PAGES:,} pages.")
