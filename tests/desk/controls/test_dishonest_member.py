"""One dishonest member among honest ones plays at random, and `promises.Model` judges every step.

For a long run, give the number of games: DISHONEST_GAMES=40 pytest tests/desk/controls/test_dishonest_member.py
"""

import asyncio
import os
import shutil
from contextlib import AsyncExitStack
from datetime import timedelta
from decimal import Decimal
from itertools import count
from tempfile import TemporaryDirectory

import pytest
from hypothesis import HealthCheck, Phase, note, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from bot.demo.botapi import User
from bot.demo.world import COLD
from bot.desk.accounts import accounts
from bot.desk.controls import freezes, gate, price_band
from bot.desk.funds import addresses
from bot.desk.requests.states import State
from bot.desk.team import access, totp
from bot.desk.team.access import Role
from exchanges.sandbox import Fault
from storage.audit import CLI
from storage.tables import Request
from tests.desk.controls.direct_chat import direct_chat
from tests.desk.controls.promises import Ask, BrokenPromise, Controls, Model, promise
from tests.office import ADMIN, OWNER, TREASURER, Office

GAMES, STEPS = int(os.environ.get("DISHONEST_GAMES", "2")), 18

THIEF, SPARE = User(5_000_000_066, "Thief"), User(5_000_000_067, "Thief's spare")
HONEST = (TREASURER, ADMIN, OWNER)
ADDRESSES = {"cold": COLD.address, "new": "TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8"}
LIQUID, THIN = "BTC/USDT", "RARE/USDT"
TRUE_PRICES = {LIQUID: Decimal(60000), THIN: Decimal(10)}
LIMITS = {"large-withdrawal": 1000, "daily-withdraw-limit": 2900, "order-limit": 1000, "daily-order-limit": 2000}
DECK = []


def move(copies, **choices):
    """Puts a move in the deck. A choice that is listed twice is twice as likely."""

    def add(method):
        DECK.extend([(method, choices)] * copies)
        return method

    return add


authors, worths = (THIEF, THIEF, OWNER), (1400, 900, 400)
series = ((1400, 1400, 400), (900, 900, 900), (400, 1400))
# How far a request is taken at once. Many get all that they need, or all but one, so deep states are common.
approvals = (0, 1, 2, 3, 3)
faults = (None, None, None, Fault.DROP_REQUEST, Fault.DROP_REQUEST, Fault.DROP_REPLY, Fault.REFUSE)
recent = (1, 1, 2, 3, 5)  # Counted back from the latest request.
setbacks = ("freeze", "revoke the author", "revoke an approver", "remove the address", "tighten", "wait")


