"""Giving someone a role above viewer, and approving an enrolment for codes."""

from datetime import datetime
from typing import Self

from bot.desk.guarded_changes.change import Change, scope_of
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import Draft
from bot.desk.team import access, membership, notices, totp
from bot.desk.team.access import Member, Place, Role
from bot.desk.team.totp import Stage
from bot.desk.text.message import Text, text
from storage.tables import Account, Authenticator, Request
from storage.transaction import Tx


class GrantRole(Change):
    kind = "role request"

    user_id: int
    old: Role | None
    new: Role
    scopes: tuple[str | None, ...]  # Where they held any role when this was asked.

    @classmethod
    def draft(cls, tx: Tx, user_id: int, role: Role, account: Account | None) -> Draft:
        plan = cls._raising(tx, user_id, role, account)
        return Draft(plan, plan._summary(tx, account), account)

    @classmethod
    def _raising(cls, tx: Tx, user_id: int, role: Role, account: Account | None) -> Self:
        scopes = tuple(access.member(tx, user_id).roles)
        return cls(user_id=user_id, old=membership.granted(tx, user_id, account), new=role, scopes=scopes)

    def _summary(self, tx: Tx, account: Account | None) -> Text:
        title = f"Make {access.name_of(tx, self.user_id)} {self.new} on {membership.scope(account)}"
        return text(title, f"From {self.old or 'no role'} to {self.new}", "Go by the id: anyone can take any name.")

    def check_still_applies(self, tx: Tx, request: Request) -> None:
        membership.refuse_owner(tx, self.user_id)
        was_revoked = not set(self.scopes) <= set(access.member(tx, self.user_id).roles)
        if was_revoked or membership.granted(tx, self.user_id, scope_of(tx, request)) != self.old:
            raise Refusal(f"The role of user {self.user_id} has since changed. Ask again.")

    def may_approve(self, member: Member, request: Request) -> bool:
        return member.id != self.user_id and super().may_approve(member, request)

    def apply(self, tx: Tx, request: Request) -> Text:
        account = scope_of(tx, request)
        membership.grant(tx, request.author_id, self.user_id, self.new, account)
        role = f"{self.new} on {membership.scope(account)}"
        needs_codes = self.new >= Role.TREASURER and not totp.is_enrolled(tx, self.user_id)
        welcome = text(
            f"You are now {role}", "Send /2fa to set up codes." if needs_codes else "/start shows the buttons."
        )
        notices.tell(tx, Place(self.user_id), welcome, request.account_id)
        return text(f"{access.name_of(tx, self.user_id)} is now {role}")

    def as_cli(self, request: Request) -> str:
        account = f" --account {request.account_name}" if request.account_name else ""
        return f"teller member add {self.user_id} {self.new}{account}"


class AdmitInvited(GrantRole):
    """Its author is the inviter, who signs for the person only after seeing who opened the link."""

    kind = "invitation request"

    def _summary(self, tx: Tx, account: Account | None) -> Text:
        return (
            super()
            ._summary(tx, account)
            .plus(
                "They opened an invitation link, which anyone could have passed on.",
                "Check this id with them outside Telegram.",
            )
        )


class Enrol(Change):
    """Its author has no codes yet, so someone else vouches for it."""

    kind = "enrolment request"
    role = Role.VIEWER
    author_signs = False

    begun_at: datetime  # Tells this authenticator from any that replaces it.

    @classmethod
    def draft(cls, tx: Tx, authenticator: Authenticator) -> Draft:
        summary = text(
            f"Enrol {access.name_of(tx, authenticator.user_id)} for one-time codes",
            "From not enrolled to enrolled",
            "Approve only after they have told you, outside Telegram, that it was them.",
        )
        return Draft(cls(begun_at=authenticator.created_at), summary, None)

    def may_ask(self, member: Member, request: Request) -> bool:
        return member.may_anywhere(self.role)

    def may_approve(self, member: Member, request: Request) -> bool:
        return member.may_anywhere(Role.TREASURER)

    def check_still_applies(self, tx: Tx, request: Request) -> None:
        authenticator = tx.get(Authenticator, request.author_id)
        is_intact = authenticator is not None and tx.seals.is_intact(authenticator)
        if (
            not (authenticator and is_intact)
            or authenticator.created_at != self.begun_at
            or authenticator.stage != Stage.UNAPPROVED
        ):
            raise Refusal("That enrolment has been replaced.")

    def apply(self, tx: Tx, request: Request) -> Text:
        tx.session.get_one(Authenticator, request.author_id).stage = Stage.ACTIVE
        return text("Your one-time codes now count")

    def as_cli(self, request: Request) -> str:
        return f"teller member totp {request.author_id}"
