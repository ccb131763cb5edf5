"""The brake. The pipeline refuses orders, transfers and withdrawals on a frozen account."""

from collections.abc import Sequence

from bot.desk.refusal import Refusal
from bot.desk.team import access, notices
from bot.desk.text.message import listed, text
from storage.tables import Account, Setting
from storage.transaction import Tx


def freeze(tx: Tx, actor: int | str, accounts: Sequence[Account], reason: str = "") -> None:
    """Freezing again is not idle: it voids any request to lift the earlier freeze."""
    newly = [account for account in accounts if not account.frozen_at]
    for account in accounts:
        account.frozen_at = tx.now
        tx.audit(actor, "freeze", account.name, "done", reason)
    _announce(tx, actor, newly, "🧊 Frozen", reason or "No orders, transfers or withdrawals until /unfreeze.")


def refuse_if_frozen(account: Account) -> None:
    if account.frozen_at:
        raise Refusal(f"{account.name} is frozen: no orders, transfers or withdrawals until an admin sends /unfreeze.")


def leave_to_the_operator(tx: Tx, account: Account) -> None:
    tx.put(Setting(key=_lock_of(account), value=""))


def is_left_to_the_operator(tx: Tx, account: Account) -> bool:
    return tx.get(Setting, _lock_of(account)) is not None


def unfreeze(tx: Tx, actor: int | str, accounts: Sequence[Account]) -> None:
    for account in accounts:
        account.frozen_at = None
        tx.delete_all(Setting, Setting.key == _lock_of(account))
        tx.audit(actor, "unfreeze", account.name, "done")
    _announce(tx, actor, accounts, "Unfrozen", None)


def _lock_of(account: Account) -> str:
    return f"operator-unfreezes {account.id}"


def _announce(tx: Tx, actor: int | str, accounts: Sequence[Account], title: str, line: str | None) -> None:
    for place, theirs in notices.other_admins(tx, actor, accounts).items():
        notices.tell(tx, place, text(f"{title}: {listed(theirs)}", f"By {access.actor_name(tx, actor)}", line), None)
