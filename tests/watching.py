from collections import Counter
from datetime import timedelta

import pytest

from bot.watch import watcher
from bot.watch.accounts.poller import Poller
from bot.watch.alerts.definitions import Kind
from bot.watch.alerts.price_poller import PriceAlerts
from exchanges.ccxt.adapter import Ccxt
from storage.tables import Account, Alert, Request
from tests.office import OWNER

ROUND = "round"
_LISTS = ("open_orders", "past_orders", "orders", "fills", "deposits", "withdrawals", "all_deposits", "all_withdrawals")


class Watch:
    """An office whose accounts are watched. Tests count the polls, so it does not matter how long those take."""

    def __init__(self, office, monkeypatch):
        self.office, self._monkeypatch = office, monkeypatch
        self._begun, self._ended = Counter(), Counter()
        for kind, method, topic_of in (
            (Poller, "poll", lambda poller: poller.account.id),
            (PriceAlerts, "poll", lambda _, url, accounts: url),
            (PriceAlerts, "load_new", lambda *_: ROUND),
        ):
            monkeypatch.setattr(kind, method, self._counted(getattr(kind, method), topic_of))
        monkeypatch.setattr(watcher, "_CLOSEST_POLLS_SECONDS", 0)
        monkeypatch.setattr(watcher, "_SLOWEST_RETRY_SECONDS", 0)

    async def account(self, exchange="ubitex", name="main", **extra):
        return await self.office.account(exchange, name, unthrottled=True, **extra)

    async def treasury(self, exchange):
        return await self.office.treasury(exchange, unthrottled=True)

    async def start(self, *feeds):
        self.office.start(poll_seconds=0.1)
        await self.polls(1)
        for feed in feeds:
            await self.office.ask(OWNER, f"/subscribe {feed}", "Subscribed")

    async def polls(self, count=2):
        """Lets that many polls of each account begin and end, and what they posted arrive."""
        await self._runs([account.id for account in self._all(Account)], count)

    async def price_poll(self):
        """The same for one poll of the prices, unless no alert or held order is left to want one."""
        on_prices = (Alert, Alert.kind == Kind.PRICE)
        await self._runs([self.office.sandbox.url], 1, unless=lambda: not (self._all(*on_prices) or self._is_holding()))

    async def round(self):
        """The same for one look for new alerts, activity and a digest that is due."""
        await self._runs([ROUND], 2)  # Only its start is counted, and the next start shows that it has ended.

    async def settle(self):
        """Long enough for whatever is unexplained to be reported."""
        await self.polls()
        self.office.clock.offset += timedelta(seconds=10)
        await self.polls(3)

    @property
    def price_polls_begun(self):
        return self._begun[self.office.sandbox.url]

    def alter(self, method, change, kind=Ccxt):
        """For what no sandbox does: `change` is given what the adapter's method returned, and returns it altered."""
        real = getattr(kind, method)

        async def altered(*arguments):
            return change(await real(*arguments))

        self._monkeypatch.setattr(kind, method, altered)

    def count_calls(self):
        """Of the lists that an adapter through ccxt is asked for from now on."""
        calls = Counter()

        def counting(name):
            return lambda result: calls.update([name]) or result

        for name in _LISTS:
            self.alter(name, counting(name))
        return calls

    def records(self, *actions):
        return [event.detail for event in self.office.audit() if event.action in actions]

    def _is_holding(self):
        return any(not request.hold["pause"] for request in self._all(Request, Request.state == "held"))

    def _all(self, table, *where):
        with self.office.db.reading() as tx:
            return tx.all(table, *where)

    def _counted(self, method, topic_of):
        async def counted(*arguments):
            topic = topic_of(*arguments)
            self._begun[topic] = number = self._begun[topic] + 1
            result = await method(*arguments)
            self._ended[topic] = number
            return result

        return counted

    async def _runs(self, topics, count, unless=lambda: False):
        wanted = {topic: self._begun[topic] + count for topic in topics}

        def have_ended():
            for topic in topics:
                if self._begun[topic] < wanted[topic]:
                    self.office.db.wake(topic)  # As a stream's hint does.
            return all(self._ended[topic] >= wanted[topic] for topic in topics) or unless()

        await self.office.until(have_ended)
        await self.office.settle()


@pytest.fixture
def midmorning(office):
    """Well clear of the daily digest and of the turn of an hour."""
    now = office.clock()
    office.clock.offset += (now.replace(hour=10, minute=10) - now) % timedelta(days=1)


@pytest.fixture
def watch(office, midmorning, monkeypatch):
    return Watch(office, monkeypatch)
