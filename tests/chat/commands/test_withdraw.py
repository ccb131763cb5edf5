from datetime import timedelta
from decimal import Decimal

import pytest

from bot.demo.world import COLD
from bot.desk.accounts import accounts
from bot.desk.funds import addresses
from bot.desk.team import groups, membership, totp
from bot.desk.team.access import Place
from exchanges.sandbox import Fault
from storage.audit import CLI
from tests.office import ADMIN, GROUP, OWNER, TRADER, TREASURER

WITHDRAW = "/withdraw 250.5 USDT to cold"


@pytest.mark.parametrize(
    ("exchange", "fee"), [("ubitex", "not known whether it comes out of the amount"), ("ubiex", "Fee: not known")]
)
async def test_a_withdrawal_takes_two_people_and_two_codes(office, exchange, fee):
    customer = await office.treasury(exchange)
    office.start()
    card = await office.request(WITHDRAW)
    for fact in ("250.5 USDT", COLD.address, "Tron (TRC20)", "Memo: none", fee, f"Asked by Owner ({OWNER.id})"):
        assert fact in card.text
    await office.press(TREASURER, card, "Approve", "Send your code")
    await office.settle()
    assert customer.withdrawals == []

    await office.ask(TREASURER, f"/code {office.code(TREASURER)}", "Approved")
    await office.api.expect(OWNER.id, "Withdrawal accepted")
    [sent] = customer.withdrawals
    assert (sent.coin, sent.amount, sent.address) == ("USDT", Decimal("250.5"), COLD.address)
    await office.settle()
    assert (card.labels, "Approved by Treasurer" in card.text, "Done" in card.text) == ([], True, True)
    steps = [(event.actor, event.outcome) for event in office.audit() if event.action == "withdrawal"]
    owner, treasurer = str(OWNER.id), str(TREASURER.id)
    assert steps == [
        (owner, "previewed"),
        (owner, "confirmed"),
        (owner, "awaiting approval"),
        (treasurer, "approved"),
        (treasurer, "cleared"),
        (owner, "sending"),
        (owner, "done"),
    ]
    await office.ask(OWNER, "/withdrawals", "USDT · under review", COLD.address)


async def test_nobody_approves_their_own_request_or_without_the_role(office):
    customer = await office.treasury()
    office.hire(TRADER)
    office.enrol(TRADER)
    office.link()
    office.start()
    await office.request(WITHDRAW)
    card = await office.api.expect(GROUP, button="Approve")
    assert "Nobody approves their own" in await office.popup(OWNER, card, "Approve")
    for label in ("Approve", "Reject"):
        assert "Only a treasurer or admin" in await office.popup(TRADER, card, label)
    await office.ask(OWNER, f"/code {office.code(OWNER)}", "Nothing is waiting for a code")
    await office.settle()
    assert customer.withdrawals == []


@pytest.mark.both_databases
async def test_two_approvals_take_two_different_people(office):
    customer = await office.treasury()
    office.hire(ADMIN)
    office.enrol(ADMIN)
    office.set_policy("approvals", "2")
    office.start()
    card = await office.request(WITHDRAW)
    await office.sign(TREASURER, card, "Approve")
    assert "already approved" in await office.popup(TREASURER, card, "Approve")
    await office.settle()
    assert customer.withdrawals == []
    await office.sign(ADMIN, await office.api.expect(ADMIN.id, "Approved by Treasurer"), "Approve")
    await office.settle()
    assert len(customer.withdrawals) == 1


async def test_one_reject_ends_it(office):
    customer = await office.treasury()
    office.hire(ADMIN)
    office.enrol(ADMIN)
    office.start()
    card = await office.request(WITHDRAW)
    await office.press(TREASURER, card, "Approve", "Send your code")
    await office.press(ADMIN, await office.api.expect(ADMIN.id, button="Reject"), "Reject", "Rejected")
    await office.api.expect(OWNER.id, "Rejected; nothing was done", "By Admin")
    await office.ask(TREASURER, f"/code {office.code(TREASURER)}", "Nothing is waiting")
    await office.settle()
    assert customer.withdrawals == []


