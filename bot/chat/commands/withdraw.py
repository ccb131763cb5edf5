"""Withdrawals."""

import asyncio

from bot.chat.commands.call import Ask, Call
from bot.chat.commands.prompts import amount_in
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.words import NotUnderstood
from bot.chat.views.reply import Reply, Run, bold, say
from bot.desk.books.portfolio import balance_of
from bot.desk.funds import addresses
from bot.desk.funds.addresses import Destination, parse_coin
from bot.desk.funds.withdrawal_preview import draft_withdrawal, with_duplicate_warning
from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.team.access import Role
from bot.desk.text.numbers import show
from exchanges.base import Can
from exchanges.errors import Unsupported
from storage.tables import Account

_HOW_TO_ADD = "/address add saves one, and /addresses lists them."


async def withdraw(call: Call) -> Reply:
    label, internal = call.words.after("to"), call.words.flag("internal")
    amount, coin = call.words.next(), call.words.last()
    account, to = await _destination(call, label, amount, coin, internal)
    if amount is None:
        raise await _ask_amount(call, account, to, internal)
    if coin is None or parse_coin(coin) != to.coin:
        raise NotUnderstood(f"{to.label} is an address for {to.coin}. Name that coin after the amount.")
    size = None if amount.lower() in ("all", "max") else amount_in(to.coin, amount)
    draft = await draft_withdrawal(
        call.exchange(account), call.desk.prices, account, to, size, internal=bool(internal), note=call.note
    )
    return await call.preview(await call.desk.db.read(with_duplicate_warning, draft))


async def _destination(
    call: Call, label: str | None, amount: str | None, coin: str | None, internal: str | None
) -> tuple[Account, Destination]:
    able = [account for account in call.all_accounts() if call.exchange(account).can(Can.WITHDRAW)]
    if not able:
        raise Unsupported("withdrawing")
    books = await call.desk.db.read(addresses.saved_on, able)
    saved = [(account, entry) for account in able for entry in books[account.id]]
    if label is None:
        buttons = [
            Run(
                f"{entry.label} · {entry.coin} · {account.name}",
                call.with_arguments(amount, amount and entry.coin, "to", entry.label, internal, on=account),
            )
            for account, entry in saved
            if coin is None or entry.coin == coin.upper()
        ]
        if not buttons:
            raise Refusal(f"A withdrawal goes only to a saved address, and none fits. {_HOW_TO_ADD}")
        raise call.guide("Withdraw to which saved address?", buttons, across=1)
    matching = {account.id: (account, entry) for account, entry in saved if entry.label == label.lower()}
    if not matching:
        suggestion = did_you_mean(label, (entry.label for _, entry in saved))
        raise Refusal(
            f"A withdrawal goes only to a saved address, and none is labelled {label}.{suggestion} {_HOW_TO_ADD}"
        )
    account, entry = matching[call.one_account([account for account, _ in matching.values()]).id]
    return account, Destination.model_validate(entry)


async def _ask_amount(call: Call, account: Account, to: Destination, internal: str | None) -> Ask:
    exchange = call.exchange(account)
    terms, balances = await asyncio.gather(
        exchange.withdrawal_terms(to.for_exchange(), internal=bool(internal)), exchange.balances(exchange.funds_wallet)
    )
    facts = {
        "Free": balance_of(balances, to.coin).free,
        "Minimum": terms.minimum,
        "Daily maximum": terms.daily_maximum,
        "Fee": terms.fee,
    }
    reply = say(
        bold(f"How much {to.coin} to {to.label}? Type an amount."),
        *(f"{name}: {show(value)} {to.coin}" for name, value in facts.items() if value is not None),
        buttons=[Run("All of it", call.with_arguments("all", to.coin, "to", to.label, internal, on=account))],
        question=call.with_arguments("{}", to.coin, "to", to.label, internal, on=account),
    )
    return Ask(reply)


TOPIC = Topic(
    "Withdrawing",
    [
        Command(
            "withdraw",
            withdraw,
            Role.TREASURER,
            "Withdraw to a saved address",
            "AMOUNT|all COIN to LABEL [internal]",
            ("/withdraw 100 USDT to cold", "/withdraw all USDT to cold note March payroll"),
            takes_note=True,
            goes_stale=True,
        ),
    ],
)
