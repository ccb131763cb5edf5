"""The shapes of UBIEX's replies."""

import re
from collections import Counter
from decimal import Decimal
from hashlib import sha256
from typing import Annotated, Generic, TypeVar

from pydantic import Field, RootModel, StringConstraints

from exchanges.common.market_data import CandleColumns
from exchanges.common.shapes import (
    Amount,
    AmountOrZero,
    Id,
    Maybe,
    Memo,
    Number,
    Positive,
    Shape,
    Step,
    Text,
    Time,
    first,
    one_of,
)
from exchanges.model import ZERO, Address, Market, Movement, MovementStatus, Order, OrderStatus, Side, Ticker
from exchanges.networks import network_name

T = TypeVar("T")

_MAY_HOLD_UNDERSCORES = re.compile(r"([EU]Q[\w-]{46}|[\w.-]+\.near)(?:_(.*))?")  # TON's and NEAR's addresses.

_ORDER_STATUSES = {
    "0": OrderStatus.OPEN,
    "1": OrderStatus.OPEN,
    "2": OrderStatus.FILLED,
    "3": OrderStatus.CANCELLED,
    "4": OrderStatus.OPEN,  # Matched, and being settled.
}
_MOVEMENT_STATUSES = {
    "0": MovementStatus.REVIEW,
    "1": MovementStatus.FAILED,
    "2": MovementStatus.DONE,
    "4": MovementStatus.REVIEW,
    "5": MovementStatus.PENDING,
}

_Side = Annotated[Side, one_of({"1": Side.BUY, "0": Side.SELL})]
_TakerSide = Annotated[Side, one_of({"BID": Side.BUY, "ASK": Side.SELL})]

MarketId = Annotated[str, StringConstraints(pattern=r"^[^\W_]{1,32}_[^\W_]{1,32}$")]
TradeColumns = Annotated[tuple[Time, Amount, Amount, Maybe[_TakerSide]], first(4)]


class ServerTime(Shape):
    server_time: Time


class MarketRow(Shape):
    min_amount: Maybe[Amount] = None
    min_money: Maybe[Amount] = None
    price_point: Step
    coin_point: Step

    def to_market(self, market_id: str) -> Market:
        base, _, quote = market_id.upper().partition("_")
        return Market(
            id=market_id,
            base=base,
            quote=quote,
            price_step=self.price_point,
            size_step=self.coin_point,
            total_step=self.price_point,
            min_size=self.min_amount or ZERO,
            min_total=self.min_money or ZERO,
        )


class PriceRow(Shape):
    last: Maybe[Positive] = Field(alias="price")


class TickerRow(PriceRow):
    bid: Maybe[Positive] = None
    ask: Maybe[Positive] = None
    high: Maybe[Positive] = None
    low: Maybe[Positive] = None
    coin_vol: Maybe[Amount] = None
    rate: Maybe[Number] = None  # A percentage.

    def to_ticker(self, last: Decimal) -> Ticker:
        change = None if self.rate is None else self.rate / 100
        return Ticker(
            last=last, bid=self.bid, ask=self.ask, high=self.high, low=self.low, volume=self.coin_vol, change=change
        )


class Candles(Shape):
    datas: list[CandleColumns]


class Funds(Shape):
    available: Number
    freeze: Number


class Placed(Shape):
    id: Id


class PlacedInBatch(Placed):
    type: _Side
    price: Amount
    amount: Amount


class CancelledInBatch(Shape):
    id: Id
    code: Text
    msg: object = None


class OrderRow(Shape):
    id: Id
    type: _Side
    is_market: Annotated[bool, one_of({"0": False, "1": True})] = Field(alias="entrustType")
    status: Annotated[OrderStatus, one_of(_ORDER_STATUSES)]
    price: Maybe[Positive] = None
    number: Amount
    complete_number: AmountOrZero
    complete_money: AmountOrZero
    fee: Maybe[Number] = None
    time: Time

    def to_order(self, market: Market) -> Order:
        return Order(
            id=self.id,
            symbol=market.symbol,
            side=self.type,
            status=self.status,
            price=None if self.is_market else self.price,
            size=None if self.is_market and self.type is Side.BUY else self.number,  # Its coin is not documented.
            filled=self.complete_number,
            filled_total=self.complete_money,
            fee=self.fee,
            time=self.time,
        )


class OrderOrNull(RootModel[OrderRow | None]):
    pass


class Records(Shape, Generic[T]):
    record: list[T] | None
    total: Maybe[Amount] = None


class _OnChain(Shape):
    chain_name: Maybe[Text] = None
    chain: Maybe[Text] = None  # The chain's own coin, which is too coarse where there is a name: Omni's is "btc".
    address: Text

    @property
    def network(self) -> str:
        return network_name(self.chain_name or self.chain or "unnamed")


class AddressRow(_OnChain):
    memo: Memo = None

    def to_address(self, coin: str) -> Address:
        return Address(coin=coin, network=self.network, address=self.address, memo=self.memo)


class MovementRow(_OnChain):
    amount: Amount
    fee: Maybe[Amount] = None
    status: Maybe[Annotated[MovementStatus, one_of(_MOVEMENT_STATUSES)]]
    creat_time: Time
    tx_hash: Maybe[Text] = None

    def to_movement(self, coin: str, derived_id: str) -> Movement:
        address, memo = _address_and_memo(self.address)
        return Movement(
            id=derived_id,
            coin=coin,
            amount=self.amount,
            status=self.status or MovementStatus.PENDING,  # An undocumented status must not hide a withdrawal.
            time=self.creat_time,
            network=self.network,
            address=address,
            memo=memo or None,
            fee=self.fee,
            transaction_id=self.tx_hash,
        )


def to_movements(rows: list[MovementRow], coin: str) -> list[Movement]:
    """Records have no id, so each gets one from what never changes. Duplicates are numbered, oldest first."""
    duplicates: Counter[str] = Counter()
    movements = []
    for row in reversed(rows):
        traits = f"{coin} {row.creat_time.isoformat()} {row.address} {row.amount.normalize()}"
        duplicates[traits] += 1
        movements.append(row.to_movement(coin, sha256(f"{traits} {duplicates[traits]}".encode()).hexdigest()[:16]))
    return movements[::-1]


class WithdrawalLimits(Shape):
    min_amount: Maybe[Amount] = None
    max_amount: Maybe[Positive] = None


class Receipt(Shape):
    id: Id
    fees: Maybe[Amount] = None


def _address_and_memo(joined: str) -> tuple[str, str | None]:
    if match := _MAY_HOLD_UNDERSCORES.fullmatch(joined):
        return match[1], match[2]
    address, _, memo = joined.partition("_")
    return address, memo
