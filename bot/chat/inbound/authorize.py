"""Whether a member may run a command here and now, and on which accounts. The command table decides."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from bot.chat.commands.table import Command
from bot.chat.parsing.coin_argument import account_place
from bot.chat.parsing.words import Words
from bot.chat.telegram.update import Update
from bot.desk.accounts import accounts
from bot.desk.refusal import Refusal
from bot.desk.team.identity import Identity
from bot.desk.text.numbers import ascii_digits
from storage.tables import Account

STALE_AFTER = timedelta(minutes=5)
NOT_LINKED = "This chat is not linked to an account. An admin can send /link here."


class NotOnAccount(Refusal):
    def __init__(self, reason: str, account: str) -> None:
        super().__init__(reason)
        self.account = account


def authorize(
    command: Command, words: Words, update: Update, identity: Identity, now: datetime
) -> tuple[Account | None, Sequence[Account]]:
    """Takes `on ACCOUNT` out of the words. Returns that account, and those that the handler may use."""
    member, reachable = identity.member, identity.theirs if command.in_unlinked_groups else identity.visible
    name = _take_account(command, words, reachable) if command.takes_account else None
    role = command.role_with_arguments if command.role_with_arguments and words else command.role
    needs = f"{'That ' if role != command.role else ''}/{command.name} needs the {role} role"
    if not member.may_anywhere(role):
        raise Refusal(NOT_LINKED if identity.linked == set() else f"{needs}. An admin can give it to you.")
    _check_place_and_time(command, update, now)
    if name and command.ignores_unknown_account and name.lower() not in (account.name for account in reachable):
        name = None
    if name is None:
        if command.team_wide and not member.may(role, None):
            raise Refusal(
                f"{needs} on all accounts{', unless it ends with: on ACCOUNT' if command.takes_account else '.'}"
            )
        return None, [account for account in reachable if member.may(role, account.id)]
    named = accounts.pick(reachable, name)
    if not member.may(role, named.id):
        raise NotOnAccount(f"{needs}, and on {named.name} you are a {member.role_on(named.id)}.", named.name)
    return named, [named]


def _take_account(command: Command, words: Words, reachable: Sequence[Account]) -> str | None:
    typed = list(map(ascii_digits, words.left))
    place = account_place(command.name, typed, {account.name for account in reachable})
    if place is None:
        return None
    del words.left[place : place + 2]
    return typed[place + 1]


def _check_place_and_time(command: Command, update: Update, now: datetime) -> None:
    if command.private_only and not update.place.is_private:
        raise Refusal(f"/{command.name} works only in a private chat with this bot.")
    if command.goes_stale and update.sent_at and now - update.sent_at > STALE_AFTER:
        raise Refusal(
            f"That /{command.name} is too old: it was sent over five minutes ago. "
            "Nothing was done. Send it again if you still want it."
        )
