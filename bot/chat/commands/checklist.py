"""What an admin has left to set up. It is worked out from the team's state, so a step goes however it was done."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bot.chat.commands.call import Call
from bot.chat.views.reply import Block, Run, code, lines
from bot.desk.controls.policy import policy_of
from bot.desk.controls.proposed_limits import limits_to_set
from bot.desk.funds import addresses
from bot.desk.team import access, totp
from bot.desk.team.access import Member, Role
from bot.desk.text.message import listed
from storage.tables import Account
from storage.transaction import Tx


@dataclass(frozen=True, slots=True)
class Step:
    text: Block
    button: Run | None = None


async def steps_left(call: Call) -> list[Step]:
    if not (call.place.is_private and call.member.may_anywhere(Role.ADMIN)):
        return []
    theirs = [account for account in call.accounts if call.member.may(Role.ADMIN, account.id)]
    return await call.desk.db.read(lambda tx: list(_steps(tx, call.member, theirs)))


def _steps(tx: Tx, admin: Member, accounts: Sequence[Account]) -> Iterator[Step]:
    if not totp.is_enrolled(tx, admin.id):
        yield Step("☐ Set up your one-time codes", Run("Set up codes", "/2fa"))
    if not accounts:
        yield Step(_at_the_server("☐ Connect an exchange account", "teller account add main binance"))
        return
    yield from _second_person(tx, admin, accounts)
    if not any(addresses.saved(tx, account.id) for account in accounts):
        yield Step("☐ Save an address to withdraw to", Run("Save an address", "/address add"))
    if unlimited := [account.name for account in accounts if limits_to_set(account)]:
        yield Step(f"☐ Set limits on {listed(unlimited)}", Run("Propose limits", f"/limits on {unlimited[0]}"))


def _second_person(tx: Tx, admin: Member, accounts: Sequence[Account]) -> Iterator[Step]:
    """Chat cannot finish this step, because it would need the approval of the person who is missing."""
    guarded = [account for account in accounts if policy_of(account).approvals]
    others = [
        member.id
        for member in access.members(tx)
        if member.id != admin.id and any(member.may(Role.TREASURER, account.id) for account in guarded)
    ]
    if guarded and not others:
        task = "☐ Add a second person, to approve withdrawals. They get their id by writing to this bot"
        yield Step(_at_the_server(task, "teller member add ID treasurer"))
    elif others and not any(totp.is_enrolled(tx, user_id) for user_id in others):
        task = f"☐ Give {access.name_of(tx, others[0])} one-time codes"
        yield Step(_at_the_server(task, f"teller member totp {others[0]}"))


def _at_the_server(task: str, command: str) -> Block:
    return lines(f"{task}. At the server, run:", code(command))
