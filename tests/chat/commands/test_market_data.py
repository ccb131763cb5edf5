from decimal import Decimal

import pytest

from bot.desk.markets.pairs import SeveralPairs, UnknownPair, find_market
from exchanges.common import adapter
from exchanges.model import Market
from tests.office import EXCHANGES, OWNER


@pytest.mark.parametrize("exchange", EXCHANGES)
async def test_prices_books_charts_and_pairs(office, exchange):
    await office.account(exchange)
    office.start()
    await office.ask(OWNER, "/price BTC/USDT", "BTC/USDT 60,000")
    book = await office.ask(OWNER, "/depth BTC/USDT", "order book", "Spread")
    prices = [float(line.split()[1].replace(",", "")) for line in book.text.splitlines() if line[:3] in ("ask", "bid")]
    assert len(prices) == 20
    assert prices == sorted(prices, reverse=True)
    assert (await office.ask(OWNER, "/chart BTC/USDT 1h", "1h")).file.startswith(b"\x89PNG")
    await office.ask(OWNER, "/markets eth", "2 pairs", "ETH/BTC", "at least")
    await office.ask(OWNER, "/trades BTC/USDT", "cannot do that" if exchange == "hibt" else "Latest BTC/USDT trades")


async def test_an_interval_that_the_exchange_lacks_gets_the_list(office):
    await office.account("ubiex")
    office.start()
    await office.ask(OWNER, "/chart BTC 4h", "no 4h candles", "6h")


async def test_price_covers_each_exchange_once(office):
    await office.account()
    await office.account("ubitex", "twin", beside="main")
    await office.account("hibt", "other")
    office.start()
    answer = await office.ask(OWNER, "/price eth")
    assert (answer.text.count("on UbitEx"), answer.text.count("on Hibt")) == (1, 1)


async def test_a_missing_pair_is_asked_for(office):
    await office.account()
    office.start()
    question = await office.ask(OWNER, "/price", "Which pair?", "/price BTC/USDT")
    await office.ask(OWNER, "sol", "SOL/USDT 150")
    await office.press(OWNER, question, "ETH/USDT", "ETH/USDT 3,000")


@pytest.fixture
def reloads_at_once(monkeypatch):
    monkeypatch.setattr(adapter, "JUST_READ_SECONDS", 0)


@pytest.mark.usefixtures("reloads_at_once")
async def test_a_new_listing_is_found_at_once(office):
    await office.account(unthrottled=True)
    office.start()
    await office.ask(OWNER, "/price BTC", "60,000")
    for coin, command, answer in (
        ("AAA", "/price AAA", "AAA/USDT 2"),
        ("BBB", "/buy 10 BBB/USDT at 2", "Buy 10 BBB"),
        ("CCC", "/markets ccc", "CCC/USDT"),
        ("DDD", "/orders DDD", "No open orders"),
        ("EEE", "/alert balance EEE above 5", "Alert 1 set"),
    ):
        office.sandbox.add_market(f"{coin}/USDT", Decimal(2))
        await office.ask(OWNER, command, answer)


@pytest.mark.usefixtures("reloads_at_once")
async def test_neither_typos_nor_a_pair_that_one_exchange_lacks_cost_a_reload_each(office):
    await office.account(unthrottled=True)
    await office.account("hibt", "other", unthrottled=True)
    office.sandboxes["other"].add_market("AAA/USDT", Decimal(2))
    office.start()
    for command in ("/price AAA", "/depth AAA", "/markets aaa"):
        await office.ask(OWNER, command, "AAA/USDT")
    assert office.sandbox.calls["markets"] == 1
    for typo in ("BTC/USTD", "BTCUSTD", "BTCC", "btx/usdt"):
        await office.ask(OWNER, f"/price {typo}", "Did you mean BTC/USDT?")
    assert office.sandbox.calls["markets"] == 2


async def test_a_coin_with_no_usdt_pair_has_a_price_and_an_order_asks_which_pair(office):
    await office.account(balances={"AAA": "100"}, unthrottled=True)
    for symbol in ("AAA/BTC", "AAA/EUR"):
        office.sandbox.add_market(symbol, Decimal(2))
    office.start()
    await office.ask(OWNER, "/price aaa", "AAA/EUR 2")
    question = await office.refused(OWNER, "/sell 10 aaa at 2", "Which pair is aaa?")
    await office.press(OWNER, question, "AAA/EUR", "EUR has no reference price")
    office.set_policy("price-band", "off")
    await office.press(OWNER, question, "AAA/EUR", "Sell 10 AAA", "2 EUR", button="Confirm")


def test_pairs_that_are_trading_come_first():
    step = Decimal(1)
    listed = [
        Market(id="", base=base, quote=quote, price_step=step, size_step=step, total_step=step, active=active)
        for base, quote, active in (("LUNA", "USDT", False), ("LUNA", "EUR", True), ("LUNC", "USDT", True))
    ]
    markets = {market.symbol: market for market in listed}
    assert find_market(markets, "luna", or_likeliest=True).symbol == "LUNA/EUR"
    with pytest.raises(SeveralPairs, match="LUNA/EUR, LUNA/USDT"):
        find_market(markets, "luna")
    with pytest.raises(UnknownPair, match="Did you mean LUNC/USDT"):
        find_market(markets, "lunaa/usdt")
