from decimal import Decimal

import pytest

from exchanges.model import OrderStatus, Side
from exchanges.sandbox import Fault
from tests.office import EXCHANGES, OWNER, TRADER, TREASURER


def standing(customer):
    return [(str(one.remaining.normalize()), one.price) for one in customer.orders if one.status is OrderStatus.OPEN]


async def with_an_order(office, exchange="ubitex", **settings):
    customer = await office.account(exchange, unthrottled=True)
    office.hire(TRADER, TREASURER)
    office.start(**settings)
    card = await placed(office, OWNER, "/buy 0.03 BTC/USDT at 58000")
    return customer, customer.orders[0], card


async def placed(office, user, command, result="Order placed"):
    card = await office.ask(user, command, button="Confirm")
    await office.press(user, card, "Confirm", result)
    await office.until(lambda: card.labels == ["Amend", "Cancel"])
    return card


@pytest.mark.parametrize("exchange", EXCHANGES)
async def test_the_new_total_includes_a_fill_that_lands_between_the_halves(office, exchange, monkeypatch):
    customer, old, _ = await with_an_order(office, exchange)
    customer.fill(old, Decimal("0.01"))
    preview = await office.ask(TRADER, f"/amend {old.id} 0.05 at -2%", "0.04 BTC is left", button="Confirm")
    trading = customer._engine.trading
    cancel = trading.cancel

    def fill_and_cancel(*arguments):
        customer.fill(old, Decimal("0.005"))
        return cancel(*arguments)

    monkeypatch.setattr(trading, "cancel", fill_and_cancel)
    await office.press(TRADER, preview, "Confirm", "Order amended", "cancelled, 0.015 filled")
    assert standing(customer) == [("0.035", 58800)]


@pytest.mark.parametrize("fault", [None, Fault.DROP_REPLY])
async def test_an_exchange_that_can_edit_an_order_is_asked_to_once(office, fault):
    customer, old, _ = await with_an_order(office, "ccxt:kraken")
    customer.fill(old, Decimal("0.01"))
    if fault:
        office.sandbox.inject("place", fault)
    await office.do(TRADER, f"/amend {old.id} 0.05 at 58500", "Order amended")
    assert standing(customer) == [("0.04", 58500)]
    assert (len(customer.orders), office.sandbox.calls["place"]) == (1, 2)  # One call placed it.
    await office.ask(OWNER, f"/order {old.id}", "By Trader", button="Amend")


async def test_the_buttons_guide_an_amendment_and_the_watcher_names_the_amender(office):
    customer, _, card = await with_an_order(office, poll_seconds=1)
    await office.until(office.has_polled_all)
    asked = await office.press(OWNER, card, "Amend", "At what new price?")
    preview = await office.press(OWNER, asked, "1% below", "To: Buy 0.03 BTC/USDT at 59,400", button="Confirm")
    await office.press(OWNER, preview, "Confirm", "Order amended")
    await office.do(TRADER, f"/amend {customer.orders[-1].id} 0.02", "Order amended")
    customer.fill(customer.orders[-1])
    await office.api.expect(TRADER.id, "Order filled", "Amended by Trader", button="Protect")
    assert "order end" not in [event.action for event in office.audit()]


@pytest.mark.parametrize("exchange", ["ubiex", "ccxt:kraken"])
async def test_a_card_offers_amend_and_cancel_only_while_its_order_is_open(office, exchange):
    customer, old, first = await with_an_order(office, exchange, poll_seconds=1)
    amended = await placed(office, OWNER, f"/amend {old.id} at 57000", "Order amended")
    await office.until(lambda: not first.labels)
    order = customer.orders[-1]
    customer.fill(order, Decimal("0.01"))
    await office.api.expect(OWNER.id, "Bought 0.01 BTC")
    await office.settle()
    assert amended.labels == ["Amend", "Cancel"]
    customer.fill(order)
    await office.until(lambda: not amended.labels)

    cancelled = await placed(office, OWNER, "/buy 0.01 BTC/USDT at 56000")
    await office.do(TRADER, f"/cancel {customer.orders[-1].id}", "Cancelled")
    await office.until(lambda: not cancelled.labels)
    assert not [message for message in office.api.messages(OWNER.id) if "Amend" in message.labels]


