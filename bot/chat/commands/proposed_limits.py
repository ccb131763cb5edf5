"""/limits proposes the limits that an account lacks. It changes none that is set, so it can only tighten."""

from decimal import Decimal

from bot.chat.commands.call import Call
from bot.chat.views.reply import Block, Reply, Run, bold, say
from bot.desk.accounts import accounts
from bot.desk.books.portfolio import read_holdings, total_value, unpriced
from bot.desk.controls.policy import KEYS, set_policy
from bot.desk.controls.proposed_limits import limits_to_set, proposed_limits
from bot.desk.text.message import listed
from bot.desk.text.numbers import parse_amount, plain, show
from storage.tables import Account
from storage.transaction import Tx

_EFFECTS = {
    "order-limit": "An order over {} USDT needs approval.",
    "daily-order-limit": "Orders stop at {} USDT in 24 hours.",
    "daily-withdraw-limit": "Withdrawals stop at {} USDT in 24 hours.",
}


async def limits(call: Call) -> Reply:
    typed = call.words.next()
    if sets := (typed or "").lower() == "set":
        typed = call.words.next()
    call.words.end()
    account = call.one_account()
    if not limits_to_set(account):
        return say(f"{account.name} has its limits already.", buttons=[_show_policy(account)])
    if typed:
        value = parse_amount(typed)
        return await _set(call, account, value) if sets else _propose(call, account, value)
    holdings = await read_holdings(call.desk.prices, call.exchange(account))
    if not (value := Decimal(int(total_value(holdings)))):
        question = f"{account.name} holds nothing that Teller can value. About how many USDT will it hold?"
        raise call.guide(question, answer=call.with_arguments("{}", on=account))
    left_out = unpriced(holdings)
    return _propose(call, account, value, f"Left out, for lack of a price: {listed(left_out)}." if left_out else None)


def _propose(call: Call, account: Account, value: Decimal, note: str | None = None) -> Reply:
    return say(
        bold(f"Proposed limits for {account.name}"),
        f"For a value of {show(value)} USDT:",
        *_effects(proposed_limits(account, value)),
        note,
        "Raising a limit later needs your code and the usual approvals.",
        buttons=[Run("Set these limits", call.with_arguments("set", plain(value), on=account))],
    )


async def _set(call: Call, account: Account, value: Decimal) -> Reply:
    def set_those_still_off(tx: Tx) -> dict[str, Decimal]:
        current = accounts.named(tx, account.name)
        amounts = proposed_limits(current, value)
        for name, amount in amounts.items():
            set_policy(tx, call.member.id, current, KEYS[name], KEYS[name].normalise(plain(amount)))
        return amounts

    amounts = await call.tighten(set_those_still_off)
    return say(bold(f"Limits set on {account.name}"), *_effects(amounts), buttons=[_show_policy(account)])


def _effects(amounts: dict[str, Decimal]) -> list[Block]:
    return [_EFFECTS[name].format(show(amount)) for name, amount in amounts.items()]


def _show_policy(account: Account) -> Run:
    return Run("Show the policy", f"/policy on {account.name}")
