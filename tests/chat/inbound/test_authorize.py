"""Walks the command table. What each role may do is written out here, apart from the table that is being checked."""

import re
from decimal import Decimal

import pytest

from bot.chat.commands import COMMANDS
from bot.chat.inbound.strangers import StrangerLimit
from bot.desk.team.access import Role
from exchanges.model import Side
from storage import audit
from tests.office import ADMIN, OWNER, ROLES, STRANGER, TRADER, TREASURER, VIEWER

ABOVE_VIEWER = {
    Role.TRADER: {"buy", "sell", "ladder", "cancel", "amend", "protect", "transfer"},
    Role.TREASURER: {"withdraw", "address", "alarm"},
    Role.ADMIN: {
        "limits",
        "members",
        "invite",
        "grant",
        "revoke",
        "connect",
        "disconnect",
        "link",
        "unlink",
        "unfreeze",
        "resolve",
    },
}
PEOPLE = [STRANGER, VIEWER, TRADER, TREASURER, ADMIN]


def role_needed(command):
    name, *arguments = command.removeprefix("/").split(" on ")[0].split()
    if name in ("policy", "digest") and arguments:
        return Role.ADMIN
    return next((role for role, names in ABOVE_VIEWER.items() if name in names), Role.VIEWER)


def lacks(user, role):
    return ROLES.get(user, 0) < role


async def rows_for(office, user, carrier, moves):
    """Makes the moves all at once, and returns the audit row of each."""
    with office.db.reading() as tx:
        before = audit.last_seq(tx.session)
    for command, is_pressed in moves:
        if is_pressed:
            office.api.press_data(user, carrier, f"|{command}"[:64])
        else:
            office.api.send(user, command)
    last = office.api.press_data(user, carrier, "nothing")  # One person's updates run in order.
    await last.answered(timeout=100)
    await office.settle()
    *rows, _ = [row for row in office.audit(after=before) if re.fullmatch(r"/\w+|press", row.action)]
    return rows


def is_refused_for_role(row):
    return row.outcome == "refused" and bool(re.search(r"(needs|takes) the \w+ role|not a member", row.detail))


@pytest.fixture
async def team(office):
    customer = await office.treasury(unthrottled=True)
    customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(50000))
    office.hire(VIEWER, TRADER, ADMIN)
    office.enrol(VIEWER, TRADER, ADMIN)
    office.start()
    return customer


@pytest.mark.parametrize("user", PEOPLE, ids=lambda user: user.name)
async def test_every_command_typed_and_as_a_button(office, team, monkeypatch, user):
    monkeypatch.setattr(StrangerLimit, "admits", lambda *_: True)  # Or a stranger's would be dropped unrecorded.
    carrier = await office.ask(user, "/whoami")
    moves = [(f"/{name}", False) for name in COMMANDS.by_name]
    moves += [(next(iter(command.examples), f"/{name}"), True) for name, command in COMMANDS.by_name.items()]
    freezes = [move for move in moves if move[0].startswith("/freeze")]  # They would jump the queue.
    wrong = []
    for batch in ([move for move in moves if move not in freezes], freezes):
        for (command, _), row in zip(batch, await rows_for(office, user, carrier, batch), strict=True):
            if is_refused_for_role(row) != lacks(user, role_needed(command)):
                wrong.append(command)
    assert wrong == []
    assert (len(team.orders), team.withdrawals, team.transfers) == (1, [], [])


@pytest.mark.parametrize("user", PEOPLE, ids=lambda user: user.name)
async def test_every_button_of_someone_elses_request(office, team, user):
    carrier = await office.ask(user, "/whoami")
    preview = await office.ask(OWNER, "/buy 0.01 BTC at 58000", button="Confirm")
    card = await office.request("/withdraw 20 USDT to cold")
    for data in [button.data for message in (preview, card) for button in message.buttons[0]]:
        await office.pass_time(seconds=21)
        await office.popup(user, carrier, data=data)
    await office.settle()
    withdrawal = "awaiting approval" if lacks(user, Role.TREASURER) else "rejected"
    assert [request.state for request in office.requests()] == ["previewed", withdrawal]
    assert ("Send your code" in office.shown(user.id)) != lacks(user, Role.TREASURER)
