"""One sync of an account's records. Its balances say where to look, since most of these APIs want a pair or a coin."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import TypeVar

from bot.desk.orders.open_order_scan import Scan, held_by
from bot.watch.accounts.deposits_and_withdrawals import MovementChange, read_movements
from bot.watch.accounts.explaining import Explaining
from bot.watch.accounts.fills import TradeReading, lists_open_orders_apart
from bot.watch.accounts.findings import Findings
from bot.watch.accounts.own_requests import OwnRequests
from bot.watch.accounts.pairs_to_read import PairChooser
from bot.watch.accounts.sync_state import ALL, OVERLAP, Cursor, SyncState, TrackedRecord
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError, NotFound
from exchanges.model import Balance, Market, Order, OrderStatus, why_partial

T = TypeVar("T")

_ROUNDING = Decimal("1e-6")
_SCAN_SECONDS = 3
_OLDEST_UNDER_WAY = timedelta(days=7)
_OTHER_COINS_AT_A_SWEEP = 2
_OTHER_COINS_LOOK_BACK = timedelta(days=7)


@dataclass(slots=True)
class AccountSync:
    """It changes `state`, so give it a copy, and keep that only once the findings are committed with it."""

    exchange: Exchange
    state: SyncState
    markets: Mapping[str, Market]
    read_own_requests: Callable[[], Awaitable[OwnRequests]]
    now: datetime  # By the exchange's clock.
    findings: Findings = field(default_factory=Findings)
    _own: OwnRequests = field(default_factory=OwnRequests)  # As last read.
    _misses_withdrawals: bool = False

    async def run_first(self) -> Findings:
        """The first sync, for which everything is history but what Teller itself placed."""
        self._own, coins = await self.read_own_requests(), set(self.state.balances)
        self._follow_placed()
        symbols = [*await self._pairs_holding(coins), *self._pairs.for_first_sync()]
        await asyncio.gather(
            self._read_trades([ALL] if self._lists_all_markets else symbols, with_open_orders=True),
            self._read_coins([ALL] if self.exchange.can(Can.ANY_COIN) else coins, self.now - _OLDEST_UNDER_WAY),
        )
        await self._claim_withdrawals()
        await self._explaining.start_afresh()
        self._own = await self.read_own_requests()
        placed = self._own.order_ids()
        self.findings.endings = [ended for ended in self.findings.endings if ended.id in placed]
        self._drop_our_cancels()
        self.findings.trades = [trade for trade in self.findings.trades if trade.order_id in placed]
        self._keep_movements(lambda movement: movement.is_withdrawal and movement.record.time > self.now)
        return self.findings

    async def run(self, balances: Mapping[str, Balance], changed: Collection[str], *, everywhere: bool) -> Findings:
        """`changed` are the coins whose balances changed in this poll, or in the last few."""
        state, ledger = self.state, self.state.ledger
        before, doubts = state.model_copy(), {coin: gap.amount for coin, gap in ledger.gaps.items()}
        state.balances, state.explained_at = dict(balances), state.explained_at or state.synced_at
        changes = ledger.observe_balances(before.balances, balances)
        if self._lists_all_markets:
            state.join_pairs()

        self._own = await self.read_own_requests()
        have_holds_changed = any(state.held(coin) != before.held(coin) for coin in changed)
        with_open_orders = everywhere or have_holds_changed or bool(self._held_beyond_orders(changed))
        self._follow_placed()
        if self._lists_all_markets:
            # Where calls are scarce, a list that lags is read again only if it leaves something unexplained.
            follows_up = bool(changed) and not self.exchange.poll_seconds
            symbols, has_more_pairs = [ALL] if everywhere or follows_up or ledger.gaps or ledger.leeway else [], False
        else:
            symbols, has_more_pairs = await self._pairs_to_read(before, changes, changed, everywhere=everywhere)
        trades = self._read_trades(symbols, with_open_orders=with_open_orders)
        if self.exchange.can(Can.ANY_COIN):
            await trades
            await self._read_all_coins(changed, both_lists=everywhere or bool(doubts))
        else:
            coins = {*changed, *doubts, *state.coins_in_transit}
            if everywhere:
                coins |= {*balances, *state.withdrawals}
            forms = {coin for coin, balance in balances.items() if balance.form_of}
            await asyncio.gather(trades, self._read_coins(coins - forms - {ALL}))
            await self._read_coins_never_held(everywhere=everywhere)
        state.lost_coins = set()
        await self._claim_withdrawals()
        self._drop_our_cancels()
        if state.balances_version == self.exchange.balances_version:
            await self._explain(doubts, changes, has_more_pairs=has_more_pairs, everywhere=everywhere)
        else:
            await self._explaining.start_afresh()
            state.balances_version = self.exchange.balances_version
        self._keep_movements(lambda movement: movement.has_changes)
        return self.findings

    # Where to look.

    @property
    def _pairs(self) -> PairChooser:
        return PairChooser(self.markets, self.state, self._own.markets)

    async def _pairs_to_read(
        self, before: SyncState, changes: Mapping[str, Decimal], changed: Collection[str], *, everywhere: bool
    ) -> tuple[list[str], bool]:
        """And whether others are left that could explain a gap."""
        state, gained = self.state, {coin for coin, change in changes.items() if change > 0}
        if self._pairs.seems_to_lack_one(gained, changes.keys() - gained):
            await self._refresh_markets()
        pairs, gaps = (self._pairs, {coin: gap.since for coin, gap in state.ledger.gaps.items() if gap.since})
        guesses, has_more = pairs.for_gaps(gaps)
        symbols = [*pairs.between({*changes, *gaps}), *guesses, *(pairs.for_a_sweep() if everywhere else ())]
        symbols += await self._pairs_holding({coin for coin in changed if state.held(coin) > before.held(coin)})
        if not lists_open_orders_apart(self.exchange):
            # A hold that falls, or is short of what its orders need, while the total does not, points to a cancel.
            short = {coin for coin, amount in self._held_beyond_orders(changed).items() if amount < 0}
            freed = {coin for coin in changed if state.held(coin) < before.held(coin)}
            symbols += pairs.with_open_orders(None if everywhere else (short | freed) - (changes.keys() - gained))
        return symbols, has_more

    async def _pairs_holding(self, coins: Collection[str]) -> list[str]:
        """An order has to be seen while it is open, since few lists can show it afterwards."""
        if lists_open_orders_apart(self.exchange) or not coins:
            return []
        scan = Scan(self.markets, [self.state.balances[coin] for coin in coins], self._own.markets)
        await self._try(scan.run(self.exchange, _SCAN_SECONDS), None)
        return [order.symbol for order in scan.orders]

    def _held_beyond_orders(self, coins: Iterable[str]) -> dict[str, Decimal]:
        """Negative where the orders that were seen open need more than is on hold."""
        left = {coin: self.state.held(coin) for coin in coins}
        for tracked in self.state.open_orders.values():
            if tracked.order and tracked.seen_at and not tracked.order.is_trigger_order:
                coin, amount = held_by(tracked.order)
                if coin in left:
                    left[coin] -= amount
        return {coin: amount for coin, amount in left.items() if abs(amount) > self.state.held(coin) * _ROUNDING}

    def _follow_placed(self) -> None:
        """Teller's own orders are followed from the start, since one can end without ever being listed as open."""
        for order in self._own.orders():
            cursor = self.state.cursor(self.state.orders, ALL if self._lists_all_markets else order.symbol)
            if order.id not in cursor.records and order.time and order.time >= cursor.since - OVERLAP / 2:
                cursor.records[order.id] = TrackedRecord(time=order.time, is_open=True, order=order)

    async def _refresh_markets(self) -> None:
        with suppress(ExchangeError):
            self.markets = await self.exchange.refresh_markets()

    @property
    def _lists_all_markets(self) -> bool:
        return self.exchange.can(Can.ANY_MARKET) and self.exchange.can(Can.FILLS)

    # Reading.

    async def _read_trades(self, symbols: Iterable[str], *, with_open_orders: bool) -> None:
        """Reads the fills of those pairs, and whatever else it takes to follow the open orders."""
        followed, cancelled, with_fills = self.state.open_orders, self._own.cancelled, dict.fromkeys(symbols, True)
        is_apart = lists_open_orders_apart(self.exchange)
        missing = [key for (key, _), tracked in followed.items() if tracked.needs_lookup and tracked.missing_since]
        unseen = [key for (key, _), tracked in followed.items() if tracked.needs_lookup]
        listed = None
        if is_apart and (with_open_orders or missing):
            listed = await self._try(self.exchange.open_orders(None), None)
        has_all_open = listed is not None and self._is_whole(why_partial(listed))
        still_open = await self._by_cursor(listed or ())
        others = [*unseen, *still_open, *(key for key, _ in followed if listed is not None)]
        with_fills = dict.fromkeys(others, not is_apart) | with_fills | dict.fromkeys(missing, True)

        async def read(key: str) -> None:
            reading = TradeReading(
                exchange=self.exchange,
                state=self.state,
                key=key,
                market=self.markets.get(key),
                now=self.now,
                still_open=still_open.get(key, ()),
                has_some_open=listed is not None,
                has_all_open=has_all_open,
                cancelled=cancelled,
            )
            await self._try(reading.run(with_fills=with_fills[key]), None)
            self.findings.trades += reading.trades
            self.findings.endings += reading.endings
            self.findings.failure = reading.failure or self.findings.failure
            for trade in reading.trades:
                trade.enter_in(self.state.ledger, self.now)

        await asyncio.gather(*map(read, with_fills))

    async def _by_cursor(self, orders: Collection[Order]) -> dict[str, list[Order]]:
        """An order on a pair that has been delisted stays with its cursor, whatever the pair is now called."""
        if self._lists_all_markets:
            return {ALL: list(orders)} if orders else {}
        delisted = {id_: key for key, id_ in self.state.open_orders if key not in self.markets}
        if any(order.symbol not in self.markets and order.id not in delisted for order in orders):
            await self._refresh_markets()
        grouped: defaultdict[str, list[Order]] = defaultdict(list)
        for order in orders:
            key = order.symbol if order.symbol in self.markets else delisted.get(order.id, order.symbol)
            grouped[key].append(order)
        return grouped

    async def _read_all_coins(self, changed: Collection[str], *, both_lists: bool) -> None:
        """Each list is read only if it could explain something that the trades do not."""
        state = self.state
        signs = {gap.amount > 0 for gap in state.ledger.gaps.values() if not gap.is_closed}
        is_held = any(amount > 0 for amount in self._held_beyond_orders(changed).values())
        wanted = {
            True: is_held or False in signs or any(cursor.open_records for cursor in state.withdrawals.values()),
            False: True in signs or any(cursor.open_records for cursor in state.deposits.values()),
        }
        await asyncio.gather(*(self._read_movements(ALL, side) for side in wanted if both_lists or wanted[side]))

    async def _read_coins(self, coins: Collection[str], since: datetime | None = None) -> None:
        funded = sorted(coins) if self.exchange.can(Can.FUNDING_RECORDS) else []
        await asyncio.gather(*(self._read_movements(coin, side, since) for coin in funded for side in (True, False)))

    async def _read_coins_never_held(self, *, everywhere: bool) -> None:
        """A coin that is bought or deposited, and withdrawn before the next poll, never shows in the balances."""
        state = self.state
        if not (self.exchange.can(Can.FUNDING_RECORDS) and (everywhere or state.lost_coins)):
            return
        pairs = [{market.base, market.quote} for market in self.markets.values()]
        unread = set().union(*pairs) - state.withdrawals.keys()
        coins = {coin for pair in pairs if pair & state.lost_coins for coin in pair & unread}
        if everywhere and unread:
            in_turn = sorted(unread, key=lambda coin: (coin <= state.last_coin_checked, coin))[:_OTHER_COINS_AT_A_SWEEP]
            coins, state.last_coin_checked = coins.union(in_turn), in_turn[-1]
        since = max(state.began, (state.explained_at or self.now) - _OTHER_COINS_LOOK_BACK)
        state.withdrawals |= {coin: Cursor(since=since) for coin in coins}
        await asyncio.gather(*(self._read_movements(coin, withdrawals=True) for coin in coins))
        withdrawn = coins & {movement.record.coin for movement in self.findings.movements}
        await asyncio.gather(*(self._read_movements(coin, withdrawals=False) for coin in withdrawn))
        for coin in coins - withdrawn:
            del state.withdrawals[coin]  # Or every sweep would ask about it.

    async def _read_movements(self, coin: str, withdrawals: bool, since: datetime | None = None) -> None:
        read = read_movements(self.exchange, coin, self.state, self.now, withdrawals=withdrawals, since=since)
        found, caveat = await self._try(read, ([], None), is_withdrawals=withdrawals)
        self.findings.movements += found
        self._misses_withdrawals |= not self._is_whole(caveat) and withdrawals

    def _is_whole(self, caveat: str | None) -> bool:
        """A list that was cut short counts as one that failed."""
        if caveat:
            self.findings.failure = ExchangeError(caveat)
        return not caveat

    async def _try(self, read: Awaitable[T], otherwise: T, *, is_withdrawals: bool = False) -> T:
        try:
            return await read
        except NotFound:  # A pair or a coin that the exchange has closed.
            return otherwise
        except ExchangeError as error:
            self.findings.failure = error
            self._misses_withdrawals |= is_withdrawals
            return otherwise

    # Handing on what was read.

    @property
    def _explaining(self) -> Explaining:
        return Explaining(self.exchange, self.state, self._own, self.findings, self.now)

    async def _explain(
        self, doubts: Mapping[str, Decimal], just_moved: Collection[str], *, has_more_pairs: bool, everywhere: bool
    ) -> None:
        state, explaining = self.state, self._explaining
        is_incomplete = bool(self.findings.failure) or self._own.is_sending or has_more_pairs
        if gaps := await explaining.run(doubts, just_moved, is_incomplete=is_incomplete, is_sweep=everywhere):
            has_pair = bool(self._pairs.between(gaps))
            state.unvalued += [
                explaining.describe(gaps, has_pair=has_pair, misses_withdrawals=self._misses_withdrawals)
            ]
        if not (state.ledger.gaps or self.findings.failure):
            state.explained_at = self.now

    def _drop_our_cancels(self) -> None:
        cancelled = self._own.cancelled
        self.findings.endings = [
            ended
            for ended in self.findings.endings
            if not (ended.id in cancelled and ended.status in (OrderStatus.CANCELLED, None))
        ]

    async def _claim_withdrawals(self) -> None:
        """Our requests are read after the records, so that none that made a record is left out."""
        self._own, used = await self.read_own_requests(), self.state.explained_by
        for movement in self.findings.movements:
            if movement.is_outside and movement.is_new and (sent := self._own.maker_of(movement.record, but_not=used)):
                used.add(sent.id)
                movement.tracked.request_id, movement.tracked.fee = sent.id, sent.most_fee
        used &= {sent.id for sent in self._own.sent}

    def _keep_movements(self, is_worth_telling: Callable[[MovementChange], bool]) -> None:
        self.findings.movements = list(filter(is_worth_telling, self.findings.movements))
        for movement in self.findings.movements:
            movement.raises_alarm = movement.is_outside and not movement.tracked.has_alarmed
            movement.tracked.has_alarmed |= movement.raises_alarm
