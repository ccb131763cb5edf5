"""What only MEXC does."""

import pytest

from exchanges.errors import NotFound, RateLimited
from exchanges.model import Address, MovementStatus, why_partial
from tests.exchanges.ccxt.majors import mexc
from tests.exchanges.ccxt.majors.account import COLD, DAY, HOUR, OUR_TRON, USER_ID, D, Record
from tests.exchanges.ccxt.majors.conftest import on
from tests.exchanges.ccxt.majors.table import Reply
from tests.exchanges.ccxt.majors.test_contract import at

pytestmark = on("mexc")


async def test_transfers_to_other_users_are_withdrawals(exchange, server, account):
    time = account.now - HOUR
    account.withdrawals = [Record(n, D(n), time + n, "thief@example.org", is_internal=True) for n in range(1, 13)]
    account.withdrawals += [Record(13, D(13), time + 13, "777001", is_internal=True)]
    account.deposits += [Record(14, D(14), time + 14, USER_ID, is_internal=True)]
    assert [one.amount for one in await exchange.all_withdrawals(at(time))] == list(range(13, 0, -1))

    server.replies["GET /api/v3/capital/transfer/internal"] = mexc.error(700007, "No permission")
    assert why_partial(await exchange.all_withdrawals(at(time))) is None  # Or every fall would look like a theft.


async def test_two_deposits_in_one_transaction(exchange, server, account):
    row = mexc.record(Record(1, D(5), account.now, OUR_TRON)) | {"amount": "5", "insertTime": account.now}
    server.replies["GET /api/v3/capital/deposit/hisrec"] = [
        row | {"txId": "ab:0", "status": 9},
        row | {"txId": "ab:1", "status": 8},
    ]
    deposits = await exchange.all_deposits(at(account.now - DAY))
    assert {one.id: one.status for one in deposits} == {"ab:0": MovementStatus.PENDING, "ab:1": MovementStatus.FAILED}


async def test_a_network_without_an_address_says_what_to_do(exchange):
    with pytest.raises(NotFound, match="Make one on MEXC"):
        await exchange.deposit_addresses("USDT", "ERC20")


async def test_each_network_goes_by_mexcs_own_code(exchange, server):
    codes = {"ARBITRUM": "ARB", "AVAXC": "AVAX_CCHAIN", "OPTIMISM": "OP", "POLYGON": "MATIC", "TON": "TONCOIN"}
    offers = [{"netWork": code, "withdrawEnable": True, "withdrawIntegerMultiple": "6"} for code in codes.values()]
    server.replies["GET /api/v3/capital/config/getall"] = [{"coin": "USDT", "networkList": offers}]
    for network, code in codes.items():
        to = Address(coin="USDT", network=network, address=COLD)
        terms = await exchange.withdrawal_terms(to)
        await exchange.withdraw(to, D(20), terms.route)
        assert (server.to(mexc.WITHDRAW)[-1]["netWork"], terms.step) == (code, D("0.000001"))


async def test_futures_that_were_never_opened_are_empty(exchange, server):
    server.replies["GET /api/v1/private/account/assets"] = {"success": False, "code": 1000, "message": "No account"}
    assert await exchange.balances("futures") == []


async def test_tickers_are_read_in_one_call_once_mexc_has_said_to_slow_down(exchange, server, monkeypatch):
    monkeypatch.setattr("exchanges.http.rate_limits.Pause.extend", lambda *_: None)
    markets = (await exchange.markets()).values()
    server.replies["GET /api/v3/ticker/24hr"] = lambda asked, account: (
        Reply({"code": 429, "msg": "Too Many Requests"}, 429) if asked else mexc.tickers(asked, account)
    )
    with pytest.raises(RateLimited):
        await exchange.tickers(markets)
    assert (await exchange.tickers(markets))["BTC/USDT"].last == 60000


def test_only_spot_candles_are_offered(exchange):
    assert exchange.intervals == ("1m", "5m", "15m", "30m", "1h", "4h", "1d", "1w", "1mo")
