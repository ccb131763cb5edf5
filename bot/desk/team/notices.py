"""What the desk has to tell people. It goes into the outbox, and the chat layer delivers it."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from bot.desk.team import access
from bot.desk.team.access import Place, Role
from bot.desk.text.message import Text
from storage import outbox
from storage.tables import Account, OutboxEntry
from storage.transaction import Tx


class Say(BaseModel):
    kind: Literal["say"] = "say"
    text: Text
    buttons: dict[str, str] = {}  # Each label with the command that it runs.
    or_else_to: int | None = None  # The person who must hear it, in private if the group cannot take it.
    outlives_roles: bool = False  # It is about the reader's own request, so losing every role does not withhold it.
    subject: str | None = None  # By which `post_once` knows that it has been said.


class ShowCard(BaseModel):
    """Shows a request as it stands at delivery: in a new message or, given one, in that message."""

    kind: Literal["card"] = "card"
    request_id: str
    for_approvers: bool
    message_id: int | None = None
    has_buttons: bool = True


class Delete(BaseModel):
    """Removes a message that holds a secret."""

    kind: Literal["delete"] = "delete"
    message_id: int


class ShowDigest(BaseModel):
    kind: Literal["digest"] = "digest"
    since: datetime
    meant_for: Place | None = None  # The group whose digest this is, if it goes to an admin instead.


Notice = Say | ShowCard | Delete | ShowDigest
_NOTICE: TypeAdapter[Notice] = TypeAdapter(Annotated[Notice, Field(discriminator="kind")])


def post(tx: Tx, place: Place, notice: Notice, account_id: str | None, *, urgent: bool = True) -> None:
    entry = OutboxEntry(
        chat_id=place.chat_id,
        thread_id=place.thread_id,
        account_id=account_id,
        urgent=urgent,
        body=notice.model_dump(mode="json", exclude_none=True),
        created_at=tx.now,
    )
    if urgent and not place.is_private and outbox.is_paused(tx, place.chat_id):
        divert(tx, [entry])
    outbox.post(tx, entry)


def post_once(tx: Tx, place: Place, notice: Say) -> None:
    if not (notice.subject and outbox.has_subject(tx, place.chat_id, notice.subject)):
        post(tx, place, notice, None)


def read(entry: OutboxEntry) -> Notice:
    return _NOTICE.validate_python(entry.body)


def divert(tx: Tx, entries: Iterable[OutboxEntry]) -> None:
    """For messages that their group cannot be given."""
    for entry in entries:
        try:
            notice = read(entry)
        except ValidationError:
            continue  # Delivery marks it as failed when its turn comes.
        if isinstance(notice, Say) and notice.or_else_to and notice.or_else_to != entry.chat_id:
            entry.chat_id, entry.thread_id, entry.state = notice.or_else_to, 0, outbox.Fate.WAITING
            tx.wake(outbox.TOPIC)


def tell(tx: Tx, place: Place, text: Text, account_id: str | None) -> None:
    post(tx, place, Say(text=text), account_id)


def admin_places(tx: Tx, account_id: str | None) -> list[Place]:
    return [Place(member.id) for member in access.members(tx) if member.may(Role.ADMIN, account_id)]


def admins_of(tx: Tx, accounts: Sequence[Account], but_not: Place | None) -> dict[Place, list[str]]:
    """Each with the names of those of the accounts that are theirs, so that they get one message for all."""
    members = access.members(tx)
    names = {
        Place(one.id): [account.name for account in accounts if one.may(Role.ADMIN, account.id)] for one in members
    }
    return {place: theirs for place, theirs in names.items() if theirs and place != but_not}


def tell_all_admins(tx: Tx, text: Text) -> None:
    """Those of single accounts too."""
    for member in access.members(tx):
        if member.may_anywhere(Role.ADMIN):
            tell(tx, Place(member.id), text, None)


def tell_admins(tx: Tx, text: Text, account_id: str | None, *, but_not: Place | None = None) -> None:
    for place in admin_places(tx, account_id):
        if place != but_not:
            tell(tx, place, text, account_id)
