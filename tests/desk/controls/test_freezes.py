from decimal import Decimal

from exchanges.model import Side
from tests.office import OWNER, TRADER, TREASURER, VIEWER


async def test_a_viewer_freezes_what_is_new_and_what_waits_and_it_survives_a_restart(office):
    customer = await office.treasury()
    order = customer.place("BTC/USDT", Side.BUY, Decimal("0.01"), Decimal(50000))
    office.hire(VIEWER, TRADER)
    office.start()
    preview = await office.ask(TRADER, "/buy 0.01 BTC at 58000", button="Confirm")
    confirm = preview.button("Confirm").data
    await office.request("/withdraw 20 USDT to cold")
    assert (await office.ask(VIEWER, "/freeze now please", "Frozen: main")).labels == []
    await office.api.expect(OWNER.id, "Frozen: main", str(VIEWER.id))
    await office.stop()
    office.start()
    assert "frozen" in await office.popup(TRADER, preview, data=confirm)
    for command in ("/buy 0.01 BTC", "/withdraw 20 USDT to cold", "/transfer 5 USDT from spot to finance"):
        await office.refused(OWNER, command, "frozen")
    await office.ask(VIEWER, "/balance", "Total")
    await office.do(TRADER, f"/cancel {order.id}", "Cancelled")
    await office.carry_out("/unfreeze", "Unfrozen: main")
    await office.settle()
    assert (len(customer.orders), customer.withdrawals, customer.transfers) == (1, [], [])
    await office.do(TRADER, "/buy 0.01 BTC at 58000", "Order placed")


async def test_freezing_again_voids_the_request_to_unfreeze(office):
    await office.treasury()
    await office.account(name="other")
    office.start()
    await office.ask(OWNER, "/freeze", "Frozen: main, other")
    await office.request("/unfreeze")
    await office.ask(TREASURER, "/freeze on other", "Frozen: other")
    await office.api.expect(OWNER.id, "Stopped", "other has since been frozen again")


async def test_a_freeze_that_names_no_real_account_covers_them_all(office):
    await office.account()
    await office.account(name="other")
    office.start()
    await office.ask(OWNER, "/freeze someone is on my account", "Frozen: main, other")
