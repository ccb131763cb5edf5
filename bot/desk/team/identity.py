"""Who is speaking, and which accounts they can reach from where they are."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import bindparam
from sqlmodel import select

from bot.desk.accounts import accounts
from bot.desk.team import access
from storage.tables import Account, Person
from storage.transaction import Tx

# Every update runs this, so it is built once.
_PERSON = select(Person.name, Person.chosen_account_id).where(Person.user_id == bindparam("user_id"))


@dataclass(frozen=True, slots=True)
class Identity:
    member: access.Member
    name: str | None  # As last seen.
    chosen_account_id: str | None
    theirs: Sequence[Account]  # All that they may see.
    linked: set[str] | None  # The ids that this group may see; `None` in private.

    @property
    def is_member(self) -> bool:
        return bool(self.member.roles)

    @property
    def visible(self) -> Sequence[Account]:
        return [account for account in self.theirs if self.linked is None or account.id in self.linked]


def identify(tx: Tx, user_id: int, place: access.Place) -> Identity:
    member = access.member(tx, user_id)
    name, chosen_account_id = tx.connection.execute(_PERSON, {"user_id": user_id}).first() or (None, None)
    everything = accounts.read_only(tx) if member.roles else ()
    theirs = [account for account in everything if member.may(access.Role.VIEWER, account.id)]
    linked = None if place.is_private else access.linked_account_ids(tx, place)
    return Identity(member, name, chosen_account_id, theirs, linked)
