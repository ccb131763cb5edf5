"""Reports once when an account can no longer be watched, and once when it recovers."""

from datetime import datetime, timedelta
from enum import StrEnum, auto

from sqlmodel import select

from bot.desk.accounts.accounts import PROXY
from bot.desk.requests import held_notices
from bot.desk.requests.states import State
from bot.desk.team import access, notices
from bot.desk.team.access import Place, Role
from bot.desk.text.message import Text, text
from bot.watch import subscriptions
from bot.watch.subscriptions import Feed
from exchanges.errors import KeyRejected, NotPermitted, RateLimited
from exchanges.registry import listing
from storage.audit import SYSTEM
from storage.database import Database
from storage.errors import BrokenSeal
from storage.tables import Account, Request, Watched
from storage.transaction import Tx

OUTAGE = timedelta(seconds=30)
_LONGEST_RATE_LIMIT = timedelta(minutes=5)  # Being told to wait for less than this is no outage.


class Trouble(StrEnum):
    KEY = auto()
    EXCHANGE = auto()
    LISTS = auto()  # Balances can be read, but some list of records cannot.

    @classmethod
    def behind(cls, error: Exception) -> "Trouble":
        return cls.KEY if isinstance(error, KeyRejected | NotPermitted | BrokenSeal) else cls.EXCHANGE


class Health:
    """Decides when failures have lasted long enough to be reported."""

    def __init__(self, db: Database, account_id: str, reported: str | None) -> None:
        self._db = db
        self._account_id = account_id
        self._reported = reported
        self._seen: Trouble | None = None
        self._seen_since = db.now()

    async def note(self, trouble: Trouble | None, error: Exception | None) -> None:
        is_first, now = trouble != self._seen, self._db.now()
        if is_first:
            self._seen, self._seen_since = trouble, now
        patience = _LONGEST_RATE_LIMIT if isinstance(error, RateLimited) else OUTAGE
        has_lasted = not is_first and (trouble is Trouble.KEY or now - self._seen_since >= patience)
        is_covered = (self._reported, trouble) == (Trouble.KEY, Trouble.EXCHANGE)  # The key may still be bad.
        if trouble != self._reported and (trouble is None or has_lasted) and not is_covered:
            await self._db.write(_report, self._account_id, trouble, str(error))
            self._reported = trouble


def stored_polls(tx: Tx) -> dict[str, tuple[datetime | None, str | None]]:
    """By account id: the last poll that was written down, and the trouble that people were last told of."""
    rows = tx.session.exec(select(Watched.account_id, Watched.polled_at, Watched.trouble))
    return {account_id: (polled_at, trouble) for account_id, polled_at, trouble in rows}


def _report(tx: Tx, account_id: str, trouble: Trouble | None, reason: str) -> None:
    if (account := tx.get(Account, account_id)) is None:
        return
    watched = tx.get(Watched, account_id) or tx.add(Watched(account_id=account_id))
    if watched.trouble == trouble:
        return
    if watched.trouble and (trouble is None or watched.trouble == Trouble.EXCHANGE):
        over = Trouble(watched.trouble)
        _tell(tx, account, over, "ok", _recovery(account, over))
    if trouble:
        _tell(tx, account, trouble, "failed", _trouble(account, trouble, reason))
    if trouble is Trouble.KEY:
        held = tx.seals.intact(tx.all(Request, Request.state == State.HELD, Request.account_id == account_id))
        held_notices.tell(tx, held, "⚠️ Held orders cannot fire", f"The exchange refuses the key of {account.name}.")
    watched.trouble = trouble


def _tell(tx: Tx, account: Account, about: Trouble, outcome: str, message: Text) -> None:
    places = _concerned(tx, [account.id])
    if about is Trouble.EXCHANGE and PROXY not in account.options:
        # An outage is reported once, however many accounts it affects. An account's own proxy can fail by itself.
        down = tx.session.exec(
            select(Account).join(Watched).where(Account.url == account.url, Watched.trouble == about)
        )
        places -= _concerned(tx, [other.id for other in down if other.id != account.id and PROXY not in other.options])
    tx.audit(SYSTEM, "health", account.name, outcome, message.one_line())
    for place in places:
        notices.post(tx, place, notices.Say(text=message), account.id, urgent=False)


def _concerned(tx: Tx, account_ids: list[str]) -> set[Place]:
    admins = {Place(one.id) for one in access.members(tx) if any(one.may(Role.ADMIN, id_) for id_ in account_ids)}
    return admins.union(*(subscriptions.audience(tx, feed, *account_ids) for feed in (Feed.FILLS, Feed.FUNDS)))


def _trouble(account: Account, trouble: Trouble, reason: str) -> Text:
    if trouble is Trouble.KEY:
        fix = f"teller account rekey {account.name}"
        return text(
            f"⚠️ The key of {account.name} has stopped working",
            reason,
            f"The operator can replace it: {fix}",
            exact=(fix,),
        )
    if trouble is Trouble.LISTS:
        advice = "Its balances are still watched. Check that the key may read trades, deposits and withdrawals."
        return text(f"⚠️ Some records of {account.name} cannot be read", reason, advice)
    return text(
        f"⚠️ {listing(account.exchange).title} is down, or cannot be reached",
        reason,
        f"Teller cannot watch {account.name}, and keeps trying. /status shows every account.",
    )


def _recovery(account: Account, trouble: Trouble) -> Text:
    title = {
        Trouble.KEY: f"The key of {account.name} works again",
        Trouble.EXCHANGE: f"{listing(account.exchange).title} is back",
        Trouble.LISTS: f"The records of {account.name} can be read again",
    }[trouble]
    return text(f"✅ {title}", "Teller catches up with whatever happened meanwhile.")
