"""One pair: its rules, its price, and the synthetic book and trades around that price."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import cycle

from exchanges.model import Side
from exchanges.sandbox.engine.clock import Clock
from exchanges.sandbox.engine.history import Candle, History

_DAY = timedelta(days=1)
_DAY_REFRESH = timedelta(minutes=10)
_DAY_MARGIN = Decimal("0.006")  # A day is sampled only a few times, which misses its highest and lowest prices.
_TRADES_KEPT = 50
_UNEVEN = tuple(map(Decimal, ("1", "0.62", "1.37", "0.85", "2.14", "1.18", "0.49")))


@dataclass(frozen=True, slots=True)
class Trade:
    id: int
    side: Side
    price: Decimal
    size: Decimal
    time: datetime


@dataclass(kw_only=True, eq=False)
class Market:
    base: str
    quote: str
    price: Decimal
    price_step: Decimal
    size_step: Decimal
    min_size: Decimal
    max_size: Decimal
    min_total: Decimal
    levels: int
    level_size: Decimal
    even: bool  # Every level has exactly `level_size`.
    spacing: Decimal  # Between levels, and across the spread, as a fraction of the price.
    clock: Clock = field(repr=False)

    def __post_init__(self) -> None:
        self.symbol = f"{self.base}/{self.quote}"
        self.price_decimals = decimals(self.price_step)
        self.size_decimals = decimals(self.size_step)
        now = self.clock.now()
        self._history = History(
            symbol=self.symbol,
            listed=now,
            listing_price=self.price,
            hourly_volume=self.level_size * 100,
            price_step=self.price_step,
            size_step=self.size_step,
        )
        self._day: Candle | None = None
        self.trades: deque[Trade] = deque(maxlen=_TRADES_KEPT)  # Newest first.
        for age in range(20, 0, -1):
            side = Side.BUY if age % 3 else Side.SELL
            size = self._whole_lots(self.level_size * _UNEVEN[age % len(_UNEVEN)] / 20)
            self.record_trade(side, self.ask if side is Side.BUY else self.bid, size, now - timedelta(seconds=7 * age))

    @property
    def bid(self) -> Decimal:
        return max(self.price_step, self._on_step(self.price) - self._half_spread)

    @property
    def ask(self) -> Decimal:
        return self._on_step(self.price) + self._half_spread

    def book(self, side: Side) -> Iterator[tuple[Decimal, Decimal]]:
        """The prices and sizes at which others buy or sell, best first."""
        gap = 2 * self._half_spread
        best, gap, shape = (self.bid, -gap, _UNEVEN[::-1]) if side is Side.BUY else (self.ask, gap, _UNEVEN)
        for level, share in zip(range(self.levels), cycle(shape), strict=False):
            if (price := best + level * gap) > 0:
                yield price, self.level_size if self.even else self._whole_lots(self.level_size * share)

    def record_trade(self, side: Side, price: Decimal, size: Decimal, time: datetime) -> None:
        number = self.trades[0].id + 1 if self.trades else 447_001
        self.trades.appendleft(Trade(number, side, price, size, time))

    def candles(self, span: timedelta, count: int, until: datetime | None = None) -> list[Candle]:
        now = self.clock.now()
        return self._history.candles(span, count, until or now, now, self.price)

    def last_day(self) -> Candle:
        """Kept for a while and only stretched to the current price, because one call can ask for every market's."""
        now = self.clock.now()
        day = self._day
        if day is None or abs(now - _DAY - day.time) > _DAY_REFRESH:
            day = self._history.candle((now - _DAY).timestamp(), now.timestamp(), now, self.price)
            margin = self._on_step(day.low * _DAY_MARGIN)
            day = day._replace(high=day.high + margin, low=day.low - margin)
        if day.close != self.price:
            day = day._replace(high=max(day.high, self.price), low=min(day.low, self.price), close=self.price)
        self._day = day
        return day

    @property
    def _half_spread(self) -> Decimal:
        return max(self.price_step, self._on_step(self.price * self.spacing / 2))

    def _on_step(self, price: Decimal) -> Decimal:
        return round_down(price, self.price_step)

    def _whole_lots(self, size: Decimal) -> Decimal:
        return max(self.size_step, round_down(size, self.size_step))


def round_down(amount: Decimal, step: Decimal) -> Decimal:
    return amount // step * step


def decimals(step: Decimal) -> int:
    return len(f"{step.normalize():f}".partition(".")[2])
