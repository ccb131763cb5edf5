"""Spots an API key, a secret or a passphrase in a message, so that the message can be deleted."""

import re
from datetime import timedelta

from sqlmodel import col

from bot.chat.commands.table import Command
from bot.chat.parsing.words import split
from bot.chat.telegram.update import Update
from bot.desk.accounts.credentials import holds_pem, unquoted
from bot.desk.guarded_changes.accounts import Connect
from storage.tables import AuditEvent
from storage.transaction import Tx

_LOOKS_LIKE_A_KEY = re.compile(r"(?=.*\d)[\w+/=-]{24,}", re.ASCII)
TAKE_LONG_WORDS = ("/connect ", "/address ", "/order ", "/cancel ")
UNASKED_KEY = "That looks like a key, and I did not ask for one, so I am deleting it. See /connect."


def holds_a_key(typed: str) -> bool:
    return holds_pem(typed) or any(_LOOKS_LIKE_A_KEY.fullmatch(unquoted(word)) for word in typed.split())


def left_connect_unfinished(tx: Tx, update: Update) -> bool:
    """Checks the audit trail, because a restart or another command makes Teller forget /connect's question."""
    is_theirs = AuditEvent.actor == str(update.user_id)
    latest = tx.all(AuditEvent, is_theirs, order_by=col(AuditEvent.seq).desc(), limit=10)
    steps = [event for event in latest if event.action in ("/connect", Connect.kind, "message")]
    if not (steps and update.place.is_private) or "previewed" in (step.outcome for step in steps[:2]):
        return False
    return (steps[0].action, steps[0].outcome) == ("/connect", "ok") and tx.now - steps[0].time < timedelta(days=1)


def goes_on_to_a_key(command: Command, typed: str) -> bool:
    return command.key_after is not None and len(split(typed)[1:]) > command.key_after
