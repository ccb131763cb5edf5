"""An alarm opens an incident, which stays open until a treasurer or an admin says that the team did it."""

from collections.abc import Collection, Iterable, Sequence
from datetime import timedelta

from sqlmodel import col, select

from bot.desk.controls import freezes
from bot.desk.controls.policy import policy_of
from bot.desk.refusal import Refusal
from bot.desk.requests import pipeline
from bot.desk.team import access, notices
from bot.desk.team.access import Place, Role
from bot.desk.text.message import Text, counted, show_time, text
from storage.audit import SYSTEM
from storage.tables import Account, Incident
from storage.transaction import Tx

IT_WAS_US = "It was us"
_ADVICE = (
    "If nobody on the team did this, disable the API key at the exchange now, and change the account's password. "
    "Freezing stops only Teller."
)
_REMINDER_PAUSES = tuple(timedelta(hours=hours) for hours in (1, 4, 12, 24))  # The last one repeats.
_ALARMS_KEPT = 3  # The audit trail has them all.


def raise_alarm(tx: Tx, account: Account, reason: Text, subscribers: Iterable[Place]) -> None:
    """Adds to the account's open incident, or opens one. One that was edited is left alone."""
    still_open = tx.seals.intact(open_on(tx, [account.id]))
    incident = still_open[0] if still_open else tx.add(Incident(account_id=account.id, opened_at=tx.now))
    incident.alarm_count += 1
    incident.latest_alarms = [*incident.latest_alarms, reason.model_dump(mode="json")][-_ALARMS_KEPT:]
    _schedule_reminder(tx, incident, sent=0)
    tx.audit(SYSTEM, "alarm", account.name, "seen", f"{reason.one_line()}; Incident {incident.id}")
    frozen = None
    if policy_of(account).freeze_on_alarm:
        freezes.freeze(tx, SYSTEM, [account], "The alarm was raised, and freeze-on-alarm is on.")
        pipeline.review_waiting(tx)
        frozen = f"Teller has frozen {account.name}."
    earlier = f", which also holds {counted(incident.alarm_count - 1, 'earlier alarm')}" * (incident.alarm_count > 1)
    _sound(tx, account, incident, reason.plus(frozen, _ADVICE, f"Incident {incident.id}{earlier}"), subscribers)


def open_on(tx: Tx, account_ids: Collection[str]) -> Sequence[Incident]:
    """Newest first."""
    everything, _ = tx.seals.read(Incident)  # It leaves out unreadable rows, which must not stop a new alarm.
    found = (one for one in everything if one.account_id in account_ids and one.closed_by is None)
    return sorted(found, key=lambda incident: incident.id, reverse=True)


def close(tx: Tx, actor: int, account: Account, incident: Incident, alarms_seen: int) -> bool:
    """Returns `False`, and leaves it open, if it holds alarms that the person has not been shown."""
    if not tx.seals.is_intact(incident):
        raise Refusal(f"Incident {incident.id} was edited outside Teller. The operator should run: teller doctor")
    if incident.closed_by is not None:
        raise Refusal(f"Incident {incident.id} was already closed by {access.name_of(tx, incident.closed_by)}.")
    if actor in incident.overruled and not access.member(tx, actor).may(Role.ADMIN, account.id):
        raise Refusal(f"An admin reopened incident {incident.id} after you closed it, so somebody else must close it.")
    if alarms_seen != incident.alarm_count:
        return False
    incident.closed_by, incident.remind_at = actor, None
    tx.audit(actor, "alarm close", account.name, "done", f"Incident {incident.id}")
    message = text(
        f"Incident {incident.id} on {account.name} was closed",
        f"{access.name_of(tx, actor)} says that the team did this:",
        *_alarm_lines(incident),
        "If you doubt that, reopen it.",
    )
    notice = notices.Say(text=message, buttons={"Reopen": f"/alarm reopen {incident.id}"})
    for place in notices.admin_places(tx, account.id):
        notices.post(tx, place, notice, account.id)
    return True


def reopen(tx: Tx, actor: int, account: Account, incident: Incident) -> None:
    if not access.member(tx, actor).may(Role.ADMIN, account.id):
        raise Refusal(f"Only an admin of {account.name} can reopen an incident.")
    if incident.closed_by is None:
        raise Refusal(f"Incident {incident.id} is already open.")
    incident.overruled, incident.closed_by = sorted({*incident.overruled, incident.closed_by}), None
    _schedule_reminder(tx, incident, sent=0)
    tx.audit(actor, "alarm reopen", account.name, "done", f"Incident {incident.id}")
    message = describe(account, incident).plus(f"Reopened by {access.name_of(tx, actor)}", _ADVICE)
    _sound(tx, account, incident, message)


def due_for_a_reminder(tx: Tx) -> Sequence[Incident]:
    return tx.all(Incident, col(Incident.remind_at) <= tx.now, col(Incident.account_id).in_(select(Account.id)))


def remind(tx: Tx) -> None:
    for incident in due_for_a_reminder(tx):
        account = tx.session.get_one(Account, incident.account_id)
        _schedule_reminder(tx, incident, sent=incident.reminders_sent + 1)
        _sound(tx, account, incident, describe(account, incident).plus("Nobody has closed it yet.", _ADVICE))


def describe(account: Account, incident: Incident) -> Text:
    title = f"🚨 Incident {incident.id} on {account.name} is open"
    return text(title, f"Since {show_time(incident.opened_at)}", *_alarm_lines(incident))


def close_command(incident: Incident) -> str:
    """It names the number of alarms so far, so that it cannot close a later one."""
    return f"/alarm close {incident.id} {incident.alarm_count}"


def _alarm_lines(incident: Incident) -> list[str]:
    alarms = [Text.model_validate(alarm) for alarm in incident.latest_alarms]
    lines = [line for alarm in alarms for line in (alarm.title.removeprefix("🚨 "), *alarm.lines)]
    earlier = incident.alarm_count - len(alarms)
    return [*lines, f"/audit shows {counted(earlier, 'earlier alarm')}."] if earlier else lines


def _schedule_reminder(tx: Tx, incident: Incident, *, sent: int) -> None:
    incident.reminders_sent = sent
    incident.remind_at = tx.now + _REMINDER_PAUSES[min(sent, len(_REMINDER_PAUSES) - 1)]


def _sound(tx: Tx, account: Account, incident: Incident, message: Text, others: Iterable[Place] = ()) -> None:
    buttons = {"Freeze": f"/freeze on {account.name}", IT_WAS_US: close_command(incident)}
    for place in {*notices.admin_places(tx, account.id), *others}:
        notices.post(tx, place, notices.Say(text=message, buttons=buttons), account.id)
