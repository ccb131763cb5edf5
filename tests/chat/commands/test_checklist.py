from tests.office import OWNER, TREASURER, VIEWER


async def test_the_checklist_shrinks_as_it_is_done(office):
    async def steps(user=OWNER):
        text = (await office.ask(user, "/start", "Hello")).text
        return [" ".join(line.split()[1:3]) for line in text.splitlines() if line.startswith("☐")]

    office.hire(VIEWER)
    office.start()
    assert await steps() == ["Set up", "Connect an"]
    await office.account()
    office.enrol(OWNER)
    assert await steps() == ["Add a", "Save an", "Set limits"]
    assert await steps(VIEWER) == []
    office.hire(TREASURER)
    office.save_address()
    await office.ask(OWNER, "/start", f"teller member totp {TREASURER.id}")
    office.enrol(TREASURER)
    assert await steps() == ["Set limits"]

    proposal = await office.press(OWNER, await office.ask(OWNER, "/start", "Hello"), "Propose limits", "99,070 USDT")
    assert "An order over 9,900 USDT" in proposal.text
    office.set_policy("daily-withdraw-limit", "500")
    done = await office.press(OWNER, proposal, "Set these limits", "Limits set", "Orders stop at 49,000 USDT")
    assert "Withdrawals" not in done.text
    policy = " ".join((await office.ask(OWNER, "/policy", "price-band")).text.split())
    assert "daily-withdraw-limit 500 order-limit 9900 daily-order-limit 49000" in policy
    assert await steps() == []
    await office.refused(VIEWER, "/limits set 1", "admin role")


async def test_an_empty_account_is_asked_its_size_and_one_person_gets_no_order_limit(office):
    await office.account(balances={})
    office.set_policy("approvals", "0")
    office.start()
    assert "second person" not in (await office.ask(OWNER, "/start", "Set limits")).text
    await office.ask(OWNER, "/limits", "how many USDT")
    proposal = await office.ask(OWNER, "300", "Orders stop at 150 USDT", "Withdrawals stop at 100 USDT")
    assert "needs approval" not in proposal.text
