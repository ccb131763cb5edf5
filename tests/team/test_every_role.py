"""Walks the command table. What each role may do is written out here, apart from the table that is being checked."""

import re
from decimal import Decimal
from functools import partial

import pytest

from bot.chat.commands import COMMANDS
from bot.desk.team.access import Role
from exchanges.model import Side
from storage import audit
from tests.office import ADMIN, OWNER, ROLES, STRANGER, TRADER, TREASURER, VIEWER

ABOVE_VIEWER = {
    Role.TRADER: {"buy", "sell", "ladder", "cancel", "transfer"},
    Role.TREASURER: {"withdraw", "address"},
    Role.ADMIN: {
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


async def is_refused_for_role(office, user, act):
    if user == STRANGER:
        await office.pass_time(minutes=10)  # Or the flood gate would drop it unrecorded.
    with office.db.reading() as tx:
        before = audit.last_seq(tx.session)
    act()
    await office.settle()
    row = [event for event in office.audit(after=before) if event.actor == str(user.id)][-1]
    return row.outcome == "refused" and bool(re.search(r"takes the \w+ role|not a member", row.detail))


@pytest.fixture
async def team(office):
    customer = await office.treasury()
    customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(50000))
    office.hire(VIEWER, TRADER, ADMIN)
    office.enrol(VIEWER, TRADER, ADMIN)
    office.start()
    return customer


@pytest.mark.parametrize("user", PEOPLE, ids=lambda user: user.name)
async def test_every_command_typed_and_as_a_button(office, team, user):
    carrier = await office.ask(user, "/whoami")
    wrong = []
    for command in COMMANDS.by_name.values():
        typed, pressed = f"/{command.name}", command.examples[0] if command.examples else f"/{command.name}"
        for text, act in (
            (typed, partial(office.api.send, user, typed)),
            (pressed, partial(office.api.press_data, user, carrier, f"|{pressed}"[:64])),
        ):
            if await is_refused_for_role(office, user, act) != lacks(user, role_needed(text)):
                wrong.append(text)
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
