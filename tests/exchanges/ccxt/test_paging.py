"""How lists are followed where no cursor is known, as on an exchange that is not one of the majors."""

from datetime import timedelta

import pytest

from exchanges.ccxt.paging import CUT_SHORT, ListCall, by_cursor, read_current, read_history, read_together
from exchanges.errors import NotPermitted
from exchanges.model import why_partial
from tests.exchanges.canned import MS, NOW

HOUR = 3_600_000
ROWS = [{"id": str(age), "timestamp": MS - age * HOUR} for age in range(500, 0, -1)]  # Oldest first, as in ccxt.


class Session:
    """A list that gives either its oldest or its newest rows as a page."""

    def __init__(self, gives="newest", rows=ROWS, heeds_times=True):
        self.gives, self.rows, self.heeds_times, self.spans = gives, rows, heeds_times, []

    async def now(self):
        return NOW

    async def read_with_reply(self, method, subject, start, size, params):
        start, end = start or 0, params.get("until", MS)
        self.spans.append(timedelta(milliseconds=end - start))
        rows = [row for row in self.rows if start <= row["timestamp"] <= end or not self.heeds_times]
        return (rows[:size] if self.gives == "oldest" else rows[-size:]), {"cursor": "always the same"}


def ids(rows):
    return sorted(row["id"] for row in rows)


@pytest.mark.parametrize("gives", ["oldest", "newest"])
async def test_history_is_read_whole_in_spans_that_the_exchange_takes(gives):
    session, call = Session(gives), ListCall("fetch_my_trades", page_size=50, days_at_once=7)
    rows = await read_history(session, call, None, NOW - timedelta(hours=400))
    assert (ids(rows), why_partial(rows)) == (ids(ROWS[100:]), None)
    assert max(session.spans) < timedelta(days=7)


async def test_open_orders_are_read_past_a_full_page():
    rows = await read_current(Session(), ListCall("fetch_open_orders", page_size=100), None)
    assert (ids(rows), why_partial(rows)) == (ids(ROWS), None)


@pytest.mark.parametrize(
    ("session", "next_page"),
    [
        (Session(heeds_times=False), None),
        (Session(rows=[row | {"timestamp": MS} for row in ROWS]), None),
        (Session(), by_cursor("cursor", lambda reply: reply["cursor"])),
    ],
)
async def test_a_list_that_cannot_be_followed_says_so(session, next_page):
    rows = await read_history(session, ListCall("fetch_deposits", page_size=50, next_page=next_page), None, None)
    assert (len(rows), why_partial(rows)) == (50, CUT_SHORT)


async def test_a_lesser_list_that_fails_leaves_the_main_one_partial():
    async def refused():
        raise NotPermitted("The key may not.")

    rows = await read_together([read_current(Session(), ListCall("fetch_open_orders", page_size=100), None), refused()])
    assert ids(rows) == ids(ROWS)
    assert why_partial(rows).endswith("could not be read. The key may not.")
