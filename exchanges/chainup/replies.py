"""The shapes of ChainUp's replies."""

from decimal import Decimal
from typing import Annotated, Generic, TypeVar

from pydantic import AliasChoices, BeforeValidator, ConfigDict, Field

from exchanges.common import shapes
from exchanges.common.market_data import Depth
from exchanges.common.shapes import (
    Amount,
    AmountOrZero,
    Coin,
    Id,
    Maybe,
    Number,
    Positive,
    Readable,
    SideWord,
    Step,
    Text,
    Time,
    one_of,
)
from exchanges.model import ZERO, Balance, Fill, Market, Order, OrderStatus, Side, Ticker

T = TypeVar("T")

_STATUSES = {
    "0": OrderStatus.OPEN,
    "1": OrderStatus.OPEN,
    "2": OrderStatus.FILLED,
    "3": OrderStatus.OPEN,
    "4": OrderStatus.CANCELLED,
    "5": OrderStatus.OPEN,
    "6": OrderStatus.EXPIRED,
}

_Status = Annotated[OrderStatus, one_of(_STATUSES)]
Rows = Annotated[list[T], BeforeValidator(lambda rows: [] if rows is None else rows)]


class Shape(shapes.Shape):
    model_config = ConfigDict(alias_generator=None)


class SymbolRow(Shape):
    symbol: Text
    base_coin: Coin
    count_coin: Coin
    price_precision: Step
    amount_precision: Step

    def to_market(self) -> Market:
        return Market(
            id=self.symbol,
            base=self.base_coin,
            quote=self.count_coin,
            price_step=self.price_precision,
            size_step=self.amount_precision,
            total_step=self.price_precision,
        )


class TickerRow(Shape):
    last: Maybe[Positive] = None
    buy: Maybe[Positive] = None  # The bid, though Upex's document has these two the other way round.
    sell: Maybe[Positive] = None
    high: Maybe[Positive] = None
    low: Maybe[Positive] = None
    vol: Maybe[Amount] = None
    rose: Maybe[Number] = None
    time: Maybe[Time] = None

    def to_ticker(self, last: Decimal) -> Ticker:
        return Ticker(
            last=last, bid=self.buy, ask=self.sell, high=self.high, low=self.low, volume=self.vol, change=self.rose
        )


class NamedTickerRow(TickerRow):
    symbol: Text


class AllTickers(Shape):
    date: Maybe[Time] = None
    ticker: Readable[Rows[NamedTickerRow]]


class MarketDepth(Shape):
    tick: Depth


class TradeRow(Shape):
    price: Amount
    amount: Amount
    type: Maybe[SideWord] = None
    ctime: Maybe[Time] = None


class CoinRow(Shape):
    coin: Coin
    normal: Number
    locked: Number

    def to_balance(self) -> Balance:
        return Balance(coin=self.coin, free=self.normal, held=self.locked)


class Account(Shape):
    coin_list: Rows[CoinRow]


class Placed(Shape):
    order_id: Id


class Counted(Shape, Generic[T]):
    count: Amount
    rows: Rows[T] = Field(validation_alias=AliasChoices("resultList", "orderList", " resultList"))


class Deal(Shape):
    """One of an order's trades."""

    volume: Amount
    deal_price: Amount  # Its total.
    fee: Maybe[Number] = Field(None, validation_alias=AliasChoices("fee", "deal_fee"))
    fee_coin: Maybe[Coin] = Field(None, alias="feeCoin")


class OrderRow(Shape):
    """UniDax's `order_info` has no type, no status and no usable time."""

    id: Id
    side: SideWord
    is_market: Annotated[bool, one_of({"1": False, "2": True})] | None = Field(None, alias="type")
    status: _Status | None = None
    price: Maybe[Positive] = None
    volume: Amount
    deal_volume: AmountOrZero
    avg_price: Maybe[Positive] = None
    fee: Maybe[Number] = None
    created_at: Maybe[Time] = None
    deals: Maybe[list[Deal]] = Field(None, alias="tradeList")

    def status_once_closed(self) -> OrderStatus:
        is_whole = self.deal_volume > 0 if self._is_by_total else self.deal_volume >= self.volume
        return self.status or (OrderStatus.FILLED if is_whole else OrderStatus.CANCELLED)

    def to_order(self, market: Market, status: OrderStatus, deals: list[Deal] | None = None) -> Order:
        deals = deals or self.deals or []
        if sum(deal.volume for deal in deals) != self.deal_volume:
            deals = []  # A part of the trades would understate the total and the fee.
        fees = [deal.fee for deal in deals if deal.fee is not None]
        coins = {deal.fee_coin for deal in deals}
        has_fee = len(coins) == 1 and len(fees) == len(deals)
        return Order(
            id=self.id,
            symbol=market.symbol,
            side=self.side,
            status=status,
            price=None if self.is_market else self.price,
            size=None if self._is_by_total else self.volume,
            total=self.volume if self._is_by_total else None,
            filled=self.deal_volume,
            filled_total=sum(deal.deal_price for deal in deals) or self.deal_volume * (self.avg_price or ZERO),
            fee=sum(fees, ZERO) if has_fee else self.fee,
            fee_coin=coins.pop() if has_fee else None,
            time=self.created_at,
        )

    @property
    def _is_by_total(self) -> bool:
        return self.side is Side.BUY and bool(self.is_market or self.price is None)


class ListedOrder(OrderRow):
    status: _Status


class OrderInfo(Shape):
    order_info: OrderRow | None
    trade_list: Maybe[list[Deal]] = None


class FillRow(Shape):
    id: Id
    side: SideWord
    price: Amount
    volume: Amount
    ctime: Time
    fee: Maybe[Number] = None
    fee_coin: Maybe[Coin] = Field(None, alias="feeCoin")
    bid_id: Maybe[Id] = None  # Only some exchanges name the orders.
    ask_id: Maybe[Id] = None

    def to_fill(self, market: Market) -> Fill:
        return Fill(
            id=self.id,
            symbol=market.symbol,
            side=self.side,
            price=self.price,
            size=self.volume,
            time=self.ctime,
            order_id=self.bid_id if self.side is Side.BUY else self.ask_id,
            fee=self.fee,
            fee_coin=self.fee_coin,
        )
