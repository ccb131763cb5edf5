"""The activity feed, which follows the audit trail."""

from sqlmodel import col

from bot.desk.accounts import accounts
from bot.desk.books import audit_trail
from bot.desk.team import access, notices
from bot.desk.text.message import text
from bot.watch import subscriptions
from bot.watch.subscriptions import Feed
from storage import audit
from storage.database import Database
from storage.tables import AuditEvent, Setting, Subscription
from storage.transaction import Tx

_CURSOR = "activity-cursor"
_BATCH = 200
# Other team-wide rows name accounts that a reader may not be allowed to see.
_ABOUT_PEOPLE = ("member grant", "member revoke", "member totp", "owner add", "owner remove", "code lock")


class ActivityFeed:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._read_to = 0  # Runs ahead of the stored cursor, which moves only when there is something to post.

    async def follow(self) -> None:
        last, has_news = await self._db.read(_peek, self._read_to)
        while has_news and await self._db.write(_post, self._read_to) == _BATCH:
            pass
        self._read_to = last


def _peek(tx: Tx, read_to: int) -> tuple[int, bool]:
    last = audit.last_seq(tx.session)
    return last, last > read_to and bool(_unposted(tx, read_to, 1))


def _unposted(tx: Tx, read_to: int, limit: int) -> list[AuditEvent]:
    first = min((one.created_at for one in tx.all(Subscription, Subscription.feed == Feed.ACTIVITY)), default=None)
    if first is None:
        return []
    stored = tx.get(Setting, _CURSOR)
    is_new = (AuditEvent.seq > max(read_to, int(stored.value) if stored else 0), AuditEvent.time >= first)
    is_placed = col(AuditEvent.account).is_not(None) | col(AuditEvent.action).in_(_ABOUT_PEOPLE)
    return list(tx.all(AuditEvent, *is_new, is_placed, audit_trail.is_a_change(), order_by=AuditEvent.seq, limit=limit))


def _post(tx: Tx, read_to: int) -> int:
    events = _unposted(tx, read_to, _BATCH)
    ids = {account.name: account.id for account in accounts.read_only(tx)}
    covering = list(subscriptions.coverage(tx, Feed.ACTIVITY, ids.values()))
    for event in events:
        account_id = ids.get(event.account or "")
        readers = {
            place
            for one, place, covered in covering
            if event.time >= one.created_at
            and (event.account is None or account_id in covered or (account_id is None and _sees_all(tx, place)))
        }
        message = notices.Say(text=text(audit_trail.sentence(tx, event), *audit_trail.summary_lines(event)))
        for place in readers:
            notices.post(tx, place, message, account_id, urgent=False)
        tx.put(Setting(key=_CURSOR, value=str(event.seq)))
    return len(events)


def _sees_all(tx: Tx, place: access.Place) -> bool:
    """Only a viewer of all accounts may see a removed account's rows, since its own roles are gone."""
    return place.is_private and access.member(tx, place.chat_id).may(access.Role.VIEWER, None)
