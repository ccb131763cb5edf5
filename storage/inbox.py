"""Updates are stored before Telegram is told that they arrived, so that a crash loses none."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import bindparam, insert, update
from sqlmodel import col, select

from storage.tables import InboxEntry
from storage.transaction import Tx

TOPIC = "inbox"
REPLAY_MEMORY = timedelta(days=3)  # Telegram itself keeps an update for one day.
# Every update runs these, so they are built once.
_FIND = select(InboxEntry.id).where(InboxEntry.key == bindparam("key"))
_ADD = insert(InboxEntry).returning(col(InboxEntry.id))
_FINISH = update(InboxEntry).where(col(InboxEntry.id) == bindparam("entry_id")).values(handled=True, sealed="")


def store(tx: Tx, key: str, update: bytes) -> int | None:
    """Returns the entry's id, or `None` for an update that was stored before."""
    if tx.connection.scalar(_FIND, {"key": key}):
        return None
    tx.vault.seal(entry := InboxEntry(key=key), update)
    added = tx.connection.execute(_ADD, {"key": key, "received_at": tx.now, "sealed": entry.sealed})
    tx.wake(TOPIC)
    return int(added.scalar_one())


def unhandled(tx: Tx, after_id: int = 0) -> Sequence[InboxEntry]:
    return tx.all(InboxEntry, col(InboxEntry.handled).is_(False), InboxEntry.id > after_id, order_by=InboxEntry.id)


def count_attempt(tx: Tx, entry_id: int) -> int:
    entry = tx.session.get_one(InboxEntry, entry_id)
    entry.attempts += 1
    return entry.attempts


def finish(tx: Tx, entry_id: int) -> None:
    tx.connection.execute(_FINISH, {"entry_id": entry_id})


def prune(tx: Tx) -> None:
    tx.delete_all(InboxEntry, col(InboxEntry.handled), InboxEntry.received_at < tx.now - REPLAY_MEMORY)
