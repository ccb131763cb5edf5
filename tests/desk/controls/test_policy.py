from decimal import Decimal

import pytest

from bot.demo.world import COLD
from bot.desk.accounts import accounts
from bot.desk.controls import policy
from bot.desk.controls.policy import set_policy
from tests.office import ADMIN, OWNER, TRADER, TREASURER

ADD = f"/address add warm USDT tron {COLD.address}"


def value_of(office, key):
    with office.db.reading() as tx:
        return policy.KEYS[key].current(accounts.named(tx, "main"))


@pytest.mark.parametrize(
    ("key", "tighter"),
    [
        ("approval-window", "1h"),
        ("address-delay", "3d"),
        ("daily-withdraw-limit", "100"),
        ("order-limit", "100"),
        ("daily-order-limit", "100"),
        ("price-band", "2%"),
    ],
)
async def test_tightening_acts_at_once_and_loosening_takes_approval(office, key, tighter):
    await office.treasury()
    office.start()
    default = value_of(office, key)
    assert (await office.ask(OWNER, f"/policy {key} {tighter}", f"is now {tighter}")).labels == []
    card = await office.request(f"/policy {key} {default}")
    assert (f"From {tighter} to {default}" in card.text, value_of(office, key)) == (True, tighter)
    await office.sign(TREASURER, card, "Approve")
    assert value_of(office, key) == default


async def test_approvals_never_drop_and_the_way_out_is_named(office):
    await office.treasury()
    office.start()
    await office.ask(OWNER, f"/revoke {TREASURER.id}", "Revoked")
    await office.refused(OWNER, "/policy approvals 0", "Too few approvers", "teller policy set main approvals 0")
    await office.refused(OWNER, ADD, f"teller address add main warm USDT TRC20 {COLD.address}")
    await office.ask(OWNER, "/policy", "approvals", "could trade value away")


@pytest.mark.both_databases
async def test_a_change_made_meanwhile_voids_the_request(office):
    await office.treasury()
    office.start()
    await office.request("/policy price-band 10%")
    await office.ask(OWNER, "/policy price-band 1%", "is now 1%")
    await office.api.expect(OWNER.id, "Stopped", "has since changed")


async def test_a_team_wide_change_needs_the_highest_approvals(office):
    await office.treasury()
    await office.account(name="strict")
    office.set_policy("approvals", "0")
    office.set_policy("approvals", "2", on="strict")
    office.start()
    await office.refused(OWNER, f"/grant {TRADER.id} trader", "needs 2 other people")
    await office.sign(OWNER, await office.ask(OWNER, f"/grant {TRADER.id} trader on main", button="Confirm"), "Confirm")
    await office.ask(TRADER, "/whoami", "trader on main")


@pytest.mark.both_databases
async def test_a_new_address_waits_and_any_admin_can_remove_it(office):
    await office.treasury()
    office.hire(ADMIN)
    office.start()
    await office.carry_out(ADD, "Saved warm", "Usable from", by=TREASURER, approver=OWNER)
    warning = await office.api.expect(ADMIN.id, COLD.address, button="Remove it")
    await office.pass_time(hours=23)
    await office.refused(OWNER, "/withdraw 20 USDT to warm", "must wait")
    await office.pass_time(hours=1)
    await office.request("/withdraw 20 USDT to warm")
    await office.press(ADMIN, warning, "Remove it", "Removed warm")
    await office.api.expect(OWNER.id, "Stopped", "was removed")


async def test_an_address_can_be_added_by_answering_questions(office):
    await office.treasury()
    office.start()
    await office.press(OWNER, await office.ask(OWNER, "/address"), "Add", "label")
    for answer, question in (("tips", "coin"), ("xrp", "network"), ("XRP", "Paste")):
        await office.ask(OWNER, answer, question)
    await office.ask(OWNER, "rHb9CJAWyB4rj91VRWn96DkukG4bwdtyTh", "memo", button="no memo")
    await office.ask(OWNER, "12345", "Memo: 12345", button="Confirm")
    await office.refused(OWNER, f"{ADD[:-1]}6", "checksum")


@pytest.mark.parametrize(
    ("key", "command"),
    [("daily-order-limit", "/buy 0.01 BTC at 58000"), ("daily-withdraw-limit", "/withdraw 580 USDT to cold")],
)
@pytest.mark.both_databases
async def test_two_requests_cannot_both_slip_under_one_limit(office, key, command):
    customer = await office.treasury()
    office.set_policy(key, "1000")
    office.set_policy("approvals", "0")
    office.start()
    cards = {user: await office.ask(user, command, button="Confirm") for user in (OWNER, TREASURER)}
    for user, card in cards.items():
        office.api.press(user, card, "Confirm")
        office.api.send(user, f"/code {office.code(user)}")
    await office.settle()
    assert len(customer.orders + customer.withdrawals) == 1
    await office.refused(OWNER, command, "only 420.00 is left")
    await office.pass_time(hours=24)
    await office.ask(OWNER, command, button="Confirm")


@pytest.mark.both_databases
async def test_a_ladder_counts_as_its_total_and_a_large_order_waits_for_approval(office):
    customer = await office.treasury()
    office.hire(TRADER)
    office.set_policy("order-limit", "1000")
    office.start()
    await office.do(TRADER, "/ladder buy 0.05 BTC from 58000 to 56000 in 5", "Waiting for 1 approval")
    card = await office.api.expect(TREASURER.id, button="Approve")
    assert customer.orders == []
    await office.popup(TREASURER, card, "Approve")
    await office.api.expect(TRADER.id, "Ladder placed")


@pytest.mark.parametrize(
    ("key", "value", "cause"), [("daily-order-limit", "100", "daily-order-limit"), ("order-limit", "100", "approval")]
)
async def test_a_limit_set_after_the_preview_still_holds(office, key, value, cause):
    customer = await office.account()
    office.start()
    preview = await office.ask(OWNER, "/buy 0.01 BTC at 58000", button="Confirm")
    with office.db.writing() as tx:
        set_policy(tx, "cli", accounts.named(tx, "main"), policy.KEYS[key], value)
    await office.press(OWNER, preview, "Confirm", "Stopped", cause[:6])
    assert customer.orders == []


async def test_the_band_covers_a_thin_book_and_a_price_that_moved(office):
    customer = await office.account(balances={"USDT": "9000", "FOO": "100"})
    office.sandbox.add_market("FOO/USDT", Decimal(100), levels=20, level_size=Decimal(1), spacing=Decimal("0.02"))
    office.start()
    await office.refused(OWNER, "/sell 10 FOO", "price-band")
    await office.refused(OWNER, "/sell 1 FOO at 90", "price-band")
    preview = await office.ask(OWNER, "/buy 0.01 BTC at 60000", button="Confirm")
    office.sandbox.set_price("BTC/USDT", Decimal(50000))
    await office.press(OWNER, preview, "Confirm", "Stopped", "price-band")
    assert customer.orders == []


async def test_a_limit_with_no_price_to_go_by_fails_closed(office):
    await office.account(balances={"BAR": "1000"})
    office.sandbox.add_market("FOO/BAR", Decimal(10))
    office.set_policy("daily-order-limit", "1000000")
    office.start()
    await office.refused(OWNER, "/buy 1 FOO/BAR at 10", "no USDT price")