@pytest.mark.both_databases
async def test_it_expires_when_the_window_closes(office):
    customer = await office.treasury()
    office.start()
    card = await office.request(WITHDRAW)
    approve = card.button("Approve").data
    await office.pass_time(hours=4, seconds=1)
    await office.api.expect(OWNER.id, "Expired", "not approved in time")
    assert "expired" in await office.popup(TREASURER, card, data=approve)
    assert customer.withdrawals == []


async def test_a_one_person_team_needs_only_its_own_code(office):
    office.operate(lambda tx: accounts.declare_team_size(tx, 1))
    customer = await office.account("ubiex")
    office.enrol(OWNER)
    office.save_address()
    office.start()
    await office.sign(OWNER, await office.ask(OWNER, f"{WITHDRAW} internal", "Internal", button="Confirm"), "Confirm")
    await office.settle()
    assert [sent.internal for sent in customer.withdrawals] == [True]


async def test_too_few_approvers_is_said_with_the_fix(office):
    await office.account()
    office.save_address()
    office.start()
    await office.refused(OWNER, WITHDRAW, "not enrolled", f"teller member totp {OWNER.id}")
    office.enrol(OWNER)
    await office.refused(
        OWNER, WITHDRAW, "Too few approvers", "teller member add", "teller policy set main approvals 0"
    )
    office.hire(TREASURER)
    await office.refused(OWNER, WITHDRAW, "Too few approvers", f"teller member totp {TREASURER.id}")


async def test_an_approver_out_of_reach_is_named_and_gets_the_card_later(office):
    await office.treasury()
    office.api.block(TREASURER.id)
    office.start()
    await office.sign(OWNER, await office.ask(OWNER, WITHDRAW), "Confirm")
    await office.api.expect(OWNER.id, "Too few approvers can be reached", str(TREASURER.id), "/start")
    office.api.unblock(TREASURER.id)
    await office.api.expect(TREASURER.id, "250.5", button="Approve")


async def test_what_cannot_be_withdrawn_is_refused_before_there_is_a_button(office):
    await office.treasury()
    moon = COLD.model_copy(update={"label": "moon", "coin": "BTC", "network": "SOL"})
    office.operate(lambda tx: addresses.add(tx, CLI, accounts.named(tx, "main"), moon, tx.now))
    office.start()
    for command, cause in {
        f"/withdraw 100 USDT to {COLD.address}": "only to a saved address",
        "/withdraw 100 USDT to clod": "Did you mean cold?",
        "/withdraw 100 BTC to cold": "address for USDT",
        "/withdraw 100 to cold": "address for USDT",
        "/withdraw 30000 USDT to cold": "Not enough USDT",
        "/withdraw 0.001 USDT to cold": "too small",
        "/withdraw 100 USDT to cold internal": "cannot do that",
        "/withdraw 0.1 BTC to moon": "no network for BTC that is certainly SOL",
    }.items():
        await office.refused(OWNER, command, cause)


async def test_an_address_that_the_exchange_has_not_approved_never_reaches_approvers(office):
    customer = await office.treasury("ubiex")
    other = COLD.model_copy(update={"label": "other", "network": "ERC20", "address": "0x" + "ab" * 20})
    office.operate(lambda tx: addresses.add(tx, CLI, accounts.named(tx, "main"), other, tx.now))
    office.start()
    await office.refused(OWNER, "/withdraw 100 USDT to other", "address")
    listed = await office.ask(OWNER, "/addresses usdt", "Approved at the exchange")
    assert (listed.text.count(COLD.address), listed.text.count(other.address)) == (2, 1)
    assert (office.requests(), customer.withdrawals) == ([], [])


async def test_swapping_the_address_under_a_waiting_request_stops_it(office):
    customer = await office.treasury()
    office.start()
    card = await office.request(WITHDRAW)
    await office.press(TREASURER, card, "Approve", "Send your code")
    with office.db.writing() as tx:
        addresses.labelled(tx, accounts.named(tx, "main"), "cold").address = "TSomewhereElse"
    await office.ask(TREASURER, f"/code {office.code(TREASURER)}", "removed or changed")
    await office.settle()
    assert customer.withdrawals == []


