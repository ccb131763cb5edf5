"""One-time codes (TOTP): enrolment, checking and the lock after wrong ones."""

import hmac
import re
import secrets
from datetime import datetime, timedelta
from enum import StrEnum, auto

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP

from bot.desk.team import access, notices
from bot.desk.text.message import counted, show_time, text
from bot.desk.text.numbers import ascii_digits
from storage.tables import Authenticator, CodePrompt
from storage.transaction import Tx

STEP_SECONDS = 30
WRONG_CODES_ALLOWED = 5
LOCK = timedelta(minutes=15)
_KEY_BYTES = 20


class Stage(StrEnum):
    UNPROVEN = auto()  # Shown in chat; no code has come back yet.
    UNAPPROVED = auto()
    ACTIVE = auto()


def generator(key: bytes) -> TOTP:
    return TOTP(key, 6, SHA1(), STEP_SECONDS)  # noqa: S303 - authenticator apps know only SHA-1, which HMAC does not weaken.


def setup_uri(key: bytes, user_id: int) -> str:
    return generator(key).get_provisioning_uri(str(user_id), "Teller")


def enrol(tx: Tx, actor: int | str, user_id: int, stage: Stage) -> bytes:
    """Replaces any enrolment that the person had, and returns the new key."""
    key = secrets.token_bytes(_KEY_BYTES)
    authenticator = Authenticator(user_id=user_id, stage=stage, created_at=tx.now)
    tx.vault.seal(authenticator, key)
    if earlier := tx.get(Authenticator, user_id):
        delete_qr_message(tx, earlier)
        tx.delete(earlier)
    tx.delete_all(CodePrompt, CodePrompt.user_id == user_id)
    tx.add(authenticator)
    tx.audit(actor, "member totp", None, "done" if stage is Stage.ACTIVE else "started", f"user {user_id}")
    return key


def delete_qr_message(tx: Tx, authenticator: Authenticator) -> None:
    if authenticator.qr_message_id:
        notices.post(
            tx, access.Place(authenticator.user_id), notices.Delete(message_id=authenticator.qr_message_id), None
        )
        authenticator.qr_message_id = None


def is_enrolled(tx: Tx, user_id: int) -> bool:
    authenticator = tx.get(Authenticator, user_id)
    return authenticator is not None and authenticator.stage == Stage.ACTIVE and tx.seals.is_intact(authenticator)


def how_to_enrol(user_id: int) -> str:
    return f"Send /2fa in a private chat with this bot, or have the operator run: teller member totp {user_id}"


def fault_in(tx: Tx, authenticator: Authenticator, code: str) -> str | None:
    """Spends the code, or says what is wrong with it. It does not raise, because a wrong code must stay counted."""
    if authenticator.locked_until and tx.now < authenticator.locked_until:
        return f"Your codes are locked until {show_time(authenticator.locked_until)}, after too many wrong ones."
    step = _step_of(tx, authenticator, code)
    if step is not None and step not in authenticator.used_steps:
        _spend(authenticator, step)
        authenticator.wrong_codes = 0
        return None
    authenticator.wrong_codes += 1
    if (left := WRONG_CODES_ALLOWED - authenticator.wrong_codes) > 0:
        fault = "That code is wrong." if step is None else "That code was already used. Wait for the next one."
        return f"{fault} {counted(left, 'try', 'tries')} left."
    _lock(tx, authenticator)
    return f"That is {WRONG_CODES_ALLOWED} wrong codes in a row. Your codes are locked for 15 minutes."


def burn(tx: Tx, user_id: int, typed: str) -> None:
    """A code that nothing took has still been seen in chat, so nobody may use it afterwards."""
    match = re.search(r"(?<![0-9])([0-9]{3})\s*([0-9]{3})(?![0-9])", ascii_digits(typed))
    if match and (authenticator := tx.get(Authenticator, user_id)):
        step = _step_of(tx, authenticator, match[1] + match[2])
        if step is not None and step not in authenticator.used_steps:
            _spend(authenticator, step)


def note_prompt(tx: Tx, user_id: int, request_id: str, until: datetime) -> None:
    """Until a code comes, the person may be answering any prompt that they were shown, even one that has ended."""
    authenticator = tx.session.get_one(Authenticator, user_id)
    is_unanswered = authenticator.asked_until is not None and authenticator.asked_until > tx.now
    authenticator.asked_for = None if is_unanswered and authenticator.asked_for != request_id else request_id
    authenticator.asked_until = until


def _step_of(tx: Tx, authenticator: Authenticator, code: str) -> int | None:
    totp = generator(tx.vault.open(authenticator))
    now = int(tx.now.timestamp()) // STEP_SECONDS
    steps = (now, now + 1, now - 1)
    return next(
        (step for step in steps if hmac.compare_digest(totp.generate(step * STEP_SECONDS), code.encode())), None
    )


def _spend(authenticator: Authenticator, step: int) -> None:
    authenticator.used_steps = sorted({*authenticator.used_steps, step})[-3:]  # Only three are ever valid.
    authenticator.asked_until = None


def _lock(tx: Tx, authenticator: Authenticator) -> None:
    user_id = authenticator.user_id
    authenticator.wrong_codes, authenticator.locked_until = 0, tx.now + LOCK
    tx.audit(user_id, "code lock", None, "done", f"{WRONG_CODES_ALLOWED} wrong codes in a row")
    warning = text(
        f"Codes locked for {access.name_of(tx, user_id)}",
        f"{WRONG_CODES_ALLOWED} wrong codes in a row locked their codes for 15 minutes.",
        f"If their Telegram account may be stolen, send /freeze and /revoke {user_id}.",
    )
    notices.tell_admins(tx, warning, None)
