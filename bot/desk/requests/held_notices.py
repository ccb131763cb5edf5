"""Tells the authors of held orders, and the admins, what has become of them."""

from collections import defaultdict
from collections.abc import Sequence

from sqlmodel import select

from bot.desk.team import access, notices
from bot.desk.team.access import Place, Role
from bot.desk.text.message import counted, text
from storage.tables import Account, Request
from storage.transaction import Tx

MOST_NAMED = 15


def tell(tx: Tx, requests: Sequence[Request], title: str, *lines: str, admins_too: bool = True) -> None:
    """One message for each author and admin, which names those of the orders that concern them."""
    groups = defaultdict(list)
    for request in requests:
        groups[request.account_id, request.author_id, Place(request.chat_id, request.thread_id)].append(request)
    concerned: defaultdict[tuple[Place, str | None], list[Request]] = defaultdict(list)
    for (account_id, author_id, place), theirs in groups.items():
        still_there = account_id if tx.get(Account, account_id) else None
        may_see = still_there and access.member(tx, author_id).may(Role.VIEWER, account_id)
        readers = {Place(author_id): None} if not may_see else dict.fromkeys([place, Place(author_id)], account_id)
        readers |= dict.fromkeys(notices.admin_places(tx, account_id) if admins_too else (), still_there)
        for reader in readers.items():
            concerned[reader] += theirs
    for (place, account_id), theirs in concerned.items():
        ids = tuple(request.id for request in theirs[:MOST_NAMED])
        are_own = account_id is None and all(request.author_id == place.chat_id for request in theirs)
        say = notices.Say(text=text(title, *named(theirs), *lines, exact=ids), outlives_roles=are_own)
        notices.post(tx, place, say, account_id)


def tell_of_freeze(tx: Tx, account: Account) -> None:
    """A freeze must be quick, so this loads only the orders that it names."""
    are_held = (Request.state == "held", Request.account_id == account.id)
    if not (count := tx.count(Request, *are_held)):
        return
    oldest = tx.seals.intact(tx.all(Request, *are_held, order_by=Request.created_at, limit=MOST_NAMED))
    message = text(
        f"⚠️ The freeze suspends {counted(count, 'held order')} on {account.name}",
        *named(oldest),
        "/orders lists the rest." if count > len(oldest) else None,
        "No stop, target or trail that Teller holds there fires until /unfreeze.",
    )
    authors = tx.session.exec(select(Request.author_id).where(*are_held).distinct())
    for place in {*map(Place, authors), *notices.admin_places(tx, account.id)}:
        notices.tell(tx, place, message, account.id)


def named(requests: Sequence[Request]) -> list[str]:
    lines = [f"{request.summary['title']} · {request.id}" for request in requests[:MOST_NAMED]]
    more = len(requests) - MOST_NAMED
    return [*lines, f"and {counted(more, 'more order')}"] if more > 0 else lines
