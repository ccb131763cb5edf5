import pytest

from tests.office import OWNER


class Watch:
    """An office whose accounts are polled as fast as a test can use."""

    def __init__(self, office):
        self.office = office

    async def account(self, exchange="ubitex", name="main", **extra):
        return await self.office.account(exchange, name, unthrottled=True, **extra)

    async def treasury(self, exchange):
        return await self.office.treasury(exchange, unthrottled=True)

    async def start(self, *feeds, pacer=None):
        self.office.start(pacer, poll_seconds=0.03)
        await self.office.until(self.office.has_polled_all)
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


@pytest.fixture
def watch(office):
    return Watch(office)
