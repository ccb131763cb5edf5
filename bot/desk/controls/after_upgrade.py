"""Finishes the upgrade of a database from before rows were authenticated, and says what that took on trust."""

from collections.abc import Iterator
from contextlib import suppress

from sqlmodel import col

from bot.desk.accounts import accounts, api_keys
from bot.desk.controls.daily_limits import DAY
from bot.desk.controls.policy import KEYS
from bot.desk.guarded_changes.controls import AddAddress
from bot.desk.guarded_changes.members import AdmitInvited
from bot.desk.requests import approvers, states
from bot.desk.requests.states import IN_DOUBT, WAITING, State
from bot.desk.team import access, groups, totp
from bot.desk.team.access import Place
from bot.desk.text.message import Text, text
from storage.audit import SYSTEM
from storage.errors import BrokenSeal
from storage.tables import Approval, Card, Invitation, Link, Request, SavedAddress, TrustedSetting
from storage.transaction import Tx

NOTICE = (
    "Teller has sealed this database after an upgrade, and took its roles, addresses and policy on trust. "
    "The bot sends the owners the list."
)
_ADVICE = (
    "An edited copy of the old database would look just the same. If you did not just upgrade or restore an old "
    "backup, or anything listed is wrong, send /freeze. Then run `teller key rotate`, which shuts old copies out."
)


def is_unfinished(tx: Tx) -> bool:
    return _is_set(tx, TrustedSetting.UPGRADE_UNFINISHED)


def finish(tx: Tx) -> None:
    """Fills in what the controls now need and version 0.1.0 did not store."""
    if is_unfinished(tx):
        tx.delete_all(TrustedSetting, TrustedSetting.key == TrustedSetting.UPGRADE_UNFINISHED)
        tx.audit(SYSTEM, "seal", None, "done", "; ".join(taken_on_trust(tx)))
        _note_what_each_key_has_spent(tx)
        _note_who_signed_new_addresses(tx)
        for request in tx.all(Request, Request.kind == AdmitInvited.kind, Request.state == State.AWAITING_APPROVAL):
            _ask_the_inviter(tx, request)


def is_unannounced(tx: Tx) -> bool:
    return _is_set(tx, TrustedSetting.SEALED_ON_TRUST)


def announcement(tx: Tx) -> Text | None:
    """What the owners have yet to be told."""
    title = "Teller has sealed its database after an upgrade, and took all this on trust"
    return text(title, *taken_on_trust(tx), _ADVICE) if is_unannounced(tx) else None


def note_announced(tx: Tx) -> None:
    tx.delete_all(TrustedSetting, TrustedSetting.key == TrustedSetting.SEALED_ON_TRUST)


def taken_on_trust(tx: Tx) -> Iterator[str]:
    names: dict[str | None, str] = {account.id: account.name for account in accounts.all_accounts(tx)}
    for member in access.members(tx):
        roles = ", ".join(f"{role} on {names.get(scope, 'all accounts')}" for scope, role in member.roles.items())
        yield f"{access.name_of(tx, member.id)}: {roles}{', with codes' if totp.is_enrolled(tx, member.id) else ''}"
    for account in accounts.all_accounts(tx):
        policy = ", ".join(f"{name} {key.current(account)}" for name, key in KEYS.items())
        yield f"Account {account.name}, {'frozen' if account.frozen_at else 'not frozen'}: {policy}"
    for saved in tx.all(SavedAddress):
        memo = f", memo {saved.memo}" if saved.memo else ""
        yield f"Address {saved.label} on {names.get(saved.account_id)}: {saved.coin} to {saved.address}{memo}"
    for link in tx.all(Link):
        yield f"Group: {groups.describe(Place(link.chat_id, link.thread_id))} sees {names.get(link.account_id)}"
    for invitation in tx.all(Invitation, Invitation.expires_at > tx.now):
        yield f"An open invitation to be {invitation.role}, from user {invitation.inviter_id}"
    for request in tx.all(Request, col(Request.state).in_(WAITING)):
        signers = ", ".join(map(str, [request.author_id, *approvers.approved_by(tx, request)]))
        # The plan itself, since an edit could leave the summary as it was.
        yield f"A waiting {request.kind} on {request.account_name or 'the team'}, from {signers}: {_flat(request.plan)}"


def _is_set(tx: Tx, flag: str) -> bool:
    return bool(tx.seals.intact(tx.all(TrustedSetting, TrustedSetting.key == flag)))


def _flat(plan: dict[str, object]) -> str:
    parts = (_flat(value) if isinstance(value, dict) else f"{name} {value}" for name, value in plan.items() if value)
    return ", ".join(parts)


def _note_what_each_key_has_spent(tx: Tx) -> None:
    counts = col(Request.state).in_(IN_DOUBT) | (
        (col(Request.state) == State.DONE) & (col(Request.sent_at) > tx.now - DAY)
    )
    for account in accounts.all_accounts(tx):
        with suppress(BrokenSeal):
            account.key_id = api_keys.key_id(tx, accounts.connection_of(account, tx.vault))
        for request in tx.all(Request, Request.account_id == account.id, counts):
            request.key_id = account.key_id
            states.note_spend(tx, request)


def _note_who_signed_new_addresses(tx: Tx) -> None:
    is_added = (Request.kind == AddAddress.kind, Request.state == State.DONE)
    for request in tx.all(Request, *is_added, order_by=Request.created_at):
        saved = tx.get(SavedAddress, request.account_id, request.plan["to"]["label"])
        if saved and saved.usable_at > tx.now:
            saved.signed_by = [request.author_id, *approvers.approved_by(tx, request)]


def _ask_the_inviter(tx: Tx, request: Request) -> None:
    """It went to the approvers without the inviter's code, which it now needs first."""
    request.state = State.PREVIEWED
    tx.delete_all(Approval, Approval.request_id == request.id)
    tx.delete_all(Card, Card.request_id == request.id)
    states.record(tx, request, SYSTEM, State.PREVIEWED)
    states.show_author(tx, request)