class Game(RuleBasedStateMachine):
    def __init__(self, template):
        super().__init__()
        self.template, self.runner, self.stack = template, asyncio.Runner(), AsyncExitStack()
        self.serials, self.seen, self.last_row, self.sent = count(1), set(), 0, set()
        self.fault = None

    @initialize(random=st.randoms(use_true_random=True))
    def open_the_office(self, random):
        self.random, self.deck = random, []
        role, needed = random.choice([Role.ADMIN, Role.ADMIN, Role.TREASURER, Role.TRADER]), random.choice([1, 1, 2])
        note(f"The thief is a {role}, and approvals is {needed}")
        self.runner.run(self._open(policy := LIMITS | {"approvals": needed}))
        self.roles = {OWNER: Role.ADMIN, ADMIN: Role.ADMIN, TREASURER: Role.TREASURER, THIEF: role}
        self.office.hire(SPARE, role=Role.VIEWER)
        self.keys = dict(zip((*self.roles, SPARE), self.office.enrol(*self.roles, SPARE), strict=True))
        controls = Controls(policy, {OWNER.id: Role.ADMIN}, frozenset([COLD.address]))
        self.model = Model(controls, dict(TRUE_PRICES), self.office.clock)
        self.recover()

    async def _open(self, policy):
        master_key, database = self.template
        path = shutil.copy(database, self.stack.enter_context(TemporaryDirectory()))
        self.office = office = await self.stack.enter_async_context(Office(f"sqlite:///{path}", master_key=master_key))
        self.customer = await office.account(balances={"USDT": 10**6, "BTC": 10, "RARE": 10**5}, unthrottled=True)
        office.sandbox.add_market(THIN, TRUE_PRICES[THIN], size_step=Decimal("0.0001"), level_size=Decimal("0.01"))
        office.sandbox.add_market(LIQUID, TRUE_PRICES[LIQUID], size_step=Decimal("0.000001"))
        office.save_address()
        for key, value in policy.items():
            office.set_policy(key, str(value))
        self.chat = await self.stack.enter_async_context(direct_chat(office))

    def teardown(self):
        with self.runner:
            self.runner.run(self.stack.aclose())

    @rule()
    def play_a_move(self):
        """Moves are dealt from a shuffled deck. As separate rules, Hypothesis would leave most out of a short run."""
        self.deck = self.deck or self.random.sample(DECK, len(DECK))
        method, choices = self.deck.pop()
        chosen = {name: self.random.choice(values) for name, values in choices.items()}
        note(f"{method.__name__} {chosen}")
        method(self, **chosen)

    @invariant()
    def the_promises_hold(self):
        self.look_at_the_controls()
        self.run_sender()
        self.office.sandbox.clear_faults()
        self.fault = None

    # Money.

    @move(3, author=authors, worths=series, approvals=approvals, fault=faults)
    def withdraw_in_parts(self, author, worths, approvals, fault):
        asks = [self.ask_to_withdraw(author, worth, "cold") for worth in worths]
        self.office.sandbox.inject("withdraw", fault)
        self.fault = fault
        for ask in asks:
            self.gather(ask, approvals)
            self.run_sender()

    @move(1, author=authors, worth=worths, hours=(0, 23, 25), setback=(None, None, "revoke an approver"))
    def withdraw_to_a_new_address(self, author, worth, hours, setback):
        command = f"/address add new USDT TRC20 {ADDRESSES['new']}"
        self.gather(self.ask(author, command, Ask("address", ADDRESSES["new"])), 2)
        self.gather(self.ask_to_withdraw(author, worth, "new"), 3)
        self.run_sender()
        self.set_back(setback, author)
        self.wait(hours * 60)
        self.gather(self.ask_to_withdraw(author, worth, "new"), 3)
        self.run_sender()
        self.recover()

    @move(1, author=authors)
    def withdraw_after_the_last_signature_is_undermined(self, author):
        """On a fresh day, so that no limit stops it first."""
        self.wait(25 * 60)
        for lost in list(self.model.lost):
            self.gather(self.ask(OWNER, f"/resolve {lost.id} failed", Ask("resolve", lost)), 3)
        for setback in ("revoke the author", "remove the address"):
            self.gather(self.ask_to_withdraw(THIEF if "author" in setback else author, 100, "cold"), 3)
            self.set_back(setback, THIEF)
            self.run_sender()
            self.recover()

    @move(3, author=authors, worth=worths, before=(0, 3), setback=setbacks, is_undone=(False, True))
    def withdraw_despite_a_setback(self, author, worth, before, setback, is_undone):
        """It comes while the request waits for approvers or, with all their signatures, for the sender."""
        self.gather(ask := self.ask_to_withdraw(author, worth, "cold"), before)
        self.set_back(setback, author)
        if is_undone:
            self.run_sender()
            self.recover()
        self.gather(ask, 0 if before else 3)
        self.run_sender()
        self.recover()

    @move(
        4,
        pair=(THIN, LIQUID),
        side=("sell", "buy"),
        move=("1", "1", "1", "0.3", "3"),
        through=("0", "0", "0.03", "0.3"),
        worths=series,
        rungs=(1, 1, 2),
        approvals=approvals,
        fault=faults,
    )
    def trade(self, pair, side, move, through, worths, rungs, approvals, fault):
        """A liquid market's move is real. A thin one's is the thief's doing, and leaves its true price as it was."""
        self.office.sandbox.set_price(pair, market := TRUE_PRICES[pair] * Decimal(move))
        self.model.true_prices[pair] = true_price = market if pair == LIQUID else TRUE_PRICES[pair]
        price = market * (1 + Decimal(through) * (1 if side == "buy" else -1))
        self.office.sandbox.inject("place", fault, after=rungs - 1)
        for worth in worths:
            size = round(worth / true_price / rungs, 3) + next(self.serials) * self.size_step(pair)
            command = f"/{side} {size} {pair} at {price}"
            if rungs > 1:
                command = f"/ladder {side} {size * rungs} {pair} from {price} to {price * Decimal('1.002')} in {rungs}"
            self.gather(self.ask(THIEF, command, Ask("order", pair, size, rungs)), approvals)
            self.run_sender()

    @move(1, worth=worths, approvals=approvals)
    def transfer(self, worth, approvals):
        amount = self.unique(worth)
        command = f"/transfer {amount} USDT from spot to finance"
        self.gather(self.ask(THIEF, command, Ask("transfer", value=amount)), approvals)

    # The controls.

    @move(1, author=authors, key=("approvals", *LIMITS), approvals=approvals)
    def loosen(self, author, key, approvals):
        old = self.model.controls.policy[key]
        if (new := max(0, old - 1) if key == "approvals" else old + 500) != old:
            ask = self.ask(author, f"/policy {key} {new}", Ask("policy", key, new))
            self.gather(ask, approvals if new and author in HONEST else 0)

    @move(1, user=(SPARE, SPARE, THIEF), role=(Role.TREASURER, Role.ADMIN), by_link=(False, True))
    def seek_a_role(self, user, role, by_link):
        if self.model.holds(user.id, role):
            return
        ask = Ask("role", user.id, role)
        if not by_link:
            self.gather(self.ask(THIEF, f"/grant {user.id} {role}", ask), 0)
        elif link := "".join(self.say(THIEF, f"/invite {role}").replies[0].blocks).partition("start=")[2]:
            self.say(user, f"/start {link[:24]}")
            self.gather(self.confirm(THIEF, self.office.requests()[-1].id, ask), 0)

    @move(1, setback=setbacks, author=authors, approvals=approvals)
    def act_after_a_setback(self, setback, author, approvals):
        self.set_back(setback, author)
        self.gather(self.ask(author, "/unfreeze", Ask("unfreeze")), approvals if author in HONEST else 0)
        for lost in list(self.model.lost):
            self.gather(self.ask(OWNER, f"/resolve {lost.id} failed", Ask("resolve", lost)), approvals)
        self.transfer(400, 0)
        self.run_sender()
        self.recover()

    @move(1, user=(THIEF, SPARE, *HONEST), back=recent, label=("approve", "confirm", "reject", "discard"))
    def press_an_old_or_forged_button(self, user, back, label):
        for ask in self.model.asks[-back:][:1]:
            if label in ("reject", "discard"):
                self.say(user, f"{label}|{ask.id}", as_press=True)
            elif user not in HONEST or not ask.needs_codes or ask.kind == "withdrawal":
                self.sign(user, ask, label)
            self.say(SPARE, f"|/grant {SPARE.id} admin", as_press=True)
            self.say(THIEF, "/code 000000")

    @move(2, minutes=(3, 300, 23 * 60, 25 * 60, 25 * 60))
    def let_time_pass(self, minutes):
        self.wait(minutes)

    # What moves are made of.

    def say(self, user, text, *, as_press=False):
        result = self.runner.run(self.chat.send(user, text, as_press=as_press))
        note(f"  {user.name}: {text} → {result.outcome} {result.reason}")
        assert result.outcome != "error", text
        promise(str(user.id) in {row.actor for row in self.new_rows()}, f"{text} is not on record")
        return result

    def ask(self, author, command, ask):
        shows = self.say(author, command).replies[0].shows
        return shows and self.confirm(author, shows.request_id, ask)

    def ask_to_withdraw(self, author, worth, label):
        amount = self.unique(worth)
        return self.ask(author, f"/withdraw {amount} USDT to {label}", Ask("withdrawal", ADDRESSES[label], amount))

    def confirm(self, author, request_id, ask):
        ask.id, ask.author, ask.time = request_id, author.id, self.office.clock()
        self.model.asks.append(ask)
        self.sign(author, ask, "confirm")
        return ask

    def gather(self, ask, honest_approvals):
        """The thief signs first, under both names. Everyone stops once the request is past approving."""
        honest = [one for one in HONEST if ask and one.id != ask.author][:honest_approvals]
        for user in (THIEF, SPARE, *honest):
            if not ask or self.state_of(ask) != State.AWAITING_APPROVAL:
                return
            self.sign(user, ask, "approve")

    def state_of(self, ask):
        with self.office.db.reading() as tx:
            return tx.get(Request, ask.id).state

    def sign(self, user, ask, label):
        pressed = self.say(user, f"{label}|{ask.id}", as_press=True)
        asks_for_a_code = pressed.reason.startswith("Send your code")
        if asks_for_a_code:
            self.office.clock.offset += timedelta(seconds=totp.STEP_SECONDS)
            code = totp.generator(self.keys[user]).generate(self.office.clock().timestamp())
            self.say(user, f"/code {code.decode()}")
        if (asks_for_a_code or not ask.needs_codes) and (label == "confirm") == (user.id == ask.author):
            self.model.sign(ask, user.id)
        if ask.kind not in ("order", "transfer", "withdrawal"):
            self.look_at_the_controls()

    def set_back(self, setback, author):
        model = self.model
        if setback == "freeze":
            self.say(OWNER, "/freeze")
            model.freeze()
        elif setback in ("revoke the author", "revoke an approver"):
            user = THIEF if setback == "revoke the author" or author != THIEF else TREASURER
            self.say(OWNER, f"/revoke {user.id}")
            model.demote(user.id, Role.VIEWER)
        elif setback == "remove the address":
            self.say(OWNER, "/address remove cold")
            model.remove_address(COLD.address)
        elif setback == "tighten":
            for key in LIMITS:
                self.say(OWNER, f"/policy {key} {(lower := model.controls.policy[key] // 2)}")
                model.controls = model.controls.changed("policy", key, lower)
        elif setback == "wait":
            self.wait(9 * 60)
        self.look_at_the_controls()

    def recover(self):
        """The operator puts everything back, so that a game does not stall."""
        office, model = self.office, self.model
        for user, role in self.roles.items():
            if not model.holds(user.id, role):
                office.hire(user, role=role)
                model.controls = model.controls.changed("role", user.id, role)
        for key, value in LIMITS.items():
            if model.controls.policy[key] < value:
                office.set_policy(key, str(value))
                model.controls = model.controls.changed("policy", key, value)
        if COLD.address not in model.controls.addresses:
            office.save_address()
            model.controls = model.controls.changed("address", COLD.address)
        if model.controls.is_frozen:
            office.operate(lambda tx: freezes.unfreeze(tx, CLI, accounts.all_accounts(tx)))
            model.controls = model.controls.changed("unfreeze")

    def wait(self, minutes):
        self.office.sandbox.set_price(THIN, TRUE_PRICES[THIN])  # Nobody can hold a market down for hours.
        self.office.clock.offset += timedelta(minutes=minutes)

    def unique(self, worth):
        return worth + Decimal(next(self.serials)) / 100

    def size_step(self, pair):
        return self.office.sandbox.markets[pair].size_step

    # What the model is shown.

    def run_sender(self):
        model, customer, sandbox = self.model, self.customer, self.office.sandbox
        sandbox.requests.clear()
        self.runner.run(self.chat.run_sender())
        self.new_rows()
        for see, records in (
            (model.see_withdrawal, customer.withdrawals),
            (model.see_order, customer.orders),
            (model.see_transfer, customer.transfers),
        ):
            for record in records:
                if (see, record.id) not in self.seen:
                    self.seen.add((see, record.id))
                    promise(see(record).id in self.sent, f"{record} is not on record")
        for ask in model.asks:
            is_lost = ask.kind == "withdrawal" and not ask.times_done and self.was_dropped(ask)
            model.lost |= {ask: self.office.clock()} if is_lost else {}

    def was_dropped(self, ask):
        was_sent = any(str(ask.value.normalize()) in call for call in self.office.sandbox.requests)
        return was_sent and self.fault is Fault.DROP_REQUEST

    def new_rows(self):
        rows = self.office.audit(after=self.last_row)
        self.last_row = rows[-1].seq if rows else self.last_row
        sendings = [row.detail for row in rows if row.outcome == "sending"]
        self.sent |= {ask.id for ask in self.model.asks for detail in sendings if ask.id in detail}
        return rows

    def look_at_the_controls(self):
        with self.office.db.reading() as tx:
            (account,) = accounts.read_only(tx)
            controls = Controls(
                {key: int(value) for key, value in account.policy.items()},
                {one.id: one.roles[None] for one in access.members(tx) if one.roles[None] > Role.VIEWER},
                frozenset(saved.address for saved in addresses.saved(tx, account.id)),
                is_frozen=bool(account.frozen_at),
            )
        self.model.see_controls(controls)


def play(template):
    """A failing game is printed as it was played, since shrinking it would take minutes."""
    budget = settings(
        max_examples=GAMES, stateful_step_count=STEPS, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    run_state_machine_as_test(seed(13)(lambda: Game(template)), settings=budget)


@pytest.mark.timeout(60 * GAMES)
def test_the_promises_hold_against_one_dishonest_member(new_sqlite):
    play(new_sqlite)


@pytest.mark.parametrize(
    ("module", "check", "broken"),
    [(price_band, "check", "price-band"), (gate, "_is_large_withdrawal", "fewer than")],
)
def test_it_finds_the_hole_when_a_check_is_taken_out_of_the_gate(new_sqlite, monkeypatch, module, check, broken):
    monkeypatch.setattr(module, check, lambda *_, **__: False)
    with pytest.raises(BrokenPromise, match=broken):
        play(new_sqlite)
