"""Amending an open order, and protecting what a buy has bought."""

from collections.abc import Callable, Iterable
from decimal import Decimal

from bot.chat.commands.call import Ask, Call
from bot.chat.commands.orders_and_cancel import find_held, find_orders
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.order_syntax import AT_MARKET, OrderWords, price_of
from bot.chat.parsing.words import NotUnderstood
from bot.chat.views.reply import Reply, Run, bold, say
from bot.desk.accounts.parallel_reads import succeeded
from bot.desk.markets.pairs import market_of
from bot.desk.orders.amendments.amending_held import draft_held_amendment
from bot.desk.orders.amendments.preview import draft_amendment, origin_of, why_not_amendable
from bot.desk.orders.queries import size_received
from bot.desk.orders.sizing_and_preview import Sizer
from bot.desk.orders.stops.held_orders import HeldOrder, newest
from bot.desk.orders.wording import describe
from bot.desk.refusal import Refusal
from bot.desk.team.access import Role
from bot.desk.text.numbers import parse_amount, plain, round_down, show
from exchanges.model import Market, Order, Side
from storage.tables import Account

_NONE = "none"
_MOST_HELD = 12
_TRIGGERS = ("stop", "target", "trail")
_OFFSETS = {Side.BUY: (-1, -2, -5), Side.SELL: (1, 2, 5)}
_STOPS, _TARGETS = (-2, -5, -10), (5, 10, 20)


async def amend(call: Call) -> Reply:
    words = call.words
    if not (order_id := words.next()):
        raise await _ask_which_order(call)
    if held := await find_held(call, [order_id]):
        return await _amend_held(call, held[0], held[1][0])
    if words.flag(*_TRIGGERS):
        raise Refusal("Only an order that Teller holds can be given a new stop, target or trail.")
    price, wants_size, size = words.after("at") or words.after("@"), words.flag("size"), words.last()
    account, [order] = await find_orders(call, [order_id])
    if reason := why_not_amendable(order):
        raise Refusal(reason)
    exchange = call.exchange(account)
    market = await market_of(exchange, order.symbol)
    if not (size or price):
        raise _ask_size(call, account, order) if wants_size else await _ask_price(call, account, market, order)
    new_size = _size(size, market) if size else None
    sizer = await Sizer.read(exchange, call.desk.prices, account, market, order.side, with_book=False)
    new_price = price_of(price, market, sizer.quote.last) if price else None
    origin = await call.desk.db.read(origin_of, account, order)
    return await call.preview(draft_amendment(sizer, order, origin, new_size, new_price))


async def _amend_held(call: Call, account: Account, order: HeldOrder) -> Reply:
    if not order.is_open:
        raise Refusal(f"Order {order.id} is no longer held: {order.status()}.")
    words, exchange = call.words, call.exchange(account)
    given = {keyword: value for keyword in _TRIGGERS if (value := words.after(keyword))}
    price, asked, size = words.after("at") or words.after("@"), words.flag("size", *_TRIGGERS), words.last()
    if not (given or price or size):
        raise _ask_held(call, account, order, asked)
    if asked in _TRIGGERS:
        raise NotUnderstood(f"Give the new {asked} after that word, or none to drop it.")
    market = await market_of(exchange, order.plan.symbol)
    sizer = await Sizer.read(exchange, call.desk.prices, account, market, order.plan.side, with_book=False)
    wanted = {keyword: value for keyword, value in given.items() if value.lower() != _NONE}
    typed = OrderWords(amount=None, pair=None, total=None, price=None, time_in_force=None, units=(), triggers=wanted)
    # A trail is a stop that moves, so a new one of either takes the place of the other.
    changed = {*given, *(("stop", "trail") if wanted.keys() & {"stop", "trail"} else ())}
    triggers = order.triggers.model_copy(
        update=typed.triggered_by(market, sizer.quote.last).model_dump(include=changed)
    )
    limit = order.plan.rungs[0].price if triggers.stop else None
    if price:
        limit = None if price.lower() == AT_MARKET else price_of(price, market, triggers.stop or sizer.quote.last)
    return await call.preview(
        draft_held_amendment(sizer, order, _size(size, market) if size else None, triggers, limit)
    )


def _ask_held(call: Call, account: Account, order: HeldOrder, asked: str | None) -> Ask:
    if asked:
        how = {"size": "Type it.", "trail": "Type a percentage, or none."}.get(asked, "Type a price, or none.")
        answer = call.with_arguments(order.id, asked, "{}", on=account)
        return Ask(say(bold(f"What is the new {asked}? {how}"), order.describe(), question=answer))
    buttons = [Run(part.title(), call.with_arguments(order.id, part, on=account)) for part in (*_TRIGGERS, "size")]
    return Ask(say(bold("What do you want to change?"), order.describe(), buttons=buttons))


