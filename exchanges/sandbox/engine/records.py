"""What the exchange remembers about an account."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from exchanges.model import ZERO, MovementStatus, OrderStatus, Side, TimeInForce
from exchanges.sandbox.engine.chains import Chain
from exchanges.sandbox.engine.ledger import Ledger

FINEST = Decimal("0.00000001")


@dataclass(kw_only=True)
class Ticket:
    """An order as asked for. Without a price it is a market order; a market buy may have a total in place of a size."""

    symbol: str
    side: Side
    price: Decimal | None = None
    size: Decimal | None = None
    total: Decimal | None = None
    time_in_force: TimeInForce = TimeInForce.GTC
    client_id: str | None = None
    trigger: Decimal | None = None  # A limit order with one is a stop, which waits for the price to reach it.

    @property
    def base(self) -> str:
        return self.symbol.partition("/")[0]

    @property
    def quote(self) -> str:
        return self.symbol.partition("/")[2]

    @property
    def paid_coin(self) -> str:
        return self.quote if self.side is Side.BUY else self.base

    @property
    def received_coin(self) -> str:
        return self.base if self.side is Side.BUY else self.quote

    def cost(self, price: Decimal, size: Decimal) -> Decimal:
        """In the coin paid."""
        return price * size if self.side is Side.BUY else size


@dataclass(kw_only=True)
class Order(Ticket):
    id: str
    time: datetime
    updated: datetime
    status: OrderStatus = OrderStatus.OPEN
    is_waiting: bool = False  # For its trigger. It holds its funds, but is not on the book.
    filled: Decimal = ZERO
    filled_total: Decimal = ZERO
    fee: Decimal = ZERO
    fills: list["Fill"] = field(default_factory=list, repr=False, compare=False)

    @property
    def remaining(self) -> Decimal:
        return self.size - self.filled if self.size else ZERO

    @property
    def average_price(self) -> Decimal:
        return (self.filled_total / self.filled).quantize(FINEST) if self.filled else ZERO


@dataclass(frozen=True, slots=True, kw_only=True)
class Fill:
    id: str
    order: Order
    price: Decimal
    size: Decimal
    fee: Decimal  # In the coin received.
    maker: bool
    time: datetime

    @property
    def total(self) -> Decimal:
        return self.price * self.size


@dataclass(frozen=True, slots=True, kw_only=True)
class Transfer:
    id: str
    coin: str
    amount: Decimal
    source: str
    target: str
    client_id: str | None


class Destination(NamedTuple):
    chain: Chain
    address: str
    memo: str | None


@dataclass(kw_only=True)
class Movement:
    """A deposit or a withdrawal. Setting `status` moves the money to match."""

    id: str
    incoming: bool
    chain: Chain
    amount: Decimal
    address: str
    memo: str | None
    time: datetime
    fee: Decimal = ZERO
    internal: bool = False
    transaction_id: str | None = None
    ledger: Ledger = field(repr=False, compare=False)
    # The one status that has moved no money in either direction, from which the first change is booked.
    _status: MovementStatus = field(default=MovementStatus.CANCELLED, init=False)

    @property
    def coin(self) -> str:
        return self.chain.coin

    @property
    def network(self) -> str:
        return self.chain.network

    @property
    def status(self) -> MovementStatus:
        return self._status

    @status.setter
    def status(self, status: MovementStatus) -> None:
        self._book(-self.amount)
        self._status = status
        self._book(self.amount)
        if status in (MovementStatus.PENDING, MovementStatus.DONE) and not self.transaction_id:
            self.transaction_id = self.chain.transaction_id(self.id)

    def _book(self, amount: Decimal) -> None:
        match self.incoming, self._status:
            case True, MovementStatus.DONE:
                self.ledger.add(self.coin, amount)
            case False, MovementStatus.REVIEW:
                self.ledger.hold(self.coin, amount)
            case False, MovementStatus.PENDING | MovementStatus.DONE:
                self.ledger.add(self.coin, -amount)


@dataclass(kw_only=True, eq=False)
class Account:
    """Records are kept oldest first."""

    user_id: int
    secret: str = field(repr=False)
    password: str | None = field(repr=False)
    opened: datetime
    disabled: bool = False
    ledger: Ledger = field(default_factory=Ledger)
    orders: dict[str, Order] = field(default_factory=dict)
    open_orders: dict[str, Order] = field(default_factory=dict)
    fills: list[Fill] = field(default_factory=list)
    transfers: list[Transfer] = field(default_factory=list)
    deposits: list[Movement] = field(default_factory=list)
    withdrawals: list[Movement] = field(default_factory=list)
    certified: list[Destination] = field(default_factory=list)
