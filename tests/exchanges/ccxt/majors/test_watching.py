"""The whole bot on each major exchange: the team's own work raises no alarm, and a thief's does."""

from datetime import timedelta

import pytest

from bot.demo.world import COLD
from bot.desk.accounts import accounts
from bot.desk.funds import addresses
from exchanges.ccxt.majors.mexc import Mexc
from exchanges.model import FUNDING
from exchanges.registry import connect
from storage.audit import CLI
from tests.exchanges.ccxt.majors.account import COLD as COLD_ADDRESS
from tests.exchanges.ccxt.majors.account import ELSEWHERE, NEW_ORDER, NEW_WITHDRAWAL, OUR_TRON, D, Fill, Order, Record
from tests.exchanges.ccxt.majors.conftest import PARENTS, on
from tests.office import OWNER, TREASURER

FEE = D("1.3")


@pytest.fixture
def clock(office, midmorning):
    return office.clock


@on(*PARENTS)
async def test_the_main_job(office, watch, account, table, hosts, connection):
    exchange, cold = connect(hosts, connection), COLD.model_copy(update={"address": COLD_ADDRESS})
    wallet = account.funding if exchange.funds_wallet == FUNDING else account.free
    account.withdrawals.pop()  # It is under review, and nobody here asked for it.
    office.operate(lambda tx: addresses.add(tx, CLI, accounts.add(tx, CLI, "main", connection), cold, usable_at=tx.now))
    office.hire(TREASURER)
    office.enrol(OWNER, TREASURER)
    await watch.start("all")
    await office.ask(OWNER, "/balance", "1.2345", "25,000.75")

    await office.do(OWNER, "/buy 0.01 BTC/USDT at 58000", "Order placed", table.id(NEW_ORDER))
    order = Order(NEW_ORDER, "buy", D(58000), D("0.01"), account.now, "filled", D("0.01"))
    account.orders.append(order)
    account.fills.append(Fill(8100, order, order.size, D("0.58"), account.now + 1000))
    account.free["BTC"] += order.size
    account.free["USDT"] -= D("580.58")
    office.clock.offset += timedelta(seconds=2)
    await watch.settle()
    await office.api.expect(OWNER.id, "Bought 0.01 BTC", table.id(NEW_ORDER), "Placed by")

    await office.carry_out("/withdraw 250.5 USDT to cold", "Withdrawal accepted")
    terms = await exchange.withdrawal_terms(cold.for_exchange())
    sent = Record(
        NEW_WITHDRAWAL, D("250.5") - FEE * bool(terms.fee_from_amount), account.now, cold.address, "review", FEE
    )
    account.withdrawals.append(sent)
    wallet["USDT"] -= sent.amount + FEE
    await watch.settle()
    sent.status = "done"
    await watch.settle()
    await office.api.expect(OWNER.id, "Withdrawal from main", sent.txid)
    assert watch.records("alarm", "balance change", "health") == []

    account.withdrawals.append(Record(6100, D("777.7"), account.now, ELSEWHERE, "review", FEE))
    wallet["USDT"] -= D("777.7") + FEE
    await watch.polls()
    await office.api.expect(OWNER.id, ELSEWHERE, button="Freeze")


@on("mexc")
async def test_a_deposit_stored_under_its_old_id_is_told_once(office, watch, account, connection):
    amend = Mexc.amend_movement
    with pytest.MonkeyPatch.context() as released:
        released.setattr(Mexc, "amend_movement", lambda self, row, **side: amend(self, {**row, "id": None}, **side))
        account.withdrawals.clear()
        office.operate(lambda tx: accounts.add(tx, CLI, "main", connection))
        await watch.start()
        office.clock.offset += timedelta(seconds=5)
        account.deposits.append(Record(5100, D(500), account.now, OUR_TRON))
        account.free["USDT"] += 500
        await watch.settle()
        await office.kill()
    await watch.start()
    await watch.settle()
    assert len(watch.records("deposit record", "alarm", "balance change")) == 1
