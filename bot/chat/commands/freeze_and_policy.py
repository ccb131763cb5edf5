"""Freeze and policy. Tightening acts at once; loosening is a guarded change."""

from collections.abc import Sequence

from bot.chat.commands.call import Call
from bot.chat.commands.table import Command, Topic
from bot.chat.views.pages import by_account, paged
from bot.chat.views.reply import Block, Reply, Run, bold, code, joined, say, table
from bot.desk.accounts import accounts
from bot.desk.controls import freezes, policy, standing_stops
from bot.desk.guarded_changes.controls import LoosenPolicy, Unfreeze
from bot.desk.team.access import Role
from bot.desk.text.message import counted, listed
from storage.tables import Account
from storage.transaction import Tx


async def freeze(call: Call) -> Reply:
    """In an emergency it is safer to freeze too much, so stray words and a group's links do not narrow it."""
    chosen = [call.named] if call.named else call.identity.theirs or call.all_accounts()
    seen = [account for account in chosen if account in call.identity.visible]
    answered_in = call.place if call.place.is_private else None
    await call.tighten(lambda tx: freezes.freeze(tx, call.member.id, accounts.current(tx, chosen), but_not=answered_in))
    call.used = list(chosen)
    if not seen:
        return say(bold("🧊 Frozen"), "The admins have been told. Write to this bot in private for more.")
    unseen = len(chosen) - len(seen)
    names = [*(account.name for account in seen), *([counted(unseen, "other account")] if unseen else [])]
    stops = await call.desk.db.read(standing_stops.read)
    return say(
        bold(f"🧊 Frozen: {listed(names)}"),
        "No orders, transfers or withdrawals go out, and those that were waiting are stopped.",
        "Open orders stay open; /cancel still works. An admin lifts this with /unfreeze.",
        *standing_stops.warning(stops, [account.name for account in seen]),
    )


async def unfreeze(call: Call) -> Reply:
    call.words.end()
    frozen = [account for account in call.all_accounts() if account.frozen_at]
    if not frozen:
        return say(f"{call.named.name} is not frozen." if call.named else "Nothing is frozen.")
    if not (call.member.may(Role.ADMIN, None) and call.place.is_private):
        frozen = [call.one_account(frozen)]
    call.used = frozen
    return await call.preview(Unfreeze.draft(frozen))


async def show_or_set_policy(call: Call) -> Reply:
    if not call.words:
        return _show_policy(call)
    key, typed = policy.key_named(call.words.next() or ""), " ".join(call.words.rest())
    account = call.one_account()
    if not typed:
        question = f"{key.meaning}: {key.current(account)} on {account.name}. Type the new value."
        raise call.guide(question, answer=call.with_arguments(key.name, "{}", on=account))
    value = key.normalise(typed)

    def set_unless_looser(tx: Tx) -> tuple[Account, str]:
        current = accounts.named(tx, account.name)
        old = key.current(current)
        if old != value and not key.loosens(old, value):
            policy.set_policy(tx, call.member.id, current, key, value)
        return current, old

    account, old = await call.tighten(set_unless_looser)
    if key.loosens(old, value):
        return await call.preview(LoosenPolicy.draft(account, key, value))
    warning = (
        await call.desk.db.read(policy.too_few_approvers, account) if key.name in policy.ASK_FOR_APPROVALS else None
    )
    if old == value:
        return say(f"{key.name} on {account.name} is already {value}.")
    return say(
        bold(f"{key.name} on {account.name} is now {value}"),
        f"It was {old}. Loosening it again needs approval.",
        warning and f"⚠️ {warning}",
    )


def _show_policy(call: Call) -> Reply:
    def show(account: Account, _: object) -> Sequence[Block]:
        advice = policy.advice(account)
        values = table([(key.name, key.current(account)) for key in policy.KEYS.values()])
        return [values, f"⚠️ {advice}"] if advice else [values]

    items = by_account([(account, None) for account in call.all_accounts()], show)
    may_change = any(call.member.may(Role.ADMIN, account.id) for account in call.accounts)
    buttons = [Run(name, call.with_arguments(name)) for name in policy.KEYS] if may_change else []
    footer = joined("Limits are in USDT. An admin changes one like this: ", code("/policy order-limit 5000"))
    return paged(call, items, below=["", footer], buttons=buttons)


TOPIC = Topic(
    "Controls",
    [
        Command(
            "freeze",
            freeze,
            Role.VIEWER,
            "Stop all orders and withdrawals now",
            in_unlinked_groups=True,
            ignores_unknown_account=True,
        ),
        Command("unfreeze", unfreeze, Role.ADMIN, "Lift a freeze", goes_stale=True),
        Command(
            "policy",
            show_or_set_policy,
            Role.VIEWER,
            "Show or change approvals and limits",
            "[KEY VALUE]",
            ("/policy daily-order-limit 50000",),
            role_with_arguments=Role.ADMIN,
        ),
    ],
)
