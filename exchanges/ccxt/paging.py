"""Follows one of ccxt's lists to its end."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from exchanges.ccxt.quirks import Paging
from exchanges.ccxt.session import Session
from exchanges.common.paging import MOST_PAGES, Page, endless, walk
from exchanges.common.wire import to_milliseconds

Row = Mapping[str, Any]
Span = tuple[int | None, int | None]  # In milliseconds. `None` leaves that end open.

_FURTHEST_DAYS = 89  # Many exchanges answer for 90 days at most.
_SMALLEST_PAGE = 20  # Where ccxt does not say how large a page is, a shorter one is taken for the last.
_DAY = 86_400_000


@dataclass(frozen=True, slots=True)
class Pager:
    session: Session
    method: str
    subject: str | None  # A symbol or a coin.
    paging: Paging
    page_size: int | None = None
    days_kept: int | None = None
    days_at_once: int | None = None  # The longest span that one call may cover.

    async def current(self) -> list[Row]:
        """For open orders, which come all at once unless there is a page size."""
        if not self.page_size:
            return list({_key(row): row for row in await self._read()}.values())
        if cursor := self.session.quirks.open_orders_cursor:
            return await self._by_cursor(cursor)
        return await self._by_time([(None, None)])

    async def history(self, since: datetime | None) -> list[Row]:
        now = await self.session.now()
        days = min(self.days_kept or _FURTHEST_DAYS, _FURTHEST_DAYS)
        furthest = now.replace(minute=0, second=0, microsecond=0) - timedelta(days)
        start = to_milliseconds(max(since or furthest, furthest))
        if self.paging is Paging.OFFSET:
            return await self._by_offset(start)
        if self.paging is Paging.BOTH_WAYS and self.days_at_once:
            edges = range(start, to_milliseconds(now), self.days_at_once * _DAY - 1) or [start]
            return await self._by_time([*pairwise(edges), (edges[-1], None)])
        return await self._by_time([(start, None)])

    async def _by_time(self, spans: list[Span]) -> list[Row]:
        found: dict[Hashable, Row] = {}
        for _ in range(MOST_PAGES):
            start, end = spans.pop()
            rows, known = await self._read(start, {} if end is None else {"until": end}), len(found)
            found |= {_key(row): row for row in rows}
            times = [row["timestamp"] for row in rows if row.get("timestamp")]
            if times and len(found) > known and self._is_full(rows):
                spans.append((max(times), end))
                if self.paging is not Paging.FORWARDS:
                    spans.append((start, min(times)))
            if not spans:
                return list(found.values())
        raise endless()

    async def _by_cursor(self, cursor: str) -> list[Row]:
        async def fetch(_: int, last: Row | None) -> Page[Row]:
            rows = await self._read(params={cursor: last["id"]} if last else {})
            return Page(rows[::-1], self._is_full(rows))  # ccxt puts the oldest first.

        return await walk(fetch, _key)

    async def _by_offset(self, start: int) -> list[Row]:
        """Asks for every subject, since ccxt narrows a page after it has come, which would hide its length."""
        seen: set[Hashable] = set()

        async def fetch(_: int, __: Row | None) -> Page[Row]:
            rows = await self.session.read(self.method, None, start, None, {"ofs": len(seen)})
            seen.update(map(_key, rows))
            return Page(rows, len(rows) >= _SMALLEST_PAGE)

        return [row for row in await walk(fetch, _key) if self.subject in (None, row.get("symbol"))]

    async def _read(self, start: int | None = None, params: Row | None = None) -> list[Row]:
        rows: list[Row] = await self.session.read(self.method, self.subject, start, self.page_size, params or {})
        return rows

    def _is_full(self, rows: list[Row]) -> bool:
        return len(rows) >= (self.page_size or _SMALLEST_PAGE)


def _key(row: Row) -> Hashable:
    return row.get("id") or row.get("txid"), row.get("symbol"), row.get("side"), row.get("timestamp")
