"""Enrolling for codes from chat: a QR code, a first code that proves it, and someone else's approval."""

from datetime import timedelta

from sqlmodel import col

from bot.desk.guarded_changes.members import Enrol
from bot.desk.refusal import Refusal
from bot.desk.requests import pipeline
from bot.desk.requests.decisions import Answer
from bot.desk.requests.states import WAITING
from bot.desk.team import access, notices, totp
from bot.desk.team.totp import Stage
from bot.desk.text.message import text
from storage.tables import Authenticator, Request
from storage.transaction import Tx

TIME_TO_PROVE = timedelta(minutes=10)


def begin(tx: Tx, user_id: int) -> bytes:
    """Returns the new key."""
    if totp.is_enrolled(tx, user_id):
        raise Refusal(
            "You are already enrolled, and chat can never replace that. "
            f"If you lost your authenticator, the operator runs: teller member totp {user_id}"
        )
    if tx.first(Request, Request.kind == Enrol.kind, Request.author_id == user_id, col(Request.state).in_(WAITING)):
        raise Refusal("Your enrolment already waits for approval. See /pending.")
    return totp.enrol(tx, user_id, user_id, Stage.UNPROVEN)


def note_qr_message(tx: Tx, message_id: int, *, user_id: int) -> None:
    authenticator = tx.get(Authenticator, user_id)
    if authenticator and authenticator.stage == Stage.UNPROVEN:
        authenticator.qr_message_id = message_id
    else:
        notices.post(tx, access.Place(user_id), notices.Delete(message_id=message_id), None)


def is_unproven(tx: Tx, user_id: int) -> bool:
    authenticator = tx.get(Authenticator, user_id)
    return authenticator is not None and authenticator.stage == Stage.UNPROVEN


def prove(tx: Tx, user_id: int, code: str) -> Answer:
    authenticator, place = tx.session.get_one(Authenticator, user_id), access.Place(user_id)
    if fault := totp.fault_in(tx, authenticator, code):
        return Answer(text(fault), refused=True)
    authenticator.stage = Stage.UNAPPROVED
    totp.delete_qr_message(tx, authenticator)
    tx.audit(user_id, "member totp", None, "proved", f"user {user_id}")
    message = text(
        f"{access.name_of(tx, user_id)} has set up one-time codes",
        "They count only once another treasurer or admin approves. If it was not really them, send /freeze.",
    )
    notices.tell_admins(tx, message, None, but_not=place)
    try:
        pipeline.submit(tx, Enrol.draft(tx, authenticator), user_id, place)
    except Refusal as refusal:
        return Answer(text("That code is right, but your codes do not count yet", *str(refusal).splitlines()))
    return Answer(text("That code is right", "Your codes count once another treasurer or admin approves."))


def drop_unproven(tx: Tx) -> None:
    """A QR code must not stay in a chat."""
    is_late = Authenticator.created_at < tx.now - TIME_TO_PROVE
    for authenticator in tx.all(Authenticator, Authenticator.stage == Stage.UNPROVEN, is_late):
        totp.delete_qr_message(tx, authenticator)
        tx.delete(authenticator)
