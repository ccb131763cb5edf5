"""How much value an account lost in a change that Teller did not ask for. It does no I/O."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from pydantic import BaseModel

from exchanges.model import ZERO

WINDOW = timedelta(hours=24)
MOST_OF_AN_UNPRICED_COIN = Decimal("0.01")
MOST_SLIPPAGE = Decimal("0.15")  # The share of an account that trades within their allowances may cost in a day.
_SPREAD = Decimal("0.01")
_SPREAD_AND_FEES = Decimal("0.015")
_DUST, _DUST_DISCOUNT = Decimal(20), Decimal("0.1")  # In USDT a coin, and what an exchange may keep for converting it.
_BEST_TRADE = Decimal("1.05")  # A gain that is further above a loss than this is not the other side of a trade.
# What round trips that no list shows may cost: each in USDT and as a share of the balance, and as a share in a day.
_ROUND_TRIP, _ROUND_TRIP_SHARE, _ROUND_TRIPS_SHARE = Decimal(50), Decimal("0.005"), Decimal("0.02")


@dataclass(frozen=True, slots=True)
class PriceRange:
    """The prices, in USDT, at which a coin could fairly have been traded."""

    low: Decimal
    value: Decimal
    high: Decimal
    is_thin: bool = False


class OutsideChange(BaseModel):
    """A trade made elsewhere, or balance changes that no record explains. It is kept until it has been valued."""

    amounts: dict[str, Decimal]  # By coin, and negative for what left.
    since: datetime  # It happened between these two times, which are by the exchange's clock.
    until: datetime
    is_listed_trade: bool = False
    balances: dict[str, Decimal] = {}  # What the account held of those coins before.
    excused: dict[str, Decimal] = {}  # How much of each fall rounding, or Teller's own withdrawals, can account for.
    fee_room: dict[
        str, Decimal
    ] = {}  # The most that the trades of that time can have cost in fees that are not listed.
    may_be_trade: bool = True
    may_be_deposit: bool = False
    may_be_round_trip: bool = False
    caveats: list[str] = []  # What Teller could not see, in sentences.

    @property
    def lost(self) -> dict[str, Decimal]:
        falls = {coin: -amount - self.excused.get(coin, ZERO) for coin, amount in self.amounts.items()}
        return {coin: fall for coin, fall in falls.items() if fall > 0}

    @property
    def gained(self) -> dict[str, Decimal]:
        return {coin: amount for coin, amount in self.amounts.items() if amount > 0}

    @property
    def coins_to_price(self) -> set[str]:
        return {*self.lost, *self.gained, *self.fee_room} if self.lost else set()


class Loss(BaseModel):
    time: datetime
    value: Decimal = ZERO  # In USDT.
    unpriced: dict[str, Decimal] = {}  # The share that was lost of each coin with no price.
    slippage: Decimal = ZERO  # What a trade cost within its allowances, in USDT. It is not part of `value`.
    round_trip_share: Decimal = ZERO  # The share of a balance that was put down to a round trip instead.

    @property
    def counts(self) -> bool:
        return bool(self.value or self.unpriced)


def loss_in(change: OutsideChange, prices: Mapping[str, PriceRange], earlier: Sequence[Loss], now: datetime) -> Loss:
    """`prices` leaves out the coins that have none. `earlier` are the losses of the last 24 hours."""
    lost = {coin: amount for coin, amount in change.lost.items() if coin in prices}
    value, slippage = _value(lost, prices), ZERO
    if gained := {coin: amount for coin, amount in change.gained.items() if coin in prices}:
        value = _after_trade(change, lost, gained, prices)
        slippage = _cost_of_trade(lost, gained, prices) if lost and not value else ZERO
    if change.is_listed_trade:
        return Loss(time=now, value=value, slippage=slippage)

    value = max(ZERO, value - _value(change.fee_room, prices))
    unpriced = {
        coin: amount / max(amount, change.balances.get(coin, ZERO))
        for coin, amount in change.lost.items()
        if coin not in prices
    }
    if change.may_be_round_trip and 0 < value <= _ROUND_TRIP:
        share = value / max(value, _value({coin: change.balances.get(coin, ZERO) for coin in lost}, prices))
        if share <= _ROUND_TRIP_SHARE and share + sum(one.round_trip_share for one in earlier) <= _ROUND_TRIPS_SHARE:
            return Loss(time=now, unpriced=unpriced, round_trip_share=share)
    return Loss(time=now, value=value, unpriced=unpriced, slippage=slippage)


def total_value(losses: Iterable[Loss]) -> Decimal:
    return sum((loss.value for loss in losses), ZERO)


def total_share(losses: Iterable[Loss], coin: str) -> Decimal:
    return sum((loss.unpriced.get(coin, ZERO) for loss in losses), ZERO)


def _after_trade(
    change: OutsideChange, lost: Mapping[str, Decimal], gained: Mapping[str, Decimal], prices: Mapping[str, PriceRange]
) -> Decimal:
    """What is still lost once the gains are set against it, at the kindest prices, if they can have been its price."""
    is_dust = not change.is_listed_trade and all(amount * prices[coin].value <= _DUST for coin, amount in lost.items())
    least_lost, most_lost = _bounds(lost, prices)
    least_gained, most_gained = _bounds(gained, prices)
    if not (change.may_be_trade or is_dust) or (change.may_be_deposit and least_gained > most_lost * _BEST_TRADE):
        return _value(lost, prices)
    allowance = _SPREAD if change.is_listed_trade else _DUST_DISCOUNT if is_dust else _SPREAD_AND_FEES
    return max(ZERO, least_lost - most_gained / (1 - allowance))


def _cost_of_trade(
    lost: Mapping[str, Decimal], gained: Mapping[str, Decimal], prices: Mapping[str, PriceRange]
) -> Decimal:
    """A thin coin is held at one price, and a gain counts, so that the two halves of a fair round trip cancel out."""
    if any(prices[coin].is_thin for coin in (*lost, *gained)):
        given = _value(lost, prices)
        return max(given - _value(gained, prices), -given * MOST_SLIPPAGE)
    return max(ZERO, _bounds(lost, prices)[0] - _bounds(gained, prices)[1])


def _value(amounts: Mapping[str, Decimal], prices: Mapping[str, PriceRange]) -> Decimal:
    return sum((amount * prices[coin].value for coin, amount in amounts.items() if coin in prices), ZERO)


def _bounds(amounts: Mapping[str, Decimal], prices: Mapping[str, PriceRange]) -> tuple[Decimal, Decimal]:
    return (
        sum((amount * prices[coin].low for coin, amount in amounts.items()), ZERO),
        sum((amount * prices[coin].high for coin, amount in amounts.items()), ZERO),
    )
