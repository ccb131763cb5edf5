"""The shapes of Hibt's replies."""

from typing import Annotated

from pydantic import Field

from exchanges.common.shapes import (
    Amount,
    AmountOrZero,
    Coin,
    Id,
    Maybe,
    Number,
    Positive,
    Shape,
    Step,
    Text,
    Time,
    one_of,
)
from exchanges.model import ZERO, Balance, Candle, LedgerEntry, Market, Order, OrderStatus, Profile, Rebate, Side

_STATUSES = {
    "0": OrderStatus.OPEN,
    "1": OrderStatus.FILLED,
    "2": OrderStatus.CANCELLED,
    "3": OrderStatus.EXPIRED,
    "4": OrderStatus.OPEN,
}
_BILL_KINDS = {"1": "deposit", "4": "spot buy", "5": "spot sell"}
_TRADE_BILLS = "2"


class SymbolRow(Shape):
    """Hibt calls the quote coin the base."""

    symbol: Text
    base: Coin = Field(alias="coinSymbol")
    quote: Coin = Field(alias="baseSymbol")
    size_step: Step = Field(alias="coinScale")
    total_step: Step = Field(alias="baseCoinScale")
    price_step: Step | None = Field(None, alias="priceScale")
    min_turnover: Maybe[Amount] = None
    min_volume: Maybe[Amount] = None
    max_volume: Maybe[Positive] = None
    enable: bool

    def to_market(self) -> Market:
        return Market(
            id=self.symbol,
            base=self.base,
            quote=self.quote,
            price_step=self.price_step or self.total_step,
            size_step=self.size_step,
            total_step=self.total_step,
            min_size=self.min_volume or ZERO,
            max_size=self.max_volume,
            min_total=self.min_turnover or ZERO,
            active=self.enable,
        )


class Price(Shape):
    ticker_price: Maybe[Positive]


class CandleRow(Shape):
    time: Time
    open: Amount = Field(alias="openPrice")
    high: Amount = Field(alias="highestPrice")
    low: Amount = Field(alias="lowestPrice")
    close: Amount = Field(alias="closePrice")
    volume: Amount

    def to_candle(self) -> Candle:
        return Candle(**dict(self))


class BalanceRow(Shape):
    coin: Coin
    balance: Number
    frozen_balance: Number

    def to_balance(self) -> Balance:
        return Balance(coin=self.coin, free=self.balance, held=self.frozen_balance)


class OrderRow(Shape):
    order_id: Id
    symbol: Text
    direction: Annotated[Side, one_of({"0": Side.BUY, "1": Side.SELL})]
    is_market: Annotated[bool, one_of({"0": True, "1": False})] = Field(alias="type")
    status: Annotated[OrderStatus, one_of(_STATUSES)]
    price: Maybe[Positive] = None
    amount: Amount
    traded_amount: AmountOrZero
    turnover: AmountOrZero
    time: Time

    def to_order(self, market: Market) -> Order:
        is_by_total = self.is_market and self.direction is Side.BUY
        return Order(
            id=self.order_id,
            symbol=market.symbol,
            side=self.direction,
            status=self.status,
            price=None if self.is_market else self.price,
            size=None if is_by_total else self.amount,
            total=self.amount if is_by_total else None,
            filled=self.traded_amount,
            filled_total=self.turnover,
            time=self.time,
        )


class Bill(Shape):
    first_level_bill_type: Maybe[Text] = None
    second_level_bill_type: Maybe[Text] = None
    amount: Number
    coin_unit: Coin
    create_time: Time

    def to_entry(self) -> LedgerEntry:
        broadly = "trade" if self.first_level_bill_type == _TRADE_BILLS else "other"
        kind = _BILL_KINDS.get(self.second_level_bill_type or "", broadly)
        return LedgerEntry(coin=self.coin_unit, amount=self.amount, kind=kind, time=self.create_time)


class RebateRow(Shape):
    invited_user: Text = Field(alias="invitedUID")
    coin: Coin
    amount: Number = Field(alias="rebateAmount")
    usdt_value: Maybe[Number] = Field(None, alias="rebateUsdtAmount")
    time: Time = Field(alias="createTime")

    def to_rebate(self) -> Rebate:
        return Rebate(**dict(self))


class UserInfo(Shape):
    uid: Id
    email: Maybe[Text] = None
    mobile: Maybe[Text] = None
    parent_uid: Maybe[Id] = None

    def to_profile(self) -> Profile:
        return Profile(user_id=self.uid, email=self.email, phone=self.mobile, inviter_id=self.parent_uid)
