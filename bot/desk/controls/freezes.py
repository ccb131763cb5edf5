"""Freezing and unfreezing. On a frozen account the gate lets nothing out, and lets no control be loosened."""

from collections.abc import Iterable, Sequence

from bot.desk.controls import standing_stops
from bot.desk.refusal import Refusal
from bot.desk.requests import held_notices
from bot.desk.team import access, notices
from bot.desk.team.access import Place
from bot.desk.text.message import listed, text
from storage.audit import CLI
from storage.tables import Account, TrustedSetting
from storage.transaction import Tx


def freeze(
    tx: Tx, actor: int | str, accounts: Sequence[Account], reason: str = "", but_not: Place | None = None
) -> None:
    """Freezing again voids any request to lift the earlier freeze. All admins hear, except in the chat `but_not`."""
    for account in accounts:
        account.frozen_at = tx.now
        tx.audit(actor, "freeze", account.name, "done", reason)
    line = reason or "No orders, transfers or withdrawals until /unfreeze."
    _announce(tx, actor, accounts, "🧊 Frozen", line, but_not, standing_stops.read(tx))
    for account in accounts:
        held_notices.tell_of_freeze(tx, account)


def freeze_for_the_operator(tx: Tx, accounts: Sequence[Account], reason: str) -> None:
    """Chat cannot lift this one. It is for when the list of admins itself may be wrong."""
    freeze(tx, CLI, accounts, reason)
    for account in accounts:
        tx.put(TrustedSetting(key=_lock_of(account)))


def is_left_to_the_operator(tx: Tx, account: Account) -> bool:
    settings, edits = tx.seals.read(TrustedSetting)
    return _lock_of(account) in {*(setting.key for setting in settings), *(edit.key for edit in edits)}


def unfreeze(tx: Tx, actor: int | str, accounts: Sequence[Account]) -> None:
    for account in accounts:
        account.frozen_at = None
        tx.delete_all(TrustedSetting, TrustedSetting.key == _lock_of(account))
        tx.audit(actor, "unfreeze", account.name, "done")
    _announce(tx, actor, accounts, "Unfrozen", None, Place(actor) if isinstance(actor, int) else None)


def refuse_if_frozen(accounts: Iterable[Account], *, loosens: bool) -> None:
    if frozen := next((account for account in accounts if account.frozen_at), None):
        stopped = "no control can be loosened, and nobody added," if loosens else "no orders, transfers or withdrawals"
        raise Refusal(f"{frozen.name} is frozen: {stopped} until an admin sends /unfreeze.")


def _lock_of(account: Account) -> str:
    return f"operator-unfreezes {account.id}"


def _announce(
    tx: Tx,
    actor: int | str,
    accounts: Sequence[Account],
    title: str,
    line: str | None,
    but_not: Place | None,
    stops: Sequence[standing_stops.StandingStop] = (),
) -> None:
    for place, theirs in notices.admins_of(tx, accounts, but_not).items():
        message = text(f"{title}: {listed(theirs)}", f"By {access.actor_name(tx, actor)}", line)
        notices.tell(tx, place, message.plus(*standing_stops.warning(stops, theirs)), None)
