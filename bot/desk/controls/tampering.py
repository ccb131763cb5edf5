"""Tells the admins when the database has been edited outside Teller, and lets the operator repair it."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Collection, Iterable, Sequence

from bot.desk.accounts import accounts
from bot.desk.controls import after_upgrade, freezes
from bot.desk.requests import holding, pipeline
from bot.desk.requests.states import WAITING, State
from bot.desk.team import access, notices
from bot.desk.team.access import Place, Role
from bot.desk.text.message import Text, text
from storage.audit import CLI, SYSTEM
from storage.database import Database
from storage.integrity import Edit, name_of
from storage.tables import (
    Account,
    Approval,
    Authenticator,
    Grant,
    HeldTotal,
    Invitation,
    Link,
    Owner,
    Request,
    SavedAddress,
    Spend,
    TrustedSetting,
)
from storage.transaction import Tx

log = logging.getLogger(__name__)

SEALS_EDITED = (
    "The seals in the row_seal table are not those that Teller wrote last, "
    "so rows were added, deleted or put back from an older copy along with their seals."
)
_GIVE_RIGHTS = (Owner, Grant, Authenticator, Invitation, Link, SavedAddress, Approval)
_UNSEEN = (Spend, TrustedSetting)  # No command lists these, so the operator could not check them.
_CHECK_SECONDS = 15
_MOST_LISTED = 10


class TamperCheck:
    """Anything in the database could be forged to silence this, so it leans on none of it.

    It keeps what it has reported in memory, takes the owners from the settings, and sends past the outbox.
    """

    def __init__(self, db: Database, owners: Collection[int], send: Callable[[Place, Text], Awaitable[bool]]) -> None:
        """`send` returns whether the message arrived."""
        self._db, self._owners, self._send = db, owners, send
        self._reported: set[str] = set()
        self._due = 0.0

    async def check_if_due(self) -> None:
        """Every so often, and as soon as any transaction has met an edited row."""
        now = asyncio.get_running_loop().time()
        if now < self._due and not self._db.sealer.has_doubts:
            return
        found = await self._db.read(findings)
        self._db.sealer.has_doubts, self._due = False, now + _CHECK_SECONDS
        if new := [finding for finding in found if finding not in self._reported]:
            log.error("The database was edited outside Teller. %s", " ".join(new))
            await self._tell({*self._owners, *await self._db.read(_admins)}, _warning(new))
        self._reported = set(found)
        if new:
            await self._db.write(lambda tx: tx.audit(SYSTEM, "tampering", None, "seen", " ".join(new)))
        if announcement := await self._db.read(after_upgrade.announcement):
            await self._tell(self._owners, announcement)
            await self._db.write(after_upgrade.note_announced)

    async def _tell(self, user_ids: Iterable[int], message: Text) -> None:
        missed = [place for place in map(Place, user_ids) if not await self._send(place, message)]
        for place in missed:
            await self._db.write(notices.tell, place, message, None)


def findings(tx: Tx) -> list[str]:
    """A sentence for each edited row."""
    found = [_describe(edit) for edit in tx.seals.all_edits()]
    return found if tx.seals.are_current else [SEALS_EDITED, *found]


def repair(tx: Tx) -> list[str]:
    """Deletes the edited rows that give a right or cannot be checked, and trusts the rest. Returns the findings.

    An edited policy or freeze cannot be put right by Teller, so then every account is frozen for the operator to check.
    """
    found, edits = findings(tx), tx.seals.all_edits()
    needs_a_check = not tx.seals.are_current or any(edit.table not in _GIVE_RIGHTS for edit in edits)
    for edit in edits:
        if edit.row and edit.table in (*_GIVE_RIGHTS, *_UNSEEN):
            tx.delete(edit.row)
    for request in tx.seals.read(Request)[0]:
        if request.state in (*WAITING, State.HELD) and not (tx.seals.are_current and tx.seals.is_intact(request)):
            pipeline.stop_edited(tx, request)
    if needs_a_check:
        holding.end(tx, tx.all(Request, Request.state == State.HELD), "The database was edited, and repaired.", CLI)
        tx.delete_all(HeldTotal)
    if found:
        tx.seals.trust_everything()
        tx.audit(CLI, "repair", None, "done", " ".join(found))
        notices.tell_all_admins(tx, text("The operator has repaired the database", *_shortened(found)))
    if needs_a_check:
        reason = "The database was edited. The operator lifts this, after checking the members, addresses and policy."
        freezes.freeze_for_the_operator(tx, accounts.all_accounts(tx), reason)
    return found


def _admins(tx: Tx) -> list[int]:
    return [member.id for member in access.members(tx) if member.may_anywhere(Role.ADMIN)]


def _warning(found: Sequence[str]) -> Text:
    advice = "Whatever depends on that is stopped. The operator should find out who did it, and run: teller doctor"
    return text("🚨 Teller's database was edited outside Teller", *_shortened(found), advice)


def _describe(edit: Edit) -> str:
    match edit.row:
        case Account(name=name):
            about = f" (account {name})"
        case Grant(user_id=user_id):
            about = f" (a role of user {user_id})"
        case SavedAddress(label=label):
            about = f" (the address {label})"
        case _:
            about = ""
    return f"Row {edit.key[:80]} of the {name_of(edit.table)} table{about[:60]} was {edit.how}."


def _shortened(found: Sequence[str]) -> list[str]:
    more = len(found) - _MOST_LISTED
    return [*found[:_MOST_LISTED], *([f"There are {more} more."] if more > 0 else [])]
