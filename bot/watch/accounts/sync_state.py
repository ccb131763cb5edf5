"""What Teller remembers of an account between polls. It is committed together with the messages about what changed."""

from datetime import datetime, timedelta
from decimal import Decimal

from pydantic import BaseModel, ConfigDict, Field

from bot.desk.markets.reference_price import Price
from bot.watch.accounts.alarm.losses import Loss, OutsideChange
from bot.watch.accounts.reconcile import Ledger
from exchanges.model import ZERO, Balance, Order

OVERLAP = timedelta(minutes=20)  # Lists are read this far back, since a record can show up late.
ALL = "*"  # In place of a pair or a coin, for a list that covers them all.
_PATIENCE_WITH_PARTS = timedelta(days=1)  # A list that is cut short for this long will never be whole.


class TrackedRecord(BaseModel):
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
    def needs_lookup(self) -> bool:
        """True for an order that Teller has placed and not yet seen, or that has gone from the open ones."""
        return self.is_open and not self.status and (self.seen_at is None or self.missing_since is not None)

    def pair_for(self, symbol: str) -> str:
        """Once a pair is delisted, its records may bear the exchange's own name for it."""
        return self.order.symbol if self.order and "/" not in symbol else symbol


class Cursor(BaseModel):
    """A place in one of the exchange's lists. Times are by the exchange's clock."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)  # Aliases are the stored names.

    since: datetime
    records: dict[str, TrackedRecord] = Field(default={}, alias="marks")
    read_at: datetime | None = None
    partial_since: datetime | None = None

    @property
    def open_records(self) -> dict[str, TrackedRecord]:
        return {key: tracked for key, tracked in self.records.items() if tracked.is_open}

    def advance(self, now: datetime, overlap: timedelta = OVERLAP, *, is_whole: bool = True) -> None:
        """After a read. A record is forgotten only well after no read can bring it back."""
        self.read_at, self.partial_since = now, None if is_whole else self.partial_since or now
        if self.partial_since and now - self.partial_since < _PATIENCE_WITH_PARTS:
            return
        self.since, self.partial_since = max(self.since, now - overlap), None
        self.records = {
            key: tracked
            for key, tracked in self.records.items()
            if tracked.is_open or tracked.time >= self.since - OVERLAP
        }


class SyncState(BaseModel):
    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)  # Aliases are the stored names.

    began: datetime  # By the exchange's clock. What is older is history, and is not announced.
    synced_at: datetime = Field(alias="looked_at")  # By Teller's clock: the last time that every read succeeded.
    explained_at: datetime | None = None  # By the exchange's: the last such time that left no gap in the ledger.
    balances: dict[str, Balance]
    balances_version: int = 0  # The adapter's, when they were read.
    wallets: dict[str, dict[str, Decimal]] = {}  # The totals in the other wallets, by wallet and coin.
    unknown_wallets: list[str] = []  # Those whose changes the last reading of them could not tell.
    ledger: Ledger
    fills: dict[str, Cursor] = {}  # By pair, as are the orders.
    orders: dict[str, Cursor] = {}
    deposits: dict[str, Cursor] = {}  # By coin, as are the withdrawals.
    withdrawals: dict[str, Cursor] = {}
    unexplained_holds: dict[str, Decimal] | None = Field(default=None, alias="strange_holds")  # `None` if unknown.
    explained_by: set[str] = set()  # Teller's own requests that have each explained something, once.
    booked: set[str] = set()  # Those that are in the books, though in none of the exchange's lists.
    rebates: dict[str, Cursor] = {}
    # For the alarm.
    unvalued: list[OutsideChange] = []
    losses: list[Loss] = []  # Of the last 24 hours, without those that have raised the alarm.
    slippage: dict[datetime, Decimal] = {}  # The same for what outside trades cost within their allowances, by hour.
    worth: Decimal = ZERO  # In USDT, after the last of those trades.
    prices: dict[str, Price] = {}  # Of the coins held at `priced_at`, when everything was explained.
    priced_at: datetime | None = None
    lost_coins: set[str] = set()  # The next sync looks for withdrawals of what they may have been traded for.
    last_coin_checked: str = ""  # Coins that the account does not hold take turns to be checked for withdrawals.

    def cursor(self, cursors: dict[str, Cursor], key: str) -> Cursor:
        """A new one takes up where the list of all pairs or coins, if there was one, left off."""
        if key not in cursors:
            whole = cursors.get(ALL, Cursor(since=self.began))
            announced = {id_: tracked.model_copy() for id_, tracked in whole.records.items() if not tracked.is_open}
            cursors[key] = Cursor(since=whole.since, records=announced)
        return cursors[key]

    def join_pairs(self) -> None:
        """For an account whose trades were read pair by pair, and can now be read all at once."""
        for cursors in (self.fills, self.orders):
            if cursors.keys() - {ALL}:
                since = max(cursor.since for cursor in cursors.values())
                records = {key: tracked for cursor in cursors.values() for key, tracked in cursor.records.items()}
                cursors.clear()
                cursors[ALL] = Cursor(since=since, records=records)

    def total(self, coin: str) -> Decimal:
        return self.balances[coin].total if coin in self.balances else ZERO

    def total_in_all_wallets(self, coin: str) -> Decimal:
        forms = (balance.total for balance in self.balances.values() if balance.form_of == coin)
        return sum((*forms, *(wallet.get(coin, ZERO) for wallet in self.wallets.values())), self.total(coin))

    def held(self, coin: str) -> Decimal:
        return self.balances[coin].held if coin in self.balances else ZERO

    @property
    def open_orders(self) -> dict[tuple[str, str], TrackedRecord]:
        """By their cursor's key and their id."""
        return {
            (key, id_): tracked for key, cursor in self.orders.items() for id_, tracked in cursor.open_records.items()
        }

    @property
    def needs_another_sync(self) -> bool:
        has_orders = any(tracked.needs_lookup for cursor in self.orders.values() for tracked in cursor.records.values())
        return bool(has_orders or self.ledger.gaps or self.ledger.leeway or self.coins_in_transit or self.lost_coins)

    @property
    def coins_in_transit(self) -> set[str]:
        return {
            coin for side in (self.deposits, self.withdrawals) for coin, cursor in side.items() if cursor.open_records
        }
