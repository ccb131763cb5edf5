import pytest

from storage.tables import Watched
from tests.office import OWNER, TREASURER

UNTHROTTLED = {
    "ubitex": {"key-rate": "10000", "host-rate": "10000"},
    "ubiex": {"rate-factor": "1000"},
    "hibt": {"rate-factor": "1000"},
    "upex": {"rate": "10000"},
    "unidax": {"rate": "10000"},
}


class Watch:
    """An office whose accounts are polled as fast as a test can use."""

    def __init__(self, office):
        self.office = office

    async def account(self, exchange="ubitex", name="main", **extra):
        customer = await self.office.account(exchange, name, options=UNTHROTTLED[exchange], **extra)
        self.office.sandboxes[name].enforce_rate_limits = False
        return customer

    async def treasury(self, exchange):
        customer = await self.account(exchange)
        self.office.hire(TREASURER)
        self.office.enrol(OWNER, TREASURER)
        self.office.save_address()
        return customer

    async def start(self, *feeds, pacer=None):
        self.office.start(pacer, poll_seconds=0.03)
        await self.office.until(self._has_begun)
        for feed in feeds:
            await self.office.ask(OWNER, f"/subscribe {feed}", "Subscribed")
        return self.office.api.mark()

    async def polls(self, count=5):
        """Lets that many polls end, and what they posted arrive."""
        wanted = self._balance_reads() + count * len(self.office.sandboxes) + 1
        await self.office.until(lambda: self._balance_reads() >= wanted)
        await self.office.settle()

    async def settle(self):
        """Long enough for whatever is unexplained to be reported."""
        await self.polls()
        await self.office.pass_time(seconds=10)
        await self.polls()

    def records(self, *actions):
        return [event.detail for event in self.office.audit() if event.action in actions]

    def _balance_reads(self):
        return sum(sandbox.calls["balances"] for sandbox in set(self.office.sandboxes.values()))

    def _has_begun(self):
        with self.office.db.reading() as tx:
            return sum(bool(row.memory) for row in tx.all(Watched)) == len(self.office.sandboxes)


@pytest.fixture
def watch(office):
    return Watch(office)
