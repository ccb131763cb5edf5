"""Changes to who is on the team."""

from collections.abc import Collection

from bot.desk.controls import standing_stops
from bot.desk.refusal import Refusal
from bot.desk.team import access, notices
from bot.desk.team.access import Role
from bot.desk.text.message import text
from storage.tables import Account, Alert, Grant, Invitation, Owner, Person, Subscription
from storage.transaction import Tx


def set_owners(tx: Tx, actor: str, user_ids: Collection[int]) -> None:
    before = {owner.user_id for owner in tx.all(Owner)}
    with tx.seals.by_the_operator():  # The settings say who the owners are, whatever the database says.
        for owner in tx.all(Owner):
            if owner.user_id not in user_ids or not tx.seals.is_intact(owner):
                tx.delete(owner)
        for user_id in user_ids:
            tx.put(Owner(user_id=user_id))
    for user_id in set(user_ids) - before:
        tx.audit(actor, "owner add", None, "done", f"user {user_id}")
    for user_id in before - set(user_ids):
        # Any lesser role goes too: taking an owner off the list is how a stolen owner is shut out.
        tx.delete_all(Grant, Grant.user_id == user_id)
        _drop_what_needed_a_role(tx, user_id)
        tx.audit(actor, "owner remove", None, "done", f"user {user_id}")
        _tell_admins(tx, actor, user_id, f"{access.name_of(tx, user_id)} is no longer an owner", [None])


def grant(tx: Tx, actor: int | str, user_id: int, role: Role, account: Account | None) -> None:
    """Replaces the role that the person had on that account or, with none, on the whole team."""
    refuse_owner(tx, user_id)
    account_id, before = account.id if account else None, granted(tx, user_id, account)
    tx.delete_all(Grant, Grant.user_id == user_id, Grant.account_id == account_id)
    tx.add(Grant(user_id=user_id, role=str(role), account_id=account_id))
    tx.audit(
        actor,
        "member grant",
        account.name if account else None,
        "done",
        f"user {user_id} is {role} on {scope(account)}",
    )
    if before and role < before:
        _drop_what_needed_a_role(tx, user_id)
        _tell_admins(
            tx, actor, user_id, f"{access.name_of(tx, user_id)} is now only {role} on {scope(account)}", [account_id]
        )


def revoke(tx: Tx, actor: int | str, user_id: int, account: Account | None) -> None:
    """Takes away the role on that account or, with none, every role."""
    refuse_owner(tx, user_id)
    concerned = [account.id] if account else [*access.member(tx, user_id).roles]
    on_account = [Grant.account_id == account.id] if account else []
    if not tx.delete_all(Grant, Grant.user_id == user_id, *on_account):
        if account and granted(tx, user_id, None):
            raise Refusal(f"User {user_id} has a role on all accounts. Revoke it without naming an account.")
        raise Refusal(f"User {user_id} has no role on {account.name if account else 'any account'}.")
    _drop_what_needed_a_role(tx, user_id)
    tx.audit(actor, "member revoke", account.name if account else None, "done", f"user {user_id} on {scope(account)}")
    _tell_admins(tx, actor, user_id, f"Revoked {access.name_of(tx, user_id)} on {scope(account)}", concerned)


def granted(tx: Tx, user_id: int, account: Account | None) -> Role | None:
    """The role that `grant` would replace."""
    found = tx.first(Grant, Grant.user_id == user_id, Grant.account_id == (account.id if account else None))
    return Role.named(found.role) if found and tx.seals.is_intact(found) else None


def person(tx: Tx, user_id: int) -> Person:
    return tx.get(Person, user_id) or tx.add(Person(user_id=user_id))


def refuse_owner(tx: Tx, user_id: int) -> None:
    if tx.get(Owner, user_id):
        raise Refusal(
            f"User {user_id} is an owner, and always an admin. To change that, edit TELLER_OWNERS and restart."
        )


def scope(account: Account | None) -> str:
    return account.name if account else "all accounts"


def _tell_admins(tx: Tx, actor: int | str, user_id: int, title: str, account_ids: Collection[str | None]) -> None:
    """`account_ids` are where the person had the role, with `None` for all accounts."""
    message = text(title, f"By {access.actor_name(tx, actor)}", "Whatever they had under way in that role is void.")
    stops = standing_stops.left_by(tx, user_id)
    for admin in access.members(tx):
        scopes = admin.roles if None in account_ids else account_ids
        if admin.id != actor and any(admin.may(Role.ADMIN, account_id) for account_id in scopes):
            visible = [stop for stop in stops if admin.may(Role.VIEWER, stop.account.id)]
            notices.tell(tx, access.Place(admin.id), message.plus(*standing_stops.warning(visible)), None)


def _drop_what_needed_a_role(tx: Tx, user_id: int) -> None:
    """So that none of it comes back to life with a later role."""
    member = access.member(tx, user_id)
    for invitation in tx.all(Invitation, Invitation.inviter_id == user_id):
        if not member.may(Role.ADMIN, invitation.account_id):
            tx.delete(invitation)
    wishes: list[Alert | Subscription] = [
        *tx.all(Alert, Alert.user_id == user_id),
        *tx.all(Subscription, Subscription.user_id == user_id),
    ]
    for wish in wishes:
        if not (member.may(Role.VIEWER, wish.account_id) if wish.account_id else member.roles):
            tx.delete(wish)
