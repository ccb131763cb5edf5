"""Orders that end without filling, and orders that are out of the ordinary."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from bot.watch.accounts import poller
from exchanges.ccxt.adapter import Ccxt
from exchanges.common.adapter import HttpExchange
from exchanges.errors import Refused
from exchanges.model import PartialList, Side
from tests.office import OWNER, THROUGH_CCXT, TRADER

through_ccxt = pytest.mark.parametrize("exchange", THROUGH_CCXT)


@pytest.fixture(autouse=True)
def _no_sweeps(monkeypatch):
    monkeypatch.setattr(poller, "SWEEP_EVERY", 10**6)


def delist(watch, symbol, kind=Ccxt):
    def without_it(markets):
        return {name: market for name, market in markets.items() if name != symbol}

    def under_its_raw_name(records):
        return [replace(one, symbol=symbol.replace("/", "")) if one.symbol == symbol else one for one in records]

    for method in ("markets", "refresh_markets"):
        watch.alter(method, without_it, kind)
    for method in ("open_orders", "orders", "fills") if kind is Ccxt else ():
        watch.alter(method, under_its_raw_name)


@pytest.mark.parametrize("exchange", ["ubitex", "ubiex", "hibt", "upex", *THROUGH_CCXT])
async def test_a_cancel_from_elsewhere_is_told_once_and_tellers_own_is_not(office, watch, exchange):
    customer = await watch.account(exchange)
    office.hire(TRADER)
    await watch.start("fills")
    await office.do(TRADER, "/ladder buy 0.09 BTC from 58000 to 56000 in 3", "Ladder placed")
    first, second, third = customer.orders
    customer.fill(first, Decimal("0.01"))
    await office.api.expect(TRADER.id, "partly filled")
    await office.do(TRADER, f"/cancel {second.id}", "Cancelled")
    customer.cancel(first)
    for user in (TRADER, OWNER):
        await office.api.expect(user.id, "Order cancelled on main", "0.01 BTC had filled", first.id, "by Trader")
    await office.kill()
    office.clock.offset += timedelta(hours=3)
    customer.cancel(third)
    await watch.start()
    await office.api.expect(TRADER.id, "Order cancelled on main", "Nothing had filled", third.id)
    await office.kill()
    await watch.start()
    await watch.settle()
    assert (len(watch.records("order end")), watch.records("alarm", "balance change")) == (2, [])


@through_ccxt
async def test_an_order_that_never_touches_a_balance_is_told_without_a_sweep(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    await office.do(OWNER, "/buy 0.01 BTC at 58000 ioc", "Order placed")
    await office.api.expect(OWNER.id, "Nothing had filled", "at once", customer.orders[0].id)
    for _ in range(3):
        await office.kill()
        office.clock.offset += timedelta(minutes=25)
        await watch.start()
    assert len(watch.records("order end")) == 1


@through_ccxt
async def test_a_last_fill_and_the_end_of_the_rest_are_one_message(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    await office.do(OWNER, "/buy 0.03 BTC at 58000", "Order placed")
    await watch.polls()
    customer.fill(customer.orders[0], Decimal("0.01"))
    customer.cancel(customer.orders[0])
    await watch.settle()
    await office.api.expect(OWNER.id, "Bought 0.01 BTC", "The rest was cancelled")
    assert len(watch.records("fill", "order end")) == 1


@through_ccxt
async def test_an_order_that_the_exchange_forgets_is_not_called_cancelled(office, watch, exchange):
    customer = await watch.account(exchange)
    order = customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(58000))
    await watch.start("fills")
    watch.alter("orders", lambda _: [])
    customer.cancel(order)
    await watch.settle()
    told = await office.api.expect(OWNER.id, "no longer open", "does not say what became", order.id)
    assert ("cancelled" in told.text, len(watch.records("order end"))) == (False, 1)


async def test_a_pair_that_disappears_with_an_order_is_told(office, watch, monkeypatch):
    customer = await watch.account("hibt")
    await watch.start()
    await office.do(OWNER, "/buy 1 ETH at 2000", "Order placed")
    await watch.polls()
    delist(watch, "ETH/USDT", HttpExchange)
    monkeypatch.setattr(poller, "SWEEP_EVERY", 2)
    await watch.polls(1)
    await watch.settle()
    await office.api.expect(OWNER.id, "can no longer be followed", "delisted ETH/USDT", customer.orders[0].id)
    await office.ask(OWNER, "/orders", "may be incomplete", "an order on ETH/USDT")
    assert len(watch.records("order end")) == 1


@through_ccxt
async def test_an_order_on_a_delisted_pair_is_shown_followed_and_left_out_of_a_cancel(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    await office.do(OWNER, "/buy 1 ETH at 2000", "Order placed")
    stuck, other = customer.orders[0], customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(58000))
    customer.fill(stuck, Decimal("0.25"))
    await office.api.expect(OWNER.id, "partly filled")
    delist(watch, "ETH/USDT")
    await office.ask(OWNER, "/orders", stuck.id, "ETHUSDT is delisted", other.id)
    await office.ask(OWNER, f"/order {stuck.id}", "is delisted", "Filled 0.25", "By Owner")
    await office.refused(OWNER, f"/cancel {stuck.id}", "cannot cancel 1 order")
    preview = await office.ask(OWNER, "/cancel all", "Cancel 1 order", f"{stuck.id} on ETHUSDT", button="Confirm")
    await office.press(OWNER, preview, "Confirm", "Cancelled", other.id)
    await watch.settle()
    assert len(watch.records("fill", "order end", "balance change", "health")) == 1
    customer.cancel(stuck)
    await watch.settle()
    await office.api.expect(OWNER.id, "0.25 ETH had filled", stuck.id, "Placed by Owner")


async def test_trigger_orders_halted_pairs_and_short_lists_read_as_what_they_are(office, watch):
    def as_stops(orders):
        stops = (replace(order, is_trigger_order=True, trigger_price=Decimal(57000)) for order in orders)
        return PartialList(stops, "It gives only 500.")

    customer = await watch.account("ccxt:binance")
    order = customer.place("BTC/USDT", Side.SELL, Decimal("0.1"), Decimal(70000))
    watch.alter("open_orders", as_stops)
    watch.alter("markets", lambda markets: {name: replace(one, active=False) for name, one in markets.items()})
    for method in ("past_orders", "fills", "all_deposits", "withdrawals"):
        watch.alter(method, lambda records: PartialList(records, "It gives only 500."))
    office.start()
    stop, short = "at 70,000, with a trigger at 57,000", "It gives only 500."
    await office.ask(OWNER, "/orders", stop, short, "Trading in BTC/USDT is halted")
    await office.ask(OWNER, f"/order {order.id}", stop, "halted")
    await office.ask(OWNER, "/cancel all", stop, short, "may refuse", button="Confirm")
    for command in ("/history", "/fills BTC/USDT", "/deposits", "/withdrawals USDT"):
        await office.ask(OWNER, command, short)


async def test_an_order_that_teller_failed_to_cancel_is_told_when_it_ends_elsewhere(office, watch, monkeypatch):
    customer = await watch.account("ccxt:binance")
    await watch.start()
    await office.do(OWNER, "/ladder buy 0.06 BTC from 58000 to 57000 in 2", "Ladder placed")
    kept, _ = customer.orders
    cancel = Ccxt.cancel

    async def refuse_one(exchange, market, order_id):
        if order_id == kept.id:
            raise Refused("Not now.")
        await cancel(exchange, market, order_id)

    monkeypatch.setattr(Ccxt, "cancel", refuse_one)
    await office.do(OWNER, "/cancel all", "Cancelled 1 of 2")
    customer.cancel(kept)
    await office.api.expect(OWNER.id, "Order cancelled on main", kept.id)
