"""Says once that an account cannot be watched, and once that it can again."""

from enum import StrEnum, auto

from sqlmodel import select

from bot.desk import notices
from bot.desk.notices import Say
from bot.desk.team import access
from bot.desk.team.access import Place, Role
from bot.desk.text import Text, text
from bot.watch import subscriptions
from bot.watch.subscriptions import Feed
from exchanges.errors import KeyRejected, NotPermitted
from exchanges.registry import listing
from storage.audit import SYSTEM
from storage.errors import BrokenSeal
from storage.tables import Account, Watched
from storage.transaction import Tx


class Trouble(StrEnum):
    KEY = auto()
    EXCHANGE = auto()

    @classmethod
    def behind(cls, error: Exception) -> "Trouble":
        return cls.KEY if isinstance(error, KeyRejected | NotPermitted | BrokenSeal) else cls.EXCHANGE


def report(tx: Tx, account_id: str, trouble: Trouble | None, reason: str = "") -> None:
    if (account := tx.get(Account, account_id)) is None:
        return
    watched = tx.get(Watched, account_id) or tx.add(Watched(account_id=account_id))
    if watched.trouble == trouble:
        return
    subject = trouble or Trouble(watched.trouble or "")
    news = _trouble(account, trouble, reason) if trouble else _recovery(account, subject)
    places = _concerned(tx, [account_id])
    if subject is Trouble.EXCHANGE:  # One outage is one piece of news, however many accounts it takes down.
        down = select(Account.id).join(Watched).where(Account.url == account.url, Watched.trouble == subject)
        places -= _concerned(tx, [other for other in tx.session.exec(down) if other != account_id])
    watched.trouble = trouble
    tx.audit(SYSTEM, "health", account.name, "failed" if trouble else "ok", news.one_line())
    for place in places:
        notices.post(tx, place, Say(text=news), account_id, urgent=False)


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
    return text(
        f"⚠️ {listing(account.exchange).title} is down, or cannot be reached",
        reason,
        f"Teller cannot watch {account.name}, and keeps trying. /status shows every account.",
    )


def _recovery(account: Account, trouble: Trouble) -> Text:
    title = (
        f"The key of {account.name} works again"
        if trouble is Trouble.KEY
        else f"{listing(account.exchange).title} is back"
    )
    return text(f"✅ {title}", f"Teller is catching up with what happened on {account.name} meanwhile.")
