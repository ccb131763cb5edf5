from collections import Counter
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal as D  # noqa: N817
from itertools import pairwise
from random import Random

import base58
import bech32m
import pytest
from eth_utils import is_checksum_address

from exchanges.model import MovementStatus, OrderStatus, Side, TimeInForce
from exchanges.sandbox import Refusal, Sandbox

BTC = "BTC/USDT"


@pytest.fixture
def thin(sandbox):
    """Asks of 0.1 at 60,300, 60,900 and 61,500."""
    sandbox.add_market(BTC, D(60000), levels=3, level_size=D("0.1"), spacing=D("0.01"))


def test_a_resting_order_holds_its_cost_until_filled_or_cancelled(customer):
    order = customer.place(BTC, Side.BUY, D("0.5"), D(58000))
    assert (customer.free("USDT"), customer.held("USDT")) == (71_000, 29_000)

    customer.fill(order, D("0.2"))
    assert (order.status, customer.held("USDT"), customer.free("BTC")) == (OrderStatus.OPEN, 17_400, D("2.1998"))

    customer.cancel(order)
    assert (order.status, customer.free("USDT"), customer.held("USDT")) == (OrderStatus.CANCELLED, 88_400, 0)
    with pytest.raises(Refusal, match="already closed"):
        customer.cancel(order)


def test_a_price_fills_only_the_orders_it_reaches_at_their_own_price(sandbox, customer):
    near, far = (customer.place(BTC, Side.SELL, D("0.1"), D(price)) for price in (61000, 63000))
    sandbox.set_price(BTC, D(62000))
    assert (near.status, far.status) == (OrderStatus.FILLED, OrderStatus.OPEN)
    assert (customer.free("USDT"), customer.held("BTC")) == (D("106093.9"), D("0.1"))


@pytest.mark.usefixtures("thin")
@pytest.mark.parametrize(
    ("terms", "status", "filled", "spent", "held"),
    [
        ({"size": D("0.15")}, "filled", "0.15", "9075", 0),
        ({"total": D(7000)}, "filled", "0.11592", "6999.528", 0),
        ({"size": D(1)}, "cancelled", "0.3", "18270", 0),
        ({"size": D("0.15"), "price": D(60500)}, "open", "0.1", "6030", 3025),
        ({"size": D("0.15"), "price": D(60500), "time_in_force": TimeInForce.IOC}, "expired", "0.1", "6030", 0),
        ({"size": D("0.15"), "price": D(60500), "time_in_force": TimeInForce.FOK}, "expired", "0", "0", 0),
        ({"size": D("0.15"), "price": D(61000), "time_in_force": TimeInForce.FOK}, "filled", "0.15", "9075", 0),
        ({"size": D("0.15"), "price": D(60500), "time_in_force": TimeInForce.POST}, "expired", "0", "0", 0),
        ({"size": D("0.15"), "price": D(60000), "time_in_force": TimeInForce.POST}, "open", "0", "0", 9000),
    ],
)
def test_a_buy_walks_the_book(customer, terms, status, filled, spent, held):
    order = customer.place(BTC, Side.BUY, **terms)
    assert (order.status, order.filled, order.filled_total) == (status, D(filled), D(spent))
    assert (customer.free("USDT"), customer.held("USDT")) == (100_000 - D(spent) - held, held)
    assert customer.free("BTC") == 2 + D(filled) * D("0.999")


@pytest.mark.parametrize(
    ("size", "price", "message"),
    [
        ("2", "58000", "Insufficient"),
        ("0.000011", "58000", "decimal places"),
        ("0.01", "58000.001", "decimal places"),
        ("0.00001", "58000", "amount is below"),
        ("0.0001", "1000", "value is below"),
        ("0.01", "95000", "too far above"),
    ],
)
def test_a_refused_order_changes_nothing(customer, size, price, message):
    with pytest.raises(Refusal, match=message):
        customer.place(BTC, Side.BUY, D(size), D(price))
    assert (customer.orders, customer.free("USDT")) == ([], 100_000)


