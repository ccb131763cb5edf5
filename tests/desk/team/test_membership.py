import re

import pytest

from bot.desk.team import access
from bot.desk.team.access import Role
from tests.office import ADMIN, GROUP, OWNER, STRANGER, TRADER, TREASURER, VIEWER, User


def role_of(office, user):
    with office.db.reading() as tx:
        return access.member(tx, user.id).roles


async def invitation(office, role, by=OWNER):
    return "/start " + re.search(r"\?start=(\S+)", (await office.ask(by, f"/invite {role}", "Invitation")).text)[1]


async def test_a_viewer_is_granted_at_once_and_a_higher_role_after_approval(office):
    await office.treasury()
    office.api.open_chat(STRANGER)
    office.start()
    await office.ask(OWNER, f"/grant {STRANGER.id} viewer", "is now viewer")
    card = await office.request(f"/grant {STRANGER.id} trader")
    assert "From viewer to trader" in card.text
    assert role_of(office, STRANGER) == {None: Role.VIEWER}
    await office.sign(TREASURER, card, "Approve")
    await office.api.expect(STRANGER.id, "You are now trader")
    await office.ask(OWNER, "/members", f"{STRANGER.id}", "trader on all accounts")
    await office.ask(OWNER, f"/grant {STRANGER.id} viewer", "is now viewer")


async def test_an_invitation_works_once_and_expires(office):
    await office.treasury()
    office.start()
    first, second = await invitation(office, "viewer on main"), await invitation(office, "viewer")
    await office.ask(TREASURER, first, "stays unused")
    await office.ask(STRANGER, first, "Welcome")
    await office.api.expect(OWNER.id, "used your invitation", f"/revoke {STRANGER.id}")
    await office.ask(STRANGER, "/balance", "main")
    await office.ask(VIEWER, first, "expired or was used")
    await office.pass_time(hours=24)
    await office.ask(VIEWER, second, "expired or was used")
    assert role_of(office, VIEWER) == {}
    assert not any(first.split()[1] in event.detail for event in office.audit())


async def test_an_invitation_above_viewer_needs_someone_other_than_the_inviter(office):
    await office.treasury()
    office.start()
    await office.ask(STRANGER, await invitation(office, "admin"), "waits for approval")
    opened = await office.api.expect(OWNER.id, f"Stranger ({STRANGER.id})", button="Confirm")
    forged = opened.button("Confirm").data.replace("confirm", "approve")
    await office.ask(TREASURER, "/pending")
    assert "not confirmed" in await office.popup(TREASURER, office.api.messages(TREASURER.id)[-1], data=forged)
    await office.sign(OWNER, opened, "Confirm")
    card = await office.api.expect(TREASURER.id, str(STRANGER.id), "From no role to admin", button="Approve")
    assert "their own" in await office.popup(
        OWNER, await office.api.expect(OWNER.id, button="Discard"), data=card.button("Approve").data
    )
    await office.ask(STRANGER, "/balance", "private bot")
    await office.sign(TREASURER, card, "Approve")
    await office.api.expect(STRANGER.id, "You are now admin")


async def test_with_no_approvals_the_inviter_signs_for_whoever_came(office):
    await office.treasury()
    office.set_policy("approvals", "0")
    office.start()
    await office.ask(STRANGER, await invitation(office, "trader"), "waits for approval")
    card = await office.api.expect(OWNER.id, str(STRANGER.id), button="Confirm")
    assert role_of(office, STRANGER) == {}
    await office.sign(OWNER, card, "Confirm")
    assert role_of(office, STRANGER) == {None: Role.TRADER}


async def test_with_too_few_approvers_the_inviter_is_given_the_command(office):
    await office.account()
    office.start()
    await office.ask(STRANGER, await invitation(office, "trader on main"), "cannot be approved yet")
    await office.api.expect(OWNER.id, f"teller member add {STRANGER.id} trader --account main")


