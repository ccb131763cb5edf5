"""The saved addresses that withdrawals go to."""

from collections.abc import Sequence

from bot.chat.commands.call import Call
from bot.chat.commands.prompts import optional_coin
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.words import NotUnderstood
from bot.chat.views.pages import by_account, paged
from bot.chat.views.reply import Block, Reply, Run, bold, code, joined, lines, say
from bot.desk.funds import addresses
from bot.desk.guarded_changes.controls import AddAddress
from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.team.access import Role
from bot.desk.text.message import show_time
from bot.desk.text.numbers import ascii_digits
from exchanges.errors import Unsupported
from exchanges.model import Address
from exchanges.networks import network_title, uses_memo
from storage.tables import Account, SavedAddress

_VERBS = ("add", "remove")
_QUESTIONS = (
    "What will the team call the address? Type a short label.",
    "For which coin?",
    "On which network? Such as TRC20, ERC20 or bitcoin.",
    "Paste the address.",
)


async def list_addresses(call: Call) -> Reply:
    coin = optional_coin(call)
    books = await call.desk.db.read(addresses.saved_on, call.all_accounts())

    def show_saved(entry: SavedAddress) -> Block:
        is_new = entry.usable_at > call.desk.db.now()
        return lines(
            joined(bold(entry.label), " · ", _address_lines(entry)),
            f"⏳ Usable from {show_time(entry.usable_at)}" if is_new else None,
        )

    async def read(account: Account) -> Sequence[Block]:
        saved = [show_saved(entry) for entry in books[account.id] if coin in (None, entry.coin)]
        try:
            approved = await call.exchange(account).approved_addresses(coin) if coin else []
        except Unsupported:
            approved = []
        there = ["Approved at the exchange:", *map(_address_lines, approved)] if approved else []
        return [*(saved or ["No saved addresses."]), *there]

    return paged(call, by_account(await call.each(read), lambda _, blocks: blocks))


def _address_lines(entry: SavedAddress | Address) -> Block:
    return lines(
        f"{entry.coin} on {network_title(entry.network)}",
        code(entry.address),
        joined("Memo ", code(entry.memo)) if entry.memo else None,
        f"Saved at the exchange as: {entry.name}" if entry.name else None,
    )


async def address(call: Call) -> Reply:
    action = (call.words.next() or "").lower()
    if action == "add":
        return await _add(call)
    if action == "remove":
        return await _remove(call)
    raise call.guide(
        "Add an address, or remove one?", [Run(verb.title(), call.with_arguments(verb)) for verb in _VERBS]
    )


async def _add(call: Call) -> Reply:
    account = call.one_account()
    label, coin, network, typed = parts = [call.words.next() for _ in _QUESTIONS]
    if not (label and coin and network and typed):
        raise call.guide(_QUESTIONS[parts.index(None)], answer=call.with_arguments(*call.arguments, "{}", on=account))
    rest = call.words.rest()
    name_at = next((index for index, word in enumerate(rest[:-1]) if word.lower() == "name"), len(rest))
    rest, name = rest[:name_at], " ".join(rest[name_at + 1 :]) or None
    no_memo = [word.lower() for word in rest] in (["no", "memo"], ["no-memo"])
    memo = " ".join(rest[1:]) if len(rest) > 1 and rest[0].lower() in ("memo", "tag") else None
    if rest and not (memo or no_memo):
        raise NotUnderstood("After the address comes “memo TEXT” or “no memo”, then “name TEXT”, or nothing.")
    if not rest and uses_memo(ascii_digits(network)):
        raise call.guide(
            "Funds sent on this network without the right memo can be lost. Type the memo.",
            [Run("It has no memo", call.with_arguments("add", *parts, "no memo", name and f"name {name}", on=account))],
            answer=call.with_arguments("add", *parts, "memo {}", name and f"name {name}", on=account),
        )
    return await call.preview(
        AddAddress.draft(account, addresses.Destination.checked(label, coin, network, typed, memo, no_memo, name))
    )


async def _remove(call: Call) -> Reply:
    label = ascii_digits(typed) if (typed := call.words.last()) else None
    books = await call.desk.db.read(addresses.saved_on, call.all_accounts())
    saved = [(account, entry.label) for account in call.accounts for entry in books[account.id]]
    if label is None:
        buttons = [Run(f"{name} · {one.name}", call.with_arguments("remove", name, on=one)) for one, name in saved]
        raise call.guide("Remove which address? It acts at once." if saved else "No address is saved.", buttons)
    holders = [account for account, name in saved if name == label.lower()]
    if not holders:
        raise Refusal(f"There is no saved address {label}.{did_you_mean(label, (name for _, name in saved))}")
    account = call.one_account(holders)
    await call.tighten(lambda tx: addresses.remove(tx, call.member.id, account, label))
    return say(
        bold(f"Removed {label.lower()} from {account.name}"), "Any withdrawal that was waiting for it is stopped."
    )


TOPIC = Topic(
    "Addresses",
    [
        Command(
            "addresses",
            list_addresses,
            Role.VIEWER,
            "Saved withdrawal addresses",
            "[COIN]",
            ("/addresses", "/addresses USDT"),
        ),
        Command(
            "address",
            address,
            Role.TREASURER,
            "Save or remove an address",
            "add LABEL COIN NETWORK ADDRESS [memo TEXT|no memo] [name TEXT] | remove LABEL",
            ("/address add cold USDT TRC20 ADDRESS", "/address remove cold"),
            verbatim=True,
        ),
    ],
)
