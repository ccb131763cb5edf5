from decimal import Decimal

import pytest

from exchanges.model import Side
from tests.office import EXCHANGES, OWNER


@pytest.mark.parametrize("exchange", EXCHANGES)
async def test_balance_shows_free_and_held_with_the_largest_value_first(office, exchange):
    customer = await office.account(exchange)
    customer.place("BTC/USDT", Side.SELL, Decimal("0.2"), Decimal(70000))
    office.start()
    answer = await office.ask(OWNER, "/balance", "Total 99,070.75 USDT")
    rows = [line.split() for line in answer.text.splitlines()[-3:]]
    assert rows == [["BTC", "1.0345", "74,070.00"], ["held", "0.2"], ["USDT", "25,000.75", "25,000.75"]]


async def test_a_coin_with_no_price_makes_the_total_partial(office):
    await office.account(balances={"USDT": "10", "RARE": "7"})
    office.start()
    answer = await office.ask(OWNER, "/balance", "Total 10.00 USDT (partial)", "no price for RARE")
    assert answer.text.splitlines()[-1].split() == ["RARE", "7", "unpriced"]


async def test_a_coin_that_trades_only_against_bitcoin_is_valued_through_it(office):
    await office.account(balances={"ODD": "100"})
    office.sandbox.add_market("ODD/BTC", Decimal("0.0001"))
    office.start()
    await office.ask(OWNER, "/balance odd", "Total 600.00 USDT")


async def test_a_failing_account_does_not_spoil_the_others(office):
    await office.account()
    (await office.account("hibt", "broken")).disabled = True
    office.start()
    await office.ask(OWNER, "/balance", "99,070.75 USDT (partial)", "could not read broken", "1.2345")
    assert office.audit()[-1].outcome == "partial"


async def test_a_long_list_is_paged_in_place(office):
    await office.account(balances={f"C{index:03}": "1" for index in range(100)})
    office.start()
    page = await office.ask(OWNER, "/balance", "Page 1 of", "C000")
    seen = set(page.text.split())
    while "Next ›" in page.labels:
        assert await office.press(OWNER, page, "Next") is page
        seen |= set(page.text.split())
    assert {f"C{index:03}" for index in range(100)} <= seen


async def test_a_press_that_changes_nothing_is_no_error(office):
    await office.account()
    office.start()
    page = await office.ask(OWNER, "/balance")
    assert await office.popup(OWNER, page, data="1|/balance") == ""
    await office.settle()
    assert office.api.since(0, OWNER.id) == [page]


async def test_tables_fit_a_phone(office):
    await office.account(balances={"USDT": "123456789.12345678", "VERYLONGCOINNAME": "98765432109876.12345678"})
    office.start()
    answer = await office.ask(OWNER, "/balance", "123,456,789.12345678", "98,765,432,109,876.12345678")
    table = answer.html.partition("<pre>")[2].partition("</pre>")[0]
    assert max(map(len, table.splitlines())) <= 36


async def test_portfolio_sums_the_accounts_and_draws_them(office):
    await office.account()
    await office.account("upex", "second", {"BTC": "0.7655"})
    office.start()
    answer = await office.ask(OWNER, "/portfolio", "145,000.75 USDT", "2 accounts")
    assert ["BTC", "2", "82.8%"] in [line.split() for line in answer.text.splitlines()]
    assert answer.file.startswith(b"\x89PNG")


async def test_wallets_and_transfers(office):
    customer = await office.account("ubiex")
    office.start()
    await office.refused(OWNER, "/transfer 100 USDT from spot to fait", "Did you mean fiat?")
    await office.refused(OWNER, "/transfer 100 USDT from fiat to spot", "Not enough USDT")
    await office.do(OWNER, "/transfer 100 USDT from spot to fiat", "Transferred")
    assert customer.free("USDT") == Decimal("24900.75")
    await office.ask(OWNER, "/wallets", "fiat: 100.00 USDT")


@pytest.mark.parametrize(
    ("exchange", "command"),
    [
        ("hibt", "/withdraw 1 USDT to cold"),
        ("hibt", "/deposit USDT"),
        ("hibt", "/fills"),
        ("upex", "/deposits"),
        ("upex", "/transfer 1 USDT from spot to fiat"),
        ("unidax", "/wallets"),
        ("ubiex", "/history"),
        ("ubiex", "/buy 0.01 BTC/USDT at 58000 ioc"),
        ("ubitex", "/profile"),
        ("ubitex", "/rebates"),
        ("ubitex", "/ledger USDT"),
    ],
)
async def test_what_an_exchange_lacks_is_said_plainly(office, exchange, command):
    await office.account(exchange)
    office.start()
    await office.refused(OWNER, command, "this exchange's API cannot do that")


async def test_hibt_bills_rebates_and_profile(office):
    customer = await office.account("hibt")
    customer.place("BTC/USDT", Side.SELL, Decimal("0.0025"))
    office.start()
    await office.ask(OWNER, "/ledger btc", "spot sell", "-0.0025")
    await office.ask(OWNER, "/rebates", "from user")
    await office.ask(OWNER, "/profile", "User id", "@example.com")