async def test_a_post_only_order_is_never_edited_into_a_trade(office):
    customer, _, _ = await with_an_order(office, "ccxt:kraken")
    await office.do(OWNER, "/buy 0.01 BTC/USDT at 57000 post", "Order placed")
    preview = await office.ask(OWNER, f"/amend {customer.orders[-1].id} at 60500", "cancels it", button="Confirm")
    office.api.press(OWNER, preview, "Confirm")
    await office.until(lambda: office.requests()[-1].state in ("done", "failed"))
    assert not customer.fills
    outside = customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(50000))
    await office.ask(OWNER, f"/amend {outside.id} 0.02", "post-only may be lost", button="Confirm")


async def test_an_order_that_outlives_a_lost_cancel_is_still_followed(office, monkeypatch):
    customer, old, card = await with_an_order(office, poll_seconds=1)
    with monkeypatch.context() as patch:
        patch.setattr(customer._engine.trading, "cancel", lambda *_: old)
        office.sandbox.inject("cancel", Fault.DROP_REPLY)
        await office.do(OWNER, f"/amend {old.id} at 57000", "may be cancelled")
    mark = office.api.mark()
    await office.pass_time(minutes=10)
    await office.api.expect(OWNER.id, "Not done", "still open, on its old terms", since=mark)
    customer.cancel(old)
    await office.api.expect(OWNER.id, "Order cancelled on main", since=mark)
    await office.until(lambda: not card.labels)


async def test_a_freeze_between_the_halves_stops_the_new_order(office):
    customer, old, _ = await with_an_order(office)
    preview = await office.ask(OWNER, f"/amend {old.id} at 57000", button="Confirm")
    office.sandbox.inject("cancel", Fault.HANG)
    office.api.press(OWNER, preview, "Confirm")
    await office.until(lambda: office.sandbox.calls["cancel"])
    await office.ask(TRADER, "/freeze", "rozen")
    office.sandbox.release()
    await office.api.expect(OWNER.id, "cancelled, but not replaced")
    assert (standing(customer), office.sandbox.calls["place"]) == ([], 1)


async def test_only_an_increase_counts_but_all_of_an_order_that_the_limit_does_not_know(office):
    customer, old, _ = await with_an_order(office)
    office.set_policy("daily-order-limit", "1800")
    await office.do(TRADER, f"/amend {old.id} at 59000", "Order amended")  # 1,740 and 30 more.
    await office.do(TRADER, f"/amend {customer.orders[-1].id} at 58500", "Order amended")
    await office.refused(TRADER, f"/amend {customer.orders[-1].id} 0.031", "58.5", "only 30")
    outside = customer.place("BTC/USDT", Side.BUY, Decimal("0.1"), Decimal(50000))
    await office.refused(TRADER, f"/amend {outside.id} at 60100", "6,010", "daily-order-limit")

    await office.pass_time(hours=25)
    office.set_policy("daily-order-limit", "1000")
    await office.refused(TRADER, f"/amend {customer.orders[2].id} at 60100", "1,803", "daily-order-limit")


@pytest.mark.both_databases
async def test_a_large_replacement_waits_for_approval_and_a_rival_amendment_stops_it(office):
    customer, old, _ = await with_an_order(office)
    office.set_policy("order-limit", "1745")
    await office.do(TRADER, f"/amend {old.id} at 59000", "Waiting for 1 approval")
    assert standing(customer) == [("0.03", 58000)]

    first = await office.ask(OWNER, f"/amend {old.id} at 57000", button="Confirm")
    second = await office.ask(TREASURER, f"/amend {old.id} at 56000", button="Confirm")
    office.api.press(OWNER, first, "Confirm")
    office.api.press(TREASURER, second, "Confirm")
    await office.until(lambda: sorted(one.state for one in office.requests()[-2:]) == ["done", "failed"])
    assert (len(customer.orders), len(standing(customer)), office.sandbox.calls["cancel"]) == (2, 1, 1)


