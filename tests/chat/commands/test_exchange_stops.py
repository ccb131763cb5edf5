from decimal import Decimal

import pytest

from bot.desk.controls import standing_stops
from bot.desk.team.access import Role
from exchanges.model import OrderStatus
from exchanges.sandbox import Fault
from tests.office import ADMIN, GROUP, OWNER, THROUGH_CCXT, TRADER, TREASURER

STOP = "/sell 0.1 BTC/USDT stop 55000"


@pytest.fixture
def exchange():
    return "ccxt:binance"


@pytest.fixture
async def customer(office, exchange):
    customer = await office.account(exchange, unthrottled=True)
    office.hire(TRADER, ADMIN)
    return customer


def standing(office):
    with office.db.reading() as tx:
        return [stop.order_id for stop in standing_stops.on_record(tx)]


@pytest.mark.parametrize("exchange", THROUGH_CCXT)
async def test_a_stop_is_found_after_a_lost_reply_and_fires_while_teller_is_down(office, watch, customer):
    await watch.start()
    preview = await office.ask(TRADER, STOP, "falls to 55,000", "52,250 or better", "works while Teller is down")
    office.sandbox.inject("place", next(fault for fault in Fault if fault.acts_at_once))
    await office.press(TRADER, preview, "Confirm", "Stop placed", "It did go through")
    [order] = customer.orders
    assert (order.trigger, order.price, order.filled) == (55000, 52250, 0)
    await office.ask(TRADER, "/orders", order.id, "55,000")
    await watch.settle()
    assert standing(office) == [order.id]

    await office.stop()
    office.sandbox.set_price("BTC/USDT", Decimal(54000))
    assert order.status is OrderStatus.FILLED
    await watch.start()
    await office.api.expect(TRADER.id, "Order filled", "Placed by Trader")
    assert standing(office) == []
    await watch.settle()
    assert office.shown(OWNER.id) == ""


async def test_teller_holds_a_stop_that_could_give_value_away(office, customer):
    office.sandbox.add_market("THIN/USDT", Decimal(100), level_size=Decimal("0.1"))
    office.set_policy("price-band", "off")
    office.start()
    for order in (
        "/sell 0.1 BTC/USDT stop 50000",
        "/sell 0.1 BTC/USDT stop 55000 at 52000",
        "/buy 0.1 BTC/USDT stop 70000",
        "/buy 0.1 THIN/USDT stop 105",
    ):
        await office.ask(OWNER, order, "Teller holds", button="Confirm")
    await office.do(OWNER, "/buy BTC/USDT for 1000 stop 62000", "Stop placed")
    [order] = customer.orders
    assert (order.trigger, order.price) == (62000, 65100)
    assert 999 < order.size * order.price <= 1000


async def test_the_gate_looks_again_before_a_stop_is_sent(office, customer):
    office.start()
    for price, refusal in ((54000, "already passed: the price is 54,000"), (70000, "within 15% of the market")):
        office.sandbox.set_price("BTC/USDT", Decimal(60000))
        await office.pass_time(seconds=30)
        preview = await office.ask(OWNER, STOP, "works while Teller is down")
        office.sandbox.set_price("BTC/USDT", Decimal(price))
        await office.press(OWNER, preview, "Confirm", refusal)
    assert not customer.orders


async def test_a_freeze_and_a_revocation_list_the_stops_that_still_stand(office, watch, customer):
    await office.account(name="other")
    office.hire(TREASURER, on="other", role=Role.ADMIN)
    office.link("other")
    await watch.start()
    await office.do(TRADER, f"{STOP} on main", "Stop placed")
    line = f"Sell 0.1 BTC/USDT, stop 55,000, limit 52,250, on main: order {customer.orders[0].id}"
    await office.ask(OWNER, f"/revoke {TRADER.id}", "Revoked", line)
    await office.api.expect(ADMIN.id, "Revoked", line)
    office.hire(TRADER)
    removal = await office.spawn("member", "remove", str(TRADER.id))
    assert await removal.wait() == 0
    assert line in office.log_file.read_text()
    await office.ask(OWNER, "/freeze", "Frozen", line)
    await office.api.expect(ADMIN.id, "Frozen", line)
    await office.ask(OWNER, "/freeze", "Frozen", chat=GROUP)
    await office.settle()
    assert "55,000" not in office.shown(GROUP) + office.shown(TREASURER.id)

    await office.do(OWNER, f"/cancel {customer.orders[0].id} on main", "Cancelled")
    await watch.polls()
    assert "55,000" not in (await office.ask(OWNER, "/freeze", "Frozen")).text
