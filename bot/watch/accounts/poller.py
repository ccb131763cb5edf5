"""Polls one account. A quiet poll is one call for its balances, and writes nothing."""

import asyncio
import logging
from collections.abc import Sequence
from datetime import datetime, timedelta

from bot.desk.books.portfolio import Holding, read_holdings, watched_balances
from bot.desk.desk import Desk
from bot.desk.orders import order_cards
from bot.desk.requests.outcomes import orders_topic
from bot.desk.requests.plan import RECENT, exchange_time
from bot.watch import value_history
from bot.watch.accounts import bookkeeping, notify
from bot.watch.accounts.alarm import raising
from bot.watch.accounts.alarm.losses import Loss, OutsideChange
from bot.watch.accounts.alarm.unexplained_holds import HoldCheck
from bot.watch.accounts.alarm.valuation import Valuation
from bot.watch.accounts.ended_orders import no_longer_open, strike_off_stops
from bot.watch.accounts.findings import Findings
from bot.watch.accounts.health import Health, Trouble
from bot.watch.accounts.own_requests import OwnRequests, orders_being_sent, read_own_requests
from bot.watch.accounts.reconcile import Ledger, changed_coins
from bot.watch.accounts.sync import AccountSync
from bot.watch.accounts.sync_state import SyncState
from bot.watch.alerts import firing
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError
from storage.errors import BrokenSeal, Unavailable
from storage.tables import Account, Watched
from storage.transaction import Tx

log = logging.getLogger(__name__)

SWEEP_EVERY = 30  # Polls between syncs of everything, for what leaves no trace in the balances.
_RETRY_EVERY = 4  # The same, while a list cannot be read.
_FOLLOW_UPS = 2  # Further polls in which a changed coin is looked at, since lists can lag.
_FIRST_SYNC_TRIES = 3
_SAVE_AT_LEAST = timedelta(minutes=10)
_REQUESTS_KEPT = timedelta(hours=1)  # How long what Teller sent can explain a record or a balance.
_REQUESTS_KEPT_UNREAD = timedelta(days=7)  # The same, while a list cannot be read.
_ORDER_ID_CHECKS, _ORDER_ID_PAUSE_SECONDS = 200, 0.05


