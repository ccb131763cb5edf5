import pytest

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
