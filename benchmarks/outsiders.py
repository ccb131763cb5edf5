"""What others do on the exchanges during the chaos run: ordinary trading, which must never alarm, and thefts.

Each has accounts of its own, so that every alarm can be traced. They share the team's exchanges, faults and kills.
"""

import asyncio
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from itertools import count
from random import Random

from exchanges.model import SPOT, MovementStatus, Side
from storage.tables import AuditEvent
from tests.office import EXCHANGES

FUNDS = {"USDT": "10000000", "BTC": "100", "SOL": "100000"}
LIST_WITHDRAWALS = ("ubitex", "ubiex")
THIEF = "TUnknownDestination00000000000000"
RIGGED_PAIR = "SOL/ETH"
ALARM_SECONDS = 660  # Teller can wait ten minutes for a list that keeps failing.
PAUSE_SECONDS = 7


def robbed(exchange):
    return f"robbed-{exchange}"


class Outsiders:
    def __init__(self, office, seed):
        self.office, self.seed = office, seed
        self.tally = Counter({"thefts": 0, "thefts without an alarm": 0, "outside trades": 0})
        self.is_over = asyncio.Event()

    async def set_up(self):
        for exchange in EXCHANGES:
            for name in (f"shared-{exchange}", robbed(exchange)):
                await self.office.account(exchange, name, FUNDS, beside=exchange, unthrottled=True)
            self.office.sandboxes[exchange].add_market(RIGGED_PAIR, Decimal("0.001"))

    async def run(self):
        await asyncio.gather(*map(self._trade, EXCHANGES), *map(self._rob, EXCHANGES))

    async def _trade(self, exchange):
        rng, customer = Random(f"{self.seed} trade {exchange}"), self.office.customers[f"shared-{exchange}"]
        while not self.is_over.is_set():
            size = Decimal(rng.randint(10, 100)) / 1000
            for side in rng.choice([[Side.BUY], [Side.SELL], [Side.BUY, Side.SELL]]):
                customer.place("BTC/USDT", side, size)
                self.tally["outside trades"] += 1
            if rng.random() < 0.1:
                customer.deposit("USDT", Decimal(rng.randint(10, 100)))
            if exchange == "ubiex" and rng.random() < 0.2:
                customer.transfer("USDT", Decimal(5000), SPOT, "fiat")
            await self._pause(rng)

    async def _rob(self, exchange):
        """One theft at a time, each of which must add an alarm."""
        rng, name = Random(f"{self.seed} rob {exchange}"), robbed(exchange)
        thefts = [_withdraw, _give_away, *([_withdraw_a_deposit] if exchange in LIST_WITHDRAWALS else [])]
        for turn in count(EXCHANGES.index(exchange)):
            await self._pause(rng)
            if self.is_over.is_set():
                return
            before = self._alarms_on(name)
            thefts[turn % len(thefts)](self.office.customers[name], Decimal(rng.randint(200, 900)))
            self.tally["thefts"] += 1
            try:
                async with asyncio.timeout(ALARM_SECONDS):
                    while self._alarms_on(name) == before:  # noqa: ASYNC110
                        await asyncio.sleep(0.5)
            except TimeoutError:
                self.tally["thefts without an alarm"] += 1

    async def _pause(self, rng):
        with suppress(TimeoutError):
            await asyncio.wait_for(self.is_over.wait(), rng.random() * PAUSE_SECONDS)

    def _alarms_on(self, name):
        with self.office.db.reading() as tx:
            return tx.count(AuditEvent, AuditEvent.account == name, AuditEvent.action == "alarm")


def _withdraw(customer, amount):
    customer.withdraw("USDT", "TRC20", amount, THIEF).status = MovementStatus.DONE


def _withdraw_a_deposit(customer, amount):
    """It leaves the balance as it was."""
    before = customer.free("USDT")
    _withdraw(customer, amount)
    customer.deposit("USDT", before - customer.free("USDT"))


def _give_away(customer, amount):
    customer.place(RIGGED_PAIR, Side.SELL, amount // 10)
