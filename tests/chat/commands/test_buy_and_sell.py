from datetime import timedelta
from decimal import Decimal

import pytest

from exchanges.model import OrderStatus, Side, TimeInForce
from tests.office import EXCHANGES, GROUP, OWNER, TRADER, VIEWER

each_exchange = pytest.mark.parametrize("exchange", EXCHANGES)


@each_exchange
async def test_an_order_is_sent_only_after_confirm_and_can_be_cancelled(office, exchange):
    customer = await office.account(exchange)
    office.start()
    preview = await office.ask(OWNER, "/buy 0.01 BTC/USDT at 58000", "Buy 0.01 BTC on main", button="Confirm")
    assert preview.text.splitlines()[1:] == [
        "Limit 58,000 USDT · 3.3% below market",
        "Total 580 USDT of 25,000.75 free",
    ]
    assert not customer.orders

    placed = await office.press(OWNER, preview, "Confirm", "Order placed")
    [order] = customer.orders
    assert (order.side, order.size, order.price) == (Side.BUY, Decimal("0.01"), 58000)
    assert order.id in placed.text
    await office.ask(OWNER, f"/order {order.id}", "open", f"By Owner ({OWNER.id})")

    listed = await office.ask(OWNER, "/orders", order.id)
    preview = await office.press(OWNER, listed, "Cancel buy", order.id, button="Confirm")
    await office.press(OWNER, preview, "Confirm", "Cancelled", order.id)
    assert order.status is OrderStatus.CANCELLED


@each_exchange
async def test_market_orders_get_what_was_asked_for(office, exchange):
    customer = await office.account(exchange)
    office.start()
    await office.do(OWNER, "/buy 400 XRP/USDT", "Order placed")
    await office.do(OWNER, "/buy ETH/USDT for 500", "Order placed")
    await office.do(OWNER, "/sell 50% BTC/USDT", "Order placed")
    by_size, by_total, sale = customer.orders
    assert Decimal("399.9") <= by_size.filled <= Decimal("400.1")
    assert 498 <= by_total.filled_total <= 500
    assert Decimal("0.6172") <= sale.filled <= Decimal("0.61725")


async def test_ubiex_buys_at_the_market_with_a_limit_order_and_says_so(office):
    customer = await office.account("ubiex")
    office.start()
    preview = await office.ask(OWNER, "/buy 0.01 BTC/USDT", "limit order priced through the book")
    await office.press(OWNER, preview, "Confirm", "Order placed")
    assert 60000 < customer.orders[0].price < 60200


async def test_rounding_is_shown_and_never_against_the_person(office):
    customer = await office.account()
    office.sandbox.add_market(
        "FOO/USDT", Decimal(100), price_step=Decimal("0.1"), size_step=Decimal("0.5"), min_size=Decimal(1)
    )
    customer.deposit("FOO", Decimal(10))
    office.start()
    for command, note in (
        ("/buy 2.99 FOO at 99.99", "Price rounded down"),
        ("/sell 2.99 FOO at 100.01", "Price rounded up"),
    ):
        preview = await office.ask(OWNER, command, "Size rounded down from 2.99", note)
        await office.press(OWNER, preview, "Confirm", "Order placed")
    assert [(order.size, order.price) for order in customer.orders] == [
        (Decimal("2.5"), Decimal("99.9")),
        (Decimal("2.5"), Decimal("100.1")),
    ]


async def test_what_cannot_work_is_refused_before_there_is_a_button(office):
    await office.account()
    office.start()
    for command, cause in {
        "/buy 1 BTC/USDT at 58000": "Not enough USDT",
        "/sell 2 BTC/USDT": "Not enough BTC",
        "/sell all ETH/USDT": "no free ETH",
        "/sell 150% BTC/USDT": "more than 100%",
        "/buy 0.00000001 BTC/USDT at 58000": "too small",
        "/buy 1 XRP/USDT at 0.4": "minimum on XRP/USDT is 5 USDT",
        "/buy 0.01 BTC/USDT at 64000": "price-band",
        "/buy 0.01 BTC/USDT ioc": "Only a limit order",
        "/buy 0.01 BTC/USDT for 500": "not both",
        "/buy BTC/USDT for 1 BTC": "in USDT",
        "/buy 0.01 BTC/USDT 58000": "did not understand",
        "/buy 0.01 BTC/USDT at": "did not understand",
        "/buy 0.01 BTC/USDT on": "did not understand",
        "/buy 0.01 BTX/USDT": "Did you mean BTC/USDT?",
        "/buy 0.01 BTC/USDT on mian": "Did you mean main?",
        "/buy $5 ETH/BTC": "not dollars",
    }.items():
        await office.refused(OWNER, command, cause)
    assert office.requests() == []


