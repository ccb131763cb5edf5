"""Watching on exchanges that list a whole account at once, at their size and within their rate limits."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from bot.watch.accounts import poller
from exchanges.base import Can
from exchanges.ccxt.adapter import Ccxt
from exchanges.model import EARN, SPOT, ZERO, Balance, MovementStatus, PartialList, Side
from tests.office import BALANCES, OWNER, THROUGH_CCXT
from tests.watch.accounts.test_deposits_and_withdrawals import THIEF

through_ccxt = pytest.mark.parametrize("exchange", THROUGH_CCXT)


@pytest.fixture(autouse=True)
def _no_sweeps(monkeypatch):
    """But for the one at each start."""
    monkeypatch.setattr(poller, "SWEEP_EVERY", 10**6)


async def test_a_sweep_of_many_coins_is_cheap_and_no_pair_is_too_far_down_the_list(office, watch):
    coins = [f"C{number}" for number in range(50)]
    customer = await watch.account("ccxt:binance", balances=dict.fromkeys(["EUR", *coins], "1000"))
    for coin in coins:
        office.sandbox.add_market(f"{coin}/EUR", Decimal(10))
    await watch.start()
    await office.kill()
    calls = watch.count_calls()
    await watch.start()
    await watch.polls()
    assert calls == {"open_orders": 1, "fills": 12, "all_deposits": 1, "all_withdrawals": 1}
    for coin in coins:
        customer.place(f"{coin}/EUR", Side.SELL, Decimal(5))
    await watch.settle()
    assert (len(watch.records("fill")), watch.records("alarm", "balance change"), calls["open_orders"]) == (50, [], 1)


async def test_on_kraken_each_event_costs_only_the_calls_that_explain_it(office, watch):
    customer = await watch.account("ccxt:kraken")
    await watch.start()
    calls = watch.count_calls()
    for event, cost in (
        (lambda: None, {}),
        (lambda: customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(58000)), {"open_orders": 1}),
        (lambda: customer.fill(customer.orders[0]), {"open_orders": 1, "fills": 1}),
        (lambda: customer.deposit("USDT", Decimal(5)), {"fills": 1, "all_deposits": 1}),
    ):
        calls.clear()
        event()
        await watch.polls(4)
        assert calls == cost
    assert len(watch.records("fill", "deposit record")) == 2


async def test_a_trade_on_a_pair_listed_a_moment_ago_is_a_fill(office, watch, monkeypatch):
    customer = await watch.account("upex")
    await watch.start()
    monkeypatch.setattr("exchanges.common.adapter.JUST_READ_SECONDS", 0)
    office.sandbox.add_market("NEW/USDT", Decimal(10))
    customer.place("NEW/USDT", Side.BUY, total=Decimal(50))
    await watch.settle()
    assert (len(watch.records("fill")), watch.records("alarm", "balance change")) == (1, [])


@through_ccxt
async def test_a_coin_bought_and_withdrawn_between_polls_raises_the_alarm(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    calls = watch.count_calls()
    await office.pass_time(seconds=2)  # Withdrawals are timed to the second.
    customer.place("ETH/USDT", Side.BUY, Decimal(2))
    customer.withdraw("ETH", "ERC20", customer.free("ETH"), "0xthief").status = MovementStatus.DONE
    await watch.settle()
    await office.api.expect(OWNER.id, "0xthief", button="Freeze")
    await office.ask(OWNER, "/withdrawals", "All coins, for the last 89 days", "0xthief")
    assert (len(watch.records("fill")), watch.records("balance change"), calls["withdrawals"]) == (1, [], 0)


@through_ccxt
async def test_what_was_read_by_coin_and_pair_is_neither_repeated_nor_missed(office, watch, monkeypatch, exchange):
    customer = await watch.account(exchange)
    can, lacking = Ccxt.can, {Can.ANY_COIN, Can.ANY_MARKET, Can.ALL_OPEN_ORDERS}
    monkeypatch.setattr(Ccxt, "can", lambda self, what: what not in lacking and can(self, what))
    await watch.start()
    await office.pass_time(seconds=2)  # These records are timed to the second.
    for hours in (30, 0):  # The first of each has been forgotten by the time of the second.
        customer.deposit("USDT", Decimal(7))
        customer.withdraw("USDT", "TRC20", Decimal(500), THIEF).status = MovementStatus.DONE
        customer.place("BTC/USDT", Side.SELL, Decimal("0.1"))
        await watch.polls()
        office.clock.offset += timedelta(hours=hours)
    await office.kill()
    customer.deposit("ETH", Decimal(1))
    customer.withdraw("ETH", "ERC20", Decimal(1), "0xthief").status = MovementStatus.DONE
    lacking.clear()
    for _ in range(2):
        office.clock.offset += timedelta(hours=1)
        await watch.start()
        await watch.settle()
        await office.kill()
    kinds = ("deposit record", "alarm", "fill", "balance change")
    assert [len(watch.records(kind)) for kind in kinds] == [3, 3, 2, 0]


async def test_what_a_short_list_left_out_is_found_once_it_is_whole(office, watch):
    customer = await watch.account("ccxt:kraken")
    _, other = (customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(58000)) for _ in range(2))
    await watch.start("fills")
    is_short = True
    for method in ("open_orders", "fills", "all_withdrawals"):
        watch.alter(method, lambda records: PartialList([], "It gives only 500.") if is_short else records)
    customer.place("BTC/USDT", Side.SELL, Decimal("0.1"))
    customer.withdraw("BTC", "BTC", Decimal("0.5"), "bc1qthief").status = MovementStatus.DONE
    await watch.polls()
    await office.pass_time(hours=1)
    await watch.polls(5)
    await office.api.expect(OWNER.id, "Some records of main cannot be read", "only 500")
    customer.cancel(other)
    await office.api.expect(OWNER.id, "Order cancelled", other.id)
    is_short = False
    await office.api.expect(OWNER.id, "bc1qthief", button="Freeze")
    await watch.polls()
    assert (len(watch.records("fill")), len(watch.records("order end"))) == (1, 1)


@pytest.mark.parametrize(("recorded", "fee"), [(199, None), (200, None), (201, Decimal(1))])
async def test_our_withdrawal_is_ours_however_it_is_recorded(office, watch, recorded, fee):
    def as_recorded(records):
        return [replace(one, amount=Decimal(recorded), fee=fee, address=one.address.upper()) for one in records]

    customer = await watch.treasury("ccxt:binance")
    watch.alter("all_withdrawals", as_recorded)
    await watch.start()
    await office.carry_out("/withdraw 200 USDT to cold", "Withdrawal accepted")
    for status in (MovementStatus.PENDING, MovementStatus.FAILED):
        customer.withdrawals[0].status = status
        await watch.settle()
    await office.api.expect(OWNER.id, "Withdrawal from main", "failed", "Asked by Owner")
    assert watch.records("alarm", "balance change") == []
    customer.withdraw("USDT", "TRC20", Decimal(200), customer.withdrawals[0].address)
    await office.api.expect(OWNER.id, "did not send", button="Freeze")


async def test_earn_is_no_news_until_funds_go_missing_from_it(office, watch, monkeypatch):
    btc = Decimal(BALANCES["BTC"])
    wallet = [btc, ZERO]

    async def with_earn(_, name=SPOT):
        spot, earn = wallet
        form = Balance(coin="LDBTC", free=earn, held=ZERO, form_of="BTC")
        in_earn = Balance(coin="BTC", free=earn, held=ZERO)
        return {SPOT: [Balance(coin="BTC", free=spot, held=ZERO), form], EARN: [in_earn]}.get(name, [])

    await watch.account("ccxt:binance")
    monkeypatch.setattr(Ccxt, "balances", with_earn)
    await watch.start()
    calls = watch.count_calls()
    for spot, earn, is_quiet in ((-1, "1", False), (-1, "1.00001", True), (-1, "1.02", False), (0, "0.02", False)):
        calls.clear()
        wallet[:] = btc + spot, Decimal(earn)
        await watch.settle()
        assert not (is_quiet and calls)
    assert watch.records("alarm", "balance change") == []
    wallet[1] = ZERO
    await watch.settle()
    assert "BTC fell by 0.02" in watch.records("alarm")[0]
