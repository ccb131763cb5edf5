"""Who is subscribed to which feed, and in which chat."""

from collections.abc import Collection, Iterator, Sequence
from enum import StrEnum, auto

from bot.desk.team import access
from bot.desk.team.access import Member, Place, Role
from storage.tables import Account, Subscription
from storage.transaction import Tx


class Feed(StrEnum):
    FILLS = auto()
    FUNDS = auto()
    ACTIVITY = auto()
    DIGEST = auto()


def subscribe(tx: Tx, user_id: int, place: Place, feeds: Collection[Feed], account: Account | None) -> None:
    account_id = account.id if account else None
    theirs = [one for one in at(tx, place) if one.user_id == user_id]
    for feed in feeds:
        same_feed = [one for one in theirs if one.feed == feed]
        if any(one.account_id in (None, account_id) for one in same_feed):
            continue
        for narrower in same_feed if account is None else ():
            tx.delete(narrower)
        where = {"chat_id": place.chat_id, "thread_id": place.thread_id}
        tx.add(Subscription(user_id=user_id, feed=feed, account_id=account_id, created_at=tx.now, **where))


def unsubscribe(
    tx: Tx, member: Member, place: Place, feeds: Collection[Feed], account: Account | None, visible: Sequence[Account]
) -> int:
    """Returns how many it ended. Only an admin ends other people's, so that a thief cannot blind the team's group."""
    ended = 0
    for one in at(tx, place):
        is_meant = one.feed in feeds and (account is None or one.account_id in (None, account.id))
        if is_meant and (one.user_id == member.id or member.may(Role.ADMIN, one.account_id)):
            tx.delete(one)
            ended += 1
            if account and one.account_id is None:  # It goes on for the other accounts.
                for other in (other for other in visible if other.id != account.id):
                    subscribe(tx, one.user_id, place, [Feed(one.feed)], other)
    return ended


def at(tx: Tx, place: Place) -> Sequence[Subscription]:
    here = (Subscription.chat_id == place.chat_id, Subscription.thread_id == place.thread_id)
    return tx.all(Subscription, *here, order_by=Subscription.id)


def coverage(tx: Tx, feed: Feed, account_ids: Collection[str]) -> Iterator[tuple[Subscription, Place, set[str]]]:
    """Each subscription with those of the accounts that it covers, as roles and links stand now."""
    for one in tx.all(Subscription, Subscription.feed == feed, order_by=Subscription.id):
        place, member = Place(one.chat_id, one.thread_id), access.member(tx, one.user_id)
        covered = {id_ for id_ in account_ids if one.account_id in (None, id_) and member.may(Role.VIEWER, id_)}
        if covered := covered if place.is_private else covered & access.linked_account_ids(tx, place):
            yield one, place, covered


def audience(tx: Tx, feed: Feed, *account_ids: str) -> set[Place]:
    return {place for _, place, _ in coverage(tx, feed, account_ids)}
