from decimal import Decimal

import pytest
from rich.cells import cell_len

from bot.desk.funds.addresses import Destination
from bot.desk.markets import price_reader
from exchanges.errors import NotPermitted
from exchanges.model import ZERO, Balance
from exchanges.sandbox import Fault
from exchanges.ubitex.adapter import UbitEx
from storage.tables import Snapshot
from tests.office import OWNER

EUR_ONLY = {"BTC/EUR": "50000"}
VAULT = Destination(label="vault", coin="BTC", network="BTC", address="1A1zP1eP5QGefi2DMPTfTL5SLmv7DivfNa")


async def account_with(office, pairs, balances, exchange="ubitex", name="main"):
    await office.account(exchange, name, balances)
    sandbox = office.sandboxes[name]
    sandbox.markets.clear()
    for symbol, price in pairs.items():
        sandbox.add_market(symbol, Decimal(price))


def rows(answer):
    return [line.split() for line in answer.text.splitlines()]


@pytest.mark.parametrize(
    ("pairs", "balances", "expected"),
    [
        (EUR_ONLY, {"BTC": "1", "EUR": "10"}, ["Total 50,010.00 EUR", "no price in USDT"]),
        ({"BTC/USDC": "60000"}, {"BTC": "1", "USDC": "10"}, ["Total 60,010.00 USDT", "1 USDC counts as 1 USDT"]),
        ({"ETH/BTC": "0.05"}, {"BTC": "1", "ETH": "0.01"}, ["Total 1.00050000 BTC"]),
        (EUR_ONLY, {"RARE": "7"}, ["Total unknown", "no price for RARE"]),
    ],
)
async def test_an_exchange_with_no_usdt_market(office, pairs, balances, expected):
    await account_with(office, pairs, balances)
    office.start()
    await office.ask(OWNER, "/balance", *expected)


async def test_another_exchange_supplies_majors_only_and_a_dead_one_is_not_awaited(office, monkeypatch):
    monkeypatch.setattr(price_reader, "PATIENCE_SECONDS", 3600)
    await account_with(office, EUR_ONLY, {"BTC": "1", "EUR": "100", "ODD": "1"})
    await account_with(office, {"BTC/USDT": "60000", "ODD/USDT": "5"}, {}, "upex", "other")
    await office.account("hibt", "dead")
    office.sandboxes["dead"].latency = 3600
    office.start(http_timeout_seconds=3600)
    await office.ask(OWNER, "/balance on main", "Total 60,120.00 USDT (partial)", "no price for ODD")
    await office.ask(OWNER, "/balance in eur on main", "Total 50,100.00 EUR")


async def test_the_setting_and_in_choose_the_currency(office):
    await account_with(office, {"BTC/USDT": "60000", "EUR/USDT": "1.2", "IN/USDT": "6"}, {"BTC": "1", "IN": "2"})
    office.start(currency="eur")
    await office.ask(OWNER, "/balance", "Total 50,010.00 EUR")
    await office.ask(OWNER, "/wallets", "spot: 50,010.00 EUR")
    await office.ask(OWNER, "/balance IN", "Total 10.00 EUR")
    await office.ask(OWNER, "/balance IN in BTC", "Total 0.00020000 BTC")
    await office.ask(OWNER, "/portfolio in IN", "Total 10,002.000000 IN")
    assert "Total" not in (await office.ask(OWNER, "/balance in XYZ", "no price for XYZ")).text


async def test_prices_that_cannot_be_read_do_not_hide_the_balances(office, monkeypatch):
    async def refuse(*_):
        raise NotPermitted("No.")

    monkeypatch.setattr(UbitEx, "tickers", refuse)
    await office.account(balances={"BTC": "1.5"})
    office.start()
    await office.ask(OWNER, "/balance", "Total unknown", "1.5")


async def test_a_warm_balance_reads_its_prices_while_it_waits_for_the_balances(office):
    customer = await office.account()
    office.start()
    await office.ask(OWNER, "/balance", "Total")
    office.sandbox.calls.clear()
    office.sandbox.inject("balances", Fault.HANG)
    office.api.send(OWNER, "/balance")
    await office.until(lambda: office.sandbox.calls == {"balances": 1, "prices": 1})
    mark = office.api.mark()
    office.sandbox.release()
    await office.api.expect(OWNER.id, "Total 99,070.75", since=mark)
    assert office.sandbox.calls.total() == 2
    customer.deposit("ETH", Decimal(1))
    await office.ask(OWNER, "/balance", "Total 102,070.75")


