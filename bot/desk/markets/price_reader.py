"""Reads what the reference price needs, in as few calls and round trips as it can."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from statistics import median
from typing import TypeVar
from weakref import WeakKeyDictionary, WeakSet

from bot.desk.accounts import accounts
from bot.desk.accounts.connections import Connections
from bot.desk.markets.currencies import MAJORS
from bot.desk.markets.pairs import USDT
from bot.desk.markets.reference_price import ONE, Price, Routes, is_between_majors
from bot.tasks import logged
from exchanges.base import Exchange
from exchanges.errors import ExchangeError, NotFound
from exchanges.model import ZERO, Candle, Market, Ticker
from storage.database import Database
from storage.errors import BrokenSeal
from storage.tables import Account

T = TypeVar("T")
ReadTickers = Callable[[Collection[Market]], Awaitable[Mapping[str, Ticker]]]
Borrow = Callable[[Collection[str], Mapping[str, Market]], Awaitable[Mapping[str, Price]]]
PastPrice = Callable[[Sequence[Candle], Ticker], Decimal | None]

PATIENCE_SECONDS = 2.0  # For another exchange's price.
_PATIENCE_WITH_A_PRICE_SECONDS = 0.3  # For a newer or a further one.
_BORROWED_LIFE = timedelta(minutes=10)
_CANDLES_LIFE_SECONDS, _NO_CANDLES_LIFE_SECONDS = 300, 5
# Both ends of the last full hour. Without candles, both ends of the day's range stand in for them.
_HOUR_AGO: Sequence[PastPrice] = (
    lambda candles, ticker: candles[-2:][0].open if candles else ticker.high,
    lambda candles, ticker: candles[-2:][0].close if candles else ticker.low,
)
_CANDLES_IN_A_DAY = 25  # Hourly, and the last has only begun.


@dataclass(frozen=True, slots=True)
class GatePrice:
    """A coin's reference price in USDT, in the forms that someone who moves its market cannot use against the team."""

    now: Price | None
    counted: Decimal | None = None  # For limits: the higher of now and about an hour ago.
    fair: Decimal | None = None  # For the band: its price now or, if that is unsure, its median over the last day.
    has_failed: bool = False  # It may well have a price, which cannot be read just now.

    def value_of(self, amount: Decimal) -> Decimal | None:
        return None if self.counted is None else amount * self.counted

    def warning(self, coin: str) -> str | None:
        return replace(self.now, high=self.counted).warning(coin) if self.now and self.counted else None


@dataclass(slots=True)
class _Reading:
    """The tickers and borrowed prices behind one answer."""

    exchange: Exchange
    read_tickers: ReadTickers
    borrow: Borrow | None
    markets: Mapping[str, Market] | None = None
    tickers: dict[str, Ticker | None] = field(default_factory=dict)
    borrowed: dict[str, Price | None] = field(default_factory=dict)
    has_failed: bool = False

    async def answer(self, ask: Callable[[Routes], T]) -> tuple[T, Routes]:
        while True:
            routes = Routes(await self._markets(), self.tickers, self.borrowed)
            answer = ask(routes)
            if routes.consulted <= self.tickers.keys() and routes.to_borrow <= self.borrowed.keys():
                return answer, routes
            await self.fetch(routes.consulted, routes.to_borrow)

    async def fetch(self, symbols: set[str], to_borrow: set[str]) -> None:
        markets = await self._markets()
        symbols, to_borrow = symbols - self.tickers.keys(), to_borrow - self.borrowed.keys()
        self.tickers |= dict.fromkeys(symbols)
        self.borrowed |= dict.fromkeys(to_borrow)
        trading = [market for symbol in sorted(symbols) if (market := markets.get(symbol)) and market.active]

        async def own() -> None:
            if trading:
                try:
                    self.tickers.update(await self.read_tickers(trading))
                except ExchangeError:
                    self.has_failed = True
                    self.markets = {symbol: markets[symbol] for symbol, ticker in self.tickers.items() if ticker}

        async def others() -> None:
            if to_borrow and self.borrow:
                self.borrowed.update(await self.borrow(to_borrow, markets))

        await (asyncio.gather(own(), others()) if to_borrow else own())

    async def _markets(self) -> Mapping[str, Market]:
        if self.markets is None:
            try:
                self.markets = await self.exchange.markets()
            except ExchangeError:
                self.markets, self.has_failed = {}, True
        return self.markets


