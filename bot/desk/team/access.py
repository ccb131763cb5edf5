"""Who may do what, and where."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

from sqlalchemy import bindparam
from sqlmodel import select

from bot.desk.refusal import Refusal, did_you_mean
from storage.audit import CLI
from storage.tables import Grant, Link, Owner, Person
from storage.transaction import Tx

# Telegram gives these ids to every anonymous admin, channel and automatic forward, so they stand for nobody.
SHARED_IDS = frozenset({1087968824, 136817688, 777000})
_LARGEST_ID = 2**52

# Every update runs these, so they are built once.
_AS_OWNER = select(Owner.user_id).where(Owner.user_id == bindparam("user_id"))
_GRANTS = select(Grant.id, Grant.user_id, Grant.role, Grant.account_id).where(Grant.user_id == bindparam("user_id"))


class Role(IntEnum):
    """Each includes those before it."""

    VIEWER = 1
    TRADER = 2
    TREASURER = 3
    ADMIN = 4

    def __str__(self) -> str:
        return self.name.lower()

    @classmethod
    def named(cls, name: str) -> "Role":
        if name.upper() not in cls.__members__:
            roles = [str(role) for role in cls]
            raise Refusal(f"There is no role {name}.{did_you_mean(name, roles)} The roles are {', '.join(roles)}.")
        return cls[name.upper()]


@dataclass(frozen=True, slots=True)
class Place:
    """A private chat, a group, or one topic of a group."""

    chat_id: int
    thread_id: int = 0

    @property
    def is_private(self) -> bool:
        return self.chat_id > 0


@dataclass(frozen=True, slots=True)
class Member:
    """Somebody's roles, by account id, with `None` for the whole team. A stranger has none."""

    id: int
    roles: Mapping[str | None, Role]
    is_owner: bool = False

    def role_on(self, account_id: str | None) -> Role | None:
        return max(filter(None, (self.roles.get(None), self.roles.get(account_id))), default=None)

    def may(self, role: Role, account_id: str | None) -> bool:
        return (self.role_on(account_id) or 0) >= role

    def may_anywhere(self, role: Role) -> bool:
        return any(held >= role for held in self.roles.values())


def parse_user_id(typed: str) -> int:
    if not (typed.isdecimal() and len(typed) <= 16 and 0 < int(typed) < _LARGEST_ID):
        raise Refusal(
            f"{typed} is not a Telegram user id. It is a number, which /whoami shows; usernames do not count."
        )
    if int(typed) in SHARED_IDS:
        raise Refusal(f"Telegram shares the id {typed} among anonymous admins or channels, so it can hold no role.")
    return int(typed)


def member(tx: Tx, user_id: int) -> Member:
    """A row that was edited in the database gives no role."""
    tx.session.flush()
    connection, who = tx.connection, {"user_id": user_id}
    if (owner := connection.execute(_AS_OWNER, who).first()) and tx.seals.is_intact(owner, Owner):
        return _owner(user_id)
    grants = [grant for grant in connection.execute(_GRANTS, who) if tx.seals.is_intact(grant, Grant)]
    highest = (
        Role.ADMIN if not grants or tx.seals.are_current else Role.VIEWER
    )  # A revoked role may have been put back.
    return Member(user_id, {grant.account_id: min(Role.named(grant.role), highest) for grant in grants})


def members(tx: Tx) -> list[Member]:
    owners = [owner.user_id for owner in tx.seals.intact(tx.all(Owner, order_by=Owner.user_id))]
    roles: defaultdict[int, dict[str | None, Role]] = defaultdict(dict)
    for grant in tx.seals.intact(tx.all(Grant, order_by=Grant.id)):
        roles[grant.user_id][grant.account_id] = Role.named(grant.role)
    return [*map(_owner, owners), *(Member(user_id, held) for user_id, held in roles.items() if user_id not in owners)]


def linked_account_ids(tx: Tx, place: Place) -> set[str]:
    links = tx.all(Link, Link.chat_id == place.chat_id, Link.thread_id == place.thread_id)
    return {link.account_id for link in tx.seals.intact(links)}


def may_read(tx: Tx, place: Place, account_id: str | None) -> bool:
    """Whether a message about the account, or with `None` of the team, may be shown there."""
    if place.is_private:
        reader = member(tx, place.chat_id)
        return reader.may(Role.VIEWER, account_id) if account_id else reader.may_anywhere(Role.VIEWER)
    linked = linked_account_ids(tx, place)
    return account_id in linked if account_id else bool(linked)


def name_of(tx: Tx, user_id: int) -> str:
    """Always with the id, because anyone can take any name."""
    person = tx.get(Person, user_id)
    return f"{person.name} ({user_id})" if person and person.name else f"user {user_id}"


def actor_name(tx: Tx, actor: int | str) -> str:
    """For whoever an audit row can name."""
    return name_of(tx, int(actor)) if str(actor).isdecimal() else "the operator" if actor == CLI else "Teller"


def _owner(user_id: int) -> Member:
    return Member(user_id, {None: Role.ADMIN}, is_owner=True)