@pytest.mark.parametrize("exchange", ["ubitex", "hibt", "unidax"])
async def test_pushing_a_thin_market_down_does_not_shrink_an_order(office, exchange):
    await office.account(exchange, balances={"THIN": "1000"})
    office.sandbox.add_market("THIN/USDT", Decimal(2), level_size=Decimal(1))
    office.sandbox.markets["THIN/USDT"].last_day()
    office.sandbox.set_price("THIN/USDT", Decimal("0.1"))
    office.set_policy("price-band", "off")
    office.set_policy("daily-order-limit", "1000")
    office.start()
    await office.refused(OWNER, "/sell 1000 THIN at 0.1", "daily-order-limit")
    await office.ask(OWNER, "/sell 100 THIN at 0.1", "price of THIN is unsure", button="Confirm")


async def test_pushing_a_thin_market_up_does_not_inflate_the_total(office):
    await office.account(balances={"THIN": "1000"})
    low = office.sandbox.add_market("THIN/USDT", Decimal(2), level_size=Decimal(1)).last_day().low
    office.sandbox.set_price("THIN/USDT", Decimal(400))
    office.start()
    await office.ask(OWNER, "/balance", f"Total {low * 1000:,.2f} USDT", "unsure for THIN")


async def test_a_withdrawal_says_that_its_price_is_unsure(office):
    await office.treasury()
    office.sandbox.add_market("BTC/USDT", Decimal(60000), level_size=Decimal("0.00001"))
    del office.sandbox.markets["ETH/BTC"]
    office.save_address(VAULT)
    office.start()
    await office.ask(OWNER, "/withdraw 0.1 BTC to vault", "price of BTC is unsure", button="Confirm")


async def test_one_ticker_with_far_apart_prices_is_not_summed(office):
    await account_with(office, {"ODD/USDT": "1", "BTC/USDT": "60000"}, {"ODD": "100", "BTC": "1"}, "upex")
    await account_with(office, {"ODD/USDT": "40", "BTC/USDT": "60100"}, {"ODD": "5", "BTC": "1"}, "upex", "other")
    office.start()
    answer = await office.ask(OWNER, "/portfolio", "Total 120,400.00 USDT", "prices of ODD are far apart")
    assert [row[:-1] for row in rows(answer)[-3:]] == [["BTC", "2"], ["ODD", "(other)", "5"], ["ODD", "(main)", "100"]]


@pytest.fixture
def wallets(monkeypatch):
    """What each wallet holds, or the error that reading it raises."""
    found = {}

    async def names(_):
        return list(found)

    async def balances(_, wallet="spot"):
        if isinstance(found[wallet], Exception):
            raise found[wallet]
        return found[wallet]

    monkeypatch.setattr(UbitEx, "all_wallets", names)
    monkeypatch.setattr(UbitEx, "balances", balances)
    return found


def some(coin, amount, form_of=None):
    return Balance(coin=coin, free=Decimal(amount), held=ZERO, form_of=form_of)


async def test_every_wallet_counts_and_earn_counts_once(office, wallets):
    wallets |= {"spot": [some("LDBTC", 1, "BTC")], "earn": [some("BTC", 1)], "margin": [some("USDT", -500)]}
    await office.account()
    office.start()
    assert ["BTC", "(Earn)", "1", "60,000.00"] in rows(await office.ask(OWNER, "/balance btc", "LDBTC"))
    answer = await office.ask(OWNER, "/portfolio", "Total 59,500.00 USDT\n")
    assert rows(answer)[-2:] == [["BTC", "1", "100%"], ["USDT", "-500", "owed"]]
    wallets["earn"] = NotPermitted("No.")
    await office.ask(OWNER, "/wallets", "59,500.00 USDT (partial)", "earn wallet of main", "earn: this key may not")


async def test_an_empty_spot_wallet_points_to_where_deposits_arrive(office, wallets, monkeypatch):
    monkeypatch.setattr(UbitEx, "funds_wallet", "funding")
    wallets |= {"spot": [], "funding": [some("BTC", 1)]}
    await office.account()
    office.start()
    await office.ask(OWNER, "/balance", "spot wallet is empty", "60,000.00 USDT in the funding wallet")


async def test_an_hourly_value_counts_spot_and_the_funds_wallet(office, wallets, monkeypatch):
    def stored():
        with office.db.reading() as tx:
            return [row.value for row in tx.all(Snapshot)]

    monkeypatch.setattr(UbitEx, "funds_wallet", "funding")
    wallets |= {"spot": [some("LDUSDT", 5, "USDT")], "funding": [some("BTC", 1)], "margin": [some("BTC", 1)]}
    await office.account(unthrottled=True)
    office.start(poll_seconds=3600, currency="BTC")
    assert await office.until(stored) == [60005]


async def test_wide_characters_keep_a_table_aligned(office):
    await account_with(office, {"币安人生/USDT": "2"}, {"币安人生": "100", "USDT": "5"})
    office.start()
    answer = await office.ask(OWNER, "/balance", "Total 205.00 USDT")
    assert {cell_len(line) for line in answer.text.splitlines()[-3:]} == {22}
