"""The stops that Teller has left with an exchange. Neither a freeze nor a revocation reaches them, so both list them.

The list comes from Teller's own records, so that nobody waits for an exchange in an emergency.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from sqlmodel import col

from bot.desk.team import access
from bot.desk.team.access import Role
from bot.desk.text.message import counted
from storage.tables import Account, PlacedOrder, Request
from storage.transaction import Tx

_MOST_LISTED = 10


@dataclass(frozen=True, slots=True)
class StandingStop:
    account: Account
    author_id: int
    line: str


def on_record(tx: Tx, account_id: str | None = None) -> Sequence[PlacedOrder]:
    on_account = [PlacedOrder.account_id == account_id] if account_id else []
    return tx.all(PlacedOrder, col(PlacedOrder.standing_stop).is_not(None), *on_account)


def read(tx: Tx) -> list[StandingStop]:
    stops = []
    for placed in on_record(tx):
        account, request = tx.get(Account, placed.account_id), tx.get(Request, placed.request_id)
        if account and request:
            line = f"{placed.standing_stop}, on {account.name}: order {placed.order_id}"
            stops.append(StandingStop(account, request.author_id, line))
    return stops


def left_by(tx: Tx, user_id: int) -> list[StandingStop]:
    """Theirs on the accounts where they may no longer trade."""
    member = access.member(tx, user_id)
    return [stop for stop in read(tx) if stop.author_id == user_id and not member.may(Role.TRADER, stop.account.id)]


def warning(stops: Iterable[StandingStop], shown_accounts: Collection[str] | None = None) -> list[str]:
    """Lines for a reader who may see the accounts with these names, or all of them."""
    lines = [stop.line for stop in stops if shown_accounts is None or stop.account.name in shown_accounts]
    if not lines:
        return []
    more = [f"… and {len(lines) - _MOST_LISTED} more in /orders"] if lines[_MOST_LISTED:] else []
    heading = f"{counted(len(lines), 'stop')} at the exchange can still fire, until dropped with /cancel:"
    return [heading, *lines[:_MOST_LISTED], *more]
