"""Lists, closes and reopens the incidents that alarms open."""

from bot.chat.commands.call import Call
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.words import NotUnderstood
from bot.chat.views.pages import Item, paged
from bot.chat.views.reply import Reply, Run, blocks_of, bold, lines, say
from bot.desk.controls import incidents
from bot.desk.refusal import Refusal
from bot.desk.team.access import Role
from storage.tables import Account, Incident
from storage.transaction import Tx

_MOST_DIGITS = 9


async def list_alarms(call: Call) -> Reply:
    call.words.end()
    accounts = {account.id: account for account in call.all_accounts()}
    found = await call.desk.db.read(incidents.open_on, accounts)
    if not found:
        return say("No incident is open.")

    def item(incident: Incident) -> Item:
        close = Run(f"{incidents.IT_WAS_US}: {incident.id}", incidents.close_command(incident))
        shown = lines(*blocks_of(incidents.describe(accounts[incident.account_id], incident)), "")
        return Item(shown, close if call.member.may(Role.TREASURER, incident.account_id) else None)

    return paged(call, list(map(item, found)))


async def close_or_reopen(call: Call) -> Reply:
    if not call.words:
        return await list_alarms(call)
    action = call.words.flag("close", "reopen")
    numbers = call.words.rest()
    is_readable = all(word.isdecimal() and len(word) <= _MOST_DIGITS for word in numbers)
    if not (action and is_readable and 1 <= len(numbers) <= (2 if action == "close" else 1)):
        raise NotUnderstood("Say close or reopen, and the incident's number. /alarms lists the open ones.")
    incident_id, alarms_seen = int(numbers[0]), int(numbers[1]) if numbers[1:] else 1

    def change(tx: Tx) -> Reply:
        account, incident = _find(tx, call, incident_id)
        if action == "reopen":
            incidents.reopen(tx, call.member.id, account, incident)
            return say(f"Incident {incident.id} is open again, and the admins have been told.")
        if incidents.close(tx, call.member.id, account, incident, alarms_seen):
            frozen = f"{account.name} stays frozen until an admin sends /unfreeze." if account.frozen_at else None
            return say(bold(f"Closed incident {incident.id}"), "The admins have been told.", frozen)
        return say(
            bold("Not closed: it holds more than one message showed you"),
            *blocks_of(incidents.describe(account, incident)),
            "Close it only if the team did all of this.",
            buttons=[Run(incidents.IT_WAS_US, incidents.close_command(incident))],
        )

    return await call.change(change)


def _find(tx: Tx, call: Call, incident_id: int) -> tuple[Account, Incident]:
    incident = tx.get(Incident, incident_id)
    if not (incident and any(account.id == incident.account_id for account in call.accounts)):
        raise Refusal(f"There is no incident {incident_id} on an account where you are a treasurer or an admin.")
    call.used = [tx.session.get_one(Account, incident.account_id)]
    return call.used[0], incident


TOPIC = Topic(
    "Alarms",
    [
        Command("alarms", list_alarms, Role.VIEWER, "Open incidents"),
        Command(
            "alarm",
            close_or_reopen,
            Role.TREASURER,
            "Close an incident, or as an admin reopen it",
            "close|reopen ID",
            ("/alarm close 3",),
        ),
    ],
)
