from datetime import UTC, datetime
from decimal import Decimal

import pytest

from bot.watch.accounts.alarm.losses import Loss, OutsideChange, PriceRange, loss_in
from bot.watch.accounts.other_wallets import enter_positions_wallet
from bot.watch.accounts.reconcile import Ledger

NOW = datetime(2026, 1, 1, tzinfo=UTC)
PRICES = {coin: PriceRange(*[Decimal(price)] * 3) for coin, price in {"USDT": 1, "BTC": 60000, "XRP": "0.5"}.items()}


def loss(amounts, earlier=(), **facts):
    return loss_in(OutsideChange(amounts=amounts, since=NOW, until=NOW, **facts), PRICES, earlier, NOW)


@pytest.mark.parametrize(
    ("amounts", "facts", "value"),
    [
        ({"BTC": "-0.5"}, {}, 30000),
        ({"BTC": "-0.5", "USDT": 29700}, {}, 0),
        ({"BTC": "-0.5", "USDT": 19700}, {}, 10000),
        ({"BTC": "-0.5", "USDT": 19800}, {"is_listed_trade": True}, 10000),
        ({"BTC": "-0.5", "USDT": 50000}, {"may_be_deposit": True}, 30000),
        ({"BTC": "-0.5", "USDT": 30000}, {"may_be_trade": False}, 30000),
        ({"BTC": "-0.0001", "XRP": -8, "USDT": "9.5"}, {"may_be_trade": False}, 0),
        ({"XRP": -12}, {"fee_room": {"USDT": 30}}, 0),
        ({"XRP": -4000}, {"fee_room": {"USDT": 30}}, 1970),
        ({"USDT": -500}, {"excused": {"USDT": 201}}, 299),
        ({"USDT": -500, "JUNK": 10**9}, {}, 500),
    ],
)
def test_what_a_change_loses(amounts, facts, value):
    assert loss(amounts, **facts).value == value


def test_a_coin_with_no_price_is_lost_by_its_share():
    assert loss({"JUNK": -3}, balances={"JUNK": 200}).unpriced == {"JUNK": Decimal("0.015")}


def test_round_trips_that_no_list_shows_are_forgiven_only_so_far():
    facts = {"may_be_round_trip": True, "balances": {"USDT": 25000}}
    used_up = [Loss(time=NOW, round_trip_share=Decimal("0.02"))]
    found = [loss({"USDT": -12}, **facts), loss({"USDT": -60}, **facts), loss({"USDT": -12}, used_up, **facts)]
    assert [one.value for one in found] == [0, 60, 12]


@pytest.mark.parametrize(
    ("spot_change", "futures_after", "in_motion", "unexplained", "compared_next"),
    [
        (0, 6000, (), 0, 6000),  # A bad day.
        (-1000, 10800, (), 0, 10800),  # A move in, and a loss since.
        (9900, 0, (), 0, 0),  # A move out, after closing at a loss.
        (-1000, 10005, (), -995, 10005),  # A small win hides no theft.
        (0, 10, (), -9990, 10),  # Emptied.
        (0, 0, ("USDT",), 0, 10000),  # The spot wallet may be about to show it.
    ],
)
def test_futures_results_are_no_loss_until_the_wallet_is_emptied(
    spot_change, futures_after, in_motion, unexplained, compared_next
):
    ledger = Ledger(since=NOW)
    ledger.observe("USDT", Decimal(spot_change))
    kept = enter_positions_wallet(ledger, {"USDT": Decimal(10000)}, {"USDT": Decimal(futures_after)}, in_motion)
    assert (ledger.gaps["USDT"].amount, kept.get("USDT", 0)) == (unexplained, compared_next)