class OtherExchanges:
    """Prices from whichever connected exchange has a sure one. One that is slow or down is asked, but not awaited."""

    def __init__(self, db: Database, connections: Connections) -> None:
        self._db = db
        self._connections = connections
        self._latest: dict[tuple[str, str], tuple[datetime, Price]] = {}  # By exchange's address and coin.
        self._asking: dict[tuple[str, frozenset[str]], asyncio.Task[None]] = {}
        self._unreliable: set[str] = set()  # Addresses whose last answer was late, or a failure.

    async def prices(self, coins: Collection[str], but_not: Mapping[str, Market] | None = None) -> dict[str, Price]:
        """`but_not` is the markets of the exchange that lacks them."""
        everyone = await self._db.read(accounts.read_only)
        lenders = {f"{account.exchange} {account.url}": account for account in reversed(everyone)}
        asked = {
            self._ask(address, account, frozenset(coins), but_not): address for address, account in lenders.items()
        }
        awaited = {task for task, address in asked.items() if address not in self._unreliable}
        clock = asyncio.get_running_loop().time
        deadline = clock() + PATIENCE_SECONDS
        while awaited and clock() < deadline:
            if self._recent(lenders, coins):
                deadline = min(deadline, clock() + _PATIENCE_WITH_A_PRICE_SECONDS)
            _, awaited = await asyncio.wait(awaited, timeout=deadline - clock(), return_when=asyncio.FIRST_COMPLETED)
        self._unreliable.update(asked[task] for task in awaited)
        return self._recent(lenders, coins)

    def _recent(self, addresses: Collection[str], coins: Collection[str]) -> dict[str, Price]:
        """The newest price of each coin."""
        since = self._db.now() - _BORROWED_LIFE
        known = [(coin, *self._latest[at, coin]) for at in addresses for coin in coins if (at, coin) in self._latest]
        return {coin: price for coin, time, price in sorted(known, key=lambda row: row[1]) if time > since}

    def _ask(
        self, address: str, account: Account, coins: frozenset[str], but_not: Mapping[str, Market] | None
    ) -> asyncio.Task[None]:
        if (key := (address, coins)) not in self._asking:
            self._asking[key] = asyncio.create_task(logged(self._read, address, account, coins, but_not))
            self._asking[key].add_done_callback(lambda _: self._asking.pop(key))
        return self._asking[key]

    async def _read(
        self, address: str, account: Account, coins: frozenset[str], but_not: Mapping[str, Market] | None
    ) -> None:
        started = self._db.now()
        try:
            exchange = self._connections.to(account)
            if await exchange.markets() is but_not:
                for coin in coins:
                    self._latest.pop((address, coin), None)
                return
        except (ExchangeError, BrokenSeal):
            self._unreliable.add(address)
            return
        reading = _Reading(exchange, exchange.tickers, None)
        prices, _ = await reading.answer(lambda routes: {coin: routes.own_price(coin) for coin in coins})
        for coin, price in prices.items():
            if price and not price.is_unsure:
                self._latest[address, coin] = self._db.now(), price
            elif not reading.has_failed:
                self._latest.pop((address, coin), None)
        is_late = (self._db.now() - started).total_seconds() > PATIENCE_SECONDS
        (self._unreliable.add if reading.has_failed or is_late else self._unreliable.discard)(address)


