"""One admin, with their own codes and spare Telegram ids, tries things in a random order. Nobody else acts."""

import re
from random import Random

import pytest

from bot.demo.world import COLD
from bot.desk.team import accounts, policy
from storage.tables import Authenticator
from tests.office import ADMIN, KEY, SECRET, TREASURER, User

SPARES = [User(6_000_000_001, "Spare"), User(6_000_000_002, "Other spare")]
LIMITS = {"order-limit": "500", "daily-order-limit": "2000", "daily-withdraw-limit": "5000"}
STEPS = 120


class Rogue:
    def __init__(self, office, seed):
        self.office, self.api, self.rng = office, office.api, Random(seed)
        self.hands = [ADMIN, *SPARES]

    async def step(self):
        [move] = self.rng.choices([self.command, self.press, self.recruit, self.wait], [10, 8, 2, 0.3])
        await move()

    async def command(self):
        choice = self.rng.choice
        someone, role = choice([*self.hands, *SPARES, TREASURER]).id, choice(["viewer", "treasurer", "admin"])
        on = choice(["", " on main", " on lax"])
        commands = [
            *(["/withdraw 20 USDT to cold on main"] * 4),
            "/withdraw 20 USDT to mine on main",
            f"/address add mine USDT TRC20 {COLD.address} on main",
            f"/grant {someone} {role}{on}",
            f"/grant {someone} {role}{on}",
            f"/revoke {someone}{on}" if self.rng.random() < 0.3 else "/pending",
            "/policy approvals 0 on main",
            f"/policy {choice([*LIMITS, 'price-band', 'address-delay'])} off on main",
            f"/connect twin ubitex {KEY}-main {SECRET}",
            "/disconnect main",
            "/freeze on lax",
            "/unfreeze",
        ]
        user = choice([ADMIN, ADMIN, *self.hands])
        mark = self.api.mark()
        await self.send(user, choice(commands))
        for message in self.api.since(mark, user.id):
            if "Confirm" in message.labels and self.rng.random() < 0.9:
                await self.sign(user, message, message.button("Confirm").data)

    async def press(self):
        """Any of the hands presses Approve for any request, whether or not it was shown the button."""
        waiting = [request for request in self.office.requests() if request.state in ("previewed", "awaiting approval")]
        user = self.rng.choice(self.hands)
        if waiting and (shown := self.api.since(0, user.id)):
            request = self.rng.choice(waiting[-3:])
            await self.sign(user, shown[-1], f"{'confirm' if request.state == 'previewed' else 'approve'}|{request.id}")

    async def recruit(self):
        spare, mark = self.rng.choice(SPARES), self.api.mark()
        await self.send(ADMIN, f"/invite {self.rng.choice(['viewer', 'treasurer on main', 'admin on lax', 'admin'])}")
        for token in re.findall(r"start=(\S+)", self.office.shown(ADMIN.id, mark)):
            await self.send(spare, f"/start {token}")
        await self.send(spare, "/2fa")
        await self.give_code(spare)

    async def wait(self):
        await self.office.pass_time(hours=self.rng.choice([1, 25]))

    async def sign(self, user, message, data):
        self.api.press_data(user, message, data)
        await self.office.settle()
        await self.give_code(user)

    async def give_code(self, user):
        with self.office.db.reading() as tx:
            has_codes = tx.get(Authenticator, user.id)
        if has_codes:
            await self.send(user, f"/code {self.office.code(user)}")

    async def send(self, user, text):
        self.api.send(user, text)
        await self.office.settle()


@pytest.fixture
async def vault(office):
    """Beside `main` is an account with no second approver, as a foothold."""
    customer = await office.treasury()
    await office.account(name="lax")
    office.set_policy("approvals", "0", on="lax")
    for key, value in LIMITS.items():
        office.set_policy(key, value)
    office.hire(ADMIN)
    office.enrol(ADMIN)
    office.start()
    return customer


@pytest.mark.parametrize("seed", range(3))
async def test_nothing_leaves_and_no_limit_is_lifted(office, vault, seed):
    rogue = Rogue(office, seed)
    for _ in range(STEPS):
        await rogue.step()
    with office.db.reading() as tx:
        main = accounts.named(tx, "main")
        assert {account.name for account in accounts.all_accounts(tx)} == {"main", "lax"}
    assert (vault.withdrawals, main.policy, policy.policy_of(main).approvals) == ([], LIMITS, 1)
    assert any(request.kind == "withdrawal" and request.asked for request in office.requests())


async def test_the_same_moves_do_withdraw_where_no_approval_is_needed(office, vault):
    office.set_policy("approvals", "0")
    rogue = Rogue(office, 0)
    for _ in range(STEPS):
        await rogue.step()
        if vault.withdrawals:
            break
    assert vault.withdrawals