def test_random_trading_conserves_every_coin(sandbox, customer):
    rng = Random(1)
    for _ in range(400):
        market = rng.choice(list(sandbox.markets.values()))
        price = rng.choice([None, market.price + (market.ask - market.bid) * rng.randint(-8, 8)])
        with suppress(Refusal):
            customer.place(market.symbol, rng.choice(list(Side)), market.min_size * rng.randint(1, 900), price)
        with suppress(Refusal, IndexError):
            customer.cancel(rng.choice(customer.orders))
        sandbox.step(rng)

    totals, holds = Counter(USDT=100_000, BTC=2), Counter()
    for fill in customer.fills:
        sign = 1 if fill.order.side is Side.BUY else -1
        totals[fill.order.base] += sign * fill.size
        totals[fill.order.quote] -= sign * fill.price * fill.size
        totals[fill.order.received_coin] -= fill.fee
    for order in customer.orders:
        if order.status is OrderStatus.OPEN:
            holds[order.paid_coin] += order.remaining * (order.price if order.side is Side.BUY else 1)
    assert {fill.maker for fill in customer.fills} == {True, False}
    for coin, total in totals.items():
        assert (customer.free(coin), customer.held(coin)) == (total - holds[coin], holds[coin])
        assert customer.free(coin) >= 0


def test_a_withdrawal_moves_money_as_its_status_changes(customer):
    withdrawal = customer.withdraw("USDT", "tron", D(100), "anywhere")
    assert (customer.free("USDT"), customer.held("USDT"), withdrawal.transaction_id) == (99_900, 100, None)
    withdrawal.status = MovementStatus.PENDING
    assert (customer.free("USDT"), customer.held("USDT"), len(withdrawal.transaction_id)) == (99_900, 0, 64)
    withdrawal.status = MovementStatus.FAILED
    assert (customer.free("USDT"), customer.held("USDT")) == (100_000, 0)


def test_steps_complete_what_is_under_way(sandbox, customer):
    deposit = customer.deposit("ETH", D(3), status=MovementStatus.PENDING)
    withdrawal = customer.withdraw("BTC", "bitcoin", D(1), "anywhere")
    assert customer.free("ETH") == 0
    rng = Random(1)
    for _ in range(20):
        sandbox.step(rng)
    assert deposit.status is withdrawal.status is MovementStatus.DONE
    assert (customer.free("ETH"), customer.free("BTC"), customer.held("BTC")) == (3, 1, 0)


def test_deposit_addresses_have_valid_checksums(customer):
    btc, eth, usdt, sol, xrp = (customer.deposit(coin, D(1)) for coin in ("BTC", "ETH", "USDT", "SOL", "XRP"))
    assert len(bech32m.decode("bc", btc.address).witprog) == 20
    assert is_checksum_address(eth.address)
    assert base58.b58decode_check(usdt.address)[0] == 0x41
    assert len(base58.b58decode(sol.address)) == 32
    assert base58.b58decode_check(xrp.address, base58.XRP_ALPHABET)[0] == 0
    assert xrp.memo.isdigit()


def test_candles_are_repeatable_joined_up_and_end_at_the_price(sandbox, clock):
    hour = timedelta(hours=1)
    before = sandbox.markets[BTC].candles(hour, 100)
    assert before == Sandbox("hibt", now=lambda: clock.time).markets[BTC].candles(hour, 100)

    clock.time += 2 * hour
    sandbox.set_price(BTC, D(61234))
    after = sandbox.markets[BTC].candles(hour, 100)
    assert after[:97] == before[2:99]
    assert after[-1].close == 61234
    assert all(earlier.close == later.open for earlier, later in pairwise(after))
    assert all(50_000 < candle.low < candle.high < 70_000 for candle in after)
