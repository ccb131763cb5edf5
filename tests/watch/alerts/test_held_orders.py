from decimal import Decimal

import pytest

from tests.office import EXCHANGES, OWNER, THROUGH_CCXT


async def hold(office, command, user=OWNER):
    await office.do(user, command, "Order held")
    return office.requests()[-1].id


async def move(office, watch, *prices):
    for price in prices:
        await watch.round()
        office.sandbox.set_price("BTC/USDT", Decimal(price))
        await watch.price_poll()


@pytest.mark.parametrize("exchange", EXCHANGES + THROUGH_CCXT)
async def test_a_stop_fires_once_through_a_gap_and_drops_its_target(office, watch, exchange):
    customer = await watch.account(exchange)
    await watch.start()
    order_id = await hold(office, "/sell 0.1 BTC/USDT stop 58000 target 62000")
    await office.ask(OWNER, "/orders btc", "Sell 0.1 BTC/USDT, stop 58,000, target 62,000", order_id)
    await move(office, watch, 58100)
    assert not customer.orders
    await move(office, watch, 50000, 63000, 57000)
    assert [fill.size for fill in customer.fills] == [Decimal("0.1")]
    await office.api.expect(OWNER.id, "Order placed", "The stop at 58,000 fired")
    await office.ask(OWNER, f"/order {order_id}", "fired")
    await office.refused(OWNER, f"/cancel {order_id}", "no longer held")
