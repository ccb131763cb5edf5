"""How the orders that Teller holds appear in /orders, /order and /cancel. None of it needs the exchange."""

from dataclasses import dataclass

from bot.chat.commands.call import Call
from bot.chat.views.pages import Item, account_title
from bot.chat.views.reply import Block, Reply, Run, bold, code, joined, lines, say
from bot.desk.orders.stops import held_orders
from bot.desk.orders.stops.held_orders import HeldOrder
from bot.desk.orders.wording import coins_of
from bot.desk.requests import states
from bot.desk.team import access
from bot.desk.team.access import Role
from bot.desk.text.message import counted, show_time
from storage.tables import Account
from storage.transaction import Tx

_MOST_LISTED = 100


@dataclass(frozen=True, slots=True)
class Held:
    """The open ones on one account, or on some of its pairs."""

    newest: list[HeldOrder]
    count: int
    symbols: list[str] | None


def read(tx: Tx, accounts: list[Account], typed_pair: str | None) -> dict[str, Held]:
    """By account id, for those that have any."""
    found = {}
    for account in accounts:
        counts = held_orders.counts(tx, account.id)
        symbols = [symbol for symbol in counts if _is_meant(symbol, typed_pair)] if typed_pair else None
        if count := sum(counts[symbol] for symbol in (counts if symbols is None else symbols)):
            found[account.id] = Held(held_orders.newest(tx, account.id, symbols, _MOST_LISTED), count, symbols)
    return found


def items(call: Call, account: Account, held: Held) -> list[Item | Block]:
    def item(order: HeldOrder) -> Item:
        shown = lines(order.describe(), order.trail_line(), joined(code(order.id), _status(account, order), by=" · "))
        label = f"Cancel {order.describe().replace(order.plan.side.title(), order.plan.side, 1)}"
        return Item(shown, _cancel_button(call, account, order, label))

    older = held.count - len(held.newest)
    return [*map(item, held.newest), *([f"Teller holds {counted(older, 'older order')} too."] if older else [])]


async def show(call: Call, account: Account, order: HeldOrder) -> Reply:
    request, result = order.request, states.result_of(order.request)
    cancel = _cancel_button(call, account, order, "Cancel it")
    buttons = [Run("Amend", f"/amend {order.id} on {account.name}"), cancel] if cancel else []
    buttons += [Run("What it traded", f"/order {sent} on {account.name}") for sent in request.exchange_ids]
    if order.is_open and order.hold.pause and request.author_id == call.member.id and not account.frozen_at:
        buttons.append(Run("Review it", f"/pending {order.id}"))
    return say(
        bold(order.describe()),
        f"On {account_title(account)}: {_status(account, order)}",
        joined("Order ", code(order.id)),
        order.trail_line(),
        order.hold.trouble if order.is_open else None,
        *(result.lines[1:] if result and request.sent_at else ()),
        f"Placed {show_time(request.created_at)}",
        f"By {await call.desk.db.read(access.name_of, request.author_id)}",
        buttons=buttons,
    )


def _status(account: Account, order: HeldOrder) -> str:
    return "suspended by the freeze" if account.frozen_at and order.is_open and not order.hold.pause else order.status()


def _cancel_button(call: Call, account: Account, order: HeldOrder, label: str) -> Run | None:
    may_cancel = order.is_open and call.member.may(Role.TRADER, account.id)
    return Run(label, f"/cancel {order.id} on {account.name}") if may_cancel else None


def _is_meant(symbol: str, typed: str) -> bool:
    """The exchange's list of pairs may be out of reach, so this goes by the spelling alone."""
    base, quote = coins_of(symbol)
    return typed.upper().lstrip("$") in (base, *(f"{base}{between}{quote}" for between in ("/", "-", "_", "")))
