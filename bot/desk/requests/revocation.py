"""Voids what a person had under way, once they have lost their role or their codes have been replaced."""

from collections.abc import Callable

from sqlmodel import col, select

from bot.desk.funds import addresses
from bot.desk.requests import holding, states
from bot.desk.requests.states import WAITING, State
from bot.desk.team import access, notices
from bot.desk.team.access import Role
from bot.desk.text.message import text
from storage.audit import SYSTEM
from storage.tables import Account, Approval, Invitation, Request, SavedAddress
from storage.transaction import Tx


def void_signatures(tx: Tx, user_id: int) -> None:
    """For when their authenticator is replaced. Whoever held the old one may have signed for them."""
    name, voided = access.name_of(tx, user_id), 0
    for request in tx.seals.intact(tx.all(Request, col(Request.state).in_(WAITING))):
        if request.author_id == user_id:
            states.stop(tx, request, "Your one-time codes were replaced. Ask again if you still want it.")
            voided += 1
        elif tx.get(Approval, request.id, user_id):
            states.void_approval(tx, request, user_id)
            voided += 1
    has_signed = col(Request.id).in_(select(Approval.request_id).where(Approval.user_id == user_id))
    held = tx.seals.intact(tx.all(Request, Request.state == State.HELD, has_signed | (Request.author_id == user_id)))
    holding.end(tx, held, f"The one-time codes of {name}, who placed or approved them, were replaced.")
    voided += len(held)
    tx.delete_all(Invitation, Invitation.inviter_id == user_id)
    _drop_delayed_addresses(tx, lambda signer, _: signer == user_id, "has had their codes replaced")
    void = f"Their waiting requests and approvals are void: {voided}." if voided else "They had no request waiting."
    notices.tell_all_admins(tx, text(f"The operator has replaced the one-time codes of {name}", void))


def drop_addresses_of_former_treasurers(tx: Tx) -> None:
    def has_lost_the_role(signer: int, account_id: str) -> bool:
        return not access.member(tx, signer).may(Role.TREASURER, account_id)

    if tx.seals.are_current:
        _drop_delayed_addresses(tx, has_lost_the_role, "no longer has the role for it")


def _drop_delayed_addresses(tx: Tx, is_void: Callable[[int, str], bool], why: str) -> None:
    for saved in tx.seals.intact(one for one in tx.seals.read(SavedAddress)[0] if one.usable_at > tx.now):
        if signer := next((one for one in saved.signed_by or () if is_void(one, saved.account_id)), None):
            account = tx.session.get_one(Account, saved.account_id)
            addresses.remove(tx, SYSTEM, account, saved.label)
            message = text(
                f"Removed the new address {saved.label} on {account.name}",
                saved.address,
                f"It was still in its delay, and {access.name_of(tx, signer)}, who signed for it, {why}.",
                exact=(saved.address,),
            )
            notices.tell_admins(tx, message, account.id)