async def test_revoking_voids_requests_approvals_and_invitations(office):
    customer = await office.treasury()
    office.hire(ADMIN)
    office.enrol(ADMIN)
    office.hire(VIEWER, role=Role.TREASURER)
    office.enrol(VIEWER)
    office.set_policy("approvals", "2")
    office.start()
    link = await invitation(office, "viewer", by=ADMIN)
    await office.request("/withdraw 30 USDT to cold", by=ADMIN)
    await office.sign(ADMIN, await office.request("/withdraw 20 USDT to cold", approver=ADMIN), "Approve")
    await office.ask(OWNER, f"/revoke {ADMIN.id}", "Revoked")
    office.hire(ADMIN)
    await office.sign(TREASURER, await office.api.expect(TREASURER.id, "Withdraw 20", button="Approve"), "Approve")
    await office.ask(STRANGER, link, "expired or was used")
    await office.settle()
    assert [request.state for request in office.requests()] == ["failed", "awaiting approval"]
    assert customer.withdrawals == []


async def test_chat_cannot_touch_an_owner_and_an_accounts_admin_stays_inside_it(office):
    await office.treasury()
    await office.account(name="other")
    office.hire(ADMIN, on="other")
    office.start()
    for command, cause in {
        f"/revoke {OWNER.id} on other": "is an owner",
        f"/grant {OWNER.id} viewer on other": "is an owner",
        f"/revoke {TREASURER.id}": "on all accounts",
        f"/revoke {TREASURER.id} on other": "has a role on all accounts",
        f"/grant {ADMIN.id} admin": "on all accounts",
        f"/grant {ADMIN.id} viewer on main": "no account main",
        "/invite viewer": "on all accounts",
        "/connect third ubitex": "on all accounts",
    }.items():
        await office.refused(ADMIN, command, cause)


@pytest.mark.parametrize("who", ["@owner", "1087968824", "136817688", "777000", "-100123", "0"])
async def test_only_a_persons_own_id_can_hold_a_role(office, who):
    await office.treasury()
    office.start()
    await office.refused(OWNER, f"/grant {who} viewer", who)
    with office.db.reading() as tx:
        assert len(access.members(tx)) == 2


async def test_a_name_proves_nothing_and_nor_does_an_anonymous_admin(office):
    await office.account()
    office.hire(TRADER)
    office.link()
    office.start()
    await office.ask(User(STRANGER.id, OWNER.name, "owner"), "/balance", "private bot")
    for sender_chat in (GROUP, -100777):
        await office.ask(OWNER, "/balance", "anonymous admin or a channel", chat=GROUP, sender_chat=sender_chat)


async def test_the_operator_shuts_out_a_stolen_owner(office):
    await office.treasury()
    office.hire(ADMIN)
    office.start()
    await office.request("/withdraw 20 USDT to cold")
    await office.stop()
    office.start(owners=[ADMIN.id])
    await office.ask(OWNER, "/balance", "private bot")
    assert [request.state for request in office.requests()] == ["failed"]


async def test_nobody_approves_their_own_promotion(office):
    await office.treasury()
    office.start()
    await office.ask(TREASURER, await invitation(office, "admin"), "cannot be approved yet")
    assert role_of(office, TREASURER) == {None: Role.TREASURER}


async def test_revoking_someone_voids_a_waiting_grant_to_them(office):
    await office.treasury()
    office.hire(TRADER, on="main")
    office.start()
    await office.request(f"/grant {TRADER.id} treasurer")
    await office.ask(OWNER, f"/revoke {TRADER.id}", "Revoked")
    assert [request.state for request in office.requests()] == ["failed"]


async def test_a_shorter_approval_window_applies_to_what_waits(office):
    await office.treasury()
    office.start()
    await office.request("/withdraw 20 USDT to cold")
    await office.ask(OWNER, "/policy approval-window 5m", "is now 5m")
    await office.pass_time(minutes=6)
    assert [request.state for request in office.requests()] == ["expired"]


async def test_a_code_sent_with_a_slip_is_spent(office):
    await office.treasury()
    office.start()
    for slip in ("/cod {}", "/code{}", "code {}", "/2fa {}"):
        await office.pass_time(minutes=4)
        code = office.code(OWNER)
        await office.ask(OWNER, slip.format(code))
        preview = await office.ask(OWNER, "/withdraw 20 USDT to cold", button="Confirm")
        await office.press(OWNER, preview, "Confirm", "Send your code")
        await office.ask(OWNER, f"/code {code}", "already used")
        assert not any(code in event.detail for event in office.audit())
