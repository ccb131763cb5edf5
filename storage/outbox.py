"""Messages are committed with the change that they report, and wait here until they are delivered."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from enum import StrEnum, auto

from sqlalchemy import bindparam, delete, update
from sqlmodel import col, select

from storage.tables import OutboxEntry, PausedChat
from storage.transaction import Tx

TOPIC = "outbox"
KEPT_FOR = timedelta(days=7)
WAITS_FOR = timedelta(days=30)  # In a chat that stays closed.
_RESUME = delete(PausedChat).where(col(PausedChat.chat_id) == bindparam("chat_id"))  # Every command runs it.


class Fate(StrEnum):
    WAITING = auto()
    DELIVERED = auto()
    WITHHELD = auto()  # The chat had lost its access, or the message went elsewhere instead.
    FAILED = auto()


_IS_WAITING = OutboxEntry.state == Fate.WAITING
_IN_TURN = (col(OutboxEntry.urgent).desc(), col(OutboxEntry.id))


def post(tx: Tx, entry: OutboxEntry) -> None:
    tx.session.add(entry)
    tx.wake(TOPIC)


def chats_with_messages(tx: Tx) -> Sequence[int]:
    is_open = col(OutboxEntry.chat_id).not_in(select(PausedChat.chat_id))
    return tx.session.exec(select(OutboxEntry.chat_id).where(_IS_WAITING, is_open).distinct()).all()


def next_for(tx: Tx, chat_id: int, limit: int) -> Sequence[OutboxEntry]:
    """Urgent messages first, and otherwise in the order that they were posted."""
    query = select(OutboxEntry).where(_IS_WAITING, OutboxEntry.chat_id == chat_id)
    return tx.session.exec(query.order_by(*_IN_TURN).limit(limit)).all()


def fail_next(tx: Tx, chat_id: int, error: str) -> None:
    """Gives up on the chat's next message without loading it, since it may be unreadable."""
    query = select(OutboxEntry.id).where(_IS_WAITING, OutboxEntry.chat_id == chat_id).order_by(*_IN_TURN)
    is_next = col(OutboxEntry.id) == query.limit(1).scalar_subquery()
    tx.session.exec(update(OutboxEntry).where(is_next).values(state=Fate.FAILED, error=error))


def has_copy(tx: Tx, entry: OutboxEntry, chat_id: int) -> bool:
    """Whether the same message was posted to that chat too."""
    others = tx.all(OutboxEntry, OutboxEntry.chat_id == chat_id, OutboxEntry.created_at == entry.created_at)
    return any(other.body == entry.body and other.account_id == entry.account_id for other in others)


def has_subject(tx: Tx, chat_id: int, subject: str) -> bool:
    is_about_it = col(OutboxEntry.body)["subject"].as_string() == subject
    return tx.count(OutboxEntry, OutboxEntry.chat_id == chat_id, OutboxEntry.state != Fate.FAILED, is_about_it) > 0


def finish(tx: Tx, entry_ids: Iterable[int], state: Fate, error: str | None = None) -> Sequence[OutboxEntry]:
    entries = tx.all(OutboxEntry, col(OutboxEntry.id).in_(entry_ids))
    for entry in entries:
        entry.state, entry.error = state, error
    return entries


def pause(tx: Tx, chat_id: int, reason: str) -> None:
    tx.put(PausedChat(chat_id=chat_id, reason=reason))


def is_paused(tx: Tx, chat_id: int) -> bool:
    return tx.get(PausedChat, chat_id) is not None


def urgent_for(tx: Tx, chat_id: int) -> Sequence[OutboxEntry]:
    return tx.all(OutboxEntry, _IS_WAITING, OutboxEntry.chat_id == chat_id, col(OutboxEntry.urgent).is_(True))


def resume(tx: Tx, chat_id: int) -> None:
    tx.session.flush()
    if tx.connection.execute(_RESUME, {"chat_id": chat_id}).rowcount:
        tx.wake(TOPIC)


def prune(tx: Tx) -> None:
    tx.delete_all(OutboxEntry, OutboxEntry.state != Fate.WAITING, OutboxEntry.created_at < tx.now - KEPT_FOR)
    is_closed = col(OutboxEntry.chat_id).in_(select(PausedChat.chat_id))
    tx.delete_all(OutboxEntry, is_closed, OutboxEntry.created_at < tx.now - WAITS_FOR)


def undelivered(tx: Tx) -> int:
    return tx.count(OutboxEntry, col(OutboxEntry.state).in_([Fate.WAITING, Fate.FAILED]))


def paused(tx: Tx) -> int:
    return tx.count(PausedChat)
