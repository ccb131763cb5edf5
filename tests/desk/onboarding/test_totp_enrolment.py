from bot.desk.team import totp
from tests.office import ADMIN, GROUP, OWNER, TRADER, TREASURER


async def prove(office, user, *expected):
    qr = await office.ask(user, "/2fa", "Scan this")
    await office.ask(user, f"/code {office.code(user)}", *expected)
    await office.until(lambda: qr.deleted)
    return qr


async def test_an_enrolment_counts_only_once_someone_else_approves_it(office):
    customer = await office.treasury()
    office.set_policy("approvals", "0")
    office.hire(ADMIN, TRADER)
    office.start()
    qr = await prove(office, ADMIN, "That code is right")
    assert qr.file.startswith(b"\x89PNG")
    await office.api.expect(OWNER.id, "has set up one-time codes")
    await office.refused(ADMIN, "/withdraw 20 USDT to cold", "not enrolled")
    await office.refused(ADMIN, "/2fa", "already waits")
    card = await office.api.expect(TREASURER.id, "Enrol", button="Approve")
    for user, cause in ((ADMIN, "their own"), (TRADER, "treasurer or admin")):
        anywhere = await office.ask(user, "/whoami")
        assert cause in await office.popup(user, anywhere, data=card.button("Approve").data)
    await office.sign(TREASURER, card, "Approve")
    await office.sign(ADMIN, await office.ask(ADMIN, "/withdraw 20 USDT to cold", button="Confirm"), "Confirm")
    await office.until(lambda: customer.withdrawals)


async def test_a_thief_with_nobody_to_approve_stays_unenrolled(office):
    await office.account()
    office.set_policy("approvals", "0")
    office.save_address()
    office.start()
    await prove(office, OWNER, "do not count yet", f"teller member totp {OWNER.id}")
    await office.refused(OWNER, "/withdraw 20 USDT to cold", "not enrolled")


async def test_chat_never_replaces_an_enrolment_even_after_a_revocation(office):
    await office.treasury()
    office.link()
    office.start()
    await office.refused(TREASURER, "/2fa", "private chat", chat=GROUP)
    await office.ask(OWNER, f"/revoke {TREASURER.id}", "Revoked")
    await office.ask(OWNER, f"/grant {TREASURER.id} viewer", "is now viewer")
    await office.refused(TREASURER, "/2fa", "never replace", "teller member totp")


async def test_the_operator_replacing_it_voids_the_approval_that_was_asked_for(office):
    await office.treasury()
    office.hire(ADMIN)
    office.start()
    await prove(office, ADMIN, "That code is right")
    office.enrol(ADMIN)
    card = await office.api.expect(TREASURER.id, button="Approve")
    assert "replaced" in await office.popup(TREASURER, card, "Approve")


async def test_a_qr_code_that_is_never_proved_is_deleted(office):
    await office.treasury()
    office.hire(ADMIN)
    office.start()
    first = await office.ask(ADMIN, "/2fa", "Scan this")
    second = await office.ask(ADMIN, "/2fa", "Scan this")
    await office.ask(ADMIN, "/code 000000", "wrong")
    await office.settle()
    assert (first.deleted, second.deleted) == (True, False)
    await office.pass_time(minutes=11)
    await office.until(lambda: second.deleted)
    with office.db.reading() as tx:
        assert not totp.is_enrolled(tx, ADMIN.id)
