"""The controls, each tried the way a dishonest member would."""

from dataclasses import replace
from decimal import Decimal

import pytest

from bot.demo.world import COLD
from bot.desk.accounts import accounts
from bot.desk.books import audit_trail
from bot.desk.refusal import Refusal
from bot.desk.requests.states import UNSETTLED
from bot.desk.team.access import Role
from exchanges.hibt.adapter import Hibt
from exchanges.sandbox import Fault
from storage.audit import CLI
from storage.tables import AuditEvent, Request, SavedAddress
from tests.office import ADMIN, GROUP, KEY, OWNER, STRANGER, TREASURER, VIEWER

ELSEWHERE = "TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8"


async def with_a_second_treasurer(office):
    customer = await office.treasury(unthrottled=True)
    office.hire(ADMIN)
    office.enrol(ADMIN)
    return customer


def states(office):
    return [request.state for request in office.requests()]


def test_storage_seals_the_requests_that_the_desk_calls_unsettled():
    assert Request.UNSETTLED == UNSETTLED


async def test_a_freeze_from_an_unlinked_topic_stops_a_ladder_and_shows_nothing(office, monkeypatch):
    customer = await office.account("hibt", unthrottled=True)
    office.hire(VIEWER)
    office.api.open_chat(VIEWER, GROUP)
    place, answers = Hibt.place, []

    async def freeze_at_the_third(exchange, market, order):
        if len(customer.orders) == 2:
            answers.append(await office.ask(VIEWER, "/freeze on main", "Frozen", chat=GROUP))
        return await place(exchange, market, order)

    monkeypatch.setattr(Hibt, "place", freeze_at_the_third)
    office.start()
    await office.do(OWNER, "/ladder buy 0.04 BTC from 58000 to 54100 in 20", "only partly placed", "frozen")
    assert (len(customer.orders), "main" in answers[0].text) == (3, False)
    await office.ask(VIEWER, "/freeze", "Frozen: main")
    await office.settle()
    assert office.shown(OWNER.id).count("Frozen: main") == 2


@pytest.mark.parametrize(("fault", "left"), [(Fault.REFUSE, "8,850.00"), (Fault.DROP_REQUEST, "8,290.00")])
async def test_a_partly_placed_ladder_counts_for_the_rungs_that_may_have_gone_out(office, fault, left):
    await office.treasury("hibt", unthrottled=True)
    office.set_policy("daily-order-limit", "10000")
    office.sandbox.inject("place", fault, after=2)
    office.start()
    await office.do(OWNER, "/ladder buy 0.04 BTC from 58000 to 55000 in 4", "not placed")
    if fault is Fault.DROP_REQUEST:  # Nobody's word frees the rungs that were placed.
        await office.carry_out(f"/resolve {office.requests()[0].id} failed", "is now failed")
    await office.refused(OWNER, "/buy 0.2 BTC at 58000", f"only {left} is left")


async def test_a_preview_that_a_freeze_ends_is_on_record_but_is_no_activity(office):
    await office.treasury()
    office.start()
    await office.ask(OWNER, "/buy 0.01 BTC at 58000", button="Confirm")
    await office.request("/withdraw 20 USDT to cold")
    await office.ask(OWNER, "/freeze", "Frozen")
    with office.db.reading() as tx:
        activity = {(row.action, row.outcome) for row in tx.all(AuditEvent, audit_trail.is_a_change())}
    assert [row.outcome for row in office.audit() if row.action == "order"] == ["previewed", "preview stopped"]
    assert (("withdrawal", "failed") in activity, "order" in dict(activity)) == (True, False)


async def test_while_frozen_nothing_loosens_from_chat_but_the_unfreeze(office):
    await office.treasury()
    office.start()
    link = await office.ask(OWNER, "/invite viewer", "start=")
    await office.request("/policy price-band off")
    await office.ask(TREASURER, "/freeze", "Frozen")
    await office.api.expect(OWNER.id, "Stopped", "Loosen price-band", "frozen")
    for command in (
        "/policy approvals 0",
        f"/address add new USDT TRC20 {ELSEWHERE}",
        f"/grant {STRANGER.id} admin",
        f"/grant {STRANGER.id} viewer",
        "/invite viewer",
        "/disconnect main",
    ):
        await office.refused(OWNER, command, "frozen")
    await office.refused(STRANGER, "/start " + link.text.partition("start=")[2].split()[0], "frozen")
    await office.refused(OWNER, "/link on main", "frozen", chat=GROUP)
    await office.ask(OWNER, "/policy order-limit 5", "is now 5")
    await office.carry_out("/unfreeze", "Unfrozen")


