"""What the accounts hold."""

import asyncio
from collections.abc import Sequence

from bot.chat import pictures
from bot.chat.call import Call
from bot.chat.command import Command, Topic
from bot.chat.commands.common import by_account, optional_coin
from bot.chat.commands.profile import profile
from bot.chat.gathering import Failure, succeeded
from bot.chat.paging import Item, paged, table_items
from bot.chat.reply import Block, Reply, Run, bold, say, table
from bot.desk.numbers import show, show_percent, show_value
from bot.desk.portfolio import Holding, combine, read_holdings, total_value, unpriced
from bot.desk.team.access import Role
from bot.desk.text import counted, listed
from exchanges.errors import Unsupported
from exchanges.model import SPOT
from storage.tables import Account

Results = Sequence[tuple[Account, list[Holding] | Failure]]
_LARGEST_SHOWN = 12


async def balance(call: Call) -> Reply:
    coin = optional_coin(call)

    async def read(account: Account) -> list[Holding]:
        return [holding for holding in await read_holdings(call.exchange(account)) if coin in (None, holding.coin)]

    def show_account(_: Account, holdings: list[Holding]) -> Sequence[Item | Block]:
        subtotal = [f"Worth {_worth(holdings)}"] if len(results) > 1 else []
        return [*_tables(holdings), *subtotal] if holdings else [f"No {coin}." if coin else "Empty."]

    results = await call.each(read)
    return paged(
        call,
        by_account(results, show_account),
        above=_headline(results),
        buttons=[Run("🔄 Refresh", call.as_typed(), call.page)],
    )


async def wallets(call: Call) -> Reply:
    call.words.end()

    async def read(account: Account) -> list[Item | Block]:
        exchange = call.exchange(account)
        others = [wallet for wallet in await exchange.wallets() if wallet != SPOT]
        if not others:
            raise Unsupported("showing other wallets")
        parts: list[Item | Block] = []
        for wallet in others:
            try:
                holdings = await read_holdings(exchange, wallet)
                parts += [f"{wallet}: {_worth(holdings)}", *_tables(holdings)] if holdings else [f"{wallet}: empty"]
            except Unsupported:
                parts.append(f"{wallet}: this exchange's API cannot show its balance")
        return parts

    below = ["", "/balance shows the spot wallet, and /transfer moves funds."]
    return paged(call, by_account(await call.each(read), lambda _, parts: parts), below=below)


async def portfolio(call: Call) -> Reply:
    call.words.end()
    results = await call.each(lambda account: read_holdings(call.exchange(account)))
    everything = [holding for _, holdings in succeeded(results) for holding in holdings]
    holdings, total = combine(everything), total_value(everything)
    headline = [*_headline(results), f"Spot wallets of {counted(len(succeeded(results)), 'account')}."]
    if not total:
        return say(*headline)
    largest, rest = holdings[:_LARGEST_SHOWN], holdings[_LARGEST_SHOWN:]
    cells = [
        (one.coin, show(one.total), "unpriced" if one.value is None else show_percent(one.value / total))
        for one in largest
    ]
    more = [f"And {counted(len(rest), 'smaller coin')}: see /balance."] if rest else []
    shares = [(holding.coin, holding.value) for holding in holdings if holding.value]
    is_partial = bool(unpriced(everything) or call.failures)
    picture = await asyncio.to_thread(
        pictures.allocation, shares, f"{show_value(total)} USDT{' (partial)' if is_partial else ''}"
    )
    return Reply([*headline, table([("coin", "amount", "share"), *cells]), *more], picture=picture)


def _headline(results: Results) -> list[Block]:
    holdings = [holding for _, found in succeeded(results) for holding in found]
    failed = [account.name for account, result in results if isinstance(result, Failure)]
    gaps = [f"no price for {listed(unpriced(holdings))}"] if unpriced(holdings) else []
    gaps += [f"could not read {listed(failed)}"] if failed else []
    total = f"Total {show_value(total_value(holdings))} USDT"
    return [bold(f"{total} (partial)"), f"Left out: {'; '.join(gaps)}."] if gaps else [bold(total)]


def _worth(holdings: Sequence[Holding]) -> str:
    return f"{show_value(total_value(holdings))} USDT{' (partial)' if unpriced(holdings) else ''}"


def _tables(holdings: Sequence[Holding]) -> list[Item]:
    def cells(holding: Holding) -> list[tuple[str, str, str]]:
        value = "unpriced" if holding.value is None else show_value(holding.value)
        return [
            (holding.coin, show(holding.free), value),
            *([(" held", show(holding.held), "")] if holding.held else []),
        ]

    return table_items(("coin", "free", "USDT"), [row for holding in holdings for row in cells(holding)])


TOPIC = Topic(
    "Balances",
    [
        Command(
            "balance",
            balance,
            Role.VIEWER,
            "Live balances, valued in USDT",
            "[COIN]",
            ("/balance", "/balance BTC on main"),
        ),
        Command("portfolio", portfolio, Role.VIEWER, "All accounts summed, with a picture"),
        Command("wallets", wallets, Role.VIEWER, "Balances of the other wallets"),
        Command("profile", profile, Role.VIEWER, "Whose key it is, and what it may do"),
    ],
)
