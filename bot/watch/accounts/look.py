"""One look at an account's records. Its balances say where to look, since most of these APIs want a pair or a coin."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import TypeVar

from bot.desk.markets import USDT
from bot.desk.orders.scan import Scan
from bot.desk.prices import usdt_price
from bot.desk.requests.states import State
from bot.watch.accounts.findings import Findings, Unexplained
from bot.watch.accounts.ledger import Ledger
from bot.watch.accounts.memory import OVERLAP, Memory
from bot.watch.accounts.movements import Moved, read_movements
from bot.watch.accounts.ours import Ours
from bot.watch.accounts.trades import read_trades
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError, NotFound
from exchanges.model import ZERO, Balance, Market

T = TypeVar("T")

_MOST_MARKETS = 40
_SCAN_SECONDS = 3
_OLDEST_UNDER_WAY = timedelta(days=7)
_FAIR_TRADE = Decimal("0.8")  # Gains and losses this close in value may be the two sides of a trade.


@dataclass(slots=True)
class Look:
    """It changes `memory`, so give it a copy, and keep that only once the findings are committed with it."""

    exchange: Exchange
    memory: Memory
    markets: Mapping[str, Market]
    read_ours: Callable[[], Awaitable[Ours]]
    now: datetime  # By the exchange's clock.
    findings: Findings = field(default_factory=Findings)
    _misses_withdrawals: bool = False

    async def begin(self) -> Findings:
        """The first look, for which everything is history but what Teller itself placed."""
        ours, coins = await self.read_ours(), set(self.memory.balances)
        symbols = [*await self._pairs_holding(ours, coins), *self._likely_pairs(ours, coins)]
        await self._read(ours, symbols, coins, self.now - _OLDEST_UNDER_WAY)
        await self._claim_withdrawals()
        self.memory.ledger = Ledger(since=self.now)
        for moved in self.findings.movements:
            has_left = moved.is_withdrawal and self.memory.held(moved.record.coin) < moved.record.amount
            moved.mark.is_in_balance = has_left or not moved.mark.is_open
        placed = (await self.read_ours()).order_ids()
        self.findings.trades = [trade for trade in self.findings.trades if trade.order_id in placed]
        self._keep_movements(lambda moved: moved.is_withdrawal and moved.record.time > self.now)
        return self.findings

    async def again(self, balances: Mapping[str, Balance], lately: Collection[str], *, everywhere: bool) -> Findings:
        """`lately` are the coins whose balances changed in this poll, or in the last few."""
        memory, ledger = self.memory, self.memory.ledger
        in_doubt, before = set(ledger.gaps), memory.model_copy()
        memory.balances = dict(balances)
        changed = {coin for coin in lately if memory.total(coin) != before.total(coin)}
        for coin in changed:
            ledger.observe(coin, memory.total(coin) - before.total(coin))

        ours = await self.read_ours()
        coins = {*lately, *in_doubt, *memory.coins_in_transit}
        symbols = self._pairs_between(changed | in_doubt)
        symbols += await self._pairs_holding(ours, {coin for coin in lately if memory.held(coin) > before.held(coin)})
        if everywhere:
            coins |= {*balances, *memory.withdrawals}
        symbols += self._likely_pairs(ours, coins if everywhere else in_doubt)
        await self._read(ours, symbols, coins)
        await self._reconcile(just_moved=changed, in_doubt=in_doubt)
        self._keep_movements(lambda moved: moved.has_news)
        return self.findings

    # Where to look.

    def _pairs_between(self, coins: Collection[str]) -> list[str]:
        return [symbol for base in sorted(coins) for quote in coins if (symbol := f"{base}/{quote}") in self.markets]

    def _likely_pairs(self, ours: Ours, coins: Collection[str]) -> list[str]:
        tracked = [symbol for symbol, cursor in self.memory.orders.items() if cursor.open_marks]
        symbols = [*tracked, *ours.symbols, *ours.markets, *(f"{coin}/{USDT}" for coin in sorted(coins))]
        return [symbol for symbol in symbols if any(coin in coins for coin in symbol.split("/"))]

    async def _pairs_holding(self, ours: Ours, coins: Collection[str]) -> list[str]:
        """An order has to be seen while it is open, since few lists can show it afterwards."""
        if self._lists_all_markets or not coins:
            return []
        scan = Scan(self.markets, [self.memory.balances[coin] for coin in coins], ours.markets)
        await self._try(scan.run(self.exchange, _SCAN_SECONDS), None)
        return [order.symbol for order in scan.orders]

    @property
    def _lists_all_markets(self) -> bool:
        return self.exchange.can(Can.ANY_MARKET) and self.exchange.can(Can.FILLS)

    # Reading.

    async def _read(
        self, ours: Ours, symbols: Sequence[str], coins: Collection[str], since: datetime | None = None
    ) -> None:
        async def trades(market: Market | None) -> None:
            cursor = self.memory.orders.get(market.symbol) if market else None
            placed = ours.order_ids(market.symbol if market else None, cursor.since - OVERLAP / 2 if cursor else None)
            found = await self._try(read_trades(self.exchange, market, self.memory, placed, self.now), [])
            self.findings.trades += found

        markets = [self.markets[symbol] for symbol in dict.fromkeys(symbols) if symbol in self.markets][:_MOST_MARKETS]
        funded = sorted(coins) if self.exchange.can(Can.FUNDING_RECORDS) else []
        await asyncio.gather(
            *map(trades, [None] if self._lists_all_markets else markets),
            *(self._read_movements(coin, withdrawals, since) for coin in funded for withdrawals in (True, False)),
        )

    async def _read_movements(self, coin: str, withdrawals: bool, since: datetime | None = None) -> None:
        read = read_movements(self.exchange, coin, self.memory, self.now, withdrawals=withdrawals, since=since)
        self.findings.movements += await self._try(read, [], is_withdrawals=withdrawals)

    async def _try(self, read: Awaitable[T], otherwise: T, *, is_withdrawals: bool = False) -> T:
        try:
            return await read
        except NotFound:  # A pair or a coin that the exchange has closed.
            return otherwise
        except ExchangeError as error:
            self.findings.failure = error
            self._misses_withdrawals |= is_withdrawals
            return otherwise

    # Explaining.

    async def _reconcile(self, just_moved: set[str], in_doubt: set[str]) -> None:
        """Enters what was read in the ledger, and judges what that leaves. `in_doubt` had a gap before this look."""
        ours, ledger = await self._claim_withdrawals(), self.memory.ledger
        for trade in self.findings.trades:
            trade.enter_in(ledger)
        for moved in self.findings.movements:
            moved.enter_in(ledger, self.now)
        self._enter_ours(ours)
        ledger.strike_balance(self.now)
        gaps = set(ledger.gaps)
        unsure = gaps if self.findings.failure or ours.is_sending else just_moved | (gaps - in_doubt)
        if changes := ledger.write_off(self.now, unsure):
            self.findings.unexplained = await self._judge(changes, ours)

    async def _claim_withdrawals(self) -> Ours:
        """Our requests are read after the records, so that none that made a record is left out."""
        ours, used = await self.read_ours(), self.memory.explained_by
        for moved in self.findings.movements:
            if moved.is_foreign and moved.is_new and (sent := ours.maker_of(moved.record, but_not=used)):
                used.add(sent.id)
                moved.mark.request_id = sent.id
        used &= {sent.id for sent in ours.sent}
        return ours

    def _enter_ours(self, ours: Ours) -> None:
        """For what Teller sent that the exchange keeps no list of."""
        ledger, used = self.memory.ledger, self.memory.explained_by
        for sent in ours.sent:
            change = sent.plan.unlisted_change(self.exchange)
            if not change or sent.state == State.FAILED or sent.id in used:
                continue
            if sent.state == State.DONE and ours.time_of(sent) >= ledger.since:
                ledger.explain(*change)
                used.add(sent.id)
            elif ledger.explain_if_seen(*change, self.now):
                used.add(sent.id)

    def _keep_movements(self, is_news: Callable[[Moved], bool]) -> None:
        self.findings.movements = list(filter(is_news, self.findings.movements))
        for moved in self.findings.movements:
            moved.raises_alarm = moved.is_foreign and not moved.mark.has_alarmed
            moved.mark.has_alarmed |= moved.raises_alarm

    async def _judge(self, changes: dict[str, Decimal], ours: Ours) -> Unexplained:
        used = self.memory.explained_by
        losses = {coin for coin, change in changes.items() if change < -ours.most_withdrawn(coin, but_not=used)}
        is_lost = bool(losses) and not await self._may_be_a_trade(changes)
        lists_withdrawals = self.exchange.can(Can.FUNDING_RECORDS)
        if is_lost and lists_withdrawals and not self.exchange.can(Can.FILLS):
            await self._look_for_converted(losses)
        may_be_theft = is_lost and (self._misses_withdrawals or not lists_withdrawals)
        was_on_hold = bool(losses) and losses <= set(self.memory.strange_holds or ())
        return Unexplained(changes, may_be_theft, was_on_hold)

    async def _may_be_a_trade(self, changes: Mapping[str, Decimal]) -> bool:
        if self.exchange.can(Can.FILLS) and not self.findings.failure and self._pairs_between(changes):
            return False  # It would have been listed.
        prices = await asyncio.gather(*(usdt_price(self.exchange, coin) for coin in changes))
        values = [change * (price or ZERO) for change, price in zip(changes.values(), prices, strict=True)]
        gained, lost = sum(value for value in values if value > 0), -sum(value for value in values if value < 0)
        return all(prices) and min(gained, lost) >= max(gained, lost) * _FAIR_TRADE

    async def _look_for_converted(self, losses: Collection[str]) -> None:
        """A coin that is bought and withdrawn between two polls never shows in the balances."""
        pairs = [(market.base, market.quote) for market in self.markets.values()]
        within_reach = {coin for pair in pairs if any(coin in losses for coin in pair) for coin in pair}
        others = within_reach - self.memory.withdrawals.keys()
        await asyncio.gather(*(self._read_movements(coin, withdrawals=True) for coin in others))
        await self._claim_withdrawals()
        for coin in others:
            if not self.memory.withdrawals[coin].marks:
                del self.memory.withdrawals[coin]  # Or every sweep would ask about it.
