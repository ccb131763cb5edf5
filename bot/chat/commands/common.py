"""What several topics share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from bot.chat.call import Call
from bot.chat.gathering import Failure
from bot.chat.paging import Item
from bot.chat.reply import Block, Run, bold
from bot.desk.funds.addresses import parse_coin
from bot.desk.markets import DOLLARS, USDT, by_prominence
from bot.desk.numbers import parse_amount
from bot.desk.orders.finding import known_markets
from bot.desk.refusal import Refusal
from bot.desk.text import listed
from exchanges.base import Can
from exchanges.errors import ExchangeError, Unsupported
from exchanges.registry import listing
from storage.tables import Account

T = TypeVar("T")

_SUGGESTED_PAIRS = 6
_MOST_NAMED = 20


def account_title(account: Account) -> str:
    return f"{account.name} ({listing(account.exchange).title})"


def by_account(
    results: Sequence[tuple[Account, T | Failure]], show: Callable[[Account, T], Sequence[Item | Block]]
) -> list[Item]:
    """Each account under its heading, with its error in place of its rows if it failed.

    Accounts with just the same to say share one heading, after the others, so that five "No open orders" hide nothing.
    """
    groups: dict[object, tuple[list[Account], Sequence[Item | Block]]] = {}
    for account, result in results:
        mark = "ℹ️" if isinstance(result, Unsupported) else "⚠️"
        parts = [f"{mark} {result}"] if isinstance(result, Failure) else show(account, result)
        key = account.id if any(isinstance(part, Item) for part in parts) else tuple(parts)
        groups.setdefault(key, ([], parts))[0].append(account)
    items = []
    for accounts, parts in sorted(groups.values(), key=lambda group: len(group[0]) > 1):
        names = [account.name for account in accounts]
        heading = bold(listed(names, _MOST_NAMED) if len(names) > 1 else account_title(accounts[0]))
        items += [replace(part if isinstance(part, Item) else Item(part), heading=heading) for part in parts]
    return items


def optional_coin(call: Call) -> str | None:
    """For a command whose only argument is a coin, which may be left out."""
    return parse_coin(typed) if (typed := call.words.last()) else None


async def pair_or_ask(call: Call, *others: str | None) -> str:
    """The next word. Without one, the likeliest pairs are offered, and `others` go in front of the choice."""
    if typed := call.words.symbol():
        return typed
    buttons = [Run(symbol, call.with_arguments(*others, symbol)) for symbol in await _likely_pairs(call)]
    raise call.guide("Which pair? Pick one, or type it.", buttons, answer=call.with_arguments(*others, "{}"), across=3)


async def _likely_pairs(call: Call) -> list[str]:
    account = call.all_accounts()[0]
    known = await call.desk.db.read(known_markets, account.id)
    try:
        markets = by_prominence(market for market in (await call.exchange(account).markets()).values() if market.active)
    except ExchangeError:
        markets = []
    symbols = dict.fromkeys([*known[:3], *(market.symbol for market in markets[:_SUGGESTED_PAIRS])])
    return list(symbols)[:_SUGGESTED_PAIRS]


async def coin_or_ask(call: Call, account: Account, *others: str) -> str:
    """The next word. Without one, the person is offered the coins that the account holds."""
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
