"""Each way in which an answer can fail, for each kind of request, on each exchange that has it."""

from copy import copy
from datetime import timedelta
from decimal import Decimal

import pytest

from bot.demo.world import COLD
from exchanges.http.transport import Transport
from exchanges.model import OrderStatus, Side
from exchanges.sandbox import Fault
from tests.office import OWNER, THROUGH_CCXT, TREASURER

UNCLEAR = [fault for fault in Fault if fault.acts_at_once]
WALLETS = {"ubitex": "finance", "ubiex": "fiat", "ccxt:binance": "funding"}
everywhere = pytest.mark.parametrize(
    "exchange", ["ubitex", "ubiex", "hibt", "upex", *THROUGH_CCXT]
)  # UniDax is as Upex.
with_funding = pytest.mark.parametrize("exchange", [*WALLETS, "ccxt:kraken"])


@pytest.fixture
async def customer(office, exchange):
    customer = await office.treasury(exchange, unthrottled=True)
    office.start()
    return customer


@pytest.fixture
def short_deadline(monkeypatch):
    """For calls that move money alone, so that a busy machine fails no read."""
    fetch = Transport.fetch

    def fetch_in_a_hurry(transport, request, *, repeatable):
        hurried = copy(transport)
        hurried.timeout = 1
        return fetch(transport if repeatable else hurried, request, repeatable=repeatable)

    monkeypatch.setattr(Transport, "fetch", fetch_in_a_hurry)


async def through_each_fault(office, operation, act):
    """`act` ends once Teller has found out what happened."""
    for count, fault in enumerate(UNCLEAR, 1):
        office.sandbox.inject(operation, fault)
        await act()
        assert office.sandbox.calls[operation] == count, fault


@everywhere
async def test_identical_orders_are_each_found_and_none_is_repeated(office, customer, short_deadline):
    async def place():
        mark = office.api.mark()
        await office.do(OWNER, "/buy 0.01 BTC at 58000", "Outcome unknown", "Do not repeat")
        await office.api.expect(OWNER.id, "It did go through", customer.orders[-1].id, since=mark)

    await through_each_fault(office, "place", place)


@everywhere
async def test_a_cancel_is_read_back(office, customer, short_deadline):
    async def cancel():
        order = customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(50000))
        await office.do(OWNER, "/cancel all BTC/USDT", f"Order {order.id}: cancelled")
        assert order.status is OrderStatus.CANCELLED

    await through_each_fault(office, "cancel", cancel)


@pytest.mark.parametrize("exchange", WALLETS)
async def test_a_transfer_is_found_by_the_balance(office, customer, short_deadline, exchange):
    command = f"/transfer 100 USDT from spot to {WALLETS[exchange]}"
    await through_each_fault(office, "transfer", lambda: office.do(OWNER, command, "Transferred", "exactly that"))


@with_funding
async def test_identical_withdrawals_are_each_found_and_none_is_repeated(office, customer, short_deadline):
    await through_each_fault(
        office, "withdraw", lambda: office.carry_out("/withdraw 20 USDT to cold", "did go through")
    )
    assert len(customer.withdrawals) == len(UNCLEAR)


@everywhere
async def test_an_order_that_shows_up_late_is_found_and_an_older_lookalike_is_not_taken_for_it(office, customer):
    twin = customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(58000))
    office.sandbox.inject("place", Fault.LATE)
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Outcome unknown")
    await office.pass_time(seconds=30)
    assert [request.state for request in office.requests()] == ["unknown"]
    await office.pass_time(seconds=20)
    await office.api.expect(OWNER.id, "It did go through", customer.orders[1].id)
    assert twin.id not in office.shown(OWNER.id)


@everywhere
async def test_an_order_that_filled_at_once(office, customer, exchange):
    office.sandbox.inject("place", Fault.DROP_REPLY)
    await office.do(OWNER, "/sell 0.1 BTC", "Outcome unknown")
    await office.pass_time(seconds=61)
    if exchange == "ubiex":
        await office.api.expect(OWNER.id, "still unknown", "BTC balance fell by 0.1", "/resolve")
    else:
        await office.api.expect(OWNER.id, "did go through, and is filled", customer.orders[0].id)


@everywhere
async def test_an_order_that_never_arrived_is_called_so_only_where_that_can_be_known(office, customer, exchange):
    office.sandbox.inject("place", Fault.DROP_REQUEST)
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Outcome unknown")
    await office.pass_time(minutes=4)
    await office.api.expect(OWNER.id, "was not placed" if exchange in ("ubitex", *THROUGH_CCXT) else "still unknown")
    assert (customer.orders, office.sandbox.calls["place"]) == ([], 1)


