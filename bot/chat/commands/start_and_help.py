"""/start, /help, and the commands that show a member their roles and accounts."""

from bot.chat.commands.call import Call
from bot.chat.commands.checklist import steps_left
from bot.chat.commands.proposed_limits import limits
from bot.chat.commands.status import status
from bot.chat.commands.table import Command, Topic
from bot.chat.views.pages import Item, account_title, paged
from bot.chat.views.reply import Reply, Run, bold, code, joined, lines, say
from bot.desk.accounts import accounts
from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.team import membership, totp
from bot.desk.team.access import Role
from bot.desk.text.message import listed
from storage.transaction import Tx

_MENU = {
    "balance": "💰 Balance",
    "portfolio": "🥧 Portfolio",
    "buy": "🟢 Buy",
    "sell": "🔴 Sell",
    "orders": "📋 Orders",
    "price": "📈 Price",
    "deposit": "📥 Deposit",
    "withdraw": "📤 Withdraw",
    "alerts": "🔔 Alerts",
    "subscriptions": "📡 Subscriptions",
    "pending": "⏳ Pending",
    "help": "❓ Help",
}


async def start(call: Call) -> Reply:
    buttons = [Run(label, f"/{name}") for name, label in _MENU.items() if _may_use(call, call.table.by_name[name])]
    names = listed([account.name for account in call.accounts])
    steps = await steps_left(call)
    return say(
        bold(f"Hello, {call.update.name}"),
        f"Your accounts: {names}." if names else "No exchange account is connected yet.",
        "Nothing is bought, sold or moved until you press Confirm.",
        *(["", bold("Left to set up"), *(step.text for step in steps)] if steps else []),
        buttons=[*(step.button for step in steps if step.button), *buttons],
    )


async def help_(call: Call) -> Reply:
    if typed := call.words.next():
        return _explain(call, typed.lower().removeprefix("/"))
    items = [
        Item(lines(*(f"/{command.name} · {command.summary}" for command in usable)), heading=bold(topic.title))
        for topic in call.table.topics
        if (usable := [command for command in topic.commands if _may_use(call, command)])
    ]
    footer = joined("For one command's details: ", code("/help buy"), ". Add ", code("on NAME"), " to pick an account.")
    return paged(call, items, below=["", footer])


def _explain(call: Call, name: str) -> Reply:
    command = call.table.by_name.get(name)
    if command is None:
        raise Refusal(f"There is no /{name}.{did_you_mean(name, call.table.by_name)}")
    examples = [code(example) for example in command.examples]
    return say(
        bold(command.syntax), f"{command.summary}.", f"Role: {command.roles}", *(["", *examples] if examples else [])
    )


def _may_use(call: Call, command: Command) -> bool:
    return call.member.may_anywhere(command.role)


async def whoami(call: Call) -> Reply:
    member = call.member
    roles = (
        [f"{role} on all accounts{' (owner)' if member.is_owner else ''}"] if (role := member.roles.get(None)) else []
    )
    roles += [
        f"{member.roles[account.id]} on {account.name}" for account in call.accounts if account.id in member.roles
    ]
    is_enrolled = await call.desk.db.read(totp.is_enrolled, member.id)
    return say(
        bold(call.update.name),
        joined("Telegram id: ", code(str(member.id))),
        *(f"Role: {role}" for role in roles),
        "One-time codes: enrolled" if is_enrolled else "One-time codes: not enrolled. /2fa sets them up.",
    )


async def list_accounts(call: Call) -> Reply:
    call.words.end()
    items = []
    for account in call.all_accounts():
        facts = [str(call.member.role_on(account.id))]
        facts += ["🧊 frozen"] if account.frozen_at else []
        facts += ["your default"] if account.id == call.identity.chosen_account_id else []
        items.append(Item(joined(bold(account_title(account)), *facts, by=" · ")))
    return paged(call, items)


async def use(call: Call) -> Reply:
    typed = call.words.last()
    if typed is None:
        raise call.guide(
            "Use which account by default?", [Run(one.name, f"/use {one.name}") for one in call.all_accounts()]
        )
    clears = typed.lower() == "none" and all(account.name != "none" for account in call.accounts)
    account = None if clears else accounts.pick(call.all_accounts(), typed)
    call.used = [account] if account else []
    await call.change(_choose, call.member.id, account.id if account else None)
    if account is None:
        return say("You have no default account now. Teller will ask when several fit.")
    return say(
        joined("Your orders and withdrawals now go to ", bold(account.name), ", unless you name another account.")
    )


def _choose(tx: Tx, user_id: int, account_id: str | None) -> None:
    membership.person(tx, user_id).chosen_account_id = account_id


TOPIC = Topic(
    "Getting around",
    [
        Command("start", start, Role.VIEWER, "The main buttons", takes_account=False, secret=True),
        Command("help", help_, Role.VIEWER, "What you can do", "[COMMAND]", ("/help buy",), takes_account=False),
        Command("whoami", whoami, Role.VIEWER, "Your id and roles", takes_account=False),
        Command("accounts", list_accounts, Role.VIEWER, "The accounts that you can see", takes_account=False),
        Command(
            "use", use, Role.VIEWER, "Choose your default account", "ACCOUNT|none", ("/use main",), takes_account=False
        ),
        Command(
            "limits",
            limits,
            Role.ADMIN,
            "Propose limits from an account's value",
            "[set] [VALUE]",
            ("/limits 50000",),
        ),
        Command("status", status, Role.VIEWER, "Whether all is well"),
    ],
)