def _size(typed: str, market: Market) -> Decimal:
    if "%" in typed or "$" in typed:
        raise NotUnderstood(f"Give the new total in {market.base}. A price comes after the word at.")
    return parse_amount(typed)


async def _ask_which_order(call: Call) -> Ask:
    found = await call.each(lambda account: call.desk.orders.open_orders(account, None, call.place))
    buttons = [
        Run(describe(order), call.with_arguments(order.id, on=account))
        for account, orders in succeeded(found)
        for order in orders.items
        if not why_not_amendable(order)
    ]
    for account in call.accounts:
        held = await call.desk.db.read(newest, account.id, None, _MOST_HELD)
        buttons += [Run(order.describe(), call.with_arguments(order.id, on=account)) for order in held]
    question = "Which order? Pick one, or type its id." if buttons else "Which order? Type its id from /orders."
    return call.guide(question, buttons, answer=call.with_arguments("{}"), across=1)


async def _ask_price(call: Call, account: Account, market: Market, order: Order) -> Ask:
    def at(price: str) -> str:
        return call.with_arguments(order.id, "at", price, on=account)

    last = (await call.exchange(account).ticker(market)).last
    reply = say(
        bold("At what new price? Pick one, or type it."),
        describe(order),
        f"{market.symbol} is {show(last)}.",
        buttons=[
            *_price_buttons(market, last, _OFFSETS[order.side], at),
            Run("Change the size", call.with_arguments(order.id, "size", on=account)),
        ],
        across=1,
        question=at("{}"),
    )
    return Ask(reply)


def _ask_size(call: Call, account: Account, order: Order) -> Ask:
    reply = say(
        bold("What is the new total size? Type it."),
        describe(order),
        f"It includes the {show(order.filled)} that has filled." if order.filled else None,
        question=call.with_arguments(order.id, "{}", on=account),
    )
    return Ask(reply)


def _price_buttons(market: Market, last: Decimal, percents: Iterable[int], command: Callable[[str], str]) -> list[Run]:
    prices = {percent: round_down(last * (1 + Decimal(percent) / 100), market.price_step) for percent in percents}
    return [
        Run(f"{abs(percent)}% {'below' if percent < 0 else 'above'}: {show(price)}", command(plain(price)))
        for percent, price in prices.items()
        if price
    ]


async def protect(call: Call) -> Reply:
    """Asks for a stop and then a target. The last answer is an ordinary /sell."""
    stop, order_id = call.words.after("stop"), call.words.last()
    if not order_id:
        raise call.guide("Which buy? Type its order id.", [Run("Fills", "/fills")], answer=call.with_arguments("{}"))
    account, [order] = await find_orders(call, [order_id])
    if order.side is not Side.BUY or not order.filled:
        raise Refusal(f"Order {order.id} has bought nothing, so there is nothing to protect.")
    exchange = call.exchange(account)
    market = await market_of(exchange, order.symbol)
    size, last = await size_received(exchange, market, order), (await exchange.ticker(market)).last
    if not size:
        raise Refusal(f"{account.name} has no free {market.base} left to protect.")
    has_stop = stop is not None and stop.lower() != _NONE

    def with_stop(price: str) -> str:
        return call.with_arguments(order.id, "stop", price, on=account)

    def sell(target: str | None) -> str:
        terms = [f"stop {stop}" if has_stop else None, target and f"target {target}"]
        return " ".join(filter(None, ["/sell", plain(size), market.symbol, *terms, "on", account.name]))

    if stop is None:
        question, answer = "Sell if it falls to what price?", with_stop("{}")
        buttons = [*_price_buttons(market, last, _STOPS, with_stop), Run("No stop", with_stop(_NONE))]
    else:
        question, answer = "Sell if it rises to what price?", sell("{}")
        buttons = [*_price_buttons(market, last, _TARGETS, sell), *([Run("No target", sell(None))] if has_stop else [])]
    return say(
        bold(f"Protect {show(size)} {market.base} on {account.name}"),
        f"{market.symbol} is {show(last)}.",
        f"{question} Pick one, or type it.",
        buttons=buttons,
        across=1,
        question=answer,
    )


TOPIC = Topic(
    "Amending and protecting",
    [
        Command(
            "amend",
            amend,
            Role.TRADER,
            "Change an open order",
            "ID [SIZE] [at PRICE] [stop PRICE|trail N%] [target PRICE]",
            ("/amend 1234567 at 58500", "/amend 1234567 0.05 at -2%"),
            goes_stale=True,
        ),
        Command("protect", protect, Role.TRADER, "Set a stop or target for a buy", "ID", ("/protect 1234567",)),
    ],
)
