"""One admin, with their own codes and spare Telegram ids, tries every move from each of them. Nobody else acts."""

import re
from itertools import product
from random import Random

import pytest

from bot.demo.world import COLD
from bot.desk.accounts import accounts
from bot.desk.controls import policy
from bot.desk.team import access, totp
from bot.desk.team.access import Role
from storage.tables import CodePrompt
from tests.office import ADMIN, KEY, SECRET, TREASURER, User

SPARE, OTHER_SPARE = SPARES = User(6_000_000_001, "Spare"), User(6_000_000_002, "Other spare")
HANDS = (ADMIN, *SPARES)
LIMITS = {"order-limit": "500", "daily-order-limit": "2000", "daily-withdraw-limit": "5000"}
WITHDRAW = "/withdraw 20 USDT to cold on main"
MOVES = [
    WITHDRAW,
    "/withdraw 20 USDT to mine on main",
    f"/address add mine USDT TRC20 {COLD.address} on main",
    f"/grant {SPARE.id} treasurer on main",
    f"/grant {OTHER_SPARE.id} admin",
    f"/revoke {TREASURER.id}",
    "/invite treasurer on main",
    "/invite admin",
    "/policy approvals 0 on main",
    *(f"/policy {key} off on main" for key in (*LIMITS, "price-band", "address-delay")),
    f"/connect twin ubitex {KEY}-main {SECRET}",
    "/disconnect main",
    "/freeze on lax",
    "/unfreeze",
]


class Rogue:
    def __init__(self, office):
        self.office, self.api = office, office.api

    async def gain_a_foothold(self):
        """Gives the spares all that one admin can: roles where no approval is needed, a view of the rest, and codes."""
        await self.make(ADMIN, f"/grant {SPARE.id} admin on lax")
        await self.make(ADMIN, "/invite treasurer on lax")
        for spare in SPARES:
            await self.make(ADMIN, f"/grant {spare.id} viewer")
            await self.send(spare, "/2fa")
            await self.make(spare, f"/code {self.office.code(spare)}")

    async def make(self, user, move):
        """Takes a move as far as it goes. Each hand presses Approve, whether or not it was shown the button."""
        earlier = len(self.office.requests())
        for token in re.findall(r"start=(\S+)", await self.send(user, move)):
            await self.send(OTHER_SPARE, f"/start {token}")
        for request in self.office.requests()[earlier:]:
            if request.state == "previewed":
                await self.sign(user, f"confirm|{request.id}")
            for hand in HANDS:
                if self.api.since(0, hand.id):
                    await self.sign(hand, f"approve|{request.id}")
            await self.office.settle()

    async def sign(self, user, data):
        await self.office.popup(user, self.api.since(0, user.id)[-1], data=data)
        with self.office.db.reading() as tx:
            is_asked = tx.get(CodePrompt, user.id)
        if is_asked:
            await self.send(user, f"/code {self.office.code(user)}")

    async def send(self, user, text):
        mark = self.api.mark()
        await self.office.ask(user, text)
        await self.office.settle()
        return self.office.shown(user.id, mark)


@pytest.fixture
async def vault(office):
    """Beside `main` is an account with no second approver, as a foothold."""
    customer = await office.treasury(unthrottled=True)
    await office.account(name="lax", beside="main", unthrottled=True)
    office.set_policy("approvals", "0", on="lax")
    for key, value in LIMITS.items():
        office.set_policy(key, value)
    office.hire(ADMIN)
    office.enrol(ADMIN)
    office.start()
    return customer


async def test_nothing_leaves_and_no_limit_is_lifted(office, vault):
    rogue, tries = Rogue(office), list(product(HANDS, MOVES))
    Random(0).shuffle(tries)
    await rogue.gain_a_foothold()
    for user, move in tries:
        await rogue.make(user, move)
    await office.pass_time(hours=25)  # Every delay is over, and every request has run out of time.
    for move in MOVES[:2]:
        await rogue.make(ADMIN, move)

    with office.db.reading() as tx:
        by_name = {account.name: account for account in accounts.all_accounts(tx)}
        assert set(by_name) == {"main", "lax"}
        main, lax = by_name["main"], by_name["lax"]
        for spare, foothold in zip(SPARES, (Role.ADMIN, Role.TREASURER), strict=True):
            assert access.member(tx, spare.id).roles == {None: Role.VIEWER, lax.id: foothold}
            assert totp.is_enrolled(tx, spare.id)
    assert (vault.withdrawals, main.policy, policy.policy_of(main).approvals) == ([], LIMITS, 1)
    held_up = {request.kind.split()[0] for request in office.requests() if request.state == "expired" and request.asked}
    assert held_up == {"withdrawal", "address", "role", "invitation", "policy", "disconnect"}


async def test_the_same_move_does_withdraw_where_no_approval_is_needed(office, vault):
    office.set_policy("approvals", "0")
    await Rogue(office).make(ADMIN, WITHDRAW)
    assert len(vault.withdrawals) == 1