async def test_a_withdrawal_can_be_built_by_answering_questions(office):
    await office.treasury("ubiex")
    office.start()
    await office.press(OWNER, await office.ask(OWNER, "/withdraw"), "cold", "How much USDT", "Minimum", "Daily maximum")
    await office.ask(OWNER, "75", "Withdraw 75 USDT", button="Confirm")


@pytest.mark.both_databases
async def test_pending_shows_each_person_their_own_buttons(office):
    await office.treasury()
    office.start()
    await office.ask(TREASURER, "/pending", "Nothing is pending")
    await office.request(WITHDRAW)
    await office.settle()
    assert (await office.ask(TREASURER, "/pending", "250.5")).labels == ["Approve", "Reject"]
    own = await office.ask(OWNER, "/pending", "250.5")
    assert own.labels == ["Discard"]
    await office.press(OWNER, own, "Discard", "Discarded")


def code_at(office, key, steps):
    time = office.clock() + timedelta(seconds=steps * totp.STEP_SECONDS)
    return totp.generator(key).generate(int(time.timestamp())).decode()


async def prompted(office):
    """The owner's key, with a code asked for and the clock at the start of a step."""
    await office.treasury()
    [key] = office.enrol(OWNER)
    office.clock.offset += timedelta(seconds=-office.clock().timestamp() % totp.STEP_SECONDS)
    office.start()
    await office.press(OWNER, await office.ask(OWNER, WITHDRAW), "Confirm", "Send your code")
    return key


@pytest.mark.parametrize(("steps", "answer"), [(-2, "wrong"), (-1, "Confirmed"), (1, "Confirmed"), (2, "wrong")])
async def test_a_code_is_accepted_one_step_either_side(office, steps, answer):
    await office.ask(OWNER, f"/code {code_at(office, await prompted(office), steps)}", answer)


@pytest.mark.both_databases
async def test_a_code_works_once_even_if_nothing_had_asked_for_it(office):
    key = await prompted(office)
    used, stray = code_at(office, key, 0), code_at(office, key, 1)
    await office.ask(OWNER, used, "Confirmed")
    await office.ask(OWNER, f"/code {stray}", "Nothing is waiting")
    await office.settle()
    await office.press(OWNER, await office.ask(OWNER, WITHDRAW, button="Confirm"), "Confirm", "Send your code")
    for code in (used, stray):
        await office.ask(OWNER, f"/code {code}", "already used")
    assert not any(used in event.detail for event in office.audit() if event.action == "/code")


@pytest.mark.both_databases
async def test_five_wrong_codes_lock_for_fifteen_minutes_and_tell_the_admins(office):
    office.hire(ADMIN)
    key = await prompted(office)
    for answer in ("4 tries", "3 tries", "2 tries", "1 try", "locked for 15 minutes"):
        await office.ask(OWNER, f"/code {code_at(office, key, 9)}", answer)
    await office.api.expect(ADMIN.id, "Codes locked", str(OWNER.id))
    await office.ask(OWNER, f"/code {code_at(office, key, 0)}", "locked until")
    await office.pass_time(minutes=15)
    await office.sign(OWNER, await office.ask(OWNER, WITHDRAW, button="Confirm"), "Confirm")


async def test_pressing_for_a_second_request_voids_both_prompts(office):
    key = await prompted(office)
    second = await office.ask(OWNER, "/withdraw 9000 USDT to cold", button="Confirm")
    await office.press(OWNER, second, "Confirm", "Both code prompts are void")
    await office.ask(OWNER, f"/code {code_at(office, key, 0)}", "Nothing is waiting")
    assert {request.state for request in office.requests()} == {"confirmed"}


