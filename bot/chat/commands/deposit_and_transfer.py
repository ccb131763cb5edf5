"""Deposits, transfers, and the records of money coming and going."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from datetime import datetime, timedelta

from bot.chat.commands.call import Call
from bot.chat.commands.prompts import amount_in, coin_or_ask, one_that_can, optional_coin
from bot.chat.commands.table import Command, Topic
from bot.chat.views import pictures
from bot.chat.views.pages import Item, account_title, by_account, paged, table_items
from bot.chat.views.reply import Block, Reply, Run, blocks_of, bold, code, joined, lines
from bot.desk.funds.addresses import parse_coin
from bot.desk.funds.transfers import draft_transfer
from bot.desk.funds.wording import describe_movement
from bot.desk.markets.pairs import USDT
from bot.desk.orders.list_orders import cut_short
from bot.desk.refusal import Refusal
from bot.desk.team.access import Role
from bot.desk.text.message import show_time
from bot.desk.text.numbers import show
from exchanges.base import Can, Exchange
from exchanges.common.adapter import if_found
from exchanges.model import SPOT, LedgerEntry, Movement, Rebate
from exchanges.networks import network_name, network_title
from storage.tables import Account

OfOneCoin = Callable[[str], Awaitable[list[Movement]]]
OfAllCoins = Callable[[datetime], Awaitable[list[Movement]]]

_RECORDS_SPAN = timedelta(days=89)  # A day less than the longest that most exchanges list in one call.
_LEDGER_SPAN = timedelta(days=30)
_MOST_COINS = 10


async def deposit(call: Call) -> Reply:
    account = one_that_can(call, Can.FUNDING_RECORDS, "giving deposit addresses")
    coin = await coin_or_ask(call, account)
    network = network_name(" ".join(call.words.rest())) if call.words else None
    addresses = await call.exchange(account).deposit_addresses(coin, network)
    if not addresses:
        raise Refusal(
            f"{account_title(account)} has no deposit address for {coin}{f' on {network}' if network else ''}."
        )
    if len({address.network for address in addresses}) > 1:
        buttons = [
            Run(network_title(one.network), call.with_arguments(coin, one.network, on=account)) for one in addresses
        ]
        raise call.guide(f"Deposit {coin} on which network?", buttons, across=1)
    to = addresses[0]
    blocks = [
        bold(f"Deposit {coin} to {account_title(account)}"),
        code(to.address),
        f"Network: {network_title(to.network)}",
        *([joined("Memo: ", code(to.memo)), "⚠️ Without this memo the deposit can be lost."] if to.memo else []),
        f"Send only {coin}, and only on this network.",
    ]
    return Reply(blocks, picture=await asyncio.to_thread(pictures.qr_code, to.address))


async def deposits(call: Call) -> Reply:
    return await _movements(call, "deposits", lambda exchange: (exchange.deposits, exchange.all_deposits))


async def withdrawals(call: Call) -> Reply:
    return await _movements(call, "withdrawals", lambda exchange: (exchange.withdrawals, exchange.all_withdrawals))


async def _movements(call: Call, noun: str, lists_of: Callable[[Exchange], tuple[OfOneCoin, OfAllCoins]]) -> Reply:
    named = optional_coin(call)

    async def read_account(account: Account) -> list[Block]:
        exchange, reach = call.exchange(account), None
        of_one, of_all = lists_of(exchange)
        if named or not exchange.can(Can.FUNDING_RECORDS):
            lists = [await of_one(named or USDT)]
        elif exchange.can(Can.ANY_COIN):
            lists = [await of_all(call.desk.db.now() - _RECORDS_SPAN)]
            reach = f"All coins, for the last {_RECORDS_SPAN.days} days, as far as the exchange keeps them."
        else:
            coins = list(dict.fromkeys([USDT, *(balance.coin for balance in await exchange.balances())]))[:_MOST_COINS]
            # A coin that is held may have no network.
            lists = [
                one for one in await asyncio.gather(*(if_found(of_one(coin)) for coin in coins)) if one is not None
            ]
            reach = f"Coins checked: {', '.join(coins)}. Name any other to see it."
        records = sorted((record for found in lists for record in found), key=lambda record: record.time, reverse=True)
        shown: list[Block] = [lines(*blocks_of(describe_movement(record))) for record in records]
        return [*(f"ℹ️ {note}" for note in (cut_short(*lists), reach) if note), *(shown or [f"No {noun}."])]

    return paged(call, by_account(await call.each(read_account, waits_for_all=True), lambda _, blocks: blocks))


async def ledger(call: Call) -> Reply:
    coin = await coin_or_ask(call, call.all_accounts()[0])
    call.words.end()
    since = call.desk.db.now() - _LEDGER_SPAN

    def show_entries(_: Account, entries: list[LedgerEntry]) -> Sequence[Item | Block]:
        cells = [(f"{entry.time:%d %b %H:%M} {entry.kind}", show(entry.amount)) for entry in entries]
        return table_items(("UTC", coin), cells) or ["No bills."]

    results = await call.each(lambda account: call.exchange(account).ledger(coin, since))
    return paged(call, by_account(results, show_entries), above=[f"{coin} ledger, last {_LEDGER_SPAN.days} days."])


async def rebates(call: Call) -> Reply:
    call.words.end()

    def show_rebate(rebate: Rebate) -> Block:
        worth = f" ({show(rebate.usdt_value)} USDT)" if rebate.usdt_value and rebate.coin != USDT else ""
        return lines(
            f"{show(rebate.amount)} {rebate.coin}{worth}",
            f"  from user {rebate.invited_user} · {show_time(rebate.time)}",
        )

    results = await call.each(lambda account: call.exchange(account).rebates())
    return paged(call, by_account(results, lambda _, found: [*map(show_rebate, found)] or ["No rebates."]))


async def transfer(call: Call) -> Reply:
    account = one_that_can(call, Can.TRANSFER, "moving funds between wallets")
    exchange = call.exchange(account)
    source, target = call.words.after("from"), call.words.after("to")
    amount, coin = call.words.next(), call.words.last()
    if not (source or target):
        others = [wallet for wallet in await exchange.wallets() if wallet != SPOT]
        routes = [route for other in others for route in ((SPOT, other), (other, SPOT))]
        buttons = [
            Run(f"{one} → {other}", call.with_arguments(amount, coin, "from", one, "to", other, on=account))
            for one, other in routes
        ]
        raise call.guide("Move funds between which wallets?", buttons)
    source, target = (source or SPOT).lower(), (target or SPOT).lower()
    if not (amount and coin):
        answer = call.with_arguments("{}", "from", source, "to", target, on=account)
        raise call.guide("How much of which coin? Type both, as in: 100 USDT", answer=answer)
    return await call.preview(
        await draft_transfer(
            exchange, call.desk.prices, account, amount_in(parse_coin(coin), amount), parse_coin(coin), source, target
        )
    )


TOPIC = Topic(
    "Funds",
    [
        Command(
            "deposit",
            deposit,
            Role.VIEWER,
            "A deposit address, with a QR code",
            "COIN [NETWORK]",
            ("/deposit USDT TRC20",),
        ),
        Command("deposits", deposits, Role.VIEWER, "Past deposits", "[COIN]", ("/deposits USDT",)),
        Command("withdrawals", withdrawals, Role.VIEWER, "Past withdrawals", "[COIN]", ("/withdrawals USDT",)),
        Command(
            "transfer",
            transfer,
            Role.TRADER,
            "Move funds between wallets",
            "AMOUNT COIN from WALLET to WALLET",
            ("/transfer 100 USDT from spot to finance",),
            goes_stale=True,
        ),
        Command("ledger", ledger, Role.VIEWER, "Changes to a coin's balance", "COIN", ("/ledger USDT",)),
        Command("rebates", rebates, Role.VIEWER, "Rebates from invited users"),
    ],
)
