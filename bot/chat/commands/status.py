"""Whether Teller is doing its job."""

from bot.chat.call import Call
from bot.chat.commands.common import by_account
from bot.chat.paging import paged
from bot.chat.reply import Reply, Run, bold
from bot.desk.requests import pending
from bot.desk.requests.states import State
from bot.desk.text import counted, show_time
from storage import outbox
from storage.tables import Account


async def status(call: Call) -> Reply:
    call.words.end()
    requests = await call.desk.db.read(pending.visible_to, call.member, call.place, call.accounts)
    undelivered = await call.desk.db.read(outbox.undelivered)

    def show(account: Account, _: object) -> list[str]:
        own = [request for request in requests if request.account_id == account.id]
        unknown = sum(request.state == State.UNKNOWN for request in own)
        facts = [
            f"🧊 Frozen since {show_time(account.frozen_at)}" if account.frozen_at else "Not frozen",
            f"{counted(len(own) - unknown, 'request')} waiting" if len(own) > unknown else None,
            f"❓ {counted(unknown, 'unknown outcome')}" if unknown else None,
        ]
        return [fact for fact in facts if fact]

    items = by_account([(account, None) for account in call.accounts], show)
    above = [bold("Teller is running"), f"Undelivered messages: {undelivered}"]
    return paged(call, items, above=above, buttons=[Run("⏳ Pending", "/pending")] if requests else [])
