"""Watches the prices that alerts and held orders wait for. All on one exchange share its calls."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

import sqlalchemy
from sqlmodel import col

from bot.desk.desk import Desk
from bot.desk.markets.new_listings import reload_markets
from bot.watch.alerts import firing, held_orders, pausing, price_history
from bot.watch.alerts.definitions import Kind
from bot.watch.alerts.held_orders import HeldOrders
from bot.watch.alerts.price_history import PriceHistory
from bot.watch.alerts.price_matching import PairIndex, Trigger
from exchanges.base import Exchange
from exchanges.errors import ExchangeError, InvalidRequest, NotFound
from exchanges.model import Market
from storage.errors import BrokenSeal
from storage.tables import Account, Alert
from storage.transaction import Tx

_FIRED_AT_ONCE = 500
# A listed pair that loses its price has the markets read again at first, and is given up on if that explains nothing.
_RELOAD_WITHIN, _PAUSE_AFTER = timedelta(seconds=10), timedelta(minutes=2)
# The history is saved when it changes, the less often the longer it is, and in any case every so often.
_SAVE_PAUSE_PER_PRICE, _SAVE_EVERY = timedelta(milliseconds=20), timedelta(seconds=30)
_IS_ON_PRICE = col(Alert.kind) == Kind.PRICE


@dataclass(slots=True)
class Venue:
    """The price alerts and held orders on one exchange."""

    held: HeldOrders
    pairs: defaultdict[str, PairIndex] = field(default_factory=lambda: defaultdict(PairIndex))
    failures: int = 0
    unpriced_since: dict[str, datetime] = field(default_factory=dict)
    paused: dict[str, str] | None = None  # A copy of what is stored, once that has been read.
    saved: tuple[datetime, list[Decimal]] | None = None  # When the history was last stored or read, and its prices.

    @property
    def symbols(self) -> list[str]:
        return list(dict.fromkeys([*self.pairs, *self.held.symbols]))

    def has_alerts_due_at(self, prices: Mapping[str, Decimal]) -> bool:
        return any(
            self.pairs[symbol].has_alerts_due_at(price) for symbol, price in prices.items() if symbol in self.pairs
        )


class PriceAlerts:
    """Caches the alert table, for speed. The table itself is checked again before an alert fires."""

    def __init__(self, desk: Desk, caught_up: asyncio.Event) -> None:
        """No held order fires before `caught_up` is set, since a /freeze may be among the updates that wait."""
        self.venues = defaultdict[str, Venue](lambda: Venue(HeldOrders(desk.db)))  # By the exchange's address.
        self._caught_up = caught_up
        self._held_seq: int | None = None
        self._desk = desk
        self._last_id = 0
        self._firing = 0  # Triggers that have left their index, and are being stored.

    async def load_new(self, accounts: Mapping[str, Account]) -> None:
        self._add(await self._desk.db.read(_triggers, self._last_id), accounts)
        seq, changed = await self._desk.db.read(held_orders.changes, self._held_seq)
        for order_id, order in changed.items():
            if order and order.account_id in accounts:
                self.venues[accounts[order.account_id].url].held.add(order)
            elif order:
                seq = min(seq, self._held_seq or 0)  # It is newer than the list of accounts, and is read again.
            else:
                for venue in self.venues.values():
                    venue.held.drop(order_id)
        self._held_seq = seq

    async def fire_held(self, venue: Venue, prices: Mapping[str, Decimal]) -> None:
        if self._caught_up.is_set():
            await venue.held.fire(prices)

    async def drop_removed(self, accounts: Mapping[str, Account]) -> None:
        stored = await self._desk.db.read(lambda tx: tx.count(Alert, _IS_ON_PRICE, Alert.id <= self._last_id))
        indexes = [index for venue in self.venues.values() for index in venue.pairs.values()]
        if stored != self._firing + sum(map(len, indexes)):
            triggers = await self._desk.db.read(_triggers, 0)
            for index in indexes:
                index.clear()
            self._add(triggers, accounts)
        for venue in self.venues.values():
            for symbol in [symbol for symbol, index in venue.pairs.items() if not (index or self._firing)]:
                del venue.pairs[symbol]

    async def poll(self, url: str, accounts: Sequence[Account]) -> tuple[Exchange, list[Market]] | None:
        """Returns what it read. Any account will do; after a failure the next is tried, since a key may be needed."""
        venue = self.venues[url]
        account, symbols = accounts[venue.failures % len(accounts)], venue.symbols
        if venue.saved is None:
            await self._load_history(url)
        try:
            exchange = self._desk.connections.to(account, background=True)
            markets = await exchange.markets()
            watched = [markets[symbol] for symbol in symbols if symbol in markets and markets[symbol].active]
            prices = await _prices(exchange, watched)
        except (ExchangeError, BrokenSeal) as error:
            venue.failures += 1
            self._desk.price_troubles[url] = str(error)
            await venue.held.warn_if_blind(str(error))
            return None
        self._desk.price_troubles.pop(url, None)
        await self.fire_held(venue, prices)
        await self._tick(venue, prices)
        await venue.held.follow(exchange, markets, prices)
        await venue.held.warn_if_blind(None if self._caught_up.is_set() else "Teller has not caught up with Telegram.")
        await self._save_history(url)
        now = self._desk.db.now()
        venue.unpriced_since = {one: venue.unpriced_since.get(one, now) for one in symbols if one not in prices}
        await self._note_paused(url, exchange.title, markets)
        if any(now - venue.unpriced_since[one.symbol] < _RELOAD_WITHIN for one in watched if one.symbol not in prices):
            await reload_markets(self._desk, [account], background=True)
        return exchange, [market for market in watched if market.symbol in prices]

    async def _load_history(self, url: str) -> None:
        venue, history = self.venues[url], await self._desk.db.read(price_history.load, url)
        for symbol in history.extremes.keys() & venue.pairs.keys():
            for time, price in history.extremes[symbol]:
                venue.pairs[symbol].extremes.add(time, price)
        venue.held.priced_at = history.priced_at
        venue.saved = self._desk.db.now(), history.prices

    async def _save_history(self, url: str) -> None:
        venue, now = self.venues[url], self._desk.db.now()
        saved_at, saved = venue.saved or (now, [])
        if now - saved_at < _SAVE_PAUSE_PER_PRICE * len(saved):
            return
        history = PriceHistory.model_construct(
            extremes={symbol: index.extremes.records for symbol, index in venue.pairs.items() if index.has_moves},
            priced_at=dict(venue.held.priced_at),
        )
        if history.prices != saved or (now - saved_at >= _SAVE_EVERY and (saved or venue.held.symbols)):
            await self._desk.db.write(price_history.save, url, history)
            venue.saved = now, history.prices

    async def _note_paused(self, url: str, title: str, markets: Mapping[str, Market]) -> None:
        venue, db = self.venues[url], self._desk.db
        if venue.paused is None:
            venue.paused = await db.read(pausing.paused_on, url)
        reasons = {}
        for symbol, since in venue.unpriced_since.items():
            if symbol not in markets:
                reasons[symbol] = f"{symbol} is no longer listed on {title}."
            elif not markets[symbol].active:
                reasons[symbol] = f"{symbol} is not trading on {title}: it is halted or delisted."
            elif symbol in venue.paused or db.now() - since >= _PAUSE_AFTER:
                reasons[symbol] = f"{title} gives no price for {symbol}. It may be halted or delisted."
        if reasons != venue.paused:
            await db.write(pausing.set_paused, url, reasons)
            venue.paused = reasons

    async def _tick(self, venue: Venue, prices: Mapping[str, Decimal]) -> None:
        now, pairs = self._desk.db.now(), venue.pairs
        hits = [hit for symbol, price in prices.items() if symbol in pairs for hit in pairs[symbol].tick(now, price)]
        self._firing += (count := len(hits))
        try:
            while hits:
                following = await self._desk.db.write(firing.act_on_prices, hits[:_FIRED_AT_ONCE])
                del hits[:_FIRED_AT_ONCE]
                for trigger in following:
                    pairs[trigger.subject].add(trigger)
        finally:
            self._firing -= count
            for hit in hits:  # They were not stored, so the next tick finds them again.
                pairs[hit.trigger.subject].add(hit.trigger)

    def _add(self, triggers: Iterable[Trigger], accounts: Mapping[str, Account]) -> None:
        for trigger in triggers:
            if trigger.account_id not in accounts:
                return  # It is newer than the list of accounts, and waits for the next.
            self.venues[accounts[trigger.account_id].url].pairs[trigger.subject].add(trigger)
            self._last_id = max(self._last_id, trigger.id)


async def _prices(exchange: Exchange, markets: Sequence[Market]) -> dict[str, Decimal]:
    """Some exchanges refuse a whole list for one delisted pair in it, so a refused list is tried in halves."""
    try:
        return await exchange.prices(markets) if markets else {}
    except (NotFound, InvalidRequest):
        if not (half := len(markets) // 2):
            return {}
        return await _prices(exchange, markets[:half]) | await _prices(exchange, markets[half:])


def _triggers(tx: Tx, after_id: int) -> list[Trigger]:
    columns = sqlalchemy.select(*(getattr(Alert, name) for name in Trigger._fields))
    rows = tx.connection.execute(columns.where(_IS_ON_PRICE, col(Alert.id) > after_id).order_by(col(Alert.id)))
    return list(map(Trigger._make, rows))