async def test_dollars_are_money_to_spend(office):
    await office.account()
    office.start()
    await office.ask(OWNER, "/buy $500 XRP at 0.4", "Buy 1,250 XRP", "Total 500 USDT")


@pytest.mark.parametrize("lasting", ["ioc", "fok", "post"])
async def test_time_in_force_reaches_the_exchange(office, lasting):
    customer = await office.account()
    office.start()
    await office.do(OWNER, f"/buy 0.01 BTC/USDT at 58000 {lasting} on main", "Order placed")
    assert customer.orders[0].time_in_force is TimeInForce(lasting)


@each_exchange
async def test_a_ladder_is_placed_and_cancelled_whole(office, exchange):
    customer = await office.account(exchange)
    office.start()
    placed = await office.do(OWNER, "/ladder buy 0.05 BTC/USDT from 58000 to 56000 in 5", "Ladder placed")
    assert [(order.size, order.price) for order in customer.orders] == [
        (Decimal("0.01"), price) for price in (58000, 57500, 57000, 56500, 56000)
    ]
    assert all(order.id in placed.text for order in customer.orders)
    assert office.sandbox.calls["place"] == (1 if exchange == "ubiex" else 5)
    await office.do(OWNER, "/cancel all", "Cancelled")
    assert {order.status for order in customer.orders} == {OrderStatus.CANCELLED}
    assert office.sandbox.calls["cancel"] == (5 if exchange in ("hibt", "upex", "unidax") else 1)


async def test_many_orders_are_cancelled_with_one_call_only_if_the_preview_said_so(office):
    customer = await office.account("upex")
    for price in range(50000, 50013):
        customer.place("BTC/USDT", Side.BUY, Decimal("0.001"), Decimal(price))
    office.start()
    preview = await office.ask(OWNER, "/cancel all BTC", "Cancel 13 orders", "cancel-all", button="Confirm")
    await office.press(OWNER, preview, "Confirm", "Done")
    assert {order.status for order in customer.orders} == {OrderStatus.CANCELLED}
    assert office.sandbox.calls["cancel"] == 1


@each_exchange
async def test_cancel_all_leaves_an_order_that_came_after_the_preview(office, exchange):
    customer = await office.account(exchange)
    for price in (50000, 51000):
        customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(price))
    office.start()
    preview = await office.ask(OWNER, "/cancel all BTC/USDT", "Cancel 2 orders")
    customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(52000))
    await office.press(OWNER, preview, "Confirm", "Cancelled")
    assert [order.status for order in customer.orders] == ["cancelled", "cancelled", "open"]


@each_exchange
async def test_an_order_that_fills_before_the_cancel_is_reported_as_filled(office, exchange):
    customer = await office.account(exchange)
    order = customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(58000))
    office.start()
    preview = await office.ask(OWNER, f"/cancel {order.id}", button="Confirm")
    customer.fill(order)
    await office.press(OWNER, preview, "Confirm", f"Order {order.id} filled before it could be cancelled")


async def test_orders_are_found_by_their_held_funds_without_asking_every_pair(office):
    customer = await office.account("hibt")
    for index in range(200):
        office.sandbox.add_market(f"C{index:03}/USDT", Decimal(1))
    customer.deposit("C150", Decimal(100))
    order = customer.place("C150/USDT", Side.SELL, Decimal(50), Decimal(2))
    office.start()
    answer = await office.ask(OWNER, "/orders", order.id)
    assert "incomplete" not in answer.text
    assert office.sandbox.calls["open_orders"] == 2


async def test_a_long_search_says_so_and_finishes_in_the_background(office):
    customer = await office.account("ubiex")
    for index in range(32):
        office.sandbox.add_market(f"C{index:03}/USDT", Decimal(1))
    order = customer.place("C031/USDT", Side.BUY, Decimal(50), Decimal("0.5"))
    office.start()
    await office.ask(OWNER, "/orders", "may be incomplete")
    found = await office.api.expect(OWNER.id, "Found 1 more open order: C031/USDT")
    assert "incomplete" not in (await office.press(OWNER, found, "Show orders", order.id)).text


