"""Which accounts a group, or one topic of it, can see."""

from sqlalchemy import update
from sqlmodel import col

from bot.desk.team.access import Place
from storage import outbox
from storage.audit import SYSTEM
from storage.tables import Account, Card, Link, OutboxEntry, Request
from storage.transaction import Tx


def link(tx: Tx, actor: int, place: Place, account: Account) -> None:
    tx.put(Link(chat_id=place.chat_id, thread_id=place.thread_id, account_id=account.id))
    tx.audit(actor, "group link", account.name, "done", _describe(place))


def unlink(tx: Tx, actor: int, place: Place, account: Account) -> None:
    if found := tx.get(Link, place.chat_id, place.thread_id, account.id):
        tx.delete(found)
        tx.audit(actor, "group unlink", account.name, "done", _describe(place))


def follow(tx: Tx, old_chat_id: int, new_chat_id: int) -> None:
    """A group that becomes a supergroup gets a new id, and its old messages can no longer be edited."""
    links = tx.all(Link, Link.chat_id == old_chat_id)
    for old in links:
        tx.put(Link(chat_id=new_chat_id, thread_id=old.thread_id, account_id=old.account_id))
        tx.delete(old)
    tx.delete_all(Card, Card.chat_id == old_chat_id)
    tx.delete_all(
        OutboxEntry, OutboxEntry.chat_id == old_chat_id, col(OutboxEntry.body)["message_id"].as_integer().is_not(None)
    )
    for table in (OutboxEntry, Request):
        tx.session.exec(update(table).where(col(table.chat_id) == old_chat_id).values(chat_id=new_chat_id))
    if links:
        tx.audit(SYSTEM, "group move", None, "done", f"chat {old_chat_id} is now {new_chat_id}")
    tx.wake(outbox.TOPIC)


def _describe(place: Place) -> str:
    return f"chat {place.chat_id}, topic {place.thread_id}" if place.thread_id else f"chat {place.chat_id}"
