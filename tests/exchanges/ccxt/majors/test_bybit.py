import asyncio
from dataclasses import replace

import pytest

from bot.desk.funds.addresses import Destination
from bot.desk.funds.withdrawal_preview import draft_withdrawal
from bot.desk.markets.price_reader import Prices
from bot.desk.refusal import Refusal
from exchanges.errors import NotSent, RateLimited
from exchanges.model import NewOrder, Side, why_partial
from exchanges.registry import connect
from storage.tables import Account
from tests.exchanges.ccxt.majors import bybit
from tests.exchanges.ccxt.majors.account import COLD, HOUR, OUR_TRON, D, Record
from tests.exchanges.ccxt.majors.conftest import on

pytestmark = on("bybit")


async def test_deposits_from_other_users_are_listed_or_said_to_be_missing(exchange, server, account):
    account.deposits.append(Record(5004, D(33), account.now - HOUR, OUR_TRON, is_internal=True))
    assert [record.amount for record in await exchange.deposits("USDT")] == [33, D("612.34"), 900]
    server.replies["GET /v5/asset/deposit/query-internal-record"] = bybit.error(10005, "Permission denied")
    records = await exchange.deposits("USDT")
    assert (len(records), "Permission denied" in why_partial(records)) == (2, True)


async def test_a_fee_that_grows_with_the_amount_is_on_top_and_must_be_in_the_funding_wallet(exchange, server, account):
    coins = bybit.coins({}, account)
    coins["rows"][0]["chains"][1]["withdrawPercentageFee"] = "0.02"
    server.replies["GET /v5/asset/coin/query-info"] = coins
    to, main = Destination(label="cold", coin="USDT", network="TRC20", address=COLD), Account(name="main")
    draft = await draft_withdrawal(exchange, Prices(), main, to, D(980), internal=False)
    assert "Fee: 21.3 USDT, on top of the amount" in draft.summary.lines
    with pytest.raises(Refusal, match=r"takes 4,001\.3, and 4,000\.25 is free in the funding wallet"):
        await draft_withdrawal(exchange, Prices(), main, to, D(3920), internal=False)


async def test_a_key_that_is_too_fast_waits_alone(exchange, hosts, connection, server, table):
    other = connect(hosts, replace(connection, credentials=replace(table.credentials, key="other-key")))
    await asyncio.gather(exchange.balances(), other.balances())
    server.replies["GET /v5/account/wallet-balance"] = bybit.error(10006, "Too many visits!")
    with pytest.raises(RateLimited):
        await other.balances()
    server.replies |= table.replies
    with pytest.raises(NotSent, match="slow down"):
        await other.balances()
    assert await exchange.balances()


async def test_an_account_that_is_not_unified_is_sent_no_market_buy_by_size(exchange, server, market):
    server.replies["GET /v5/user/query-api"] = lambda asked, account: bybit.key(asked, account) | {"uta": 0}
    with pytest.raises(NotSent, match="not unified"):
        await exchange.place(market, NewOrder(side=Side.BUY, client_id="a", size=D("0.00123")))
    assert not server.to(bybit.PLACE)
