"""What Teller remembers of an account between polls. It is committed together with the news that changed it."""

from datetime import datetime, timedelta
from decimal import Decimal

from pydantic import BaseModel

from bot.watch.accounts.ledger import Ledger
from exchanges.model import ZERO, Balance

OVERLAP = timedelta(minutes=20)  # Lists are read this far back, since a record can show up late.


class Mark(BaseModel):
    """How much of one record people have been told."""

    time: datetime
    is_open: bool = False
    seen_at: datetime | None = None
    # An order's progress.
    size: Decimal = ZERO
    total: Decimal = ZERO
    fee: Decimal = ZERO
    # A deposit's or withdrawal's.
    status: str = ""
    transaction_id: str | None = None
    is_in_balance: bool = False
    request_id: str | None = None  # If Teller sent it.
    has_alarmed: bool = False


class Cursor(BaseModel):
    """A place in one of the exchange's lists. Times are by the exchange's clock."""

    since: datetime
    marks: dict[str, Mark] = {}

    @property
    def open_marks(self) -> dict[str, Mark]:
        return {key: mark for key, mark in self.marks.items() if mark.is_open}

    def advance(self, to: datetime) -> None:
        """After a whole read. A record is forgotten only well after no read can bring it back."""
        self.since = max(self.since, to)
        self.marks = {
            key: mark for key, mark in self.marks.items() if mark.is_open or mark.time >= self.since - OVERLAP
        }


class Memory(BaseModel):
    began: datetime  # By the exchange's clock. What is older is history, and is not announced.
    looked_at: datetime  # By ours: the last time that every read succeeded.
    balances: dict[str, Balance]
    ledger: Ledger
    fills: dict[str, Cursor] = {}  # By pair, as are the orders.
    orders: dict[str, Cursor] = {}
    deposits: dict[str, Cursor] = {}  # By coin, as are the withdrawals.
    withdrawals: dict[str, Cursor] = {}
    strange_holds: dict[str, Decimal] | None = None  # On hold with no order to explain it. `None` until it is known.
    explained_by: set[str] = set()  # Teller's own requests that have each explained something, once.

    def cursor(self, cursors: dict[str, Cursor], key: str) -> Cursor:
        return cursors.setdefault(key, Cursor(since=self.began))

    def total(self, coin: str) -> Decimal:
        return self.balances[coin].total if coin in self.balances else ZERO

    def held(self, coin: str) -> Decimal:
        return self.balances[coin].held if coin in self.balances else ZERO

    @property
    def coins_in_transit(self) -> set[str]:
        return {
            coin for side in (self.deposits, self.withdrawals) for coin, cursor in side.items() if cursor.open_marks
        }
