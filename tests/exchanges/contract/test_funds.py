from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from exchanges.base import Can
from exchanges.errors import NotFound, Refused
from exchanges.model import SPOT, Address, MovementStatus, Side
from tests.exchanges.contract.support import SIZE, only_if
from tests.exchanges.samples import TRON

COLD = Address(coin="USDT", network="TRC20", address=TRON)
TAGGED = Address(coin="XRP", network="XRP", address="rHb9CJAWyB4rj91VRWn96DkukG4bwdtyTh", memo="4711")


def certify(customer, to):
    customer.certify(to.coin, to.network, to.address, to.memo)


async def test_balances(exchange, customer):
    customer.place("BTC/USDT", Side.BUY, SIZE, Decimal(58000))
    assert {balance.coin: (balance.free, balance.held) for balance in await exchange.balances()} == {
        "USDT": (Decimal("249420.75"), 580),
        "BTC": (Decimal("1.2345"), 0),
        "XRP": (500, 0),
    }
    with pytest.raises(NotFound, match="It has: spot"):
        await exchange.balances("piggybank")


async def test_transfers_reach_each_wallet(exchange, customer):
    spot, *others = await exchange.wallets()
    assert (spot, bool(others)) == (SPOT, exchange.can(Can.TRANSFER))
    for number, wallet in enumerate(others):
        await exchange.transfer("USDT", Decimal("100.5"), SPOT, wallet, f"out{number}")
        await exchange.transfer("USDT", Decimal(40), wallet, SPOT, f"back{number}")
        assert customer.free("USDT", wallet) == Decimal("60.5")


async def test_deposit_addresses(exchange, subject):
    with only_if("deposit_addresses" not in subject.lacks):
        addresses = {address.network: address for address in await exchange.deposit_addresses("USDT")}
        assert sorted(addresses) == ["BEP20", "ERC20", "TRC20"]
        assert await exchange.deposit_addresses("USDT", "tron") == [addresses["TRC20"]]
        assert (addresses["TRC20"].address[0], addresses["TRC20"].memo) == ("T", None)
        assert (await exchange.deposit_addresses("XRP"))[0].memo.isdecimal()
        with pytest.raises(NotFound, match="TRC20"):
            await exchange.deposit_addresses("USDT", "SOL")


@pytest.mark.parametrize("to", [COLD, TAGGED])
async def test_a_withdrawal_goes_where_it_was_asked_to_and_keeps_its_id(exchange, customer, subject, to):
    certify(customer, to)
    with only_if("approved_addresses" not in subject.lacks):
        assert await exchange.approved_addresses(to.coin) == [to]
    with only_if(exchange.can(Can.WITHDRAW)):
        await exchange.withdraw(to, Decimal("40.25"), (await exchange.withdrawal_terms(to)).route)
        [theirs], [ours] = customer.withdrawals, await exchange.withdrawals(to.coin)
        for record in (theirs, ours):
            memo = to.memo if record is ours and subject.is_terse else record.memo
            assert Address(coin=record.coin, network=record.network, address=record.address, memo=memo) == to
            assert (record.amount, record.fee, record.status) == (Decimal("40.25"), theirs.fee, MovementStatus.REVIEW)
        theirs.status = MovementStatus.DONE
        [later] = await exchange.withdrawals(to.coin)
        assert (later.id, later.status) == (ours.id, MovementStatus.DONE)


async def test_an_internal_withdrawal(exchange, customer):
    certify(customer, COLD)
    with only_if(exchange.can(Can.WITHDRAW_INTERNAL)):
        route = (await exchange.withdrawal_terms(COLD, internal=True)).route
        await exchange.withdraw(COLD, Decimal(40), route, internal=True)
        assert [(record.internal, record.fee) for record in customer.withdrawals] == [(True, 0)]


async def test_another_network_is_never_used_instead(exchange, customer):
    certify(customer, COLD)
    with only_if(exchange.can(Can.WITHDRAW)), pytest.raises(Refused, match="TRC20"):
        await exchange.withdrawal_terms(replace(COLD, network="SOL"))


async def test_funding_records_cover_every_page_and_network(exchange, customer, clock):
    times = []
    for number in range(240):
        times.append(clock.advance(seconds=10) - timedelta(seconds=5))
        network = "ERC20" if number % 10 == 0 else "TRC20"
        customer.deposit("USDT", Decimal(100 + number), network)
        customer.withdraw("USDT", network, Decimal(100 + number), "0x" + "ab" * 20 if network == "ERC20" else TRON)
    with only_if(exchange.can(Can.FUNDING_RECORDS)):
        for read in (exchange.deposits, exchange.withdrawals):
            assert [record.amount for record in await read("USDT")] == list(range(339, 99, -1))
            assert [record.amount for record in await read("USDT", times[130])] == list(range(339, 229, -1))


async def test_ledger_rebates_and_profile(exchange, customer, subject, clock):
    since = clock.advance(seconds=10) - timedelta(seconds=5)
    customer.deposit("USDT", Decimal(75))
    with only_if("ledger" not in subject.lacks):
        assert [(entry.kind, entry.amount) for entry in await exchange.ledger("USDT", since)] == [("deposit", 75)]
    with only_if("rebates" not in subject.lacks):
        assert all(rebate.amount > 0 for rebate in await exchange.rebates())
    with only_if("profile" not in subject.lacks):
        assert (await exchange.profile()).user_id
