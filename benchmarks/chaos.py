"""Runs the real process under random faults and `kill -9`, then compares the exchanges' books with Teller's.

    python -m benchmarks.chaos [--requests 2000] [--kills 100] [--seed 1] [--late-by 45]

The seed fixes what is asked and which faults come. Where a kill lands is up to the machine.
"""

import argparse
import asyncio
import json
import sys
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from itertools import count
from random import Random
from tempfile import TemporaryDirectory

from sqlmodel import col

from benchmarks.books import SMALLEST_SIZE, Intent, compare, evidence
from benchmarks.outsiders import Outsiders
from bot.demo.botapi import User
from bot.demo.team import current_code
from bot.demo.world import COLD
from bot.desk.team.access import Role
from bot.desk.text.numbers import show
from exchanges.model import OrderStatus, Side
from exchanges.sandbox import Fault
from storage.tables import Request
from tests.office import EXCHANGES, OWNER, Office, end

PEOPLE = 24
FAULT_RATE = 0.25
FUNDS = {"USDT": "100000000", "BTC": "1000"}
WALLETS = {"ubitex": "finance", "ubiex": "fiat"}
OPERATIONS = {
    "order": ["place"],
    "amend": ["cancel", "place"],
    "cancel": ["cancel"],
    "transfer": ["transfer"],
    "withdrawal": ["withdraw"],
}
READS = ("balances", "open_orders", "past_orders", "fills", "ticker", "withdrawals")
SETTLING_SECONDS = 8  # In which a false alarm about the last trade would come.
SETTINGS = {"poll_seconds": 1, "http_timeout_seconds": 2}


