"""Reads the arguments that many commands share, and asks for those that are missing."""

from decimal import Decimal

from bot.chat.commands.call import Call
from bot.chat.parsing import coin_argument
from bot.chat.views.reply import Run
from bot.desk.funds.addresses import parse_coin
from bot.desk.markets.pairs import DOLLARS, USDT, by_prominence, pairs_meant
from bot.desk.orders.queries import known_markets
from bot.desk.refusal import Refusal
from bot.desk.text.numbers import parse_amount
from exchanges.base import Can
from exchanges.errors import ExchangeError, Unsupported
from storage.tables import Account

_SUGGESTED_PAIRS = 6


def optional_coin(call: Call) -> str | None:
    """For a command whose only argument is a coin, which may be left out."""
    return parse_coin(typed) if (typed := call.words.last()) else None


async def pair_or_ask(call: Call, *others: str) -> str:
    """Reads a pair. If none was typed, it offers the likeliest pairs, and adds the choice to `others`."""
    if typed := call.words.symbol():
        return typed
    account = call.all_accounts()[0]
    known = await call.desk.db.read(known_markets, account.id)
    try:
        markets = await call.exchange(account).markets()
    except ExchangeError:
        markets = {}

    def with_pair(pair: str) -> str:
        return call.with_arguments(*coin_argument.with_coin_added(call.command.name, others, pair))

    # What was read as a size or a keyword may have been meant as the coin, as in /sell 4.
    buttons = [
        Run(f"The coin {market.base}", call.with_arguments(*others[:place], market.symbol, *others[place + 1 :]))
        for place, word in enumerate(others)
        for market in pairs_meant(markets, word)[:1]
        if place in coin_argument.coin_places(call.command.name, [*others[:place], "COIN", *others[place + 1 :]])
    ]
    usual = (market.symbol for market in by_prominence(markets.values())[:_SUGGESTED_PAIRS] if market.active)
    buttons += [Run(symbol, with_pair(symbol)) for symbol in dict.fromkeys([*known[:3], *usual])][:_SUGGESTED_PAIRS]
    raise call.guide("Which pair? Pick one, or type it.", buttons, answer=with_pair("{}"), across=3)


async def coin_or_ask(call: Call, account: Account, *others: str) -> str:
    """Reads a coin. If none was typed, it offers the coins that the account holds."""
    if typed := call.words.next():
        return parse_coin(typed)
    held = [balance.coin for balance in await call.exchange(account).balances()]
    buttons = [Run(coin, call.with_arguments(*others, coin)) for coin in list(dict.fromkeys([USDT, *held]))[:9]]
    raise call.guide("Which coin? Pick one, or type it.", buttons, answer=call.with_arguments(*others, "{}"), across=3)


def one_that_can(call: Call, capability: Can, what: str) -> Account:
    able = [account for account in call.all_accounts() if call.exchange(account).can(capability)]
    if not able:
        raise Unsupported(what)
    return call.one_account(able)


def amount_in(coin: str, typed: str) -> Decimal:
    if "$" in typed and coin not in DOLLARS:
        raise Refusal(f"That amount is in {coin}, not in dollars. Leave out the $.")
    return parse_amount(typed)
