"""The ways of paging that neither Binance's nor Kraken's sandbox calls for."""

from datetime import timedelta

import pytest

from exchanges.ccxt.paging import Pager
from exchanges.ccxt.quirks import Paging, Quirks
from tests.exchanges.canned import MS, NOW

HOUR = 3_600_000
ROWS = [{"id": str(age), "timestamp": MS - age * HOUR} for age in range(500, 0, -1)]  # Oldest first, as in ccxt.


class Session:
    """A list of `ROWS` that gives either its oldest or its newest rows as a page."""

    def __init__(self, gives="newest", **quirks):
        self.gives, self.quirks, self.spans = gives, Quirks(**quirks), []

    async def now(self):
        return NOW

    async def read(self, method, subject, start, size, params):
        start, end = start or 0, params.get("until", MS)
        self.spans.append(timedelta(milliseconds=end - start))
        rows = [
            row for row in ROWS if start <= row["timestamp"] <= end and int(row["id"]) > int(params.get("after", 0))
        ]
        return rows[:size] if self.gives == "oldest" else rows[-size:]


def ids(rows):
    return sorted(row["id"] for row in rows)


@pytest.mark.parametrize("gives", ["oldest", "newest"])
async def test_history_is_read_whole_in_spans_that_the_exchange_takes(gives):
    session = Session(gives)
    pager = Pager(session, "fetch_my_trades", None, Paging.BOTH_WAYS, page_size=50, days_at_once=7)
    assert ids(await pager.history(NOW - timedelta(hours=400))) == ids(ROWS[100:])
    assert max(session.spans) < timedelta(days=7)


@pytest.mark.parametrize("cursor", [None, "after"])
async def test_open_orders_are_read_past_a_full_page(cursor):
    pager = Pager(Session(open_orders_cursor=cursor), "fetch_open_orders", None, Paging.BOTH_WAYS, page_size=100)
    assert ids(await pager.current()) == ids(ROWS)
