from dataclasses import replace
from decimal import Decimal

import pytest

from exchanges.base import Can
from exchanges.errors import InsufficientFunds, InvalidRequest, NotFound, OutcomeUnknown, Refused, Unsupported
from exchanges.model import MarketBuy, NewOrder, OrderStatus, Side, TimeInForce
from tests.exchanges.contract.support import SIZE, limit, only_if


def rest(customer, count):
    return [customer.place("BTC/USDT", Side.BUY, Decimal("0.001"), Decimal(50000 + number)) for number in range(count)]


def terms(order):
    return order.id, order.symbol, order.side, order.status, order.price, order.size, order.total, order.filled


@pytest.mark.parametrize(("side", "price"), [(Side.BUY, "58000.5"), (Side.SELL, "62000")])
async def test_a_limit_order_from_placing_to_cancelling(exchange, market, customer, side, price):
    order_id = await exchange.place(market, replace(limit(price, side), client_id="ours1"))
    [theirs] = customer.orders
    assert terms(theirs) == (order_id, "BTC/USDT", side, OrderStatus.OPEN, Decimal(price), SIZE, None, 0)
    customer.fill(theirs, Decimal("0.004"))
    [listed] = await exchange.open_orders(market)
    assert (terms(listed), listed.filled_total) == (terms(theirs), theirs.filled_total)
    with only_if(exchange.can(Can.ALL_OPEN_ORDERS)):
        assert await exchange.open_orders(None) == [listed]
    with only_if(exchange.can(Can.CLIENT_IDS)):
        assert await exchange.order_by_client_id(market, "ours1") == listed
    with only_if(exchange.can(Can.GET_ORDER)):
        assert terms(await exchange.order(market, order_id)) == terms(theirs)

    await exchange.cancel(market, order_id)
    assert theirs.status is OrderStatus.CANCELLED
    assert await exchange.open_orders(market) == []
    with only_if(exchange.can(Can.GET_ORDER)):
        assert terms(await exchange.order(market, order_id)) == terms(theirs)
    with only_if(exchange.can(Can.PAST_ORDERS)):
        assert list(map(terms, await exchange.past_orders(market))) == [terms(theirs)]


@pytest.mark.parametrize(
    ("order", "sizings"),
    [
        (NewOrder(side=Side.BUY, client_id="ours", total=Decimal(500)), {MarketBuy.BY_TOTAL, MarketBuy.EITHER}),
        (NewOrder(side=Side.BUY, client_id="ours", size=SIZE), {MarketBuy.BY_SIZE, MarketBuy.EITHER}),
        (NewOrder(side=Side.SELL, client_id="ours", size=SIZE), set(MarketBuy)),
    ],
)
async def test_a_market_order_is_sized_in_the_right_coin_or_not_sent(
    exchange, market, customer, subject, order, sizings
):
    with only_if(exchange.market_buy in sizings):
        order_id = await exchange.place(market, order)
        [theirs] = customer.orders
        assert (theirs.price, theirs.size, theirs.total) == (None, order.size, order.total)
        can_get = exchange.can(Can.GET_ORDER)
        [ours] = await (exchange.orders(market, [order_id]) if can_get else exchange.past_orders(market))
        if order.total and not subject.shows_totals:
            theirs = replace(theirs, size=theirs.filled, total=None)
        assert (terms(ours), ours.filled_total) == (terms(theirs), theirs.filled_total)
    assert len(customer.orders) == (exchange.market_buy in sizings)


@pytest.mark.parametrize("time_in_force", [TimeInForce.IOC, TimeInForce.FOK, TimeInForce.POST])
async def test_a_time_in_force_is_never_dropped(exchange, market, customer, time_in_force):
    with only_if(time_in_force in market.times_in_force):
        await exchange.place(market, limit(time_in_force=time_in_force))
    assert [order.time_in_force for order in customer.orders] in ([], [time_in_force])


async def test_refusals_are_typed(exchange, market, customer, subject):
    def raises(error):
        return pytest.raises(error if subject.has_order_codes else OutcomeUnknown)

    with raises(InsufficientFunds):
        await exchange.place(market, limit(size=Decimal(20)))
    with raises(InvalidRequest):
        await exchange.place(market, limit(size=market.size_step))
    with raises(Refused):
        await exchange.cancel(market, "404404")
    assert customer.orders == []


async def test_looking_up_orders_that_do_not_exist(exchange, market, customer):
    with only_if(exchange.can(Can.GET_ORDER)):
        ids = [order.id for order in rest(customer, 120)]
        assert sorted(order.id for order in await exchange.orders(market, [*ids, "404404", "no/such"])) == sorted(ids)
        for order_id in ("404404", "no/such"):
            with pytest.raises(NotFound):
                await exchange.order(market, order_id)