@pytest.mark.parametrize("exchange", ["ccxt:binance"])
async def test_after_days_of_downtime_a_missing_order_is_not_called_unplaced(office, customer):
    office.sandbox.inject("place", Fault.DROP_REQUEST)
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Outcome unknown")
    await office.pass_time(days=8)
    await office.api.expect(OWNER.id, "still unknown")


@everywhere
async def test_a_cancel_that_never_arrived_says_that_the_order_is_still_open(office, customer):
    order = customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(50000))
    office.sandbox.inject("cancel", Fault.DROP_REQUEST)
    await office.do(OWNER, "/cancel all BTC/USDT", "Outcome unknown")
    await office.pass_time(seconds=61)
    await office.api.expect(OWNER.id, order.id, "still open")


@everywhere
async def test_a_ladder_says_which_rungs_stand(office, customer, exchange):
    is_batch = exchange == "ubiex"
    office.sandbox.inject("place", Fault.DROP_REPLY, after=0 if is_batch else 1)
    doubt = await office.do(
        OWNER, "/ladder buy 0.03 BTC from 58000 to 56000 in 3", "Outcome unknown", "Do not repeat it:"
    )
    result = await office.api.expect(OWNER.id, "Ladder placed" if is_batch else "Ladder only partly placed")
    assert len(customer.orders) == (3 if is_batch else 2)
    assert all(f"{order.price:,.0f}: order {order.id}" in result.text for order in customer.orders)
    assert is_batch or all(words in doubt.text for words in ("57,000: unknown", "56,000: not placed"))


@everywhere
async def test_killed_during_the_call_it_is_found_after_the_restart(office, customer):
    office.sandbox.inject("place", Fault.HANG)
    await office.do(OWNER, "/buy 0.01 BTC at 58000")
    await office.until(lambda: customer.orders)
    await office.kill()
    office.start()
    await office.api.expect(OWNER.id, "It did go through", customer.orders[0].id)
    assert office.sandbox.calls["place"] == 1


@with_funding
async def test_an_unknown_withdrawal_counts_and_warns_until_it_is_resolved(office, customer):
    office.set_policy("daily-withdraw-limit", "500")
    customer.withdraw(COLD.coin, COLD.network, Decimal(300), COLD.address)
    office.sandbox.inject("withdraw", Fault.DROP_REQUEST)
    await office.carry_out("/withdraw 300 USDT to cold", "Outcome unknown")
    await office.pass_time(minutes=5)
    await office.refused(OWNER, "/withdraw 300 USDT to cold", "only 200.00 is left")
    await office.ask(OWNER, "/withdraw 100 USDT to cold", "has an unknown outcome")
    unknown = office.requests()[0]
    await office.refused(TREASURER, f"/resolve {unknown.id} failed", "admin role")
    await office.carry_out(f"/resolve {unknown.id} failed", "Settled as failed")
    assert "Warning" not in (await office.ask(OWNER, "/withdraw 300 USDT to cold", button="Confirm")).text


@pytest.mark.parametrize("exchange", ["ubitex"])
async def test_a_transfer_is_not_claimed_when_another_request_could_explain_the_balance(office, customer):
    command = "/transfer 100 USDT from spot to finance"
    office.sandbox.inject("transfer", Fault.DROP_REQUEST)
    await office.do(OWNER, command, "Outcome unknown")
    await office.do(OWNER, command, "Transferred")
    await office.pass_time(seconds=61)
    await office.api.expect(OWNER.id, "still unknown")


@pytest.mark.parametrize("exchange", ["ubitex"])
async def test_a_slow_ladders_last_rung_gets_its_own_time_to_show_up(office, customer):
    office.sandbox.inject("place", Fault.HANG)
    office.sandbox.inject("place", Fault.LATE)
    await office.do(OWNER, "/ladder buy 0.02 BTC from 58000 to 57000 in 2")
    await office.until(lambda: customer.orders)
    office.clock.offset += timedelta(minutes=4)
    office.sandbox.release()
    await office.api.expect(OWNER.id, "57,000: unknown")
    for _ in range(3):
        await office.pass_time(seconds=20)
    await office.api.expect(OWNER.id, "Ladder placed", customer.orders[1].id)


@pytest.mark.parametrize("exchange", ["ubitex"])
async def test_a_withdrawal_is_stopped_if_its_duplicate_became_unknown_after_its_preview(office, customer):
    second = await office.ask(TREASURER, "/withdraw 20 USDT to cold", button="Confirm")
    office.sandbox.inject("withdraw", Fault.DROP_REQUEST)
    await office.carry_out("/withdraw 20 USDT to cold", "Outcome unknown")
    await office.press(TREASURER, second, "Confirm", "may have gone through")
    assert office.sandbox.calls["withdraw"] == 1
