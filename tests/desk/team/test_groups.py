from bot.chat.inbound import strangers
from tests.office import ADMIN, GROUP, OWNER, STRANGER, TRADER, TREASURER, User


async def test_a_topic_sees_only_what_is_linked_to_it(office):
    await office.account()
    await office.account(name="secret")
    office.hire(TRADER)
    office.start()
    topic = {"chat": GROUP, "thread_id": 7}
    await office.ask(TRADER, "/balance", "not linked", **topic)
    await office.ask(TRADER, "/link", "not linked", **topic)
    await office.ask(OWNER, "/link on main", "Linked main to this topic", **topic)
    for command in ("/balance", "/accounts", "/audit", "/members", "/policy", "/status", "/freeze"):
        answer = await office.ask(OWNER, command, "main" if command != "/members" else "Trader", **topic)
        assert (answer.thread_id, "secret" in answer.text) == (7, False)
    await office.ask(OWNER, "/balance on secret", "no account secret", **topic)
    await office.ask(OWNER, "/balance", "not linked", chat=GROUP, thread_id=8)
    await office.ask(OWNER, "/unlink", "Unlinked main", **topic)
    await office.ask(OWNER, "/balance", "not linked", **topic)


async def test_strangers_and_other_bots_get_silence_in_a_group(office):
    await office.account()
    office.link()
    office.start()
    office.api.send(STRANGER, "/balance", GROUP)
    office.api.send(OWNER, "/balance@other_bot", GROUP)
    office.api.privacy_mode = False
    office.api.send(OWNER, "good morning", GROUP)
    await office.ask(OWNER, "/whoami@Teller_Test_Bot", str(OWNER.id), chat=GROUP)
    await office.settle()
    assert len(office.api.since(0, GROUP)) == 1


async def test_a_linked_group_gets_the_card_and_only_approvers_can_use_it(office):
    customer = await office.treasury()
    office.hire(TRADER)
    office.link()
    office.start()
    await office.request("/withdraw 20 USDT to cold")
    card = await office.api.expect(GROUP, button="Approve")
    assert "not a member" in await office.popup(STRANGER, card, "Reject")
    assert "treasurer or admin" in await office.popup(TRADER, card, "Reject")
    await office.sign(TREASURER, card, "Approve")
    await office.until(lambda: customer.withdrawals)


async def test_a_flood_of_strangers_neither_fills_the_trail_nor_shuts_out_the_invited(office):
    await office.account()
    office.start()
    link = (await office.ask(OWNER, "/invite viewer", "Invitation")).text.split("start=")[1].split()[0]
    before = len(office.audit())
    for number in range(1000):
        office.api.send(User(9_000_000 + number % 400, "Flood"), "/balance")
    await office.ask(OWNER, "/balance", "Total")
    await office.ask(STRANGER, f"/start {link}", "Welcome")
    await office.settle()
    assert len(office.audit()) - before <= strangers.ALL_PER_MINUTE + 5
    assert any(event.action == "flood" for event in office.audit())


async def test_a_group_that_a_thief_linked_can_be_unlinked_from_outside(office):
    await office.account()
    office.hire(ADMIN)
    office.start()
    await office.ask(ADMIN, "/link", "Linked main", chat=GROUP, thread_id=7)
    notice = await office.api.expect(OWNER.id, "A group can now see main", str(ADMIN.id))
    await office.ask(OWNER, "/unlink", f"Chat {GROUP}, topic 7 sees main")
    await office.press(OWNER, notice, "Unlink it", "Unlinked main")
    await office.ask(ADMIN, "/balance", "not linked", chat=GROUP, thread_id=7)
    await office.ask(OWNER, "/unlink", "No group is linked")
