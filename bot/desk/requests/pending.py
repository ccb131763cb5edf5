"""The requests that wait, or whose outcome is unknown."""

from collections.abc import Iterable

from sqlmodel import col

from bot.desk.orders.stops.triggers import Pause
from bot.desk.requests.plan_kinds import plan_of
from bot.desk.requests.states import IN_DOUBT, WAITING, WITH_AUTHOR, State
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

    is_unconfirmed = (col(Request.state) == State.HELD) & (col(Request.hold)["pause"].as_string() == Pause.UNCONFIRMED)
    is_pending = col(Request.state).in_((*WAITING, *IN_DOUBT)) | is_unconfirmed
    return list(filter(is_visible, tx.all(Request, is_pending, order_by=Request.created_at)))
