"""Whose key an account uses, and what it may do."""

import asyncio

from bot.chat.commands.call import Call
from bot.chat.views.pages import by_account, paged
from bot.chat.views.reply import Block, Reply, code, joined
from bot.desk.accounts import key_permissions
from exchanges.base import Exchange
from exchanges.errors import ExchangeError, Unsupported
from storage.tables import Account


async def profile(call: Call) -> Reply:
    """Hides the key's IP addresses in a group, where non-members could learn from them where the server is."""
    call.words.end()

    async def read(account: Account) -> list[Block]:
        exchange = call.exchange(account)
        key, owner = await asyncio.gather(
            key_permissions.report(exchange, call.desk.db.now(), with_addresses=call.place.is_private), _owner(exchange)
        )
        failures = [one for one in (owner, key.error) if isinstance(one, ExchangeError)]
        faults = [failure for failure in failures if not isinstance(failure, Unsupported)]
        if faults and len(failures) == 2:
            raise faults[0]
        facts = {"User id": key.user_id} if isinstance(owner, ExchangeError) else owner
        return [
            *(f"⚠️ {warning}" for warning in key.warnings),
            *([f"⚠️ {owner}"] if owner in faults else []),
            *(joined(f"{name}: ", code(value)) for name, value in facts.items() if value),
            *([f"ℹ️ {key.error}"] if isinstance(key.error, Unsupported) else key.facts),
            *(f"ℹ️ {limit}" for limit in key.limits),
        ]

    return paged(call, by_account(await call.each(read), lambda _, blocks: blocks))


async def _owner(exchange: Exchange) -> dict[str, str | None] | ExchangeError:
    try:
        found = await exchange.profile()
    except ExchangeError as error:
        return error
    return {"User id": found.user_id, "E-mail": found.email, "Phone": found.phone, "Invited by": found.inviter_id}
