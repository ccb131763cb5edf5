"""Whether Teller is doing its job."""

from bot.chat.commands.call import Call
from bot.chat.views.pages import by_account, paged
from bot.chat.views.reply import Reply, Run, bold
from bot.desk.controls import incidents
from bot.desk.orders.stops import held_orders
from bot.desk.requests import pending
from bot.desk.requests.states import State
from bot.desk.text.message import counted, show_time
from bot.desk.text.numbers import show_duration
from bot.watch.accounts.health import Trouble, stored_polls
from storage import outbox
from storage.tables import Account

_TROUBLES: dict[str | None, str] = {
    Trouble.KEY: "⚠️ Its key does not work",
    Trouble.EXCHANGE: "⚠️ Its exchange cannot be reached",
    Trouble.LISTS: "⚠️ Some of its records cannot be read",
}


async def status(call: Call) -> Reply:
    call.words.end()
    db = call.desk.db
    requests = await db.read(pending.visible_to, call.member, call.place, call.accounts)
    undelivered, closed, stored = await db.read(
        lambda tx: (outbox.undelivered(tx), outbox.paused(tx), stored_polls(tx))
    )
    alarms = await db.read(incidents.open_on, [account.id for account in call.accounts])

    held = await db.read(held_orders.totals)

    def show(account: Account, _: object) -> list[str]:
        own = [request for request in requests if request.account_id == account.id]
        unknown = sum(request.state == State.UNKNOWN for request in own)
        polled_at, trouble = stored.get(account.id, (None, None))
        polled_at = call.desk.last_polls.get(account.id, polled_at)
        facts = [
            *(
                f"🚨 Incident {incident.id} is open, since {show_time(incident.opened_at)}"
                for incident in alarms
                if incident.account_id == account.id
            ),
            f"Last checked: {show_duration(db.now() - polled_at)} ago" if polled_at else "Not checked successfully yet",
            _TROUBLES.get(trouble),
            "⚠️ Prices for alerts cannot be read" if account.url in call.desk.price_troubles else None,
            f"🧊 Frozen since {show_time(account.frozen_at)}" if account.frozen_at else None,
            f"{counted(len(own) - unknown, 'request')} waiting" if len(own) > unknown else None,
            counted(held[account.id], "held order") if account.id in held else None,
            f"❓ {counted(unknown, 'unknown outcome')}" if unknown else None,
        ]
        return [fact for fact in facts if fact]

    above = [
        bold("Teller is running"),
        f"Undelivered messages: {undelivered}",
        f"⚠️ Telegram will not let the bot write to {counted(closed, 'chat')}." if closed else None,
    ]
    items = by_account([(account, None) for account in call.accounts], show)
    offered = ((Run("🚨 Alarms", "/alarms"), alarms), (Run("⏳ Pending", "/pending"), requests))
    return paged(call, items, above=above, buttons=[button for button, has_any in offered if has_any])
