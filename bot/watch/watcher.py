"""Keeps the pollers going: one for each account, one for each exchange's prices, and the team-wide ones."""

import asyncio
from collections.abc import Mapping
from contextlib import aclosing
from decimal import Decimal
from functools import partial
from itertools import count

from bot.desk.accounts import accounts
from bot.desk.controls import incidents
from bot.desk.desk import Desk
from bot.tasks import KeyedTasks, repeat
from bot.watch import digest
from bot.watch.accounts.poller import Poller
from bot.watch.activity_feed import ActivityFeed
from bot.watch.alerts.price_poller import PriceAlerts
from bot.watch.key_expiry import KeyExpiry
from bot.watch.poll_schedule import PollSchedule
from bot.watch.streams import StreamListener
from exchanges.base import Can
from storage.tables import Account, Watched

_ROUND_SECONDS = 1  # Between checks for new accounts, alerts and audit rows.
_TIDY_EVERY = 60  # Rounds.
_SLOWEST_RETRY_SECONDS = 15
_CLOSEST_POLLS_SECONDS = 0.25  # However often a stream wakes them.
_SPACING_SECONDS = 0.01  # Between the accounts' first polls, so that they do not all fall due together.


class Watcher:
    def __init__(self, desk: Desk, poll_seconds: float, caught_up: asyncio.Event) -> None:
        self._desk, self._db = desk, desk.db
        self._poll_seconds = poll_seconds
        self._accounts: dict[str, Account] = {}
        self._prices = PriceAlerts(desk, caught_up)
        self._activity = ActivityFeed(desk.db)
        self._keys = KeyExpiry(desk)
        self._tasks = KeyedTasks()
        self._rounds = count(1)

    async def run(self) -> None:
        await repeat(self._round, lambda: asyncio.sleep(min(self._poll_seconds, _ROUND_SECONDS)))

    async def cancel(self) -> None:
        await self._tasks.cancel()

    async def _round(self) -> None:
        self._accounts = {account.id: account for account in await self._db.read(accounts.read_only)}
        for turn, account_id in enumerate(self._accounts):
            self._tasks.start(account_id, self._watch_account, account_id, turn)
        if account := self._keys.next_due(self._accounts.values()):
            self._tasks.start(KeyExpiry, self._keys.check, account)  # One a round, which spreads them out.
        await self._prices.load_new(self._accounts)
        if next(self._rounds) % _TIDY_EVERY == 0:
            await self._prices.drop_removed(self._accounts)
        for url, venue in self._prices.venues.items():
            if venue.symbols:
                self._tasks.start(url, self._watch_prices, url)
        await self._activity.follow()
        if await self._db.read(digest.is_due):
            await self._db.write(digest.post)
        if await self._db.read(incidents.due_for_a_reminder):
            await self._db.write(incidents.remind)

    async def _watch_account(self, account_id: str, turn: int) -> None:
        """A failed write may still have been committed, so it ends this round, and the next one reads afresh."""
        delay = turn * min(_SPACING_SECONDS, self._poll_seconds / max(len(self._accounts), 1))
        schedule = PollSchedule(_now() + delay)
        await asyncio.sleep(delay)
        watched = await self._db.read(lambda tx: tx.get(Watched, account_id))
        poller = None
        async with aclosing(StreamListener()) as listener:
            while account := self._accounts.get(account_id):
                poller = poller or Poller(self._desk, account, watched, turn)
                poller.account, started = account, _now()
                await poller.poll()
                if poller.failures:
                    pause = min(self._poll_seconds * 2 ** min(poller.failures - 1, 10), _SLOWEST_RETRY_SECONDS)
                else:
                    exchange = self._desk.connections.to(account, background=True)
                    pause = exchange.poll_seconds
                    if exchange.can(Can.STREAM_ORDERS):
                        await listener.listen(exchange, exchange.stream_orders, lambda _: self._db.wake(account_id))
                await self._rest(account_id, started, schedule.next_after(started, max(self._poll_seconds, pause)))
        self._desk.last_polls.pop(account_id, None)

    async def _watch_prices(self, url: str) -> None:
        venue = self._prices.venues[url]

        def on_prices(prices: Mapping[str, Decimal]) -> None:
            if venue.held.are_due_at(prices):  # The book is read before it is sent, so it need not wait for a poll.
                self._tasks.start((url, "held"), self._prices.fire_held, venue, prices)
            if venue.has_alerts_due_at(prices):
                self._db.wake(url)

        async with aclosing(StreamListener()) as listener:
            while venue.symbols and (there := [one for one in self._accounts.values() if one.url == url]):
                started = _now()
                if polled := await self._prices.poll(url, there):
                    exchange, markets = polled
                    if markets and exchange.can(Can.STREAM_PRICES):
                        await listener.listen(polled, partial(exchange.stream_prices, markets), on_prices)
                await self._rest(url, started, started + self._poll_seconds)

    async def _rest(self, topic: str, since: float, until: float) -> None:
        await self._db.woken(topic, at_latest=max(0, until - _now()))
        await asyncio.sleep(min(until, since + _CLOSEST_POLLS_SECONDS) - _now())


def _now() -> float:
    return asyncio.get_running_loop().time()