class Poller:
    def __init__(self, desk: Desk, account: Account, watched: Watched | None, turn: int) -> None:
        """`turn` spreads the accounts' sweeps over time."""
        self.account = account
        self.failures = 0
        self._desk, self._db = desk, desk.db
        self._state = SyncState.model_validate(watched.memory) if watched and watched.memory else None
        self._health = Health(desk.db, account.id, watched.trouble if watched else None)
        self._unread: ExchangeError | None = None  # Why some list could not be read, until a sweep reads them all.
        self._saved_at = desk.db.now()
        self._polls = turn
        self._must_sweep = True
        self._has_new_orders = False
        self._follow_ups: dict[str, int] = {}  # How many are left, by coin.
        self._own_requests = OwnRequests()
        self._holds = HoldCheck()
        self._snapshot_hour = 0
        self._fresh_starts = 0

    async def poll(self) -> None:
        try:
            exchange = self._desk.connections.to(self.account, background=True)
            failure = await (self._catch_up(exchange, self._state) if self._state else self._first_sync(exchange))
            if self._state and self._state.unvalued:
                failure = await self._value_changes(exchange, self._state) or failure
            if self._state and not exchange.can(Can.FUNDING_RECORDS):
                await self._check_holds(exchange, self._state)
        except (ExchangeError, BrokenSeal) as error:
            await self._failed(error)
            return
        except Unavailable:
            raise
        except Exception:  # A bug must not blind the team in silence.
            level = logging.DEBUG if self.failures else logging.ERROR
            log.log(level, "Polling %s failed", self.account.name, exc_info=True)
            await self._failed(RuntimeError("Teller met an error of its own, and has logged it."))
            return
        self.failures, self._desk.last_polls[self.account.id] = 0, self._db.now()
        if failure or not self._unread:  # Until a list is tried again, it cannot be said to be failing still.
            await self._health.note(Trouble.LISTS if failure else None, failure)
        if (hour := value_history.hour_of(self._db.now())) != self._snapshot_hour:
            await self._take_snapshot(exchange, hour)

    async def _first_sync(self, exchange: Exchange) -> ExchangeError | None:
        """Balances and records must show one moment, so it starts again if the account moves meanwhile."""
        balances = await watched_balances(exchange)
        for _ in range(_FIRST_SYNC_TRIES):
            started, now = self._db.now(), await self._time_at(exchange)
            began = now.replace(microsecond=0)
            state = SyncState(began=began, synced_at=started, balances=balances, ledger=Ledger(since=began))
            state.balances_version = exchange.balances_version
            state.unexplained_holds = None if any(balance.held for balance in balances.values()) else {}
            findings = await (await self._new_sync(exchange, state, now)).run_first()
            balances = await watched_balances(exchange)
            if not Ledger(since=began).observe_balances(state.balances, balances):
                break
        await self._save(state, findings, started)
        self._must_sweep, self._unread = False, findings.failure
        return findings.failure

    async def _catch_up(self, exchange: Exchange, state: SyncState) -> ExchangeError | None:
        """Returns why a list could not be read, if one could not."""
        self._has_new_orders |= await self._has_been_woken(orders_topic(self.account.id))
        started, balances = self._db.now(), await watched_balances(exchange)
        changed = changed_coins(state.balances, balances)
        self._follow_ups = {coin: left - 1 for coin, left in self._follow_ups.items() if left}
        self._follow_ups |= dict.fromkeys(changed, _FOLLOW_UPS)
        self._polls += 1
        sweeps = self._must_sweep or self._polls % (_RETRY_EVERY if self._unread else SWEEP_EVERY) == 0
        if not (sweeps or self._follow_ups or self._has_new_orders or state.needs_another_sync):
            return None

        self._must_sweep, self._has_new_orders = True, False  # It sweeps next time, should this sync be cut short.
        sync = await self._new_sync(exchange, state.model_copy(deep=True), await self._time_at(exchange))
        findings = await sync.run(balances, self._follow_ups, everywhere=sweeps)
        self._unread = findings.failure or (None if sweeps else self._unread)
        sync.state.synced_at = max(state.synced_at, started - _REQUESTS_KEPT_UNREAD) if self._unread else started
        alerts = await self._db.read(firing.balances_due, self.account.id, balances, started)
        is_fresh_start = sync.state.balances_version != state.balances_version
        must_start_again = is_fresh_start and await self._has_moved_during_fresh_start(exchange, sync.state)
        if must_start_again:
            sync.state.balances_version = state.balances_version
        has_changed = (
            changed
            or is_fresh_start
            or sync.state.open_orders.keys() != state.open_orders.keys()
            or sync.state.wallets.keys() != state.wallets.keys()
        )
        if has_changed or findings.has_changes or alerts or started - self._saved_at > _SAVE_AT_LEAST:
            await self._save(sync.state, findings, started)
        else:
            self._state = sync.state
        self._must_sweep = must_start_again
        return findings.failure

    async def _has_moved_during_fresh_start(self, exchange: Exchange, state: SyncState) -> bool:
        """As at the first sync, balances and records must show one moment."""
        self._fresh_starts += 1
        has_moved = changed_coins(state.balances, await watched_balances(exchange))
        return bool(has_moved) and self._fresh_starts < _FIRST_SYNC_TRIES

    async def _value_changes(self, exchange: Exchange, state: SyncState) -> ExchangeError | None:
        """This follows the sync's own commit, so that no message about a fill waits for a price."""
        state = state.model_copy(deep=True)
        if valued := await Valuation(exchange, self._desk.prices, state, await self._time_at(exchange)).run():
            if not exchange.can(Can.FILLS):
                state.lost_coins |= {coin for change, loss in valued if loss.counts for coin in change.lost}
            self._state = await self._db.write(_commit_losses, self.account.id, state, valued)
        return (
            ExchangeError("Prices cannot be read, so the alarm cannot value a change yet.") if state.unvalued else None
        )

    async def _has_been_woken(self, topic: str) -> bool:
        """Since this last asked. It does not wait."""
        try:
            async with asyncio.timeout(0):
                await self._db.woken(topic, at_latest=1)
        except TimeoutError:
            return False
        return True

    async def _check_holds(self, exchange: Exchange, state: SyncState) -> None:
        now, before = self._db.now(), state.unexplained_holds
        unexplained = await self._holds.step(exchange, state, now)
        if unexplained is not None and unexplained != before:
            rises = {coin: amount - before.get(coin, 0) for coin, amount in unexplained.items() if before is not None}
            findings = Findings(new_holds={coin: rise for coin, rise in rises.items() if rise > 0})
            await self._save(state.model_copy(update={"unexplained_holds": unexplained}), findings, self._saved_at)

    async def _new_sync(self, exchange: Exchange, state: SyncState, now: datetime) -> AccountSync:
        since, skew = state.synced_at - RECENT - _REQUESTS_KEPT, now - self._db.now()

        async def own_requests() -> OwnRequests:
            self._own_requests = await self._db.read(
                read_own_requests, self.account.id, since, skew, self._own_requests
            )
            return self._own_requests

        return AccountSync(exchange, state, await exchange.markets(), own_requests, now)

    async def _time_at(self, exchange: Exchange) -> datetime:
        return await exchange_time(exchange) or self._db.now()

    async def _save(self, state: SyncState, findings: Findings, read_at: datetime) -> None:
        if findings.trades or findings.endings:
            await self._wait_for_order_ids()
        self._state = await self._db.write(_commit, self.account.id, self._state or state, state, findings, read_at)
        self._saved_at = read_at

    async def _wait_for_order_ids(self) -> None:
        """A market order can fill before the answer to placing it has come, and would pass for somebody else's."""
        before = self._db.now()
        for _ in range(_ORDER_ID_CHECKS):
            if not await self._db.read(orders_being_sent, self.account.id, before):
                return
            await asyncio.sleep(_ORDER_ID_PAUSE_SECONDS)

    async def _failed(self, error: Exception) -> None:
        log.debug("Polling %s failed: %s", self.account.name, error)
        self.failures += 1
        await self._health.note(Trouble.behind(error), error)

    async def _take_snapshot(self, exchange: Exchange, hour: int) -> None:
        try:
            holdings = await read_holdings(self._desk.prices, exchange)
        except ExchangeError:
            return
        state = self._state
        is_explained = state is not None and not (state.ledger.gaps or state.unvalued)
        priced = await self._db.write(_commit_value, self.account.id, holdings, state if is_explained else None)
        self._state, self._snapshot_hour = priced or state, hour


