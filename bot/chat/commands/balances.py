"""What the accounts hold."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from bot.chat.commands.call import Call
from bot.chat.commands.profile import profile
from bot.chat.commands.prompts import optional_coin
from bot.chat.commands.table import Command, Topic
from bot.chat.views import pictures
from bot.chat.views.pages import Item, by_account, paged, table_items
from bot.chat.views.reply import Block, Reply, Run, table
from bot.chat.views.totals import Total, why_left_out, worth
from bot.desk.accounts.parallel_reads import succeeded
from bot.desk.books.portfolio import Combined, Holding, Wallets, read_all_wallets, read_spot
from bot.desk.funds.addresses import parse_coin
from bot.desk.markets.currencies import show_in
from bot.desk.refusal import Refusal
from bot.desk.team.access import Role
from bot.desk.text.message import counted, listed
from bot.desk.text.numbers import show, show_percent
from exchanges.errors import Unsupported
from exchanges.model import SPOT
from storage.tables import Account

_LARGEST_SHOWN = 12


async def balance(call: Call) -> Reply:
    typed, coin = _typed_currency(call), optional_coin(call)
    currency = typed or call.desk.currency
    elsewhere: dict[str, list[Block]] = {}  # Notes about each account's deposit wallet.

    async def read(account: Account) -> Wallets:
        found = await read_spot(call.desk.prices, call.exchange(account), currency)
        shown = {
            name: [one for one in held if not coin or coin in (one.coin, one.form)] for name, held in found.read.items()
        }
        spot = shown.pop(SPOT)
        elsewhere[account.id] = [
            *(
                f"Not counted here: {worth(held, found.currency)} in the {name} wallet, where deposits arrive. "
                "/wallets shows it."
                for name, held in shown.items()
                if held
            ),
            *(
                f"Deposits arrive in the {name} wallet, which could not be read. Try /wallets."
                for name in found.left_out
            ),
        ]
        return Wallets(found.currency, {SPOT: spot}, {})

    def show_account(account: Account, found: Wallets) -> Sequence[Item | Block]:
        more = elsewhere[account.id]
        if not found.holdings:
            return [
                f"No {coin}{' in the spot wallet' if more else ''}."
                if coin
                else "The spot wallet is empty."
                if more
                else "Empty.",
                *more,
            ]
        subtotal = [f"Worth {worth(found.holdings, found.currency)}"] if len(results) > 1 else []
        return [*more, *_tables(found.holdings, found.currency), *subtotal]

    results = await call.each(read)
    return paged(
        call,
        by_account(results, show_account),
        above=_checked(Total.of(results, currency), typed).headline(),
        buttons=[Run("🔄 Refresh", call.as_typed(), call.page)],
    )


async def wallets(call: Call) -> Reply:
    typed = _typed_currency(call)
    call.words.end()
    currency = typed or call.desk.currency

    def show_account(_: Account, found: Wallets) -> list[Item | Block]:
        parts: list[Item | Block] = [f"{name}: {why_left_out(error)}" for name, error in found.left_out.items()]
        if not parts and list(found.read) == [SPOT]:
            parts.append(f"ℹ️ {Unsupported('showing wallets other than spot')}")
        for name in sorted(found.read, key=lambda name: name == SPOT):  # The longest, and /balance shows it too.
            held = found.read[name]
            parts += [f"{name}: {worth(held, found.currency) if held else 'empty'}", *_tables(held, found.currency)]
        return parts

    results = await call.each(lambda account: read_all_wallets(call.desk.prices, call.exchange(account), currency))
    return paged(
        call,
        by_account(results, show_account),
        above=_checked(Total.of(results, currency), typed).headline(),
        below=["", "/transfer moves funds between wallets."],
    )


async def portfolio(call: Call) -> Reply:
    typed = _typed_currency(call)
    call.words.end()
    currency = typed or call.desk.currency
    results = await call.each(lambda account: read_all_wallets(call.desk.prices, call.exchange(account), currency))
    total = _checked(Total.of(results, currency), typed)
    blocks = [*total.headline(), f"Across the wallets of {counted(len(succeeded(results)), 'account')}."]
    tokens = _named_apart(total.tokens)
    shares = [(token.coin, token.value) for token in tokens if token.value and token.value > 0]
    assets = sum(value for _, value in shares)

    def share(token: Combined) -> str:
        if token.value is None:
            return "unpriced"
        return "owed" if token.value < 0 else show_percent(token.value / (assets or 1))

    if tokens:
        cells = [(token.coin, show(token.amount), share(token)) for token in tokens[:_LARGEST_SHOWN]]
        blocks.append(table([("coin", "amount", "share"), *cells]))
    if rest := tokens[_LARGEST_SHOWN:]:
        blocks.append(f"And {counted(len(rest), 'smaller coin')}: see /wallets.")
    if not shares:
        return Reply(blocks)
    picture, stand_ins = await asyncio.to_thread(pictures.allocation, shares, str(total), total.currency)
    blocks += [f"In the picture, {stand_in} is {name}." for name, stand_in in stand_ins.items()]
    return Reply(blocks, picture=picture)


def _typed_currency(call: Call) -> str | None:
    """An `in` with nothing after it is left alone, since it may be a coin."""
    return parse_coin(typed) if (typed := call.words.after("in")) else None


def _checked(total: Total, typed: str | None) -> Total:
    if typed and total.currency != typed:
        raise Refusal(
            f"There is no price for {typed} on the connected exchanges now, so nothing can be valued in it. "
            f"Try: in {total.currency}"
        )
    return total


def _named_apart(tokens: Sequence[Combined]) -> list[Combined]:
    """Adds the account's name to each ticker that appears on more than one line."""
    lines = Counter(token.coin for token in tokens)
    return [
        replace(token, coin=f"{token.coin} ({listed(token.accounts, 1)})") if lines[token.coin] > 1 else token
        for token in tokens
    ]


def _tables(holdings: Sequence[Holding], currency: str) -> list[Item | Block]:
    def cells(holding: Holding) -> list[tuple[str, str, str]]:
        value = "unpriced" if holding.value is None else show_in(currency, holding.value)
        if holding.form:
            return [(f"{holding.coin} (Earn)", show(holding.total), value)]
        return [
            (holding.coin, show(holding.free), value),
            *([(" held", show(holding.held), "")] if holding.held else []),
        ]

    forms = [holding.form for holding in holdings if holding.form]
    return [
        *table_items(("coin", "free", currency), [row for holding in holdings for row in cells(holding)]),
        *([f"(Earn) marks coins that are in Earn or staked. The exchange lists {listed(forms)}."] if forms else []),
    ]


TOPIC = Topic(
    "Balances",
    [
        Command(
            "balance",
            balance,
            Role.VIEWER,
            "Live balances, and what they are worth",
            "[COIN] [in CURRENCY]",
            ("/balance", "/balance BTC on main", "/balance in EUR"),
        ),
        Command(
            "portfolio",
            portfolio,
            Role.VIEWER,
            "All accounts and wallets summed, with a picture",
            "[in CURRENCY]",
            ("/portfolio", "/portfolio in BTC"),
        ),
        Command("wallets", wallets, Role.VIEWER, "Balances of every wallet, Earn too"),
        Command("profile", profile, Role.VIEWER, "Whose key it is, and what it may do"),
    ],
)
