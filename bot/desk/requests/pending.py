"""The requests that wait, or whose outcome is unknown."""

from collections.abc import Iterable

from sqlmodel import col

from bot.desk.requests.plan_kinds import plan_of
from bot.desk.requests.states import UNSETTLED, WITH_AUTHOR
from bot.desk.team.access import Member, Place
from storage.tables import Account, Request
from storage.transaction import Tx


def visible_to(tx: Tx, member: Member, place: Place, accounts: Iterable[Account]) -> list[Request]:
    """Oldest first. A preview is its author's alone, and a team-wide request is for those whom it concerns."""
    account_ids = {account.id for account in accounts}

    def is_visible(request: Request) -> bool:
        is_theirs = request.author_id == member.id
        if request.state in WITH_AUTHOR and not is_theirs:
            return False
        if request.account_id:
            return request.account_id in account_ids
        return place.is_private and (is_theirs or plan_of(request).may_approve(member, request))

    return list(filter(is_visible, tx.all(Request, col(Request.state).in_(UNSETTLED), order_by=Request.created_at)))
