"""Finds the prices against which the alarm holds a change, and values the changes that are waiting for that."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

from bot.desk.markets.currencies import BRIDGES
from bot.desk.markets.pairs import USDT
from bot.desk.markets.price_reader import GatePrice, Prices
from bot.desk.markets.reference_price import Price
from bot.watch.accounts.alarm.losses import Loss, OutsideChange, PriceRange, loss_in
from bot.watch.accounts.reconcile import PATIENCE
from bot.watch.accounts.sync_state import SyncState
from exchanges.base import Exchange
from exchanges.errors import ExchangeError
from exchanges.model import INTERVALS, ZERO, Candle

_THIN_SPREAD = Decimal("0.1")
_EARLIER_PRICE_LIFE = timedelta(hours=2)
_MOST_CANDLES = 300


class _Unreadable(Exception):
    """A price cannot be read just now, which does not mean that there is none."""


@dataclass(slots=True)
class Valuation:
    """One round of valuing, which reads each price once."""

    exchange: Exchange
    prices: Prices
    state: SyncState
    now: datetime  # By the exchange's clock.
    _current: dict[str, GatePrice] = field(default_factory=dict)
    _candles: dict[str, tuple[list[Candle], timedelta]] = field(default_factory=dict)

    async def run(self) -> list[tuple[OutsideChange, Loss]]:
        """Takes what it can value out of the state. A change whose prices cannot be read stays for the next round."""
        state = self.state
        coins = list({coin for change in state.unvalued for coin in change.coins_to_price})
        found = await asyncio.gather(*(self.prices.for_gate(self.exchange, coin) for coin in coins))
        self._current = dict(zip(coins, found, strict=True))
        valued: list[tuple[OutsideChange, Loss]] = []
        waiting = []
        for change in state.unvalued:
            try:
                valued.append((change, await self._loss_in(change, [*state.losses, *(loss for _, loss in valued)])))
            except _Unreadable:
                waiting.append(change)
        state.unvalued = waiting
        if any(loss.slippage for _, loss in valued):
            state.worth = self._worth()
        return valued

    def _worth(self) -> Decimal:
        """Roughly: the coins that were not just traded are at their last hourly prices."""
        prices = {USDT: Decimal(1)} | {coin: price.value for coin, price in self.state.prices.items()}
        prices |= {coin: price.fair for coin, price in self._current.items() if price.fair}
        return sum((self.state.total_in_all_wallets(coin) * price for coin, price in prices.items()), ZERO)

    async def _loss_in(self, change: OutsideChange, earlier: list[Loss]) -> Loss:
        ranges = {coin: found for coin in change.coins_to_price if (found := self._range(coin, change))}
        loss = loss_in(change, ranges, earlier, self.now)
        if loss.value and change.gained:  # It may be a fair trade from before the market moved.
            ranges = {coin: await self._widened(coin, found, change) for coin, found in ranges.items()}
            loss = loss_in(change, ranges, earlier, self.now)
        return loss

    def _range(self, coin: str, change: OutsideChange) -> PriceRange | None:
        current, earlier = self._current[coin], self._earlier_price(coin, change)
        if current.has_failed:
            if earlier is None or self.now - change.until < PATIENCE:
                raise _Unreadable
            return _loosely(earlier.low, earlier.value, earlier.high)
        if current.now is None or current.fair is None:
            return None
        if current.now.is_unsure:
            return _loosely(current.fair, current.fair, current.fair)
        if earlier and earlier.is_unsure:  # The trades in question may be what made its market look liquid.
            return _loosely(earlier.low, earlier.value, earlier.high)
        known = [current.fair, *([earlier.value] if earlier else [])]
        return PriceRange(min(known), current.fair, max(known))

    def _earlier_price(self, coin: str, change: OutsideChange) -> Price | None:
        priced_at = self.state.priced_at
        return self.state.prices.get(coin) if priced_at and change.since - priced_at <= _EARLIER_PRICE_LIFE else None

    async def _widened(self, coin: str, known: PriceRange, change: OutsideChange) -> PriceRange:
        """By how a liquid coin's price moved at the time. A candle's high and low may be the trade itself."""
        current, earlier = self._current[coin].now, self._earlier_price(coin, change)
        if coin == USDT or current is None or current.is_unsure or (earlier and earlier.is_unsure):
            return known
        if coin not in self._candles:
            self._candles[coin] = await self._read_candles(coin)
        candles, length = self._candles[coin]
        then = [
            known.value * price / candles[-1].close
            for candle in candles
            if change.since - 2 * length <= candle.time <= change.until and candles[-1].close
            for price in (candle.open, candle.close)
        ]
        return PriceRange(min([known.low, *then]), known.value, max([known.high, *then]))

    async def _read_candles(self, coin: str) -> tuple[list[Candle], timedelta]:
        """The shortest that reach back to the oldest change, and their length."""
        span = self.now - min(change.since for change in self.state.unvalued)
        lengths = sorted((INTERVALS[name], name) for name in self.exchange.intervals)
        fitting = next(((length, name) for length, name in lengths if span / length < _MOST_CANDLES - 3), None)
        with suppress(ExchangeError):
            markets = await self.exchange.markets()
            symbols = (f"{coin}/{quote}" for quote in (USDT, *BRIDGES))
            market = next((markets[symbol] for symbol in symbols if symbol in markets and markets[symbol].active), None)
            if market and fitting:
                length, name = fitting
                return await self.exchange.candles(market, name, max(0, span // length) + 3), length
        return [], timedelta()


def _loosely(low: Decimal, value: Decimal, high: Decimal) -> PriceRange:
    return PriceRange(low * (1 - _THIN_SPREAD), value, high * (1 + _THIN_SPREAD), is_thin=True)
