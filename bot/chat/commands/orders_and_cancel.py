"""Listing orders and fills, and cancelling orders."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from decimal import Decimal
from typing import TypeVar

from bot.chat.commands import held_orders
from bot.chat.commands.call import Call
from bot.chat.commands.held_orders import Held
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.words import Words
from bot.chat.views.pages import Item, account_title, by_account, paged
from bot.chat.views.reply import Block, Reply, Run, bold, code, joined, lines, say
from bot.desk.accounts.parallel_reads import Failure, succeeded, unless_failed
from bot.desk.markets.pairs import UnknownPair, market_of
from bot.desk.orders.amendments.preview import why_not_amendable
from bot.desk.orders.cancelling import draft_cancel
from bot.desk.orders.list_orders import HISTORY, Found, markets_for
from bot.desk.orders.queries import who_placed
from bot.desk.orders.stops.held_orders import HeldOrder, open_ids
from bot.desk.orders.stops.held_orders import by_id as held_by_id
from bot.desk.orders.wording import coins_of, describe, pair_trouble, progress
from bot.desk.refusal import Refusal
from bot.desk.team.access import Role
from bot.desk.text.message import counted, listed, show_time
from bot.desk.text.numbers import round_down, show
from exchanges.errors import ExchangeError
from exchanges.model import Fill, Market, Order, OrderStatus, Side
from storage.tables import Account

T = TypeVar("T")
Results = Sequence[tuple[Account, Found[T] | Failure]]

_FINEST_PRICE = Decimal("1e-10")


async def _listed(call: Call, read: Callable[[Account, Market | None], Awaitable[Found[T]]]) -> Results[T]:
    """For the pair that comes next, if one does. Accounts that do not trade it are left out."""
    typed = call.words.symbol()
    call.words.end()

    async def read_account(account: Account) -> Found[T]:
        return await read(account, await market_of(call.exchange(account), typed) if typed else None)

    results = await call.each(read_account)
    if trading := [(account, result) for account, result in results if not isinstance(result, Refusal)]:
        return trading
    raise next(result for _, result in results if isinstance(result, Refusal))


async def _open_orders(call: Call) -> tuple[Results[Order], dict[str, Held]]:
    """Those on the exchanges, and those that Teller holds, which can be listed even if their exchange is down."""
    held = await call.desk.db.read(held_orders.read, list(call.all_accounts()), Words([*call.words.left]).symbol())
    try:
        results = await _listed(call, lambda account, market: call.desk.orders.open_orders(account, market, call.place))
    except (ExchangeError, UnknownPair) as error:
        if not held:
            raise
        results = [(account, error) for account in call.accounts if account.id in held]
    for index, (account, found) in enumerate(results := list(results)):
        if account.id in held and isinstance(found, Failure):
            results[index] = account, Found([], f"Orders on the exchange itself could not be read. {found}")
    return results, held


def _items(results: Results[T], show_one: Callable[[Account, T], Item], nothing: str) -> list[Item]:
    def show_account(account: Account, found: Found[T]) -> list[Item | Block]:
        shown: list[Item | Block] = [show_one(account, one) for one in found.items]
        return [*([f"ℹ️ {found.caveat}"] if found.caveat else []), *(shown or [nothing])]

    return by_account(results, show_account)


def _order_lines(order: Order) -> Block:
    notes = [progress(order)] if order.filled or order.status is not OrderStatus.OPEN else []
    notes += [show_time(order.time)] if order.time and order.status is not OrderStatus.OPEN else []
    return lines(describe(order), joined(code(order.id), *notes, by=" · "))


def _pair_warning(order: Order, markets: Mapping[str, Market]) -> str | None:
    trouble = pair_trouble(order.symbol, markets)
    if trouble and order.status is OrderStatus.OPEN and order.symbol not in markets:
        return f"⚠️ {trouble}. Cancel this order on the exchange's own site."
    return trouble and f"⚠️ {trouble}."


def _cancel_button(call: Call, account: Account, order: Order, label: str) -> Run | None:
    may_cancel = order.status is OrderStatus.OPEN and call.member.may(Role.TRADER, account.id)
    return Run(label, f"/cancel {order.id} on {account.name}") if may_cancel else None


def _next_steps(call: Call, account: Account, order: Order) -> list[Run]:
    offered = {
        ("Amend", "amend"): not why_not_amendable(order),
        ("Cancel it", "cancel"): order.status is OrderStatus.OPEN,
        ("Protect", "protect"): order.side is Side.BUY and order.filled > 0,
    }
    steps = [step for step, fits in offered.items() if fits and call.member.may(Role.TRADER, account.id)]
    return [Run(label, f"/{command} {order.id} on {account.name}") for label, command in steps]


async def list_open(call: Call) -> Reply:
    results, held = await _open_orders(call)

    markets = {account.id: found.markets for account, found in succeeded(results)}

    def show_order(account: Account, order: Order) -> Item:
        label = f"Cancel {describe(order).replace(order.side.title(), order.side, 1)}"
        button = _cancel_button(call, account, order, label) if order.symbol in markets[account.id] else None
        return Item(lines(_order_lines(order), _pair_warning(order, markets[account.id])), button)

    def show_account(account: Account, found: Found[Order]) -> list[Item | Block]:
        shown: list[Item | Block] = [show_order(account, order) for order in found.items]
        shown += held_orders.items(call, account, held[account.id]) if account.id in held else []
        return [*([f"ℹ️ {found.caveat}"] if found.caveat else []), *(shown or ["No open orders."])]

    with_several = [
        account
        for account, found in succeeded(results)
        if len(found.items) + (held[account.id].count if account.id in held else 0) > 1
        and call.member.may(Role.TRADER, account.id)
    ]
    buttons = [
        Run(f"Cancel all on {account.name}", " ".join(["/cancel all", *call.arguments, "on", account.name]))
        for account in with_several[:4]
    ]
    return paged(call, by_account(results, show_account), buttons=buttons)


async def history(call: Call) -> Reply:
    results = await _listed(call, call.desk.orders.past_orders)
    items = _items(results, lambda _, order: Item(_order_lines(order)), "No past orders.")
    return paged(call, items, above=[f"Orders of the last {HISTORY.days} days, as far as each exchange keeps them."])


async def fills(call: Call) -> Reply:
    def show_fill(_: Account, fill: Fill) -> Item:
        notes: list[Block] = [show_time(fill.time)]
        notes += [f"fee {show(fill.fee)} {fill.fee_coin or ''}".strip()] if fill.fee else []
        trade = f"{fill.side.title()} {show(fill.size)} {fill.symbol} at {show(fill.price)}"
        order = joined("  order ", code(fill.order_id)) if fill.order_id else None
        return Item(lines(trade, joined("  ", " · ".join(notes)), order))

    items = _items(await _listed(call, call.desk.orders.fills), show_fill, "No fills.")
    return paged(call, items, above=[f"Fills of the last {HISTORY.days} days."])


async def show_order(call: Call) -> Reply:
    order_id = call.words.last()
    if order_id is None:
        raise call.guide(
            "Which order? Type its id.",
            [Run("📋 Open orders", "/orders"), Run("Past orders", "/history")],
            answer=call.with_arguments("{}"),
        )
    if held := await find_held(call, [order_id]):
        return await held_orders.show(call, held[0], held[1][0])
    account, [order] = await find_orders(call, [order_id])
    placer = await call.desk.db.read(who_placed, account.id, order)
    markets = await markets_for(call.exchange(account), [order])
    market = markets.get(order.symbol)
    step = market.price_step if market else _FINEST_PRICE
    average = round_down(order.filled_total / order.filled, step) if order.filled else None
    filled = f"Filled {show(order.filled)} {coins_of(order.symbol)[0]}{f' at {show(average)}' if average else ''}"
    return say(
        bold(describe(order)),
        f"On {account_title(account)}: {order.status}",
        _pair_warning(order, markets),
        joined("Order ", code(order.id)),
        filled if order.filled else None,
        f"Fee {show(order.fee)} {order.fee_coin or ''}" if order.fee else None,
        f"Placed {show_time(order.time)}" if order.time else None,
        f"By {placer}" if placer else "Not placed through Teller",
        buttons=_next_steps(call, account, order) if market else [],
    )


async def cancel(call: Call) -> Reply:
    if not call.words:
        return await list_open(call)
    if not call.words.flag("all"):
        return await _cancel_by_id(call, list(dict.fromkeys(" ".join(call.words.rest()).replace(",", " ").split())))
    results, held = await _open_orders(call)
    # An account that could not be read may have orders, so it stays among the choices.
    candidates = {
        account.id: (account, found)
        for account, found in results
        if isinstance(found, Failure) or found.items or found.caveat or account.id in held
    }
    if not candidates:
        return say("There are no open orders to cancel.")
    account, result = candidates[call.one_account([account for account, _ in candidates.values()]).id]
    found = unless_failed(result)
    named: dict[str, str] = {}
    if own := held.get(account.id):
        ids = await call.desk.db.read(open_ids, account.id, own.symbols)
        named = {order.id: order.describe() for order in own.newest}
        named |= {order_id: "Held order" for order_id in ids if order_id not in named}
    if not (found.items or named):
        return say("No open orders were found to cancel.", found.caveat)
    return await _preview_cancel(call, account, found, named)


async def _cancel_by_id(call: Call, ids: Sequence[str]) -> Reply:
    account, held = await find_held(call, ids) or (None, [])
    for one in held:
        if not one.is_open:
            sent = "".join(f" It became order {order_id}." for order_id in one.request.exchange_ids)
            raise Refusal(f"Order {one.id} is no longer held: {one.status()}.{sent}")
    named, found = {one.id: one.describe() for one in held}, Found(list[Order]())
    if (others := [typed for typed in ids if typed.removeprefix("#").lower() not in named]) or not account:
        call.accounts = [account] if account else call.accounts
        account, orders = await find_orders(call, others)
        for order in orders:
            if order.status is not OrderStatus.OPEN:
                raise Refusal(f"Order {order.id} is no longer open: {progress(order)}.")
        found = Found(orders, markets=await markets_for(call.exchange(account), orders))
    return await _preview_cancel(call, account, found, named)


async def find_held(call: Call, typed_ids: Sequence[str]) -> tuple[Account, list[HeldOrder]] | None:
    accounts = {account.id: account for account in call.all_accounts()}
    held = await call.desk.db.read(held_by_id, accounts, [typed.removeprefix("#") for typed in typed_ids])
    if len({order.request.account_id for order in held}) > 1:
        raise Refusal("Those orders are on different accounts. Send one command for each account.")
    return (call.one_account([accounts[held[0].request.account_id or ""]]), held) if held else None


async def _preview_cancel(call: Call, account: Account, found: Found[Order], held: Mapping[str, str]) -> Reply:
    """A cancel has to name its pair, so orders on delisted pairs are left out. A halted pair may still take one."""
    orders = [order for order in found.items if order.symbol in found.markets]
    notes = [found.caveat]
    if stuck := [f"{order.id} on {order.symbol}" for order in found.items if order.symbol not in found.markets]:
        notes.append(
            f"Teller cannot cancel {counted(len(stuck), 'order')} whose pair is delisted: {listed(stuck)}. "
            "Use the exchange's own site for that."
        )
    if halted := sorted({order.symbol for order in orders if not found.markets[order.symbol].active}):
        notes.append(f"Trading in {listed(halted)} is halted, so the exchange may refuse to cancel there.")
    caveat = " ".join(filter(None, notes))
    if not (orders or held):
        raise Refusal(caveat)
    return await call.preview(draft_cancel(call.exchange(account), account, orders, caveat, held))


async def find_orders(call: Call, typed_ids: Sequence[str]) -> tuple[Account, list[Order]]:
    ids = [typed.removeprefix("#") for typed in typed_ids]
    results = await call.each(lambda account: call.desk.orders.by_id(account, ids, call.place), waits_for_all=True)
    complete = {account.id: (account, found) for account, found in succeeded(results) if len(found) == len(ids)}
    if not complete:
        seen = {order.id for _, found in succeeded(results) for order in found}
        if missing := [order_id for order_id in ids if order_id not in seen]:
            raise Refusal(
                "\n".join([f"Order {missing[0]} was not found. /orders lists the open ones.", *call.failures])
            )
        raise Refusal("Those orders are on different accounts. Send one command for each account.")
    return complete[call.one_account([account for account, _ in complete.values()]).id]


TOPIC = Topic(
    "Orders",
    [
        Command("orders", list_open, Role.VIEWER, "Open orders", "[PAIR]", ("/orders BTC/USDT",)),
        Command("order", show_order, Role.VIEWER, "One order in full", "ID", ("/order 1234567",)),
        Command(
            "cancel",
            cancel,
            Role.TRADER,
            "Cancel orders",
            "ID...|all [PAIR]",
            ("/cancel 1234567", "/cancel all BTC/USDT"),
            goes_stale=True,
        ),
        Command("history", history, Role.VIEWER, "Past orders", "[PAIR]", ("/history BTC/USDT",)),
        Command("fills", fills, Role.VIEWER, "The account's own trades", "[PAIR]", ("/fills BTC/USDT",)),
    ],
)
