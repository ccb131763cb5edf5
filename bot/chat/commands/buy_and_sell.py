"""Placing orders."""

from decimal import Decimal

from bot.chat.commands.call import Ask, Call
from bot.chat.commands.prompts import pair_or_ask
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.order_syntax import AT_MARKET, OrderWords, amount_and_pair, amount_of, quote_amount, read_order
from bot.chat.parsing.words import NotUnderstood
from bot.chat.views.reply import Reply, Run, bold, code, say
from bot.desk.books.portfolio import balance_of
from bot.desk.orders.sizing_and_preview import Sizer
from bot.desk.orders.stops.exchange_stops import draft_with_triggers
from bot.desk.team.access import Role
from bot.desk.text.numbers import plain, round_down, show
from exchanges.model import Market, Side
from storage.tables import Account

_OFFSETS = (1, 2, 5)


async def order(call: Call) -> Reply:
    side = Side(call.command.name)
    typed = read_order(call.words)
    account, market = await call.market(typed.pair or await pair_or_ask(call, *call.arguments))
    if (amount := typed.sized(market)) is None:
        raise await (_ask_amount if typed.price or typed.triggers else _ask_price)(call, account, market, typed)
    with_book = not (typed.has_limit or typed.triggers)
    sizer = await Sizer.read(call.exchange(account), call.desk.prices, account, market, side, with_book=with_book)
    price = typed.limit_price(market, sizer.quote.last)
    if typed.triggers:
        return await call.preview(
            draft_with_triggers(sizer, amount, typed.triggered_by(market, sizer.quote.last), price)
        )
    draft = sizer.limit(amount, price, typed.lasting) if price else sizer.at_market(amount, typed.lasting)
    return await call.preview(draft)


async def _ask_price(call: Call, account: Account, market: Market, typed: OrderWords) -> Ask:
    last = (await call.exchange(account).ticker(market)).last
    direction, sign = ("below", -1) if call.command.name == Side.BUY else ("above", 1)

    def at(price: str) -> str:
        return call.with_arguments(market.symbol, "at", price, typed.time_in_force, on=account)

    prices = {
        percent: round_down(last * (1 + Decimal(sign * percent) / 100), market.price_step) for percent in _OFFSETS
    }
    buttons = [
        Run(f"{percent}% {direction}: {show(price)}", at(plain(price))) for percent, price in prices.items() if price
    ]
    buttons.insert(0, Run("Now, at the market", at(AT_MARKET)))
    return call.guide(
        f"{market.symbol} is {show(last)}. At what price? Pick one, or type it.", buttons, answer=at("{}"), across=1
    )


async def _ask_amount(call: Call, account: Account, market: Market, typed: OrderWords) -> Ask:
    coin = market.quote if call.command.name == Side.BUY else market.base
    free = balance_of(await call.exchange(account).balances(), coin).free

    def of(amount: str) -> str:
        return call.with_arguments(amount, market.symbol, *typed.terms, on=account)

    reply = say(
        bold(f"How much {market.base}? Type an amount, or pick a share."),
        f"{account.name} has {show(free)} {coin} free.",
        buttons=[Run(share, of(share)) for share in ("10%", "25%", "50%", "100%")],
        across=4,
        question=of("{}"),
    )
    return Ask(reply)


async def explain_stops(call: Call) -> Reply:
    return say(
        bold("A stop is part of a /sell or a /buy"),
        "Sell if the price falls to 55,000:",
        code("/sell 0.1 BTC/USDT stop 55000"),
        "The same, or take the profit at 70,000:",
        code("/sell 0.1 BTC/USDT stop 55000 target 70000"),
        "Sell once it is 3% off its highest:",
        code("/sell 0.1 BTC/USDT trail 3%"),
        "To stop all trading instead, send /freeze.",
    )


async def ladder(call: Call) -> Reply:
    words = call.words
    side, first, last, count = words.flag(*Side), words.after("from"), words.after("to"), words.after("in")
    amount, pair = amount_and_pair(words)
    words.flag("orders", "steps", "rungs")
    words.end()
    if not side:
        raise call.guide(
            "A ladder splits an order across prices. Buy or sell?",
            [Run(side.title(), call.with_arguments(side, *call.arguments)) for side in Side],
        )
    account, market = await call.market(pair or await pair_or_ask(call, *call.arguments))
    given = {"": amount, "from": first, "to": last, "in": count}
    if not (amount and first and last and count):
        raise _ask_next(call, account, market, side, given)
    if not (count.isdecimal() and len(count) < 5):
        raise NotUnderstood(f"“{count}” is not a number of orders.")
    exchange, prices = call.exchange(account), (quote_amount(first, market), quote_amount(last, market))
    sizer = await Sizer.read(exchange, call.desk.prices, account, market, Side(side), with_book=False)
    return await call.preview(sizer.ladder(amount_of(amount, market), *prices, int(count)))


def _ask_next(call: Call, account: Account, market: Market, side: str, given: dict[str, str | None]) -> Ask:
    questions = {
        "": f"How much {market.base} in all?",
        "from": "From what price?",
        "to": "To what price?",
        "in": "In how many orders?",
    }
    missing = next(keyword for keyword, value in given.items() if not value)

    def filled_with(answer: str) -> str:
        parts = [word for keyword, value in (given | {missing: answer}).items() if value for word in (keyword, value)]
        return call.with_arguments(side, market.symbol, *parts, on=account)

    buttons = [Run(count, filled_with(count)) for count in ("3", "5", "10")] if missing == "in" else []
    return call.guide(questions[missing], buttons, answer=filled_with("{}"), across=3)


_ORDER = "[SIZE] PAIR [for TOTAL] [at PRICE] [stop PRICE|trail N%] [target PRICE] [ioc|fok|post]"
TOPIC = Topic(
    "Trading",
    [
        Command(
            "buy",
            order,
            Role.TRADER,
            "Buy, at a limit or at the market",
            _ORDER,
            ("/buy 0.01 BTC/USDT at 58000", "/buy 0.01 BTC/USDT", "/buy BTC/USDT for 500"),
            goes_stale=True,
        ),
        Command(
            "sell",
            order,
            Role.TRADER,
            "Sell, at a limit or at the market",
            _ORDER,
            (
                "/sell 0.01 BTC/USDT at 62000",
                "/sell 50% BTC/USDT",
                "/sell all BTC/USDT",
                "/sell 0.1 BTC/USDT stop 55000",
            ),
            goes_stale=True,
        ),
        Command("stop", explain_stops, Role.VIEWER, "How to set a stop, target or trail", takes_account=False),
        Command(
            "ladder",
            ladder,
            Role.TRADER,
            "Split an order across prices",
            "buy|sell SIZE PAIR from PRICE to PRICE in COUNT",
            ("/ladder buy 0.05 BTC/USDT from 58000 to 56000 in 5",),
            goes_stale=True,
        ),
    ],
)
