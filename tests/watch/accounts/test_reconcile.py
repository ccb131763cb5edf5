from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from bot.watch.accounts.reconcile import Ledger

NOW = datetime(2026, 1, 1, tzinfo=UTC)


def after_a_buy_and_a_sell_that_the_balance_does_not_show_yet():
    ledger = Ledger(since=NOW)
    ledger.explain("USDT", Decimal("-613.8"), give_or_take=Decimal(3))
    ledger.explain("USDT", Decimal("610.8"), give_or_take=Decimal(3))
    ledger.drop_closed_gaps(NOW)
    return ledger


@pytest.mark.parametrize(("change", "is_explained"), [("-3.67", True), ("-9", True), ("-10", False)])
def test_trades_that_nearly_cancel_out_still_explain_the_next_balance(change, is_explained):
    ledger = after_a_buy_and_a_sell_that_the_balance_does_not_show_yet()
    ledger.observe("USDT", Decimal(change))
    ledger.drop_closed_gaps(NOW)
    assert (ledger.gaps == {}) == is_explained


@pytest.mark.parametrize("meanwhile", ["0", "-3.67"])
def test_they_explain_nothing_after_that(meanwhile):
    ledger = after_a_buy_and_a_sell_that_the_balance_does_not_show_yet()
    for change in (meanwhile, "-1"):
        ledger.observe("USDT", Decimal(change))
        ledger.drop_closed_gaps(NOW)
    assert ledger.gaps["USDT"].amount == -1


def test_nor_anything_after_a_long_stop():
    ledger = Ledger.model_validate_json(after_a_buy_and_a_sell_that_the_balance_does_not_show_yet().model_dump_json())
    ledger.observe("USDT", Decimal(-1))
    ledger.drop_closed_gaps(NOW + timedelta(minutes=2))
    assert ledger.gaps["USDT"].amount == -1


def test_a_single_trade_allows_for_its_fee_once():
    ledger = Ledger(since=NOW)
    ledger.explain("USDT", Decimal(600), give_or_take=Decimal(3))
    for change in (599, -1):
        ledger.observe("USDT", Decimal(change))
        ledger.drop_closed_gaps(NOW)
    assert ledger.gaps["USDT"].amount == -1