@pytest.mark.parametrize("exchange", ["ubitex", "upex", "unidax"])
async def test_history_and_fills_follow_paging_to_its_end(office, exchange):
    customer = await office.account(exchange)
    orders = [customer.place("BTC/USDT", Side.SELL, Decimal(index) / 10000) for index in range(10, 55)]
    office.start()
    for command, marks in (("/history", [order.id for order in orders]), ("/fills", ["Sell 0.001 ", "Sell 0.0054 "])):
        page = await office.ask(OWNER, command, "Page 1")
        seen = page.text
        while "Next ›" in page.labels:
            seen += (await office.press(OWNER, page, "Next")).text
        assert [seen.count(mark) for mark in marks] == [1] * len(marks)


async def test_only_its_author_can_press_a_preview(office):
    customer = await office.account()
    office.hire(TRADER, VIEWER)
    office.link()
    office.start()
    preview = await office.ask(TRADER, "/buy 0.01 BTC at 58000", f"Asked by Trader ({TRADER.id})", chat=GROUP)
    for other in (OWNER, VIEWER):
        for label in ("Confirm", "Discard"):
            assert "Only the person who asked" in await office.popup(other, preview, label)
    confirm = preview.button("Confirm").data
    await office.press(TRADER, preview, "Discard", "Discarded")
    assert "discarded" in await office.popup(TRADER, preview, data=confirm)
    assert (customer.orders, preview.labels) == ([], [])


async def test_a_preview_expires(office):
    customer = await office.account()
    office.start()
    preview = await office.ask(OWNER, "/buy 0.01 BTC at 58000")
    confirm = preview.button("Confirm").data
    await office.pass_time(seconds=121)
    assert (preview.labels, "Expired" in preview.text) == ([], True)
    assert "expired" in await office.popup(OWNER, preview, data=confirm)
    assert customer.orders == []


async def test_the_account_is_asked_for_unless_one_fits_or_is_chosen(office):
    await office.account()
    await office.account("hibt", "other")
    office.sandboxes["other"].add_market("FOO/USDT", Decimal(1))
    office.start()
    choice = await office.ask(OWNER, "/buy 0.01 BTC/USDT at 58000", "On which account?")
    await office.press(OWNER, choice, "other", "on other (Hibt)", button="Confirm")
    await office.ask(OWNER, "/buy 10 FOO/USDT at 1", "on other (Hibt)")
    await office.ask(OWNER, "/use main", "main")
    await office.ask(OWNER, "/buy 0.01 BTC/USDT at 58000", "on main (UbitEx)")
    await office.ask(OWNER, "/balance", "main", "other")


async def test_an_exchange_that_is_down_does_not_make_another_account_the_only_one(office):
    await office.account()
    await office.account("hibt", "other")
    office.sandboxes["other"].down = True
    office.start()
    await office.ask(OWNER, "/buy 0.01 BTC/USDT at 58000", "On which account?")


async def test_a_newcomer_can_trade_with_buttons_and_one_typed_amount(office):
    customer = await office.account()
    office.start()
    menu = await office.ask(OWNER, "/start")
    await office.press(OWNER, menu, "💰 Balance", "25,000.75")
    pairs = await office.press(OWNER, menu, "🟢 Buy", "Which pair?")
    prices = await office.press(OWNER, pairs, "BTC/USDT", "At what price?")
    await office.press(OWNER, prices, "2% below", "How much BTC?")
    await office.do(OWNER, "0,01", "Order placed")
    [order] = customer.orders
    assert (order.size, order.price) == (Decimal("0.01"), 58800)
    listed = await office.press(OWNER, menu, "📋 Orders", order.id)
    await office.press(OWNER, await office.press(OWNER, listed, "Cancel", button="Confirm"), "Confirm", "Cancelled")
    assert order.status is OrderStatus.CANCELLED


async def test_a_ladder_can_be_built_by_answering_questions(office):
    await office.account()
    office.start()
    pairs = await office.press(OWNER, await office.ask(OWNER, "/ladder"), "Sell", "Which pair?")
    await office.press(OWNER, pairs, "BTC/USDT", "How much BTC")
    await office.ask(OWNER, "0.3", "From what price?")
    await office.ask(OWNER, "61k", "To what price?")
    counts = await office.ask(OWNER, "63k", "how many")
    await office.press(OWNER, counts, "3", "3 limit orders of 0.1 BTC", "62,000", button="Confirm")


@each_exchange
async def test_a_clock_that_is_minutes_off_is_corrected(office, exchange):
    customer = await office.account(exchange)
    office.sandbox.clock_offset = timedelta(minutes=-7)
    office.start()
    await office.do(OWNER, "/buy 0.01 BTC/USDT at 58000", "Order placed")
    assert len(customer.orders) == 1
