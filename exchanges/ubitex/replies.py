"""The shapes of UbitEx's replies."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Generic, TypeVar

from pydantic import Field, model_validator

from exchanges.common.shapes import (
    Amount,
    AmountOrZero,
    Coin,
    Id,
    Maybe,
    Memo,
    Number,
    Positive,
    Readable,
    Shape,
    SideWord,
    Step,
    Text,
    Time,
    one_of,
)
from exchanges.model import (
    ZERO,
    Balance,
    Candle,
    Fill,
    Market,
    Movement,
    MovementStatus,
    Order,
    OrderStatus,
    Ticker,
    TimeInForce,
    Trade,
)
from exchanges.networks import network_name

T = TypeVar("T")

TIMES_IN_FORCE = {TimeInForce.GTC: "GTC", TimeInForce.IOC: "IOC", TimeInForce.FOK: "FOK", TimeInForce.POST: "GTX"}
_ORDER_STATUSES = {
    "NEW": OrderStatus.OPEN,
    "PARTIALLY_FILLED": OrderStatus.OPEN,
    "FILLED": OrderStatus.FILLED,
    "CANCELED": OrderStatus.CANCELLED,
    "REJECTED": OrderStatus.REJECTED,
    "EXPIRED": OrderStatus.EXPIRED,
}
_MOVEMENT_STATUSES = {
    "SUBMIT": MovementStatus.REVIEW,
    "REVIEW": MovementStatus.REVIEW,
    "AUDITED_AGAIN": MovementStatus.REVIEW,
    "AUDITED": MovementStatus.PENDING,
    "PENDING": MovementStatus.PENDING,
    "SUCCESS": MovementStatus.DONE,
    "FAIL": MovementStatus.FAILED,
    "CANCEL": MovementStatus.CANCELLED,
}


class ServerTime(Shape):
    server_time: Time


class Filter(Shape):
    filter: Maybe[Text] = None
    min: Maybe[Positive] = None
    max: Maybe[Positive] = None
    tick_size: Maybe[Positive] = None

    def step_with(self, precision: Decimal) -> Decimal:
        """The smallest step that obeys both the tick size and the precision."""
        return precision * (Fraction(self.tick_size or precision) / Fraction(precision)).numerator


class SymbolRow(Shape):
    symbol: Text
    state: Text
    trading_enabled: bool = True
    openapi_enabled: bool = True
    base_currency: Coin
    quote_currency: Coin
    price_precision: Step
    quantity_precision: Step
    order_types: list[Text] | None = None
    time_in_forces: list[Text] | None = None
    filters: list[Filter] | None = None

    def to_market(self) -> Market:
        size, offered = self._filter("QUANTITY"), self.time_in_forces or ["GTC"]
        return Market(
            id=self.symbol,
            base=self.base_currency,
            quote=self.quote_currency,
            price_step=self._filter("PRICE").step_with(self.price_precision),
            size_step=size.step_with(self.quantity_precision),
            total_step=self.price_precision,
            min_size=size.min or ZERO,
            max_size=size.max,
            min_total=self._filter("QUOTE_QTY").min or ZERO,
            active=self.state == "ONLINE" and self.trading_enabled and self.openapi_enabled,
            takes_market_orders=not self.order_types or "MARKET" in self.order_types,
            times_in_force=frozenset(ours for ours, theirs in TIMES_IN_FORCE.items() if theirs in offered),
        )

    def _filter(self, name: str) -> Filter:
        return next((rule for rule in self.filters or () if rule.filter == name), None) or Filter()


class Symbols(Shape):
    symbols: Readable[list[SymbolRow]]


class PriceRow(Shape):
    symbol: Text = Field(alias="s")
    last: Maybe[Positive] = Field(None, alias="c")


class TickerRow(PriceRow):
    bid: Maybe[Positive] = Field(None, alias="bp")
    ask: Maybe[Positive] = Field(None, alias="ap")
    high: Maybe[Positive] = Field(None, alias="h")
    low: Maybe[Positive] = Field(None, alias="l")
    volume: Maybe[Amount] = Field(None, alias="q")
    change: Maybe[Number] = Field(None, alias="cr")

    def to_ticker(self, last: Decimal) -> Ticker:
        return Ticker(
            last=last, bid=self.bid, ask=self.ask, high=self.high, low=self.low, volume=self.volume, change=self.change
        )


class CandleRow(Shape):
    time: Time = Field(alias="t")
    open: Amount = Field(alias="o")
    high: Amount = Field(alias="h")
    low: Amount = Field(alias="l")
    close: Amount = Field(alias="c")
    volume: Amount = Field(alias="q")

    def to_candle(self) -> Candle:
        return Candle(**dict(self))


class TradeRow(Shape):
    time: Time = Field(alias="t")
    price: Amount = Field(alias="p")
    size: Amount = Field(alias="q")

    def to_trade(self) -> Trade:
        return Trade(**dict(self))


class Asset(Shape):
    currency: Coin
    available_amount: Number
    frozen_amount: Number

    def to_balance(self) -> Balance:
        return Balance(coin=self.currency, free=self.available_amount, held=self.frozen_amount)


class Assets(Shape):
    assets: list[Asset]


class OrderId(Shape):
    order_id: Id


class OrderRow(OrderId):
    symbol: Text
    client_order_id: Maybe[Text] = None
    side: SideWord
    is_market: Annotated[bool, one_of({"LIMIT": False, "MARKET": True})] = Field(alias="type")
    state: Annotated[OrderStatus, one_of(_ORDER_STATUSES)]
    price: Maybe[Positive] = None
    orig_qty: Maybe[Positive] = None
    orig_quote_qty: Maybe[Positive] = None
    # Not `executedQty`, which is in the quote coin for a market buy sized by its total.
    trade_base: AmountOrZero
    trade_quote: AmountOrZero
    fee: Maybe[Number] = None
    fee_currency: Maybe[Coin] = None
    time: Time

    def to_order(self) -> Order:
        return Order(
            id=self.order_id,
            symbol=_symbol(self.symbol),
            side=self.side,
            status=self.state,
            price=None if self.is_market else self.price,
            size=self.orig_qty,
            total=None if self.orig_qty else self.orig_quote_qty,
            filled=self.trade_base,
            filled_total=self.trade_quote,
            fee=self.fee,
            fee_coin=self.fee_currency,
            client_id=self.client_order_id,
            time=self.time,
        )


class FillRow(OrderId):
    symbol: Text
    trade_id: Id
    order_side: SideWord
    time: Time
    price: Amount
    quantity: Amount
    fee: Maybe[Number] = None
    fee_currency: Maybe[Coin] = None

    def to_fill(self) -> Fill:
        return Fill(
            id=self.trade_id,
            symbol=_symbol(self.symbol),
            side=self.order_side,
            price=self.price,
            size=self.quantity,
            time=self.time,
            order_id=self.order_id,
            fee=self.fee,
            fee_coin=self.fee_currency,
        )


class Items(Shape, Generic[T]):
    has_next: bool | None
    items: list[T] | None


class DepositAddress(Shape):
    address: Text
    memo: Memo = None


class MovementRow(Shape):
    id: Id
    currency: Coin
    chain: Maybe[Text] = None
    address: Maybe[Text] = None
    memo: Maybe[Text] = None
    status: Maybe[Annotated[MovementStatus, one_of(_MOVEMENT_STATUSES)]]
    amount: Amount
    fee: Maybe[Amount] = None
    transaction_id: Maybe[Text] = None
    created_time: Time

    def to_movement(self) -> Movement:
        return Movement(
            id=self.id,
            coin=self.currency,
            amount=self.amount,
            status=self.status or MovementStatus.PENDING,  # An undocumented status must not hide a withdrawal.
            time=self.created_time,
            network=self.chain and network_name(self.chain),
            address=self.address,
            memo=self.memo,
            fee=self.fee,
            transaction_id=self.transaction_id,
        )


class Receipt(Shape):
    id: Maybe[Id] = None

    @model_validator(mode="before")
    @classmethod
    def _may_be_null(cls, data: object) -> object:
        return {} if data is None else data


def _symbol(market_id: str) -> str:
    return market_id.upper().replace("_", "/")
