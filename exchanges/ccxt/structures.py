"""ccxt's unified structures, checked and turned into the one model."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic.alias_generators import to_camel

from exchanges.common.shapes import Time, checked
from exchanges.model import (
    ZERO,
    Balance,
    Book,
    Candle,
    Fill,
    Level,
    Market,
    Movement,
    MovementStatus,
    Order,
    OrderStatus,
    Side,
    Ticker,
    TimeInForce,
    Trade,
)
from exchanges.networks import network_name

Number = Annotated[Decimal, BeforeValidator(str)]
NoneIfBlank = Annotated[str | None, BeforeValidator(lambda value: None if value == "" else value)]

_FINEST = Decimal("1e-8")
_ORDER_STATUSES = {
    "closed": OrderStatus.FILLED,
    "canceled": OrderStatus.CANCELLED,
    "cancelled": OrderStatus.CANCELLED,
    "rejected": OrderStatus.REJECTED,
    "expired": OrderStatus.EXPIRED,
}
_MOVEMENT_STATUSES = {
    "ok": MovementStatus.DONE,
    **dict.fromkeys(("failed", "fail", "rejected"), MovementStatus.FAILED),
    **dict.fromkeys(("canceled", "cancelled"), MovementStatus.CANCELLED),
}


class Structure(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, hide_input_in_errors=True, coerce_numbers_to_str=True)


class Range(Structure):
    min: Number | None = None
    max: Number | None = None


class Fee(Structure):
    cost: Number | None = None
    currency: str | None = None


class MarketRow(Structure):
    symbol: str
    base: str
    quote: str
    active: bool | None = None
    precision: dict[str, Number | None]
    limits: dict[str, Range | None]

    def to_market(
        self, times_in_force: frozenset[TimeInForce], *, has_steps: bool, takes_market_orders: bool
    ) -> Market:
        """An exchange without steps counts significant digits, and an order with too many is refused before sending."""
        price, size, total = (self.precision.get(name) if has_steps else None for name in ("price", "amount", "cost"))
        sizes, totals = (self.limits.get(name) or Range() for name in ("amount", "cost"))
        return Market(
            id=self.symbol,
            base=self.base.upper(),
            quote=self.quote.upper(),
            price_step=price or _FINEST,
            size_step=size or _FINEST,
            total_step=total or price or _FINEST,
            min_size=sizes.min or ZERO,
            max_size=sizes.max or None,
            min_total=totals.min or ZERO,
            active=self.active is not False,
            takes_market_orders=takes_market_orders,
            times_in_force=times_in_force,
        )


class PriceRow(Structure):
    last: Number | None = None


class TickerRow(PriceRow):
    bid: Number | None = None
    ask: Number | None = None
    high: Number | None = None
    low: Number | None = None
    base_volume: Number | None = None
    percentage: Number | None = None

    def to_ticker(self, last: Decimal) -> Ticker:
        change = None if self.percentage is None else self.percentage / 100
        return Ticker(
            last=last, bid=self.bid, ask=self.ask, high=self.high, low=self.low, volume=self.base_volume, change=change
        )


class BookRow(Structure):
    bids: list[list[Number | None]]
    asks: list[list[Number | None]]

    def to_book(self) -> Book:
        bids, asks = ([Level(row[0], row[1]) for row in side if row[0] and row[1]] for side in (self.bids, self.asks))
        return Book(bids=tuple(sorted(bids, reverse=True)), asks=tuple(sorted(asks)))


def to_candle(columns: list[Any]) -> Candle:
    time, opening, high, low, close = checked(tuple[Time, Number, Number, Number, Number], columns[:5])
    return Candle(time=time, open=opening, high=high, low=low, close=close, volume=checked(Decimal, columns[5] or 0))


class Funds(Structure):
    free: Number | None = None
    used: Number | None = None
    total: Number | None = None

    def to_balance(self, coin: str) -> Balance:
        free = self.total if self.free is None else self.free
        return Balance(coin=coin.upper(), free=free or ZERO, held=self.used or ZERO)


class TradeRow(Structure):
    price: Number
    amount: Number
    side: Side | None = None
    timestamp: Time | None = None

    def to_trade(self) -> Trade:
        return Trade(price=self.price, size=self.amount, side=self.side, time=self.timestamp)


class Charged(Structure):
    fee: Fee | None = None
    fees: list[Fee | None] | None = None

    @property
    def main_fee(self) -> Fee:
        """With several fees, ccxt leaves `fee` empty. Usually all but one of them are zero."""
        charged = (fee for fee in (self.fee, *(self.fees or ())) if fee and fee.cost)
        return next(charged, self.fee or Fee())


class FillRow(Charged):
    id: str
    order: str | None = None
    symbol: str
    side: Side
    price: Number
    amount: Number
    timestamp: Time

    def to_fill(self) -> Fill:
        fee = self.main_fee
        return Fill(
            id=self.id,
            symbol=self.symbol.upper(),
            side=self.side,
            price=self.price,
            size=self.amount,
            time=self.timestamp,
            order_id=self.order,
            fee=fee.cost,
            fee_coin=fee.currency and fee.currency.upper(),
        )


class Accepted(Structure):
    id: str


class OrderRow(Accepted, Charged):
    client_order_id: NoneIfBlank = None
    symbol: str
    side: Side
    type: str | None = None
    status: str
    price: Number | None = None
    amount: Number | None = None
    filled: Number | None = None
    cost: Number | None = None
    timestamp: Time | None = None
    trigger_price: Number | None = None
    is_trigger_order: bool = False  # Added by Teller, not by ccxt.

    def to_order(self) -> Order:
        """ccxt does not say whether a market buy was sized by its total, so it shows as the size that it came to."""
        fee, status = self.main_fee, _ORDER_STATUSES.get(self.status, OrderStatus.OPEN)
        price = None if self.type == "market" else self.price or None
        if status is OrderStatus.FILLED and price and self.filled is not None and self.filled < (self.amount or ZERO):
            status = OrderStatus.CANCELLED  # On several exchanges, ccxt calls whatever has ended "closed".
        return Order(
            id=self.id,
            symbol=self.symbol.upper(),
            side=self.side,
            status=status,
            price=price,
            size=self.amount,
            filled=self.filled or ZERO,
            filled_total=self.cost or ZERO,
            fee=fee.cost,
            fee_coin=fee.currency and fee.currency.upper(),
            client_id=self.client_order_id,
            time=self.timestamp,
            is_trigger_order=self.is_trigger_order or bool(self.trigger_price),
            trigger_price=self.trigger_price or None,
        )


class MovementRow(Structure):
    id: NoneIfBlank = None
    txid: NoneIfBlank = None
    currency: str
    amount: Number
    status: str | None = None
    timestamp: Time
    network: NoneIfBlank = None
    address: NoneIfBlank = None
    address_to: NoneIfBlank = None
    tag: NoneIfBlank = None
    tag_to: NoneIfBlank = None
    fee: Fee | None = None

    def to_movement(self) -> Movement:
        under_way = MovementStatus.PENDING if self.txid else MovementStatus.REVIEW
        return Movement(
            id=self.id or f"{self.timestamp.isoformat()} {self.amount} {self.address}",
            coin=self.currency.upper(),
            amount=abs(self.amount),
            status=_MOVEMENT_STATUSES.get(self.status or "", under_way),
            time=self.timestamp,
            network=self.network and network_name(self.network),
            address=self.address_to or self.address,
            memo=self.tag_to or self.tag,
            fee=abs(self.fee.cost) if self.fee and self.fee.cost is not None else None,
            transaction_id=self.txid,
        )


class AddressRow(Structure):
    address: Annotated[str, Field(min_length=1)]
    tag: NoneIfBlank = None
    network: str | None = None


class Network(Structure):
    id: str
    deposit: bool | None = None
    withdraw: bool | None = None
    fee: Number | None = None
    precision: Number | None = None
    limits: dict[str, Range | None] = {}
    info: Any = None  # As the exchange sent it.


def times_in_force(features: Mapping[str, Any]) -> frozenset[TimeInForce]:
    offered = (features.get("createOrder") or {}).get("timeInForce") or {}
    names = {TimeInForce.IOC: "IOC", TimeInForce.FOK: "FOK", TimeInForce.POST: "PO"}
    return frozenset({TimeInForce.GTC, *(ours for ours, theirs in names.items() if offered.get(theirs))})
