from datetime import timedelta
from decimal import Decimal

import pytest

from exchanges.model import Side
from exchanges.sandbox import Fault, Operation
from tests.office import EXCHANGES, GROUP, OWNER, THROUGH_CCXT, TRADER

everywhere = pytest.mark.parametrize("exchange", EXCHANGES + THROUGH_CCXT)


@everywhere
async def test_whoever_placed_an_order_hears_of_each_fill_once(office, watch, exchange):
    customer = await watch.account(exchange)
    office.hire(TRADER)
    await watch.start()
    await office.do(TRADER, "/buy 0.03 BTC at 58000", "Order placed")
    [order] = customer.orders
    customer.fill(order, Decimal("0.01"))
    await office.api.expect(TRADER.id, "partly filled", "Bought 0.01 BTC at 58,000", "0.01 of 0.03", order.id, "Fee")
    customer.fill(order)
    await office.api.expect(TRADER.id, "Order filled", "Bought 0.02 BTC", order.id, f"Placed by Trader ({TRADER.id})")
    await office.kill()
    await watch.start()
    await watch.settle()
    assert (len(watch.records("fill")), watch.records("alarm", "balance change")) == (2, [])
    assert office.shown(OWNER.id) == ""


@everywhere
async def test_orders_from_the_exchanges_own_site_are_reported_and_old_history_is_not(office, watch, exchange):
    customer = await watch.account(exchange)
    customer.place("ETH/USDT", Side.BUY, Decimal("0.5"))
    old = customer.place("BTC/USDT", Side.SELL, Decimal("0.3"), Decimal(61000))
    customer.fill(old, Decimal("0.1"))
    await watch.start("all")
    new = customer.place("SOL/USDT", Side.BUY, Decimal(2), Decimal(100))
    await watch.polls()
    await office.pass_time(hours=2)
    customer.fill(old)
    customer.fill(new)
    await office.api.expect(OWNER.id, "Sold 0.2 BTC at 61,000", old.id, "Placed outside Teller")
    await office.api.expect(OWNER.id, "Bought 2 SOL at 100", new.id)
    await watch.settle()
    assert (len(watch.records("fill")), watch.records("alarm", "balance change")) == (2, [])


@everywhere
async def test_a_market_order_between_polls_is_reported_as_far_as_the_api_shows_it(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start("fills")
    order = customer.place("BTC/USDT", Side.SELL, Decimal("0.25"))
    await watch.settle()
    expected = ("Balances changed", "BTC fell by 0.25", "USDT rose") if exchange == "ubiex" else ("Sold 0.25", order.id)
    await office.api.expect(OWNER.id, *expected)
    assert (len(watch.records("fill", "balance change")), watch.records("alarm")) == (1, [])


@everywhere
async def test_fills_while_the_bot_was_down_are_reported(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    await office.do(OWNER, "/ladder buy 0.03 BTC from 58000 to 56000 in 3", "Ladder placed")
    await office.kill()
    office.clock.offset += timedelta(hours=3)
    for order in customer.orders:
        customer.fill(order)
    office.clock.offset += timedelta(hours=3)
    await watch.start()
    for order in customer.orders:
        await office.api.expect(OWNER.id, "Order filled", order.id, "Placed by Owner")
    await watch.settle()
    assert (len(watch.records("fill")), watch.records("alarm", "balance change")) == (3, [])


@everywhere
async def test_our_market_order_is_ours_even_if_it_fills_before_its_answer_comes(office, watch, exchange):
    await watch.account(exchange)
    await watch.start()
    office.sandbox.latency = 0.05
    await office.do(OWNER, "/sell 0.1 BTC", "Sold 0.1 BTC", "Placed by Owner")


@everywhere
async def test_an_order_that_fills_while_being_cancelled_is_reported_as_filled(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Order placed")
    preview = await office.ask(OWNER, "/cancel all", button="Confirm")
    customer.fill(customer.orders[0])
    await office.press(OWNER, preview, "Confirm", "filled before it could be cancelled")
    await office.api.expect(OWNER.id, "Order filled on main")


@pytest.mark.parametrize("exchange", ["ubitex", "upex", "hibt"])
async def test_many_pages_of_fills_are_each_reported_once_in_few_messages(office, watch, exchange):
    customer = await watch.account(exchange)
    office.link()
    await watch.start()
    await office.ask(OWNER, "/subscribe fills", "Subscribed", chat=GROUP)
    mark = office.api.mark()
    orders = [customer.place("BTC/USDT", Side.SELL, Decimal("0.001") * size) for size in range(1, 46)]
    await watch.settle()
    assert [office.shown(GROUP, mark).count(f"Order {order.id}") for order in orders] == [1] * 45
    assert len(office.api.since(mark, GROUP)) <= 4
    assert watch.records("alarm") == []


async def test_a_list_that_fails_for_a_while_loses_nothing_and_raises_no_alarm(office, watch):
    customer = await watch.account("unidax")
    await watch.start("fills")
    office.sandbox.inject(Operation.FILLS, Fault.GATEWAY_PAGE, times=10**6)
    customer.place("BTC/USDT", Side.SELL, Decimal("0.25"))
    await watch.polls(1)
    await office.pass_time(seconds=10)
    await watch.polls(1)
    office.sandbox.clear_faults()
    await office.api.expect(OWNER.id, "Sold 0.25")
    assert watch.records("alarm", "balance change") == []
