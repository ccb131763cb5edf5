"""Which accounts a group, or one topic of it, can see."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import update
from sqlmodel import col

from bot.desk.accounts.accounts import current
from bot.desk.controls import freezes
from bot.desk.team import access, notices
from bot.desk.team.access import Place
from bot.desk.text.message import listed, text
from storage import outbox
from storage.audit import SYSTEM
from storage.tables import Account, Alert, Card, Link, OutboxEntry, Request, Subscription
from storage.transaction import Tx


def link(tx: Tx, actor: int, place: Place, accounts: Sequence[Account]) -> None:
    freezes.refuse_if_frozen(current(tx, accounts), loosens=True)  # Everyone in the group becomes a reader.
    for account in accounts:
        tx.put(Link(chat_id=place.chat_id, thread_id=place.thread_id, account_id=account.id))
        tx.audit(actor, "group link", account.name, "done", describe(place))
    undo = {"Unlink it": f"/unlink {as_typed(place)}"}
    for admin, theirs in notices.admins_of(tx, accounts, but_not=Place(actor)).items():
        message = text(
            f"A group can now see {listed(theirs)}", f"{access.name_of(tx, actor)} linked {describe(place)}."
        )
        notices.post(tx, admin, notices.Say(text=message, buttons=undo), None)


def unlink(tx: Tx, actor: int, place: Place, accounts: Sequence[Account]) -> list[str]:
    """Returns the names of those that were linked."""
    names = []
    for account in accounts:
        if found := tx.get(Link, place.chat_id, place.thread_id, account.id):
            tx.delete(found)
            tx.audit(actor, "group unlink", account.name, "done", describe(place))
            names.append(account.name)
    return names


def linked_places(tx: Tx, accounts: Sequence[Account]) -> dict[Place, list[str]]:
    """Each with the names of those of the accounts that it sees."""
    names = {account.id: account.name for account in accounts}
    places: defaultdict[Place, list[str]] = defaultdict(list)
    for found in tx.all(Link, col(Link.account_id).in_(names), order_by=Link.chat_id):
        places[Place(found.chat_id, found.thread_id)].append(names[found.account_id])
    return places


def follow(tx: Tx, old_chat_id: int, new_chat_id: int) -> None:
    """A group that becomes a supergroup gets a new id, and its old messages can no longer be edited."""
    links = tx.seals.intact(tx.all(Link, Link.chat_id == old_chat_id))
    for old in links:
        tx.put(Link(chat_id=new_chat_id, thread_id=old.thread_id, account_id=old.account_id))
        tx.delete(old)
    tx.delete_all(Card, Card.chat_id == old_chat_id)
    names_a_message = col(OutboxEntry.body)["message_id"].as_integer().is_not(None)
    tx.delete_all(OutboxEntry, OutboxEntry.chat_id == old_chat_id, names_a_message)
    for request in tx.all(Request, Request.chat_id == old_chat_id, col(Request.state).in_(Request.UNSETTLED)):
        request.chat_id = new_chat_id  # One by one, so that their seals follow.
    for table in (OutboxEntry, Request, Alert, Subscription):
        tx.session.exec(update(table).where(col(table.chat_id) == old_chat_id).values(chat_id=new_chat_id))
    if links:
        tx.audit(SYSTEM, "group move", None, "done", f"chat {old_chat_id} is now {new_chat_id}")
    tx.wake(outbox.TOPIC)


def as_typed(place: Place) -> str:
    return f"{place.chat_id} {place.thread_id or ''}".strip()


def describe(place: Place) -> str:
    return f"chat {place.chat_id}, topic {place.thread_id}" if place.thread_id else f"chat {place.chat_id}"
