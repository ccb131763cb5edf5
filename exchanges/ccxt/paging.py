"""Follows one of ccxt's lists to its end, or says that it could not."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any, Protocol, TypeVar

from exchanges.ccxt import Library, Row
from exchanges.common.paging import MOST_PAGES
from exchanges.common.wire import to_milliseconds
from exchanges.errors import ExchangeError
from exchanges.model import PartialList, why_partial

T = TypeVar("T")

FURTHEST_DAYS = 89  # Many exchanges answer for 90 days at most.
CUT_SHORT = "This list may be incomplete, because the exchange would not give the rest of it."
_SMALLEST_PAGE = 20  # Where the size of a page is not known, a shorter one is taken for the last.
_DAY, _MINUTE = 86_400_000, 60_000
_WINDOWS_AT_ONCE = 4


class Reader(Protocol):
    """The part of a `Session` that lists need."""

    @property
    def library(self) -> Library: ...

    async def now(self) -> datetime: ...

    async def read(self, method: str, *arguments: object) -> Any: ...

    async def read_with_reply(self, method: str, *arguments: object) -> tuple[Any, Any]: ...


@dataclass(frozen=True, slots=True)
class Query:
    """Asks for one page. Times are in milliseconds, and `None` leaves that end open."""

    subject: str | None  # ccxt's name for a pair or a coin.
    start: int | None
    end: int | None
    size: int | None
    params: Row


@dataclass(frozen=True, slots=True)
class Page:
    rows: Sequence[Row]  # In ccxt's unified form. It puts the oldest first, and may have dropped some.
    reply: Any  # As the exchange sent it.
    query: Query

    @property
    def is_full(self) -> bool:
        return len(self.rows) >= (self.query.size or _SMALLEST_PAGE)


Fetch = Callable[[Reader, Query], Awaitable[Page]]
NextPage = Callable[[Page], Row | None]  # The parameters that lead to the next page, if there may be one.


@dataclass(frozen=True, slots=True)
class ListCall:
    method: str | Fetch  # One of ccxt's unified list methods or, where it has none, a function that does the same.
    params: Mapping[str, object] = field(default_factory=dict)
    page_size: int | None = None
    next_page: NextPage | None = None  # Without it, a full page is followed by narrowing the span of time.
    starts_at_oldest: bool = False  # Such a page is known to be the oldest records of its span.
    days_kept: int = FURTHEST_DAYS
    days_at_once: int | None = None  # The longest span that one call may cover.
    needs_end: bool = False  # It does not take a span with only a start.


def by_cursor(param: str, cursor_in: Callable[[Any], object]) -> NextPage:
    """`cursor_in` finds the cursor in the exchange's reply."""
    return lambda page: {param: cursor} if (cursor := cursor_in(page.reply)) else None


def by_offset(param: str) -> NextPage:
    return lambda page: {param: page.query.params.get(param, 0) + len(page.rows)} if page.is_full else None


def by_page_number(param: str) -> NextPage:
    return lambda page: {param: page.query.params.get(param, 1) + 1} if page.is_full else None


async def read_current(session: Reader, call: ListCall, subject: str | None) -> list[Row]:
    """For open orders, which come all at once unless there is a page size or a way to the next page."""
    query = Query(subject, None, None, call.page_size, call.params)
    if call.page_size or call.next_page:
        return await _follow(session, call, query)
    return merged([list((await _fetch(session, call, query)).rows)])


async def read_history(session: Reader, call: ListCall, subject: str | None, since: datetime | None) -> list[Row]:
    now = await session.now()
    furthest = now.replace(minute=0, second=0, microsecond=0) - timedelta(min(call.days_kept, FURTHEST_DAYS), -3600)
    start, present = to_milliseconds(max(since or furthest, furthest)), to_milliseconds(now)
    step = call.days_at_once * _DAY - _MINUTE if call.days_at_once else FURTHEST_DAYS * _DAY
    edges = range(start, present, step) or [start]
    windows = [*pairwise(edges), (edges[-1], max(start, present) if call.needs_end else None)]
    lists: list[list[Row]] = []
    for first in range(0, len(windows), _WINDOWS_AT_ONCE):
        queries = (Query(subject, *span, call.page_size, call.params) for span in windows[first:][:_WINDOWS_AT_ONCE])
        lists += await asyncio.gather(*(_follow(session, call, query) for query in queries))
    return merged(lists)


async def read_together(reads: Sequence[Awaitable[list[Row]]]) -> list[Row]:
    """The first list is the main one. If another fails, the rest are still given, as a partial list."""

    async def if_possible(read: Awaitable[list[Row]]) -> list[Row]:
        try:
            return await read
        except ExchangeError as error:
            return PartialList([], f"This list may be incomplete, because a part of it could not be read. {error}")

    return merged(await asyncio.gather(reads[0], *map(if_possible, reads[1:])))


def merged(lists: Sequence[list[Row]]) -> list[Row]:
    rows = list({_key(row): row for rows in lists for row in rows}.values())
    return next((PartialList(rows, reason) for reason in map(why_partial, lists) if reason), rows)


def as_whole_as(rows: Iterable[Row], records: list[T]) -> list[T]:
    """Records that were made from a partial list are partial too."""
    return PartialList(records, reason) if (reason := why_partial(rows)) else records


async def _follow(session: Reader, call: ListCall, first: Query) -> list[Row]:
    found: dict[Hashable, Row] = {}
    queries, is_whole = [first], True
    for _ in range(MOST_PAGES):
        page, known = await _fetch(session, call, queries.pop()), len(found)
        found |= {_key(row): row for row in page.rows}
        further = _further(call, page)
        if further and len(found) == known and (page.rows or further == [page.query]):
            is_whole = False  # The exchange repeats itself, or has more than a page of records in one millisecond.
        else:
            queries += further
        if not queries:
            break
    return list(found.values()) if is_whole and not queries else PartialList(found.values(), CUT_SHORT)


def _further(call: ListCall, page: Page) -> list[Query]:
    query = page.query
    if call.next_page:
        params = call.next_page(page)
        return [replace(query, params={**query.params, **params})] if params else []
    if not page.is_full:
        return []
    times = [row["timestamp"] for row in page.rows if row.get("timestamp")]
    later, earlier = replace(query, start=max(times, default=None)), replace(query, end=min(times, default=None))
    return [later] if call.starts_at_oldest else [later, earlier]


async def _fetch(session: Reader, call: ListCall, query: Query) -> Page:
    if callable(call.method):
        return await call.method(session, query)
    params = {**query.params} if query.end is None else {**query.params, "until": query.end}
    return Page(*await session.read_with_reply(call.method, query.subject, query.start, query.size, params), query)


def _key(row: Row) -> Hashable:
    time = row.get("timestamp")
    return row.get("id") or row.get("txid"), row.get("symbol") or row.get("currency"), row.get("side"), time
