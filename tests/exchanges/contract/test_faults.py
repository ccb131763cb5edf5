import asyncio
from datetime import timedelta
from decimal import Decimal
from itertools import islice
from unittest.mock import patch

import pytest

from exchanges.base import Can
from exchanges.errors import KeyRejected, OutcomeUnknown, RateLimited, Refused
from exchanges.model import SPOT, Address, Credentials, Side
from exchanges.sandbox import Fault
from tests.exchanges.contract.conftest import CREDENTIALS
from tests.exchanges.contract.support import SIZE, limit
from tests.exchanges.samples import TRON

COLD = Address(coin="USDT", network="TRC20", address=TRON)
ENDINGS = {
    Fault.DROP_REQUEST: OutcomeUnknown,
    Fault.DROP_REPLY: OutcomeUnknown,
    Fault.CUT_SHORT: OutcomeUnknown,
    Fault.GATEWAY_PAGE: OutcomeUnknown,
    Fault.WRONG_SHAPE: OutcomeUnknown,
    Fault.VAGUE_ERROR: OutcomeUnknown,
    Fault.REDIRECT: OutcomeUnknown,
    Fault.REFUSE: Refused,
}


async def test_whatever_goes_wrong_money_moves_in_one_call(exchange, market, customer, sandbox):
    def resting():
        return customer.place("BTC/USDT", Side.BUY, SIZE, Decimal(58000)).id

    acts = [("place", lambda: exchange.place(market, limit())), ("cancel", lambda: exchange.cancel(market, resting()))]
    if exchange.can(Can.PLACE_BATCH):
        acts.append(("place", lambda: exchange.place_batch(market, [limit(), limit(57000)])))
    if exchange.can(Can.CANCEL_BATCH):
        acts.append(("cancel", lambda: exchange.cancel_batch(market, [resting(), resting()])))
    if exchange.can(Can.CANCEL_ALL):
        acts.append(("cancel", lambda: exchange.cancel_all(market)))
    if exchange.can(Can.TRANSFER):
        wallet = (await exchange.wallets())[1]
        acts.append(("transfer", lambda: exchange.transfer("USDT", Decimal(1), SPOT, wallet, resting())))
    if exchange.can(Can.WITHDRAW):
        customer.certify(COLD.coin, COLD.network, COLD.address)
        route = (await exchange.withdrawal_terms(COLD)).route
        acts.append(("withdraw", lambda: exchange.withdraw(COLD, Decimal(40), route)))

    for operation, act in acts:
        for fault, ending in ENDINGS.items():
            await exchange.balances()  # Leaves a connection alive.
            sandbox.calls.clear()
            sandbox.inject(operation, fault)
            with pytest.raises(ending):
                await act()
            assert sandbox.calls == {operation: 1}, fault


async def test_reads_ride_out_a_fault(exchange, sandbox):
    for fault in (fault for fault, ending in ENDINGS.items() if ending is OutcomeUnknown):
        sandbox.inject("balances", fault)
        assert len(await exchange.balances()) == 3, fault


async def test_too_many_requests(exchange, market, customer, sandbox):
    sandbox.inject("place", Fault.TOO_MANY)
    with pytest.raises(RateLimited):
        await exchange.place(market, limit())
    assert (sandbox.calls["place"], customer.orders) == (1, [])


@pytest.mark.parametrize("minutes", [-7, 7])
async def test_a_clock_that_is_off_by_minutes_is_corrected(exchange, market, sandbox, subject, clock, minutes):
    sandbox.clock_offset = timedelta(minutes=minutes)
    await exchange.place(market, limit())
    sandbox.clock_offset *= -1 if subject.checks_time else 1
    assert len(await exchange.open_orders(market)) == 1
    assert abs(await exchange.server_time() - clock() - sandbox.clock_offset) < timedelta(seconds=5)


async def test_a_wrong_or_disabled_key(exchange, open_exchange, customer):
    for credentials in (Credentials("unknown", CREDENTIALS.secret), Credentials(CREDENTIALS.key, "mistaken")):
        with pytest.raises(KeyRejected):
            await open_exchange(credentials).balances()
    customer.disabled = True
    with pytest.raises(KeyRejected):
        await exchange.balances()


async def test_the_default_rate_limits_are_kept(open_exchange, market, customer, sandbox, subject):
    """The sandbox records a violation if they are not."""
    sandbox.enforce_rate_limits = True
    exchange = open_exchange(options={})
    loop = asyncio.get_running_loop()
    time = loop.time()
    with patch.object(loop, "time", lambda: time):  # The limits run on the loop's time, on both sides.
        placing = [asyncio.create_task(exchange.place(market, limit(50000 + n))) for n in range(subject.burst + 2)]
        for placed in islice(asyncio.as_completed(placing), subject.burst):
            await placed
        while not all(task.done() for task in placing):
            time += 0.002
            await asyncio.sleep(0)
    assert len(set(await asyncio.gather(*placing))) == len(customer.orders) == subject.burst + 2
