"""One look at an account's records. Its balances say where to look, since most of these APIs want a pair or a coin."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import TypeVar

from bot.desk.markets import USDT, usdt_price
from bot.desk.orders.finding import Scan
from bot.desk.requests.states import State
from bot.watch.accounts.ledger import Ledger
from bot.watch.accounts.memory import OVERLAP, Memory
from bot.watch.accounts.movements import Moved, read_movements
from bot.watch.accounts.ours import Ours
from bot.watch.accounts.trades import Traded, read_trades
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError, NotFound
from exchanges.model import ZERO, Balance, Market

T = TypeVar("T")

_MOST_MARKETS = 40
_SCAN_SECONDS = 3
_OLDEST_UNDER_WAY = timedelta(days=7)
_FAIR_TRADE = Decimal("0.8")  # Gains worth this share of the losses are taken for the other side of a trade.


@dataclass(frozen=True, slots=True)
class Unexplained:
    changes: dict[str, Decimal]
    may_be_theft: bool


@dataclass(slots=True)
class Findings:
    trades: list[Traded] = field(default_factory=list)
    movements: list[Moved] = field(default_factory=list)
    unexplained: Unexplained | None = None
    new_holds: dict[str, Decimal] = field(default_factory=dict)  # That no order explains.
    failure: ExchangeError | None = None  # The rest still stands.

    @property
    def has_news(self) -> bool:
        return bool(self.trades or self.movements or self.unexplained or self.new_holds)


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
        symbols = [*await self._holding_funds(ours, coins), *self._likely(ours, coins)]
        await self._read(ours, symbols, coins, self.now - _OLDEST_UNDER_WAY)
        await self._claim_withdrawals()
        self.memory.ledger = Ledger(since=self.now)
        for moved in self.findings.movements:
            moved.mark.is_in_balance = not moved.mark.is_open
        placed = (await self.read_ours()).order_ids()
        trades = [trade for trade in self.findings.trades if trade.order_id in placed]
        return Findings(trades, failure=self.findings.failure)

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
        symbols = self._between(changed | in_doubt)
        symbols += await self._holding_funds(ours, {coin for coin in lately if memory.held(coin) > before.held(coin)})
        if everywhere:
            coins |= {*balances, *memory.withdrawals}
        symbols += self._likely(ours, coins if everywhere else in_doubt)
        await self._read(ours, symbols, coins)
        ours = await self._claim_withdrawals()

        for trade in self.findings.trades:
            trade.enter_in(ledger)
        for moved in self.findings.movements:
            moved.enter_in(ledger)
        self._enter_ours(ours)
        ledger.strike_balance(self.now)
        is_unsure = self.findings.failure or any(sent.is_in_doubt(self.now) for sent in ours.sent)
        unsure = ledger.gaps.keys() if is_unsure else changed | (ledger.gaps.keys() - in_doubt)
        if changes := ledger.write_off(self.now, set(unsure)):
            self.findings.unexplained = Unexplained(changes, await self._may_be_theft(changes))
        self.findings.movements = [moved for moved in self.findings.movements if moved.has_news]
        return self.findings

    # Where to look.

    def _between(self, coins: Collection[str]) -> list[str]:
        return [symbol for base in sorted(coins) for quote in coins if (symbol := f"{base}/{quote}") in self.markets]

    def _likely(self, ours: Ours, coins: Collection[str]) -> list[str]:
        tracked = [symbol for symbol, cursor in self.memory.orders.items() if cursor.open_marks]
        symbols = [*tracked, *ours.symbols, *ours.markets, *(f"{coin}/{USDT}" for coin in sorted(coins))]
        return [symbol for symbol in symbols if any(coin in coins for coin in symbol.split("/"))]

    async def _holding_funds(self, ours: Ours, coins: Collection[str]) -> list[str]:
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

        async def movements(coin: str, withdrawals: bool) -> None:
            read = read_movements(self.exchange, coin, self.memory, self.now, withdrawals=withdrawals, since=since)
            found = await self._try(read, None)
            self._misses_withdrawals |= withdrawals and found is None
            self.findings.movements += found or []

        markets = [self.markets[symbol] for symbol in dict.fromkeys(symbols) if symbol in self.markets][:_MOST_MARKETS]
        funded = sorted(coins) if self.exchange.can(Can.FUNDING_RECORDS) else []
        await asyncio.gather(
            *map(trades, [None] if self._lists_all_markets else markets),
            *(movements(coin, withdrawals) for coin in funded for withdrawals in (True, False)),
        )

    async def _try(self, read: Awaitable[T], otherwise: T) -> T:
        try:
            return await read
        except NotFound:  # A pair or a coin that the exchange has closed.
            return otherwise
        except ExchangeError as error:
            self.findings.failure = error
            return otherwise

    # Explaining.

    async def _claim_withdrawals(self) -> Ours:
        """Our requests are read after the records, so that none that made a record is left out."""
        ours, used = await self.read_ours(), self.memory.explained_by
        for moved in self.findings.movements:
            if moved.is_withdrawal and moved.is_new:
                fitting = [
                    sent for sent in ours.sent if sent.request.id not in used and sent.could_have_made(moved.record)
                ]
                if sent := min(fitting, key=lambda sent: abs(sent.time - moved.record.time), default=None):
                    used.add(sent.request.id)
                    moved.mark.request_id = sent.request.id
        used &= {sent.request.id for sent in ours.sent}
        return ours

    def _enter_ours(self, ours: Ours) -> None:
        """For what Teller sent that the exchange keeps no list of."""
        for sent in ours.sent:
            change = sent.plan.unlisted_change(self.exchange)
            if change and sent.request.state != State.FAILED and sent.request.id not in self.memory.explained_by:
                if sent.request.state == State.DONE and sent.time >= self.memory.ledger.since:
                    self.memory.ledger.explain(*change)
                elif not self.memory.ledger.explain_if_seen(*change):
                    continue
                self.memory.explained_by.add(sent.request.id)

    async def _may_be_theft(self, changes: Mapping[str, Decimal]) -> bool:
        losses = [coin for coin, change in changes.items() if change < 0]
        if not losses or (self.exchange.can(Can.FUNDING_RECORDS) and not self._misses_withdrawals):
            return False
        prices = await asyncio.gather(*(usdt_price(self.exchange, coin) for coin in changes))
        values = {coin: change * (price or ZERO) for (coin, change), price in zip(changes.items(), prices, strict=True)}
        gained = sum(value for value in values.values() if value > 0)
        return not all(values[coin] for coin in losses) or gained < -sum(values[coin] for coin in losses) * _FAIR_TRADE
