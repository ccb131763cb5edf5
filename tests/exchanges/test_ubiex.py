from base64 import b64decode
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from exchanges.errors import NotFound, NotPermitted, NotSent, OutcomeUnknown, RateLimited, Unsupported
from exchanges.model import (
    Address,
    Credentials,
    Market,
    Movement,
    MovementStatus,
    Order,
    OrderStatus,
    Side,
    WithdrawalReceipt,
    WithdrawalTerms,
)
from tests.exchanges import samples
from tests.exchanges.canned import CREDENTIALS, LIMIT_BUY, MS, NOW, btc_usdt, decimals, in_turn
from tests.exchanges.samples import TRON, UBIEX_ADDRESS, UBIEX_MOVEMENT, ubiex

MARKET = btc_usdt("btc_usdt")
COLD = Address(coin="USDT", network="TRC20", address=TRON)
FIRST, SECOND = ({"amount": "0.00000001", "price": price, "type": 1} for price in (58000, 57000))
LADDER = [LIMIT_BUY, replace(LIMIT_BUY, price=Decimal(57000))]


@pytest.fixture
def exchange(canned):
    canned.replies |= samples.UBIEX
    return canned.connect("ubiex")


async def test_signature_vector(exchange, canned):
    canned.replies["/getServerTime"] = ubiex({"serverTime": 1562919832183})
    await exchange.order(MARKET, "123")
    assert canned.sent[-1].params["signature"] == "a4dbea1b723ef9f55bf236316977054b2628057811f92d35a7e932fe179de02e"


async def test_a_batch_signs_its_base64_text(exchange, canned):
    await exchange.orders(MARKET, ["123", "456", "not an id", "789"])
    assert canned.sent[-1].params["data"] == "WzEyMyw0NTYsNzg5XQ=="
    assert canned.sent[-1].params["signature"] == "7e68a8de71dfb1728643a52edaa5312d9f5dffdc18d076d0826119fb6062e700"


async def test_odd_markets_are_skipped(exchange, canned):
    rows = samples.UBIEX["/getMarketConfig"]
    canned.replies["/getMarketConfig"] = {"nameless": rows["btc_usdt"], "eth_usdt": {"pricePoint": -1}, **rows}
    steps = decimals(price_step="0.01", size_step="0.000001", total_step="0.01", min_size="0.001")
    assert await exchange.markets() == {"BTC/USDT": Market(id="btc_usdt", base="BTC", quote="USDT", **steps)}


async def test_an_order_in_settlement_is_still_open(exchange):
    amounts = decimals(price="61000", size="0.5", filled="0.2", filled_total="12200", fee="12.2")
    assert await exchange.order(MARKET, "123") == Order(
        id="123", symbol="BTC/USDT", side=Side.SELL, status=OrderStatus.OPEN, time=NOW, **amounts
    )


async def test_a_market_buy_is_never_sent(exchange, canned):
    with pytest.raises(Unsupported):
        await exchange.place(MARKET, replace(LIMIT_BUY, price=None))
    assert canned.sent == []


async def test_a_batchs_ids_are_matched_by_their_terms(exchange, canned):
    canned.replies["/batchOrder"] = ubiex([SECOND | {"id": 2}, FIRST | {"id": 1}])
    assert await exchange.place_batch(MARKET, LADDER) == ["1", "2"]
    assert b64decode(canned.sent[-1].params["data"]) == (
        b'[{"price":58000,"amount":0.00000001,"type":1},{"price":57000,"amount":0.00000001,"type":1}]'
    )


@pytest.mark.parametrize(
    "rows",
    [
        [FIRST | {"id": 1}],
        [FIRST | {"id": 1}, FIRST | {"id": 2}],
        [FIRST | {"id": 1}, SECOND | {"id": 1}],
        [FIRST | {"id": 1}, SECOND | {"id": 2}, SECOND | {"id": 3}],
        [FIRST | {"id": 1}, SECOND],
    ],
)
async def test_a_batch_that_does_not_line_up_is_unknown(exchange, canned, rows):
    canned.replies["/batchOrder"] = ubiex(rows)
    with pytest.raises(OutcomeUnknown):
        await exchange.place_batch(MARKET, LADDER)


async def test_a_batch_that_the_exchange_would_cut_short_is_not_sent(exchange, canned):
    with pytest.raises(NotSent):
        await exchange.place_batch(MARKET, [LIMIT_BUY] * 101)
    assert canned.sent == []


async def test_a_batch_cancel_answers_for_each_order(exchange, canned):
    canned.replies["/batchCancel"] = ubiex([{"id": 1, "code": 120}, {"id": 2, "code": 121}, {"id": 3, "code": 123}])
    errors = await exchange.cancel_batch(MARKET, ["1", "2", "3"])
    assert {order_id: type(error) for order_id, error in errors.items()} == {"2": NotFound, "3": OutcomeUnknown}
    with pytest.raises(OutcomeUnknown):
        await exchange.cancel_batch(MARKET, ["1", "2", "4"])


