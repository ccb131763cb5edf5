"""Follows a paged list."""

from collections.abc import Awaitable, Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter
from typing import Generic, Protocol, TypeVar

from exchanges.common.shapes import EPOCH
from exchanges.errors import OutcomeUnknown
from exchanges.model import Order, OrderStatus

MOST_PAGES = 1000


class Dated(Protocol):
    @property
    def time(self) -> datetime | None: ...


T = TypeVar("T")
R = TypeVar("R", bound=Dated)


@dataclass(frozen=True, slots=True)
class Page(Generic[T]):
    rows: Sequence[T]
    may_have_more: bool = True
    total: int | None = None  # Rows in the whole list, where the exchange says.


async def walk(
    fetch: Callable[[int, T | None], Awaitable[Page[T]]],
    key: Callable[[T], Hashable] = attrgetter("id"),
    is_far_enough: Callable[[Sequence[T]], bool] = lambda _: False,
) -> list[T]:
    """Every row, once. `fetch` is given the page's number, from 1, and the last row of the page before."""
    found: dict[Hashable, T] = {}
    last = None
    for number in range(1, MOST_PAGES + 1):
        page, known = await fetch(number, last), len(found)
        found |= {key(row): row for row in page.rows}
        brought_nothing = len(found) == known  # An empty page, or a server that repeats itself.
        has_all = page.total is not None and len(found) >= page.total
        if brought_nothing or has_all or not page.may_have_more or is_far_enough(page.rows):
            return list(found.values())
        last = page.rows[-1]
    raise endless()


def endless() -> OutcomeUnknown:
    return OutcomeUnknown(f"The exchange's list had not ended after {MOST_PAGES:,} pages.")


async def history(
    fetch: Callable[[int, R | None], Awaitable[Page[R]]],
    since: datetime | None,
    key: Callable[[R], Hashable] = attrgetter("id"),
) -> list[R]:
    """Walks back to `since`, and returns the newest first."""

    def is_far_enough(rows: Sequence[R]) -> bool:
        # Not every protocol promises the newest first, so only a page that is seen to run backwards ends the walk.
        top, bottom = rows[0].time, rows[-1].time
        return bool(since and top and bottom and bottom < min(top, since))

    return newest_first(await walk(fetch, key, is_far_enough), since)


def newest_first(records: Iterable[R], since: datetime | None = None) -> list[R]:
    recent = (record for record in records if not (since and record.time and record.time < since))
    return sorted(recent, key=lambda record: record.time or EPOCH, reverse=True)


def closed(orders: Iterable[Order]) -> list[Order]:
    return [order for order in orders if order.status is not OrderStatus.OPEN]