@pytest.mark.parametrize("exchange", ["ubitex", "ubiex"])
async def test_deposit_asks_for_the_network_and_shows_a_qr_code(office, exchange):
    customer = await office.account(exchange)
    record = customer.deposit("USDT", Decimal("77.5"), "TRC20")
    office.start()
    answer = await office.press(
        OWNER, await office.ask(OWNER, "/deposit usdt", "which network"), "Tron", record.address
    )
    assert answer.file.startswith(b"\x89PNG")
    await office.ask(OWNER, "/deposit XRP", "Memo", "can be lost")
    await office.ask(OWNER, "/deposits", "77.5 USDT · completed", record.transaction_id)


@pytest.mark.parametrize("trick", ["press twice", "discard theirs"])
async def test_a_code_cannot_be_caught_for_a_request_that_its_owner_did_not_see(office, trick):
    customer = await office.treasury()
    office.set_policy("approvals", "0")
    office.start()
    meant = await office.ask(OWNER, "/withdraw 20 USDT to cold", button="Confirm")
    swapped_in = await office.ask(OWNER, "/withdraw 9000 USDT to cold", button="Confirm")
    await office.press(OWNER, meant, "Confirm", "Send your code")
    await (
        office.popup(OWNER, swapped_in, "Confirm") if trick == "press twice" else office.popup(OWNER, meant, "Discard")
    )
    await office.press(OWNER, swapped_in, "Confirm", "Send your code")
    await office.ask(OWNER, f"/code {office.code(OWNER)}", "counts for nothing", "9,000")
    await office.settle()
    assert customer.withdrawals == []


async def test_a_code_that_was_refused_unread_is_spent(office):
    await office.treasury()
    office.start()
    code = office.code(OWNER)
    await office.ask(OWNER, f"/code {code}", "not linked", chat=GROUP)
    await office.do(OWNER, "/withdraw 20 USDT to cold", "Send your code")
    await office.ask(OWNER, f"/code {code}", "already used")


@pytest.mark.both_databases
async def test_a_waiting_request_follows_the_team(office):
    await office.treasury()
    office.start()
    await office.request("/withdraw 20 USDT to cold")
    office.operate(lambda tx: membership.revoke(tx, CLI, TREASURER.id, None))
    await office.api.expect(OWNER.id, "cannot go on", "teller member add")
    office.enrol(ADMIN)
    office.hire(ADMIN)
    office.operate(lambda tx: None)
    await office.sign(ADMIN, await office.api.expect(ADMIN.id, button="Approve"), "Approve")
    await office.api.expect(OWNER.id, "Withdrawal accepted")


async def test_a_result_that_its_group_cannot_take_reaches_the_author(office):
    await office.treasury()
    office.link()
    office.start()
    preview = await office.ask(OWNER, "/withdraw 20 USDT to cold", button="Confirm", chat=GROUP)
    await office.sign(OWNER, preview, "Confirm")
    office.operate(lambda tx: groups.unlink(tx, OWNER.id, Place(GROUP), [accounts.named(tx, "main")]))
    await office.sign(TREASURER, await office.api.expect(TREASURER.id, button="Approve"), "Approve")
    await office.api.expect(OWNER.id, "Withdrawal accepted")


async def test_an_amount_with_no_coin_is_completed_by_the_address(office):
    await office.treasury()
    office.start()
    choice = await office.ask(OWNER, "/withdraw 100", "which saved address")
    await office.press(OWNER, choice, choice.labels[0], "Withdraw 100 USDT", button="Confirm")


@pytest.mark.parametrize(("minutes", "amount"), [(0, 99), (120, 99), (120, 100)])
async def test_a_later_withdrawal_is_not_taken_for_one_that_was_lost(office, minutes, amount):
    await office.treasury()
    office.start()
    office.sandbox.inject("withdraw", Fault.DROP_REQUEST)
    await office.carry_out("/withdraw 100 USDT to cold", "Outcome unknown")
    await office.pass_time(minutes=minutes)
    await office.carry_out(f"/withdraw {amount} USDT to cold", "Withdrawal accepted")
    await office.pass_time(minutes=30)
    await office.until(lambda: office.requests()[0].doubt_reported)
    assert [request.state for request in office.requests()] == ["unknown", "done"]