async def test_the_rate_limit_error_pauses_for_as_long_as_the_lock(exchange, canned):
    canned.replies["/order"] = {"code": 106, "info": "too fast"}
    with pytest.raises(RateLimited):
        await exchange.place(MARKET, LIMIT_BUY)
    with pytest.raises(NotSent, match=r"(600|59\d) s"):
        await exchange.balances()


@pytest.mark.parametrize("address", ["UQ" + "a_b-" * 11 + "cd", "cold_wallet.near"])
@pytest.mark.parametrize("memo", [None, "desk_7"])
async def test_an_underscore_in_an_address_does_not_begin_its_memo(exchange, canned, address, memo):
    joined = f"{address}_{memo}" if memo else address
    canned.replies["/getPayOutRecord"] = ubiex({"record": [UBIEX_MOVEMENT | {"address": joined}]})
    [record] = await exchange.withdrawals("USDT")
    assert (record.address, record.memo) == (address, memo)


async def test_records_get_ids_that_last_and_tell_duplicates_apart(exchange, canned):
    [first] = await exchange.withdrawals("USDT")
    assert first == Movement(
        id=first.id,
        coin="USDT",
        status=MovementStatus.REVIEW,
        time=NOW,
        network="EOS",
        address="teamwallet12",
        memo="desk_7",
        **decimals(amount="40.5", fee="0.1"),
    )
    done = UBIEX_MOVEMENT | {"status": 2, "amount": "40.500", "manageTime": MS + 9000, "txHash": "ab12"}
    canned.replies["/getPayOutRecord"] = ubiex({"record": [UBIEX_MOVEMENT | {"status": 3}, done]})
    twin, same = await exchange.withdrawals("USDT")
    assert (same.id, same.status, same.transaction_id) == (first.id, MovementStatus.DONE, "ab12")
    assert twin.id != first.id
    assert twin.status is MovementStatus.PENDING


@pytest.mark.parametrize(("ages", "calls"), [(range(30), 2), (range(29, -1, -1), 4)])
async def test_records_are_followed_back_to_a_time_in_whichever_order_they_come(exchange, canned, ages, calls):
    rows = [UBIEX_MOVEMENT | {"creatTime": MS - 1000 * age} for age in ages]
    canned.replies["/getPayOutRecord"] = in_turn(*(ubiex({"record": rows[at : at + 10]}) for at in (0, 10, 20, 30)))
    records = await exchange.withdrawals("USDT", NOW - timedelta(seconds=14))
    assert [(NOW - record.time).seconds for record in records] == list(range(15))
    assert len(canned.to("/getPayOutRecord")) == calls


async def test_withdrawing(exchange, canned):
    assert await exchange.withdrawal_terms(COLD) == WithdrawalTerms(route="TRC20", minimum=10, daily_maximum=5000)
    assert (await exchange.withdrawal_terms(COLD, internal=True)).fee == 0
    receipt = await exchange.withdraw(COLD, Decimal("4E+1"), "TRC20", internal=True)
    assert receipt == WithdrawalReceipt(id="88", fee=Decimal("1.5"))
    wanted = {"coin": "usdt", "address": TRON, "amount": "40", "innerTransfer": "1", "safePwd": CREDENTIALS.password}
    assert canned.sent[-1].method == "GET"
    assert wanted.items() < canned.sent[-1].params.items()


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        ([], "Add this one there first"),
        ([{"address": TRON.lower()}], "Add this one there first"),
        ([{"chainName": "omni"}], "saved for OMNI"),
        ([{}, {"chainName": "ERC-20"}], "saved for ERC20 and TRC20"),
        ([{"memo": "7"}], "different memo"),
    ],
)
async def test_the_exchanges_own_list_must_agree_with_the_address(exchange, canned, saved, words):
    canned.replies["/getPayOutAddress"] = ubiex({"record": [UBIEX_ADDRESS | entry for entry in saved]})
    with pytest.raises(NotPermitted, match=words):
        await exchange.withdrawal_terms(COLD)


async def test_a_hexadecimal_address_matches_in_any_case(exchange, canned):
    canned.replies["/getPayOutAddress"] = ubiex({"record": [{"chainName": "ERC-20", "address": "0x" + "ab" * 20}]})
    terms = await exchange.withdrawal_terms(Address(coin="USDT", network="ERC20", address="0x" + "aB" * 20))
    assert terms.route == "ERC20"


async def test_without_the_fund_password_nothing_is_sent(canned):
    exchange = canned.connect("ubiex", Credentials("key", "secret"))
    for call in (
        exchange.withdrawal_terms(COLD),
        exchange.withdraw(COLD, Decimal(40), "TRC20"),
        exchange.transfer("USDT", Decimal(40), "spot", "fiat", "ours1"),
    ):
        with pytest.raises(NotSent, match="teller account rekey"):
            await call
    assert canned.sent == []