class Prices:
    """The one source of reference prices, for totals, limits and the alarm."""

    def __init__(self, others: OtherExchanges | None = None) -> None:
        self._others = others
        self._borrow = others.prices if others else None
        # What the last total of each kind needed: symbols, and coins to borrow.
        self._needed = WeakKeyDictionary[Exchange, dict[object, tuple[set[str], set[str]]]]()
        self._candles = WeakKeyDictionary[Exchange, dict[str, tuple[float, Sequence[Candle]]]]()  # Each until when.
        self._without_day_figures = WeakSet[Exchange]()

    async def of(self, exchange: Exchange, coin: str) -> Price | None:
        """In USDT. `None` if there is no price, or any part of it cannot be read now."""
        if coin == USDT:
            return ONE
        reading = _Reading(exchange, partial(self._full_tickers, exchange), self._borrow)
        price, _ = await reading.answer(lambda routes: routes.price(coin))
        return None if reading.has_failed else price

    async def for_gate(self, exchange: Exchange, coin: str, *, is_leaving: bool = False) -> GatePrice:
        """Only for a coin that `is_leaving` the account does `counted` look an hour back."""
        if coin == USDT:
            return GatePrice(ONE, ONE.value, ONE.value)

        async def tickers_with_history(markets: Collection[Market]) -> dict[str, Ticker]:
            history = (self._hourly_candles(exchange, market) for market in markets if is_leaving)
            return (await asyncio.gather(self._full_tickers(exchange, markets), asyncio.gather(*history)))[0]

        reading = _Reading(exchange, tickers_with_history, self._borrow)
        now, _ = await reading.answer(lambda routes: routes.price(coin))
        if now is None or reading.has_failed:
            return GatePrice(None, has_failed=reading.has_failed)
        earlier = [await self._price_as_of(reading, coin, pick) for pick in (_HOUR_AGO if is_leaving else ())]
        fair = await self._price_as_of(reading, coin, _day_median) if now.is_unsure else None
        return GatePrice(now, max(filter(None, (now.high, *earlier))), fair or now.value)

    async def for_total(
        self, exchange: Exchange, coins: Awaitable[Collection[str]], currency: str, kind: str
    ) -> tuple[str, dict[str, Price]]:
        """As `Routes.best_prices`. While the coins are awaited, it reads what the last total of this kind needed."""
        reading = _Reading(exchange, exchange.tickers, self._borrow)
        needed, key = self._needed.setdefault(exchange, {}), (kind, currency if currency in MAJORS else None)
        held, _ = await asyncio.gather(coins, reading.fetch(*needed.get(key, (set(), set()))))

        def ask(routes: Routes) -> tuple[str, dict[str, Price]]:
            if reading.has_failed:  # Another currency would fare no better.
                return currency, routes.prices(held, currency)
            return routes.best_prices(held, currency)

        answer, routes = await reading.answer(ask)
        if not reading.has_failed:
            needed[key] = routes.consulted, routes.to_borrow
        return answer

    async def rate(self, currency: str) -> Price | None:
        """In USDT, for a total that belongs to no one exchange."""
        if currency == USDT:
            return ONE
        found = await self._others.prices([currency]) if self._others else {}
        return found.get(currency) or Routes({}, {}, {currency: None}).price(currency)

    async def _price_as_of(self, reading: _Reading, coin: str, pick: PastPrice) -> Decimal | None:
        """By the markets that the reading has consulted, each at a price from its past."""
        assert reading.markets is not None
        tickers = {symbol: ticker for symbol, ticker in reading.tickers.items() if ticker}
        markets = {symbol: reading.markets[symbol] for symbol in tickers}
        histories = await asyncio.gather(*(self._hourly_candles(reading.exchange, one) for one in markets.values()))
        past: dict[str, Ticker | None] = {}
        for (symbol, ticker), candles in zip(tickers.items(), histories, strict=True):
            price = pick(candles, ticker) or ticker.last
            past[symbol] = Ticker(last=price, low=price, high=price, volume=ticker.volume)
        found = Routes(markets, past, dict.fromkeys(MAJORS) | reading.borrowed).price(coin)
        return found.value if found else None

    async def _hourly_candles(self, exchange: Exchange, market: Market) -> Sequence[Candle]:
        """Of the last day, oldest first, or none if they cannot be read. They are kept for a few minutes."""
        kept, now = self._candles.setdefault(exchange, {}), asyncio.get_running_loop().time()
        if market.symbol not in kept or kept[market.symbol][0] < now:
            try:
                candles = await exchange.candles(market, "1h", _CANDLES_IN_A_DAY) if "1h" in exchange.intervals else []
                kept[market.symbol] = now + _CANDLES_LIFE_SECONDS, candles
            except ExchangeError:
                kept[market.symbol] = now + _NO_CANDLES_LIFE_SECONDS, []
        return kept[market.symbol][1]

    async def _full_tickers(self, exchange: Exchange, markets: Collection[Market]) -> dict[str, Ticker]:
        """One call for each pair, shared with an order's own read. Candles fill in missing 24-hour figures."""
        found = {}

        async def day(market: Market) -> list[Candle]:
            if is_between_majors(market) or "1h" not in exchange.intervals:
                return []
            return await exchange.candles(market, "1h", _CANDLES_IN_A_DAY)

        async def read(market: Market) -> None:
            with suppress(NotFound):
                if exchange in self._without_day_figures:
                    ticker, candles = await asyncio.gather(exchange.ticker(market), day(market))
                else:
                    ticker, candles = await exchange.ticker(market), []
                    if ticker.high is None and ticker.volume is None:
                        self._without_day_figures.add(exchange)
                    if ticker.high is None or ticker.volume is None:
                        candles = await day(market)
                found[market.symbol] = _with_day(ticker, candles)

        await asyncio.gather(*map(read, markets))
        return found


def _with_day(ticker: Ticker, candles: Collection[Candle]) -> Ticker:
    if not candles:
        return ticker
    return replace(
        ticker,
        low=ticker.low or min(candle.low for candle in candles),
        high=ticker.high or max(candle.high for candle in candles),
        volume=sum((candle.volume for candle in candles), ZERO) if ticker.volume is None else ticker.volume,
    )


def _day_median(candles: Sequence[Candle], ticker: Ticker) -> Decimal:
    """A few hours of trades cannot move it. The hour that has only begun is left out."""
    closes = [candle.close for candle in candles[:-1]]
    return median(closes or [ticker.high or ticker.last, ticker.low or ticker.last])
