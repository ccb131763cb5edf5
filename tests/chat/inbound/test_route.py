from datetime import timedelta

from tests.office import GROUP, OWNER, STRANGER, TRADER, TREASURER


async def test_questions_and_code_prompts_are_answered_in_privacy_mode(office):
    await office.treasury()
    office.link()
    office.start()
    assert office.api.send(OWNER, "good morning", GROUP).update_id is None
    prompt = await office.ask(OWNER, "/price", "as a reply", chat=GROUP)
    assert prompt.forces_reply_from == {OWNER.id}
    assert office.api.since(0, GROUP)[0].labels
    assert office.api.send(TREASURER, "eth", GROUP).update_id is None
    await office.ask(OWNER, "btc", "60,000", chat=GROUP)
    card = await office.ask(OWNER, "/withdraw 100 USDT to cold", button="Confirm", chat=GROUP)
    await office.press(OWNER, card, "Confirm", "Send your code", "as a reply")
    await office.ask(OWNER, "12345", "six digits", "as a reply", chat=GROUP)
    await office.ask(OWNER, office.code(OWNER), "Confirmed", chat=GROUP)


async def test_what_someone_else_wrote_never_runs_but_a_caption_does(office):
    await office.account()
    office.start()
    for origin in ({"forward_origin": {"type": "hidden_user"}}, {"via_bot": {"id": 1}}):
        await office.ask(OWNER, "/freeze", "type it yourself", **origin)
        key = office.api.send(OWNER, "a1" * 20, **origin)
        await office.until(lambda key=key: key.deleted)
    await office.ask(OWNER, "/unfreeze", "Nothing is frozen")
    sender = {"id": OWNER.id, "first_name": OWNER.name}
    photo = {"message_id": 900, "date": int(office.clock().timestamp()), "from": sender, "chat": sender}
    office.api.push({"message": photo | {"photo": [], "caption": "/freeze"}})
    await office.api.expect(OWNER.id, "Frozen: main")


async def test_a_refusal_that_is_too_late_for_a_popup_comes_as_a_message(office):
    await office.account()
    office.hire(TRADER)
    office.link()
    office.start()
    card = await office.ask(OWNER, "/buy 0.01 BTC at 58000", button="Confirm", chat=GROUP)
    await office.stop()
    mark = office.api.mark()
    presses = [office.api.press(user, card, "Confirm") for user in (STRANGER, TRADER)]
    office.clock.offset += timedelta(seconds=20)
    office.start()
    await office.settle()
    assert [press.answer for press in presses] == [None, None]
    assert office.shown(GROUP, mark) == "Only the person who asked for this can confirm or discard it."


async def test_a_flood_wait_in_a_group_does_not_hold_up_a_reject(office):
    await office.treasury()
    office.link()
    office.start()
    card = await office.request("/withdraw 100 USDT to cold")
    await office.settle()
    office.api.fail_next("sendMessage", retry_after=900)
    for command in ("/whoami", "/balance"):
        office.api.send(TREASURER, command, GROUP)
    assert await office.popup(TREASURER, card, "Reject") == "Rejected."
    await office.ask(TREASURER, "/pending", "Nothing is pending")
    assert "Telegram id" not in office.shown(GROUP)
