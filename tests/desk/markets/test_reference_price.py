from decimal import Decimal

import pytest

from bot.desk.markets.reference_price import Price, Routes
from exchanges.model import Market, Ticker

STEP = Decimal("0.01")
BTC = {"BTC/USDT": "60000 1000"}


def routes(pairs, halted=(), **borrowed):
    """Each pair is given as: last price, and optionally volume, low and high."""
    markets, tickers = {}, {}
    for symbol, figures in pairs.items():
        base, quote = symbol.split("/")
        steps = dict.fromkeys(("price_step", "size_step", "total_step"), STEP)
        markets[symbol] = Market(id=symbol, base=base, quote=quote, active=symbol not in halted, **steps)
        tickers[symbol] = Ticker(
            **dict(zip(("last", "volume", "low", "high"), map(Decimal, figures.split()), strict=False))
        )
    lent = dict.fromkeys(("USD", "USDC", "EUR", "BTC", "ETH", "SOL", "TRY"))
    return Routes(markets, tickers, lent | {coin: sure(price) for coin, price in borrowed.items()})


def sure(value, **more):
    return Price(*[Decimal(value)] * 3, **more)


@pytest.mark.parametrize(
    ("coin", "pairs", "expected"),
    [
        ("X", {"X/USDT": "2 25000", "X/BTC": "0.0001 1e9"}, "2"),  # Liquid and direct beats busier.
        ("X", {"X/USDT": "2 24000", "X/BTC": "0.0001 1e6"}, "6"),
        ("X", {"X/USDT": "600 1000 2 600", "X/BTC": "0.0001 1e6"}, "6"),  # Pushed up, it is still thin.
        ("X", {"X/BTC": "0.0001 1e5", "X/ETH": "0.001 1e9", "ETH/USDT": "3000 100"}, "6"),  # ETH/USDT is the weakest.
        ("TRY", {"USDT/TRY": "40 1e6"}, "0.025"),
        ("X", {"X/TRY": "80 1e6", "USDT/TRY": "40 1e6"}, "2"),
        ("X", {"X/EUR": "5 1e6", "BTC/EUR": "50000 100"}, "6"),
        ("SOL", {"SOL/USDT": "150"}, "150"),  # No volume is given.
    ],
)
def test_the_route_that_is_taken(coin, pairs, expected):
    assert routes(BTC | pairs).price(coin) == sure(expected)


@pytest.mark.parametrize(
    ("figures", "value", "low", "high"),
    [
        ("2.1 100 2 2.2", "2.1", "2", "2.2"),
        ("400 100 2 400", "2", "2", "400"),
        ("0.01 100 0.01 2", "0.01", "0.01", "2"),
        ("2", "2", "2", "2"),
    ],
)
def test_a_thin_market_is_held_against_its_day(figures, value, low, high):
    assert routes({"X/USDT": figures}).price("X") == Price(*map(Decimal, (value, low, high)), is_unsure=True)


def test_a_thin_inverted_pair_has_its_range_inverted():
    assert routes({"USDT/TRY": "10 5 10 40"}).price("TRY") == Price(*map(Decimal, ("0.025", "0.025", "0.1")), True)


def test_making_a_cheap_market_the_busiest_does_not_shrink_a_limit():
    assert routes(BTC | {"X/USDT": "0.01 1e5 0.01 0.01", "X/BTC": "0.0001 10 0.0001 0.0001"}).price("X").high == 6


def test_a_halted_pair_or_a_lookalike_name_gives_no_price():
    assert routes(BTC | {"X/USDT": "2 1e9", "X/BTC": "0.0001 1e6"}, halted=["X/USDT"]).price("X") == sure(6)
    assert routes({"X/USDT": "2 1e9"}, halted=["X/USDT"]).price("X") is None
    assert routes({"O/USDT": "2 1e9"}).price("LDO") is None


def test_only_majors_and_fiat_are_borrowed():
    found = routes({"X/EUR": "5 1e6"}, EUR="1.2", SOL="150", Y="9")
    assert [found.price(coin) for coin in ("X", "SOL", "Y")] == [sure(6), sure(150), None]
    assert found.to_borrow == {"EUR", "SOL"}


def test_a_dollar_counts_as_one_usdt_only_for_want_of_a_rate():
    pairs = {"BTC/USD": "60000 100"}
    assert routes(pairs).price("BTC") == sure(60000, assumes="USD")
    assert routes(pairs, USD="1.01").price("BTC") == sure(60600)
    assert routes(pairs).prices(["BTC"], "USD") == {"BTC": sure(60000)}


def test_without_volumes_the_direct_pair_is_all_that_is_consulted():
    found = routes({"X/USDT": "2", "X/BTC": "0.0001", "BTC/USDT": "60000"})
    assert (found.price("X"), found.consulted) == (sure(2, is_unsure=True), {"X/USDT"})


def test_a_liquid_pair_is_all_that_is_consulted_and_one_without_a_price_leads_nowhere():
    found = routes(BTC | {"X/USDT": "2 1e9", "X/BTC": "0.0001 1e9", "NEW/USDT": "0 0", "USDT/TRY": "40 1e6"})
    assert found.best_prices(["X", "NEW"], "USDT") == ("USDT", {"X": sure(2)})
    assert (found.consulted, found.to_borrow) == ({"X/USDT", "NEW/USDT"}, set())
