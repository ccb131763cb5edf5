"""A made-up past for a market: the same on every run, and always ending at the current price.

It is a function of time, so nothing is stored. Floats only shape the curve; what leaves here is `Decimal`.
"""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from hashlib import shake_128
from typing import NamedTuple
from zlib import crc32

_NOISE = tuple(byte / 127.5 - 1 for byte in shake_128(b"sandbox history").digest(4093))
# Waves from a minute to half a year long. Heights grow with the root of the length, as a random walk's moves do.
_WAVES = tuple((60 * 4**n, 0.0005 * 2**n) for n in range(10))
_SAMPLES_PER_CANDLE = 4


class Candle(NamedTuple):
    time: datetime
    open: Decimal
    high: Decimal
    low: Decimal
    close: Decimal
    volume: Decimal

    @property
    def turnover(self) -> Decimal:
        return self.volume * self.close

    @property
    def change(self) -> Decimal:
        return round(self.close / self.open - 1, 4)


@dataclass(frozen=True, slots=True, kw_only=True)
class History:
    symbol: str
    listed: datetime
    listing_price: Decimal
    hourly_volume: Decimal
    price_step: Decimal
    size_step: Decimal

    def candles(self, span: timedelta, count: int, until: datetime, now: datetime, price: Decimal) -> list[Candle]:
        """Oldest first. The last is the one that `until` falls in."""
        seconds = int(span.total_seconds())
        last = int(min(until, now).timestamp()) // seconds
        starts = (index * seconds for index in range(max(0, last - count + 1), last + 1))
        return [self.candle(start, start + seconds, now, price) for start in starts]

    def candle(self, start: float, end: float, now: datetime, price: Decimal) -> Candle:
        seed, present = crc32(self.symbol.encode()), now.timestamp()
        end = min(end, present)
        listed = min(self.listed.timestamp(), present - 1)
        origin = _curve(seed, self.listed.timestamp())
        # Since the listing, the curve is bent just enough to arrive at the real price.
        bend = math.log(price / self.listing_price) - (_curve(seed, present) - origin)

        def price_at(moment: float) -> Decimal:
            if moment >= present:
                return price
            height = _curve(seed, moment) - origin + bend * max(0, (moment - listed) / (present - listed))
            return max(self.price_step, (self.listing_price * Decimal(math.exp(height))).quantize(self.price_step))

        path = [price_at(start + (end - start) * n / _SAMPLES_PER_CANDLE) for n in range(_SAMPLES_PER_CANDLE)]
        path.append(price_at(end))
        busy_hours = (end - start) / 3600 * (1 + 0.7 * _noise(seed + int(start) // 60))
        volume = (self.hourly_volume * Decimal(busy_hours)).quantize(self.size_step)
        return Candle(datetime.fromtimestamp(start, UTC), path[0], max(path), min(path), path[-1], volume)


def _noise(index: int) -> float:
    return _NOISE[index % len(_NOISE)]


def _curve(seed: int, moment: float) -> float:
    """The logarithm of the price, give or take a constant."""
    total = 0.0
    for length, height in _WAVES:
        index, part = divmod(moment / length, 1)
        at = seed + length + int(index)
        total += height * (_noise(at) * (1 - part) + _noise(at + 1) * part)
    return total
