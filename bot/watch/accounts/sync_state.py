"""What Teller remembers of an account between polls. It is committed together with the news that changed it."""

from datetime import datetime, timedelta
from decimal import Decimal

from pydantic import BaseModel

from bot.watch.accounts.reconcile import Ledger
from exchanges.model import ZERO, Balance, Order

OVERLAP = timedelta(minutes=20)  # Lists are read this far back, since a record can show up late.
ALL = "*"  # In place of a pair or a coin, for a list that covers them all.
_PATIENCE_WITH_PARTS = timedelta(days=1)  # A list that is cut short for this long will never be whole.


class Mark(BaseModel):
    """How much of one record people have been told."""

    time: datetime
    is_open: bool = False
    seen_at: datetime | None = None
    status: str = ""  # For an order, how it ended.
    fee: Decimal = ZERO
    # An order's progress.
    size: Decimal = ZERO
    total: Decimal = ZERO
    order: Order | None = None  # As it was last seen, while it is open.
    missing_since: datetime | None = None  # From the open orders, while it is not clear how it ended.
    # A deposit's or withdrawal's.
    transaction_id: str | None = None
    is_in_balance: bool = False
    request_id: str | None = None  # If Teller sent it.
    has_alarmed: bool = False

    @property
    def needs_a_look(self) -> bool:
        """True for an order that Teller has placed and not yet seen, or that has gone from the open ones."""
        return self.is_open and not self.status and (self.seen_at is None or self.missing_since is not None)

    def pair_for(self, symbol: str) -> str:
        """Once a pair is delisted, its records may bear the exchange's own name for it."""
        return self.order.symbol if self.order and "/" not in symbol else symbol


class Cursor(BaseModel):
    """A place in one of the exchange's lists. Times are by the exchange's clock."""

    since: datetime
    marks: dict[str, Mark] = {}
    read_at: datetime | None = None
    partial_since: datetime | None = None

    @property
    def open_marks(self) -> dict[str, Mark]:
        return {key: mark for key, mark in self.marks.items() if mark.is_open}

    def advance(self, now: datetime, overlap: timedelta = OVERLAP, *, is_whole: bool = True) -> None:
        """After a read. A record is forgotten only well after no read can bring it back."""
        self.read_at, self.partial_since = now, None if is_whole else self.partial_since or now
        if self.partial_since and now - self.partial_since < _PATIENCE_WITH_PARTS:
            return
        self.since, self.partial_since = max(self.since, now - overlap), None
        self.marks = {
            key: mark for key, mark in self.marks.items() if mark.is_open or mark.time >= self.since - OVERLAP
        }


class Memory(BaseModel):
    began: datetime  # By the exchange's clock. What is older is history, and is not announced.
    looked_at: datetime  # By ours: the last time that every read succeeded.
    explained_at: datetime | None = None  # By the exchange's: the last such time that left no gap in the ledger.
    balances: dict[str, Balance]
    ledger: Ledger
    fills: dict[str, Cursor] = {}  # By pair, as are the orders.
    orders: dict[str, Cursor] = {}
    deposits: dict[str, Cursor] = {}  # By coin, as are the withdrawals.
    withdrawals: dict[str, Cursor] = {}
    strange_holds: dict[str, Decimal] | None = None  # On hold with no order to explain it. `None` until it is known.
    explained_by: set[str] = set()  # Teller's own requests that have each explained something, once.

    def cursor(self, cursors: dict[str, Cursor], key: str) -> Cursor:
        """A new one takes up where the list of all pairs or coins, if there was one, left off."""
        if key not in cursors:
            whole = cursors.get(ALL, Cursor(since=self.began))
            told = {id_: mark.model_copy() for id_, mark in whole.marks.items() if not mark.is_open}
            cursors[key] = Cursor(since=whole.since, marks=told)
        return cursors[key]

    def join_pairs(self) -> None:
        """For an account whose trades were read pair by pair, and can now be read all at once."""
        for cursors in (self.fills, self.orders):
            if cursors.keys() - {ALL}:
                since = max(cursor.since for cursor in cursors.values())
                marks = {key: mark for cursor in cursors.values() for key, mark in cursor.marks.items()}
                cursors.clear()
                cursors[ALL] = Cursor(since=since, marks=marks)

    def total(self, coin: str) -> Decimal:
        return self.balances[coin].total if coin in self.balances else ZERO

    def held(self, coin: str) -> Decimal:
        return self.balances[coin].held if coin in self.balances else ZERO

    @property
    def open_orders(self) -> dict[tuple[str, str], Mark]:
        """By their cursor's key and their id."""
        return {(key, id_): mark for key, cursor in self.orders.items() for id_, mark in cursor.open_marks.items()}

    @property
    def has_loose_ends(self) -> bool:
        has_orders = any(mark.needs_a_look for cursor in self.orders.values() for mark in cursor.marks.values())
        return bool(has_orders or self.ledger.gaps or self.ledger.leeway or self.coins_in_transit)

    @property
    def coins_in_transit(self) -> set[str]:
        return {
            coin for side in (self.deposits, self.withdrawals) for coin, cursor in side.items() if cursor.open_marks
        }
