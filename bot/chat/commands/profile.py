"""Whose key an account uses."""

from bot.chat.call import Call
from bot.chat.commands.common import by_account
from bot.chat.paging import paged
from bot.chat.reply import Block, Reply, code, joined
from exchanges.model import Profile
from storage.tables import Account


async def profile(call: Call) -> Reply:
    call.words.end()

    def show_profile(_: Account, found: Profile) -> list[Block]:
        facts = {"User id": found.user_id, "E-mail": found.email, "Phone": found.phone, "Invited by": found.inviter_id}
        return [joined(f"{name}: ", code(value)) for name, value in facts.items() if value]

    return paged(call, by_account(await call.each(lambda account: call.exchange(account).profile()), show_profile))
