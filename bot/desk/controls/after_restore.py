"""Makes a backup safe to run. Anything may have happened since it was taken."""

from sqlmodel import col

from bot.desk.accounts import accounts
from bot.desk.controls import after_upgrade, freezes
from bot.desk.requests import holding, states
from bot.desk.text.message import text
from storage import inbox
from storage.audit import CLI
from storage.tables import Invitation, Request
from storage.transaction import Tx


def make_safe(tx: Tx, source: str) -> int:
    """Returns how many waiting requests it ended. One that was being sent is looked up, as after a crash."""
    after_upgrade.finish(tx)
    tx.audit(CLI, "restore", None, "done", source)
    waiting = tx.all(Request, col(Request.state).in_(states.WAITING))
    for request in waiting:
        result = text(
            "Ended by a restore from backup",
            states.summary_of(request).title,
            "It may have been carried out after the backup was taken. Check before you ask again.",
        )
        states.move(tx, request, states.State.EXPIRED, CLI, result=result)
    held = tx.all(Request, Request.state == states.State.HELD)
    holding.end(tx, held, "A backup was restored. They may have fired or been cancelled since it was taken.", CLI)
    for entry in inbox.unhandled(tx):
        inbox.finish(tx, entry.id)
    tx.delete_all(Invitation)
    reason = "Restored from a backup. The operator lifts this, after checking the members, addresses and policy."
    freezes.freeze_for_the_operator(tx, accounts.all_accounts(tx), reason)  # Someone revoked since is an admin again.
    return len(waiting) + len(held)