async def test_a_large_transfer_out_of_spot_needs_approval_and_the_way_back_does_not(office):
    await office.treasury()
    office.set_policy("order-limit", "1000")
    office.start()
    await office.do(OWNER, "/transfer 1000 USDT from spot to finance", "Transferred")
    await office.do(OWNER, "/transfer 0.5 BTC from spot to finance", "Waiting for 1 approval")
    await office.press(TREASURER, await office.api.expect(TREASURER.id, button="Approve"), "Approve", "Done")
    await office.do(OWNER, "/transfer 0.5 BTC from finance to spot", "Transferred")


async def test_splitting_a_large_withdrawal_does_not_avoid_the_extra_approval(office):
    customer = await with_a_second_treasurer(office)
    office.set_policy("large-withdrawal", "1000")
    office.set_policy("daily-withdraw-limit", "5000")
    office.start()
    first = await office.request("/withdraw 600 USDT to cold note rent on main <b>")
    assert all(words in first.text for words in ("first time", "5,000.00, and 4,400.00 after", "“rent on main <b>”"))
    second = await office.request("/withdraw 500 USDT to cold")
    await office.sign(TREASURER, first, "Approve")
    await office.sign(TREASURER, second, "Approve")
    card = await office.api.expect(ADMIN.id, "Withdraw 500", "before: 600 USDT in 1 withdrawal", button="Approve")
    assert [one.amount for one in customer.withdrawals] == [600]
    await office.sign(ADMIN, card, "Approve")
    await office.until(lambda: len(customer.withdrawals) == 2)
    assert any("rent on main" in event.detail for event in office.audit() if event.outcome == "approved")


@pytest.mark.parametrize("exchange", ["ubitex", "ubiex", "ccxt:binance"])
async def test_withdrawing_all_is_fixed_at_the_preview_and_allows_for_the_fee(office, exchange):
    customer = await office.treasury(exchange, balances={"USDT": "500.5"}, unthrottled=True)
    office.start()
    card = await office.request("/withdraw all USDT to cold")
    customer.deposit("USDT", Decimal(70))
    await office.sign(TREASURER, card, "Approve")
    await office.api.expect(OWNER.id, "Withdrawal accepted")
    assert 70 <= customer.free("USDT") < 73


@pytest.mark.parametrize(("verdict", "ending"), [("failed", "Withdrawal accepted"), (None, "was not settled in time")])
async def test_a_waiting_duplicate_is_held_while_the_first_is_unknown(office, verdict, ending):
    customer = await with_a_second_treasurer(office)
    office.sandbox.inject("withdraw", Fault.DROP_REQUEST)
    office.start()
    cards = [await office.request("/withdraw 100 USDT to cold") for _ in range(2)]
    for card in cards:
        await office.sign(TREASURER, card, "Approve")
    await office.api.expect(OWNER.id, "On hold")
    assert (states(office), office.sandbox.calls["withdraw"]) == (["unknown", "on hold"], 1)
    if verdict:
        await office.carry_out(f"/resolve {office.requests()[0].id} {verdict}", "is now failed")
    else:
        await office.pass_time(hours=5)
    await office.api.expect(OWNER.id, ending)
    assert len(customer.withdrawals) == bool(verdict)