async def test_placing_a_batch(exchange, market, customer):
    with only_if(exchange.can(Can.PLACE_BATCH)):
        ids = await exchange.place_batch(market, [limit(58000), limit(57000), limit(62000, Side.SELL)])
        assert {order.id: order.price for order in customer.orders} == dict(
            zip(ids, (58000, 57000, 62000), strict=True)
        )


async def test_cancelling_a_batch(exchange, market, customer):
    *named, spared = rest(customer, 4)
    with only_if(exchange.can(Can.CANCEL_BATCH)):
        assert await exchange.cancel_batch(market, [order.id for order in named]) == {}
        assert [order for order in customer.orders if order.status is OrderStatus.OPEN] == [spared]


async def test_cancelling_all_spares_other_markets(exchange, market, customer):
    rest(customer, 3)
    spared = customer.place("ETH/USDT", Side.BUY, Decimal(1), Decimal(2900))
    with only_if(exchange.can(Can.CANCEL_ALL)):
        await exchange.cancel_all(market)
        assert [order for order in customer.orders if order.status is OrderStatus.OPEN] == [spared]


async def test_long_lists_are_read_to_their_end(exchange, market, customer):
    orders = rest(customer, 1030)
    assert sorted(order.id for order in await exchange.open_orders(market)) == sorted(order.id for order in orders)
    fills = [customer.fill(order) for order in orders[:230]]
    with only_if(exchange.can(Can.PAST_ORDERS)):
        assert sorted(order.id for order in await exchange.past_orders(market)) == sorted(f.order.id for f in fills)
    with only_if(exchange.can(Can.FILLS)):
        assert sorted(fill.id for fill in await exchange.fills(market)) == sorted(fill.id for fill in fills)


async def test_history_is_newest_first_and_goes_back_to_a_time(exchange, market, customer, subject, clock):
    customer.place("BTC/USDT", Side.SELL, SIZE)
    since, recent = clock.advance(seconds=10), []
    for side in Side:
        clock.advance(seconds=10)
        recent.insert(0, customer.place("BTC/USDT", side, SIZE, Decimal(60100 if side is Side.BUY else 59900)))
    rest(customer, 1)
    with only_if(exchange.can(Can.PAST_ORDERS)):
        assert list(map(terms, await exchange.past_orders(market, since))) == list(map(terms, recent))
    with only_if(exchange.can(Can.FILLS)):
        fills = await exchange.fills(market, since)
        assert [(fill.id, fill.side, fill.price, fill.size, fill.fee) for fill in fills] == [
            (
                fill.id,
                order.side,
                fill.price,
                fill.size,
                fill.fee * (fill.price if subject.is_terse and order.side is Side.BUY else 1),
            )
            for order in recent
            for fill in order.fills
        ]


@pytest.mark.parametrize(("side", "trigger", "price"), [(Side.SELL, 55000, 54000), (Side.BUY, 65000, 66000)])
async def test_a_stop_waits_and_then_fills_under_its_id_or_is_not_sent(
    exchange, market, sandbox, customer, side, trigger, price
):
    stop = replace(limit(price, side), client_id="ours1", trigger_price=Decimal(trigger))
    with only_if(exchange.can(Can.STOP_LIMIT)):
        order_id = await exchange.place(market, stop)
        sandbox.set_price("BTC/USDT", Decimal(trigger + 60000) / 2)
        [listed] = await exchange.open_orders(market)
        assert (listed.id, listed.trigger_price, listed.price, listed.filled) == (order_id, trigger, price, 0)
        assert await exchange.order_by_client_id(market, "ours1") == listed
        await exchange.cancel(market, await exchange.place(market, replace(stop, client_id="ours2")))
        sandbox.set_price("BTC/USDT", Decimal(trigger))
        assert (await exchange.order(market, order_id)).status is OrderStatus.FILLED
        assert [(fill.order_id, fill.size) for fill in await exchange.fills(market)] == [(order_id, SIZE)]
        assert not any(balance.held for balance in await exchange.balances())
    with pytest.raises(Unsupported):
        await exchange.place_batch(market, [stop])
    assert len(customer.orders) == 2 * exchange.can(Can.STOP_LIMIT)


async def test_an_amended_size_includes_what_has_filled(exchange, market, customer):
    order = customer.place("BTC/USDT", Side.BUY, SIZE, Decimal(58000))
    customer.fill(order, Decimal("0.004"))
    with only_if(exchange.can(Can.AMEND)):
        amendment = {"price": Decimal(61000), "size": Decimal("0.006"), "client_id": "ours"}
        amended = await exchange.order(market, await exchange.amend(market, order.id, **amendment))
        assert (amended.status, amended.price, amended.filled) == (OrderStatus.FILLED, 61000, Decimal("0.006"))
        with pytest.raises(NotFound):
            await exchange.amend(market, order.id, **amendment)
