"""Invitation links, which spare everyone from looking up an id."""

import hashlib
import secrets
from datetime import timedelta

from bot.desk.accounts import accounts
from bot.desk.controls import freezes
from bot.desk.guarded_changes.members import AdmitInvited
from bot.desk.refusal import Refusal
from bot.desk.requests import pipeline
from bot.desk.team import access, membership, notices
from bot.desk.team.access import Place, Role
from bot.desk.text.message import Text, text
from storage.tables import Account, Invitation
from storage.transaction import Tx

LIFE = timedelta(hours=24)


def invite(tx: Tx, inviter_id: int, role: Role, account: Account | None) -> str:
    """Returns the link's token. Only its hash is kept."""
    freezes.refuse_if_frozen([account] if account else accounts.read_only(tx), loosens=True)
    token = secrets.token_urlsafe(18)
    tx.delete_all(Invitation, Invitation.expires_at <= tx.now)
    tx.add(
        Invitation(
            token_hash=_hash(token),
            role=str(role),
            account_id=account.id if account else None,
            inviter_id=inviter_id,
            expires_at=tx.now + LIFE,
        )
    )
    tx.audit(
        inviter_id, "member invite", account.name if account else None, "done", f"{role} on {membership.scope(account)}"
    )
    return token


def open_invitation(tx: Tx, token: str) -> Invitation | None:
    invitation = tx.get(Invitation, _hash(token))
    if invitation and invitation.expires_at > tx.now and tx.seals.is_intact(invitation):
        return invitation if access.member(tx, invitation.inviter_id).may(Role.ADMIN, invitation.account_id) else None
    return None


def accept(tx: Tx, token: str, user_id: int, name: str) -> Text:
    """Returns what the person who used the link is told."""
    invitation = open_invitation(tx, token)
    if invitation is None:
        raise Refusal(f"That invitation has expired or was used. Ask for another. Your Telegram id is {user_id}.")
    role, inviter = Role.named(invitation.role), Place(invitation.inviter_id)
    account = tx.get(Account, invitation.account_id) if invitation.account_id else None
    if access.member(tx, user_id).may(role, invitation.account_id):
        raise Refusal("You already have that role, so the link stays unused. Pass it to the person whom it is for.")
    if any(one.frozen_at for one in ([account] if account else accounts.read_only(tx))):
        raise Refusal("Nobody can join while the team's accounts are frozen. The link stays unused, so try it later.")
    tx.delete(invitation)
    membership.person(tx, user_id).name = name
    used = text(f"{access.name_of(tx, user_id)} used your invitation")
    if role is Role.VIEWER:
        membership.grant(tx, invitation.inviter_id, user_id, role, account)
        undo = f"They are now viewer on {membership.scope(account)}. If that is not who you meant: /revoke {user_id}"
        notices.tell(tx, inviter, used.plus(undo), invitation.account_id)
        return text("Welcome", f"You are now viewer on {membership.scope(account)}. /start shows the buttons.")
    try:
        pipeline.submit(tx, AdmitInvited.draft(tx, user_id, role, account), invitation.inviter_id, inviter)
    except Refusal as refusal:
        notices.tell(tx, inviter, used.plus(*str(refusal).splitlines()), invitation.account_id)
        return text("Your invitation cannot be approved yet", "The person who invited you has been told why.")
    return text(
        "Thank you. Your invitation now waits for approval",
        "You will hear from this bot once you are in.",
    )


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
