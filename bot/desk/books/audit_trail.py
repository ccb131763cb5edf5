"""Reads the part of the audit trail that a person may see, and turns its rows into sentences."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, and_, false, or_
from sqlmodel import col

from bot.desk.team import access
from bot.desk.team.access import Member, Place, Role
from bot.desk.text.message import Text, show_time, text
from storage.tables import Account, AuditEvent
from storage.transaction import Tx

_LONGEST_DETAIL = 240
_MOST_SUMMARY_LINES = 5
_ROUTINE = {
    "start": "started",
    "flood": "ignored a flood",
    "press": "pressed a button",
    "message": "wrote a message",
    "unknown command": "sent an unknown command",
    "fill": "saw a fill",
    "order end": "saw an order end unfilled",
    "deposit record": "saw a deposit",
    "withdrawal record": "saw a withdrawal",
    "balance change": "saw balances change",
    "backup": "took a backup",
    "alarm": "raised an alarm",
    "tampering": "found that the database was edited",
    "health": "checked the connection",
}
_CHANGES = {
    "key rotate": "changed the master key",
    "repair": "repaired the database",
    "seal": "sealed the database after an upgrade",
    "restore": "restored a backup",
    "digest set": "set the digest's time",
    "code lock": "had their codes locked",
    "owner add": "added an owner",
    "owner remove": "removed an owner",
    "member grant": "gave a role",
    "member revoke": "took away a role",
    "member invite": "made an invitation",
    "member totp": "set up one-time codes",
    "account add": "connected the account",
    "account remove": "disconnected the account",
    "account rekey": "replaced the key",
    "address add": "saved an address",
    "address remove": "removed an address",
    "policy set": "changed the policy",
    "group link": "linked a group",
    "group unlink": "unlinked a group",
    "alarm close": "closed an incident",
    "alarm reopen": "reopened an incident",
    "freeze": "froze the account",
    "unfreeze": "unfroze the account",
}
_STEPS = {
    "previewed": "previewed {}",
    "confirmed": "pressed Confirm for {}",
    "awaiting approval": "asked for approval of {}",
    "approved": "approved {}",
    "approval void": "lost their approval of {}",
    "on hold": "put {} on hold",
    "cleared": "cleared {}",
    "sending": "sent {}",
    "done": "completed {}",
    "failed": "did not complete {}",
    "preview stopped": "ended the preview of {}",
    "unknown": "has no clear answer to {}",
    "discarded": "discarded {}",
    "rejected": "rejected {}",
    "expired": "let {} expire",
}
_DONE = {"order": "placed an order", "cancel": "cancelled", "transfer": "moved funds", "withdrawal": "withdrew"}
_ENDINGS = {
    "refused": ", and was refused",
    "failed": ", which failed",
    "error": ", which failed",
    "partial": ", in part",
}


@dataclass(frozen=True, slots=True)
class View:
    """Admins read their accounts' rows, and others their own. A group sees only the accounts linked to it."""

    member: Member
    place: Place
    accounts: Sequence[Account]
    is_narrowed: bool = False  # To those accounts.
    actor: str | None = None

    def conditions(self) -> list[ColumnElement[bool]]:
        is_open = self.place.is_private and not self.is_narrowed
        found = [] if is_open else [about(self.accounts)]
        if not self.member.may(Role.ADMIN, None):
            managed = [account for account in self.accounts if self.member.may(Role.ADMIN, account.id)]
            found.append(or_(col(AuditEvent.actor) == str(self.member.id), about(managed)))
        return [*found, col(AuditEvent.actor) == self.actor] if self.actor else found


def latest(tx: Tx, view: View, count: int, before: int | None = None) -> Sequence[AuditEvent]:
    """Newest first."""
    earlier = [] if before is None else [AuditEvent.seq < before]
    return tx.all(AuditEvent, *view.conditions(), *earlier, order_by=col(AuditEvent.seq).desc(), limit=count)


def is_a_change() -> ColumnElement[bool]:
    """The rows that say what someone did, without the steps on the way there."""
    action, outcome = col(AuditEvent.action), col(AuditEvent.outcome)
    is_decision = outcome.in_(["awaiting approval", "approved", "rejected"])
    is_sent = action.in_(_DONE) & outcome.in_(["done", "failed", "unknown"])
    return is_decision | is_sent | (action.in_(_CHANGES) & (outcome == "done"))


def summary_lines(event: AuditEvent) -> list[str]:
    """The action's result or, if it has none yet, what was asked for."""
    latest = re.sub(r" \(request \w+ by \d+\)$", "", event.detail.rpartition(" → ")[2])
    return latest.split("; ")[:_MOST_SUMMARY_LINES]


def sentence(tx: Tx, event: AuditEvent) -> str:
    who = access.actor_name(tx, event.actor)
    where = f" ({event.account})" if event.account else ""
    return f"{who[0].upper()}{who[1:]} {_action_in_words(event)}{where}"


def describe(tx: Tx, event: AuditEvent) -> Text:
    return text(f"#{event.seq} · {show_time(event.time)}", f"{sentence(tx, event)}.", _short_detail(event))


def _short_detail(event: AuditEvent) -> str:
    """The row's detail, without what the sentence already says or only the export needs."""
    detail = re.sub(r" \((on [^()]*|request \w+ by \d+)\)", "", " ".join(event.detail.split()))
    asked, _, result = detail.partition(" → ")
    detail = result if asked == event.action else detail
    half = _LONGEST_DETAIL // 2
    return detail if len(detail) <= _LONGEST_DETAIL else f"{detail[:half]} … {detail[-half:]}"


def _action_in_words(event: AuditEvent) -> str:
    if event.action.startswith("/"):
        return f"sent {event.action}{_ENDINGS.get(event.outcome, '')}"
    if words := _CHANGES.get(event.action) or _ROUTINE.get(event.action):
        return words + _ENDINGS.get(event.outcome, "")
    if event.outcome == "done" and event.action in _DONE:
        return _DONE[event.action]
    thing = f"{'an' if event.action[0] in 'aeiou' else 'a'} {event.action}"
    return _STEPS[event.outcome].format(thing) if event.outcome in _STEPS else f"recorded {thing}: {event.outcome}"


def about(accounts: Iterable[Account]) -> ColumnElement[bool]:
    # A name can be reused, and this account's members must not see the rows of an earlier account.
    return or_(
        false(),
        *(and_(col(AuditEvent.account) == one.name, col(AuditEvent.time) >= one.created_at) for one in accounts),
    )