@pytest.mark.parametrize(
    ("operation", "fault", "ending", "left"),
    [
        ("cancel", Fault.REFUSE, "Not done", [("0.03", 58000)]),
        ("cancel", Fault.DROP_REPLY, "cancelled, but not replaced", []),
        ("cancel", Fault.HANG, "still unknown", []),
        ("place", Fault.REFUSE, "cancelled, but not replaced", []),
        ("place", Fault.DROP_REPLY, "Order amended", [("0.03", 57000)]),
        ("place", Fault.HANG, "Order amended", [("0.03", 57000)]),
    ],
)
async def test_a_half_that_goes_wrong_is_reported_and_never_repeated(office, operation, fault, ending, left):
    customer, old, _ = await with_an_order(office, "ubiex")
    preview = await office.ask(OWNER, f"/amend {old.id} at 57000", button="Confirm")
    calls, mark = office.sandbox.calls, office.api.mark()
    before = calls[operation]
    office.sandbox.inject(operation, fault)
    office.api.press(OWNER, preview, "Confirm")
    if fault is Fault.HANG:
        await office.until(lambda: calls[operation] > before)
        await office.kill()
        office.sandbox.release()
        office.start()
        await office.api.expect(OWNER.id, "Outcome unknown", since=mark)
        await office.pass_time(seconds=61)
    await office.api.expect(OWNER.id, ending, since=mark)
    assert (standing(customer), calls["cancel"], calls["place"]) == (left, 1, 1 + (operation == "place"))


async def test_amendments_that_make_no_sense_are_refused(office):
    customer, old, _ = await with_an_order(office)
    customer.fill(old, Decimal("0.01"))
    for words, reason in {
        "0.01": "has filled already",
        "0.03 at 58000": "that size and price already",
        "50%": "new total in BTC",
        "5": "Not enough USDT",
        "at 90000": "band",
    }.items():
        await office.refused(OWNER, f"/amend {old.id} {words}", reason)
    customer.fill(old)
    await office.refused(OWNER, f"/amend {old.id} 0.05", "no longer open: filled")


async def test_an_amended_stop_counts_its_increase_needs_its_own_approval_and_fires_once(office, watch):
    customer = await watch.account("ubitex")
    office.hire(TRADER, TREASURER)
    office.set_policy("daily-order-limit", "10000")
    await watch.start()
    await office.do(OWNER, "/sell 0.1 BTC/USDT stop 58000 target 62000", "Order held")
    first = office.requests()[-1].id
    rival = await office.ask(OWNER, f"/amend {first} trail 3%", "trail 3%, target 62,000", button="Confirm")
    await office.do(TRADER, f"/amend {first} 0.15 stop 57000 target none", "Order held")
    second = office.requests()[-1].id
    await office.api.expect(OWNER.id, "Your held order was amended", "By Trader", second)
    await office.press(OWNER, rival, "Confirm", "has meanwhile fired, ended or been amended")
    await office.refused(TRADER, f"/amend {second} 0.2", "That is 3,0", "Held orders take up 9,0")

    office.set_policy("order-limit", "5000")
    await office.do(TRADER, f"/amend {second} stop 56000", "Waiting for 1 approval")
    for price, sold in ((57500, []), (55000, [Decimal("0.15")]), (54000, [Decimal("0.15")])):
        await watch.round()
        office.sandbox.set_price("BTC/USDT", Decimal(price))
        await watch.price_poll()
        await office.settle()
        assert [fill.size for fill in customer.fills] == sold


async def test_a_buy_is_protected_in_three_taps_for_what_it_brought_in(office):
    customer, order, _ = await with_an_order(office, poll_seconds=1)
    before = customer.free("BTC")
    customer.fill(order)
    received = customer.free("BTC") - before
    assert received < order.size
    filled = await office.api.expect(OWNER.id, "Order filled", button="Protect")
    stops = await office.press(OWNER, filled, "Protect", "falls")
    targets = await office.press(OWNER, stops, "5% below", "rises")
    preview = await office.press(OWNER, targets, "10% above", "stop 57,000, target 66,000", button="Confirm")
    assert f"Sell {received.normalize()} BTC" in preview.text
    await office.press(OWNER, preview, "Confirm", "Order held")
    await office.until(lambda: "Amend" in preview.labels)
    await office.press(OWNER, preview, "Amend", "What do you want to change?")
