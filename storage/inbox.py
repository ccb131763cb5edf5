"""Updates are stored before Telegram is told that they arrived, so that a crash loses none."""

from collections.abc import Sequence
from datetime import timedelta

from sqlmodel import col

from storage.tables import InboxEntry
from storage.transaction import Tx

TOPIC = "inbox"
REPLAY_MEMORY = timedelta(days=3)  # Telegram itself keeps an update for one day.


def store(tx: Tx, key: str, update: bytes) -> InboxEntry | None:
    """Returns `None` for an update that was stored before."""
    if tx.first(InboxEntry, InboxEntry.key == key):
        return None
    entry = InboxEntry(key=key, received_at=tx.now)
    tx.vault.seal(entry, update)
    tx.wake(TOPIC)
    return tx.add(entry)


def unhandled(tx: Tx, after_id: int = 0) -> Sequence[InboxEntry]:
    return tx.all(InboxEntry, col(InboxEntry.handled).is_(False), InboxEntry.id > after_id, order_by=InboxEntry.id)


def count_attempt(tx: Tx, entry_id: int) -> int:
    entry = tx.session.get_one(InboxEntry, entry_id)
    entry.attempts += 1
    return entry.attempts


def finish(tx: Tx, entry_id: int) -> None:
    entry = tx.session.get_one(InboxEntry, entry_id)
    entry.handled, entry.sealed = True, ""


def prune(tx: Tx) -> None:
    tx.delete_all(InboxEntry, col(InboxEntry.handled), InboxEntry.received_at < tx.now - REPLAY_MEMORY)
