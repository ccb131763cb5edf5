"""An account's fills and movements of funds, each kept once and for good. Only the watcher writes them."""

from collections.abc import Collection, Sequence
from datetime import datetime
from enum import StrEnum, auto

from sqlmodel import col

from storage.tables import Account, BookedFill, BookedMovement, Books
from storage.transaction import Tx


class Kind(StrEnum):
    DEPOSIT = auto()
    WITHDRAWAL = auto()
    TRANSFER = auto()
    REWARD = auto()
    UNEXPLAINED = auto()  # A change in the balances that none of the exchange's lists shows.


def open_books(tx: Tx, account: Account) -> None:
    if not tx.get(Books, account.id):
        tx.add(Books(account_id=account.id, account_name=account.name, exchange=account.exchange, began_at=tx.now))


def add_fill(tx: Tx, fill: BookedFill) -> None:
    if not tx.get(BookedFill, fill.account_id, fill.symbol, fill.side, fill.id):
        tx.add(fill)


def put_movement(tx: Tx, movement: BookedMovement) -> None:
    """Adds it, or brings it up to date. What the exchange has stopped saying about it is kept."""
    if stored := tx.get(BookedMovement, movement.account_id, movement.kind, movement.coin, movement.id):
        stored.sqlmodel_update(movement.model_dump(exclude_none=True))
    else:
        tx.add(movement)


def latest_fills(tx: Tx, account_ids: Collection[str], since: datetime, limit: int) -> tuple[int, Sequence[BookedFill]]:
    """How many there have been since then, and the newest of them."""
    wanted = (col(BookedFill.account_id).in_(account_ids), BookedFill.time >= since)
    return tx.count(BookedFill, *wanted), tx.all(BookedFill, *wanted, order_by=col(BookedFill.time).desc(), limit=limit)


def latest_movements(
    tx: Tx, account_ids: Collection[str], since: datetime, limit: int
) -> tuple[int, Sequence[BookedMovement]]:
    """The same for the movements that are new, or whose status has changed."""
    changed_at = col(BookedMovement.changed_at)
    wanted = (col(BookedMovement.account_id).in_(account_ids), changed_at >= since)
    return tx.count(BookedMovement, *wanted), tx.all(BookedMovement, *wanted, order_by=changed_at.desc(), limit=limit)