# Each of these returns the state that it stored. That is a copy, since a transaction can fail after changing it.


def _commit(
    tx: Tx, account_id: str, before: SyncState, state: SyncState, findings: Findings, read_at: datetime
) -> SyncState:
    if account := tx.get(Account, account_id):
        since = before.explained_at or before.synced_at
        outside = [trade for trade in bookkeeping.book(tx, account, findings) if trade.is_news_to(before.ledger)]
        unvalued = [*state.unvalued, *(trade.as_outside_change(since, tx.now) for trade in outside)]
        state = state.model_copy(update={"unvalued": unvalued})
        _store(tx, account, state).polled_at = read_at
        strike_off_stops(tx, account.id, state)
        if findings.has_changes:
            notify.announce(tx, account, findings)
            raising.check_findings(tx, account, findings)
        news = [(trade.symbol, trade.order_id) for trade in findings.trades]
        news += [(ended.symbol, ended.id) for ended in findings.endings]
        order_cards.retire(tx, account.id, no_longer_open(before, state, news))
        firing.check_balances(tx, account, state.balances, read_at)
    return state


def _commit_losses(
    tx: Tx, account_id: str, state: SyncState, valued: Sequence[tuple[OutsideChange, Loss]]
) -> SyncState:
    state = state.model_copy()
    if account := tx.get(Account, account_id):
        raising.check_losses(tx, account, state, valued)
        _store(tx, account, state)
    return state


def _commit_value(tx: Tx, account_id: str, holdings: Sequence[Holding], state: SyncState | None) -> SyncState | None:
    """Given the state, it keeps the prices in it too, as ones from before whatever happens next."""
    value_history.take(tx, account_id, holdings)
    if state and (account := tx.get(Account, account_id)):
        prices = {holding.coin: holding.price for holding in holdings if holding.price}
        state = state.model_copy(update={"prices": prices, "priced_at": tx.now})
        _store(tx, account, state)
    return state


def _store(tx: Tx, account: Account, state: SyncState) -> Watched:
    watched = tx.get(Watched, account.id) or tx.add(Watched(account_id=account.id))
    watched.memory = state.model_dump(mode="json", exclude_defaults=True)
    return watched