async def test_limits_and_unknown_outcomes_follow_the_key_and_the_window_rolls(office):
    await office.treasury(unthrottled=True)
    await office.account(name="other", beside="main")
    office.set_policy("daily-withdraw-limit", "1000")
    with office.db.reading() as tx:
        connection = accounts.connection_of(accounts.named(tx, "main"), tx.vault)
    alias = replace(connection, url=connection.url.replace("127.0.0.1", "localhost"))
    for again in (
        lambda tx: accounts.add(tx, CLI, "again", alias),
        lambda tx: accounts.rekey(tx, CLI, accounts.named(tx, "other"), connection),
    ):
        with pytest.raises(Refusal, match="already in use, as main"):
            office.operate(again)
    office.sandbox.inject("withdraw", Fault.DROP_REQUEST)
    office.start()
    await office.refused(OWNER, f"/connect again ubitex {KEY}-main {connection.credentials.secret}", "already in use")
    await office.carry_out("/withdraw 900 USDT to cold", "Outcome unknown")

    office.set_policy("price-band", "1%")
    office.operate(lambda tx: accounts.remove(tx, CLI, accounts.named(tx, "main")))
    office.operate(lambda tx: accounts.add(tx, CLI, "back", connection))
    office.customers["back"] = office.customers["main"]
    office.save_address(on="back")
    await office.ask(OWNER, "/policy on back", "1%")
    await office.ask(OWNER, "/pending", "Withdraw 900", "unknown")
    await office.refused(OWNER, "/withdraw 200 USDT to cold", "only 100.00 is left")
    await office.pass_time(hours=25)
    await office.ask(OWNER, "/withdraw 200 USDT to cold", "unknown outcome", button="Confirm")


@pytest.mark.parametrize("how", ["revoke", "demote", "new codes"])
async def test_whatever_a_person_had_under_way_is_void_and_the_admins_hear(office, operator, how):
    customer = await with_a_second_treasurer(office)
    office.hire(VIEWER, role=Role.TREASURER)
    office.enrol(VIEWER)
    office.start()
    await office.carry_out(f"/address add new USDT TRC20 {ELSEWHERE}", "Saved", by=TREASURER, approver=VIEWER)
    office.set_policy("approvals", "2")
    await office.request("/withdraw 30 USDT to cold", by=TREASURER, approver=VIEWER)
    await office.sign(TREASURER, await office.request("/withdraw 20 USDT to cold"), "Approve")
    if how == "new codes":
        await operator("member", "totp", str(TREASURER.id))
    else:
        await office.ask(OWNER, f"/revoke {TREASURER.id}" if how == "revoke" else f"/grant {TREASURER.id} trader")
    await office.api.expect(ADMIN.id, str(TREASURER.id), "void")
    await office.api.expect(ADMIN.id, "Removed the new address new", ELSEWHERE)
    await office.sign(VIEWER, await office.api.expect(VIEWER.id, "Withdraw 20", button="Approve"), "Approve")
    await office.settle()
    assert (states(office), customer.withdrawals) == (["done", "failed", "awaiting approval"], [])
    with office.db.reading() as tx:
        assert [saved.label for saved in tx.all(SavedAddress)] == [COLD.label]


async def test_more_approvals_than_people_gets_a_warning_with_the_way_back(office, operator):
    await office.treasury()
    office.start()
    await office.ask(OWNER, "/policy large-withdrawal 100", "one approval more than the team can give")
    await office.ask(OWNER, "/policy approvals 3", "teller policy set main approvals 1")
    assert "teller policy set main approvals 1" in (await operator("policy", "set", "main", "approvals", "2")).err


async def test_a_pushed_down_market_neither_shrinks_an_order_nor_moves_the_band(office):
    await office.account("hibt", balances={"BTC": "1.2", "RARE": "1000"})
    for symbol, price in (("USDC/USDT", 1), ("BTC/USDC", 300)):
        office.sandbox.add_market(symbol, Decimal(price))
    office.sandbox.add_market("RARE/USDT", Decimal(10), level_size=Decimal("0.01"))
    office.sandbox.set_price("RARE/USDT", Decimal(1))
    office.sandbox.set_price("BTC/USDT", Decimal(30000))
    office.start()
    for order in ("/sell 1.2 BTC/USDC at 300", "/sell 1000 RARE at 1"):
        await office.refused(OWNER, order, "below the reference price")
    await office.ask(OWNER, "/sell 0.1 BTC/USDT at 30000", button="Confirm")  # A liquid market may really have crashed.
    office.set_policy("price-band", "off")
    office.set_policy("daily-order-limit", "5000")
    for order in ("/sell 1.2 BTC/USDC at 300", "/sell 1000 RARE at 1", "/sell 0.1 BTC/USDT at 30000"):
        await office.refused(OWNER, order, "daily-order-limit")
    await office.ask(OWNER, "/sell 0.05 BTC/USDT at 200000", button="Confirm")
