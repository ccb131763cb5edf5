"""Who is speaking, and which accounts they can reach from where they are."""

from collections.abc import Sequence
from dataclasses import dataclass

from bot.desk.team import access, accounts
from bot.desk.team.access import Member, Place, Role
from storage.tables import Account, Person
from storage.transaction import Tx


@dataclass(frozen=True, slots=True)
class Standing:
    member: Member
    person: Person | None
    theirs: Sequence[Account]  # All that they may see.
    linked: set[str] | None  # The ids that this group may see; `None` in private.

    @property
    def is_member(self) -> bool:
        return bool(self.member.roles)

    @property
    def visible(self) -> Sequence[Account]:
        return [account for account in self.theirs if self.linked is None or account.id in self.linked]


def standing_of(tx: Tx, user_id: int, place: Place) -> Standing:
    member = access.member(tx, user_id)
    theirs = (
        [account for account in accounts.to_look_at(tx) if member.may(Role.VIEWER, account.id)] if member.roles else []
    )
    return Standing(
        member, tx.get(Person, user_id), theirs, None if place.is_private else access.linked_account_ids(tx, place)
    )