class Chaos:
    def __init__(self, office, requests, kills, seed, late_by):
        self.office, self.api = office, office.api
        self.requests, self.kills, self.seed, self.late_by = requests, kills, seed, late_by
        self.intents, self.tally = [], Counter()
        self.outsiders = Outsiders(office, seed)
        self._numbers = count()

    async def run(self):
        people = await self._set_up()
        self.process = await self.office.spawn(**SETTINGS)
        await self._ask(OWNER, "/subscribe fills", "Subscribed")
        await self.office.until(self.office.has_polled_all, 60)
        outsiders = asyncio.create_task(self.outsiders.run())
        async with asyncio.TaskGroup() as group:
            group.create_task(self._kill())
            for user in people:
                group.create_task(self._work(user))
        self.outsiders.is_over.set()
        await self._calm_down(outsiders)
        return {**self.tally, **self.outsiders.tally, **compare(self.office, self.intents)}

    async def _set_up(self):
        for exchange in EXCHANGES:
            await self.office.account(exchange, exchange, FUNDS, unthrottled=True)
            self.office.sandboxes[exchange].late_by = timedelta(seconds=self.late_by)
        await self.outsiders.set_up()
        for exchange in WALLETS:
            self.office.save_address(on=exchange)
            self.office.set_policy("approvals", "0", on=exchange)
        people = [User(1000 + number, f"Person {number}") for number in range(PEOPLE)]
        self.office.hire(*people, role=Role.TREASURER)
        self.office.enrol(*people)
        return people

    async def _kill(self):
        """Kills are spread over the requests, so that each lands on a busy process."""
        rng = Random(self.seed)
        for kill in range(1, self.kills + 1):
            mark, due = self.api.mark(), kill * self.requests // (self.kills + 1)
            await self.office.until(lambda mark=mark, due=due: self._may_kill(mark, due), 600)
            await asyncio.sleep(rng.random() / 2)
            await end(self.process)
            self.tally["kills"] += 1
            self.process = await self.office.spawn(**SETTINGS)

    def _may_kill(self, mark, due):
        assert self.process.returncode is None, self.office.log_file.read_text()[-3000:]
        return self.api.mark() > mark and self.tally["confirmed"] >= due

    async def _work(self, user):
        while self._sent() < self.requests or self.tally["kills"] < self.kills:
            number = next(self._numbers)
            rng = Random(f"{self.seed} {number}")
            intent, command = self._think(rng, number)
            self.intents.append(intent)
            try:
                await self._carry_out(user, intent, command, rng)
            except TimeoutError:
                self.tally["given up for want of a preview"] += 1
            self._stir(intent.account, rng)

    def _sent(self):
        with self.office.db.reading() as tx:
            return tx.count(Request, col(Request.sent_at).is_not(None))

    def _think(self, rng, number):
        """Each amount is used once, which is how a record on the exchange is traced to its request."""
        account, size = rng.choice(EXCHANGES), SMALLEST_SIZE + Decimal(number) / 10**5
        kinds = ["order"] * 6 + ["ladder", "cancel", "amend", "amend", "stop", "amend stop"]
        kinds += ["transfer", "withdrawal"] * 2 if account in WALLETS else []
        kind, amount, side = rng.choice(kinds), 20 + Decimal(number) / 100, rng.choice(["buy", "sell"])
        if kind == "cancel" and (order := self._resting(account, rng)):
            return Intent(account, kind, order.id, [(kind, order.id)]), f"/cancel {order.id}"
        if kind == "amend" and (order := self._resting(account, rng, spared=0)):
            price = (55000 if order.side is Side.BUY else 65000) + Decimal(number + 1) / 100
            deeds = [("cancel", order.id), ("order", order.side, None, price)]
            return Intent(account, kind, show(price), deeds), f"/amend {order.id} at {price}"
        if kind in ("stop", "amend stop"):
            held = self._held(account, rng) if kind == "amend stop" else None
            head = f"/amend {held.id} {size}" if held else f"/sell {size} BTC"
            command = f"{head} stop {rng.choice(['-0.02%', '-0.1%'])} at 59000"
            return Intent(account, "order", show(size), [("order", "sell", size, 59000)]), command
        if kind == "ladder":
            rungs = [("order", "buy", size, price) for price in (58000, 57000, 56000)]
            return Intent(account, "order", show(size), rungs), f"/ladder buy {size * 3} BTC from 58000 to 56000 in 3"
        if kind == "transfer":
            command = f"/transfer {amount} USDT from spot to {WALLETS[account]}"
            return Intent(account, kind, show(amount), [(kind, amount, WALLETS[account])]), command
        if kind == "withdrawal":
            return Intent(
                account, kind, show(amount), [(kind, amount, COLD.address)]
            ), f"/withdraw {amount} USDT to cold"
        price = rng.choice([59000, 61000])
        return Intent(account, "order", show(size), [("order", side, size, price)]), f"/{side} {size} BTC at {price}"

    async def _carry_out(self, user, intent, command, rng):
        shows = f"{intent.account} ("
        preview = await self._ask(user, f"{command} on {intent.account}", shows, intent.shows, button="Confirm")
        if rng.random() < 0.1:
            self.tally["discarded or left"] += 1
            if rng.random() < 0.5:
                self.api.press(user, preview, "Discard")
            return
        if rng.random() < FAULT_RATE:
            self.office.sandboxes[intent.account].inject(rng.choice(OPERATIONS[intent.kind]), rng.choice(list(Fault)))
            self.tally["faults"] += 1
        mark, data = self.api.mark(), preview.button("Confirm").data
        intent.confirmed = intent.kind != "withdrawal"
        presses = [self.api.press_data(user, preview, data) for _ in range(rng.choice([1, 1, 2, 3]))]
        if intent.kind == "withdrawal":
            await self.api.expect(user.id, "Send your code", since=mark, timeout=30)
            intent.confirmed = True
            self.api.send(user, f"/code {current_code(self.office.db, user.id)}")
        self.tally["confirmed"] += 1
        await self.api.expect(user.id, since=mark, after_id=preview.id, timeout=30)
        if rng.random() < 0.1:
            with suppress(LookupError):  # It may be too old to replay.
                self.api.replay(presses[0].update_id)

    def _stir(self, account, rng):
        sandbox = self.office.sandboxes[account]
        sandbox.latency = rng.random() / 5
        _lower_price(sandbox, min(10, 3000 // self.requests))
        if rng.random() < 0.1:
            sandbox.inject(rng.choice(READS), rng.choice([Fault.DROP_REPLY, Fault.GATEWAY_PAGE, Fault.CUT_SHORT]))
        if order := self._resting(account, rng):
            self.office.customers[account].fill(order, rng.choice([None, min(order.remaining, Decimal("0.002"))]))

    def _resting(self, account, rng, spared=5):
        resting = [order for order in self.office.customers[account].orders if order.status is OrderStatus.OPEN]
        return rng.choice(resting) if len(resting) > spared else None

    def _held(self, account, rng):
        with self.office.db.reading() as tx:
            held = tx.all(Request, Request.state == "held", Request.account_name == account)
        return rng.choice(held) if held else None

    async def _ask(self, user, command, *words, button=None):
        mark, sent = self.api.mark(), self.api.send(user, command)
        return await self.api.expect(user.id, *words, button=button, since=mark, after_id=sent.id, timeout=15)

    async def _calm_down(self, outsiders):
        """Lets late orders arrive, the pollers catch up and the outbox empty."""
        for sandbox in self.office.sandboxes.values():
            sandbox.clear_faults()
            sandbox.latency = 0
            _lower_price(sandbox, 100)  # Past every stop that is still held.
        await asyncio.gather(outsiders, asyncio.sleep(max(self.late_by, SETTLING_SECONDS)))
        for _ in range(20):
            await asyncio.sleep(2)
            if self.office.is_idle() and not any(map(compare(self.office, self.intents).get, MUST_BE_ZERO)):
                break


def _lower_price(sandbox, by):
    sandbox.set_price("BTC/USDT", sandbox.markets["BTC/USDT"].price - by)


MUST_BE_ZERO = (
    "duplicates",
    "fired twice",
    "missed",
    "amended beyond the total",
    "sent without confirmation",
    "missing from the audit trail",
    "fills never reported",
    "wrong outcomes",
    "false alarms",
    "thefts without an alarm",
)


async def run_chaos(database_url, requests, kills, seed, late_by=45):
    async with Office(database_url) as office:
        results = await Chaos(office, requests, kills, seed, late_by).run()
        results["tracebacks"] = office.log_file.read_text().count("Traceback")
        if results["tracebacks"]:
            sys.stderr.write(office.log_file.read_text())
        if any(results[name] for name in MUST_BE_ZERO):
            sys.stderr.writelines(f"{line}\n" for line in evidence(office))
        return results


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name, default in (("requests", 2000), ("kills", 100), ("seed", 1), ("late-by", 45)):
        parser.add_argument(f"--{name}", type=int, default=default)
    with TemporaryDirectory() as folder:
        results = asyncio.run(run_chaos(f"sqlite:///{folder}/teller.db", **vars(parser.parse_args())))
    sys.stdout.write(json.dumps(results, indent=2) + "\n")
    sys.exit(any(results[name] for name in (*MUST_BE_ZERO, "tracebacks")))


if __name__ == "__main__":
    main()
