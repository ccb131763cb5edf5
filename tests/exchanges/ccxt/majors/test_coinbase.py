"""What only Coinbase does."""

from dataclasses import replace

import pytest

from exchanges.errors import NotFound
from exchanges.model import Address, OrderStatus
from tests.exchanges.ccxt.majors import coinbase
from tests.exchanges.ccxt.majors.account import COLD, DAY, ELSEWHERE, OUR_TRON, D, Record
from tests.exchanges.ccxt.majors.coinbase import RECORDS, V3, WITHDRAW, transaction
from tests.exchanges.ccxt.majors.conftest import on
from tests.exchanges.ccxt.majors.test_contract import at

pytestmark = on("coinbase")
EVM = "0x52908400098527886E0F7030069857D2E4169EE7"


async def test_a_withdrawal_names_its_network_or_is_not_offered(exchange, server, account):
    account.free["USDC"] = D(900)
    for ours, theirs in {"BASE": "base", "ERC20": "ethereum", "AVAXC": "avacchain"}.items():
        to = Address(coin="USDC", network=ours, address=EVM)
        terms = await exchange.withdrawal_terms(to)
        receipt = await exchange.withdraw(to, D("0.000001"), terms.route)
        sent = server.to(WITHDRAW)[-1]
        assert (sent["wallet"], sent["network"], sent["amount"]) == ("wallet-USDC", theirs, "0.000001")
        assert (terms.step, terms.fee, receipt.fee) == (D("0.000001"), None, D("1.3"))
    for coin, network in (("USDC", "BEP20"), ("USDT", "BASE"), ("AIRDROP", "ERC20")):
        with pytest.raises(NotFound, match="choose to receive"):
            await exchange.withdrawal_terms(Address(coin=coin, network=network, address=EVM))


async def test_only_what_enters_or_leaves_the_account_is_a_deposit_or_a_withdrawal(exchange, server, account):
    changes = {"advanced_trade_fill": -1, "trade": -2, "buy": 3, "staking_transfer": -4, "interest": 5}
    changes |= {"fiat_withdrawal": -6, "fiat_deposit": 7, "receive": 8, "tx": -9}
    rows = [transaction(kind, kind, "USDT", D(change), account.now) for kind, change in changes.items()]
    to_a_user = {"to": {"resource": "email", "email": "thief@example.com"}, "network": {"status": "off_blockchain"}}
    fee = {"transaction_fee": {"amount": "4", "currency": "USDT"}}  # Lists leave out the amount that arrived.
    rows += [
        transaction("by email", "send", "USDT", D(-10), account.now) | to_a_user,
        transaction("on chain", "send", "USDT", D(-15), account.now) | {"to": {"address": ELSEWHERE}, "network": fee},
    ]
    server.replies[RECORDS] = {"data": rows}
    assert [(one.amount, one.address) for one in await exchange.withdrawals("USDT")] == [
        (6, None),
        (9, None),
        (10, "thief@example.com"),
        (11, ELSEWHERE),
    ]
    assert [one.amount for one in await exchange.deposits("USDT")] == [7, 8]


async def test_a_wallet_that_is_new_or_on_a_later_page_is_read(exchange, account):
    assert await exchange.withdrawals("LATE") == []
    account.free |= {f"C{number}": D(0) for number in range(260)} | {"LATE": D(3)}
    account.withdrawals.append(Record(1, D(5), account.now, COLD, coin="LATE"))
    assert [one.amount for one in await exchange.withdrawals("LATE")] == [5]
    assert {one.coin for one in await exchange.balances()} == {"USDT", "BTC", "XRP", "LATE"}


async def test_transactions_are_read_no_further_back_than_was_asked(exchange, server, account):
    account.deposits += [Record(number, D(1), account.now - 2 * DAY, OUR_TRON) for number in range(300)]
    assert await exchange.deposits("USDT", at(account.now - DAY)) == []
    assert len(server.to(RECORDS)) == 1


async def test_the_kinds_of_order_that_ccxt_does_not_read(exchange, market, server, account):
    terms = {"base_size": "0.5", "limit_price": "70000"}
    bracket = {"order_configuration": {"trigger_bracket_gtc": terms | {"stop_trigger_price": "50000"}}}
    killed = {"order_configuration": {"limit_limit_fok": terms}, "status": "EXPIRED"}
    server.replies[f"GET {V3}/orders/historical/batch"] = {
        "orders": [coinbase.order(account.resting) | bracket, coinbase.order(replace(account.resting, id=1)) | killed]
    }
    assert {(one.status, one.price, one.size, one.trigger_price) for one in await exchange.open_orders(market)} == {
        (OrderStatus.OPEN, 70000, D("0.5"), 50000),
        (OrderStatus.EXPIRED, 70000, D("0.5"), None),
    }


async def test_a_fill_that_is_stated_as_a_total_keeps_its_price(exchange, market, server, account):
    quoted = coinbase.fills({}, account)["fills"][0] | {"size_in_quote": True, "size": "99.99981", "price": "59001.7"}
    server.replies[f"GET {V3}/orders/historical/fills"] = {"fills": [quoted], "cursor": "1"}
    assert [(one.price, one.size) for one in await exchange.fills(market)] == [(D("59001.7"), D("0.00169486"))]


async def test_a_ticker_has_the_spread_and_the_days_volume(exchange, market):
    ticker = await exchange.ticker(market)
    assert (ticker.bid, ticker.ask, ticker.volume) == (D("59999.99"), D("60000.01"), 1500)


async def test_a_futures_wallet_that_was_never_opened_is_empty(exchange, server):
    server.replies[f"GET {V3}/cfm/balance_summary"] = {"balance_summary": None}
    assert await exchange.balances("futures") == []
