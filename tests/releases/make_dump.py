"""Prints a small database that uses every table, to keep beside a release: python -m tests.releases.make_dump"""

import asyncio
import sqlite3
import sys
from base64 import urlsafe_b64encode
from contextlib import closing
from decimal import Decimal
from tempfile import TemporaryDirectory

from exchanges.sandbox import Fault
from tests.office import GROUP, KEY, OWNER, SECRET, TRADER, TREASURER, VIEWER, Office

MASTER_KEY = urlsafe_b64encode(bytes(range(32))).decode()


async def use_everything(office):
    customer = await office.treasury()
    office.sandbox.open_account(f"{KEY}-spare", SECRET)
    office.hire(TRADER, on="main")
    office.hire(VIEWER)
    office.link()
    office.set_policy("daily-order-limit", "50000")
    office.start(poll_seconds=0.05)
    await office.until(office.has_polled_all)
    await office.ask(OWNER, "/subscribe all", "Subscribed", chat=GROUP)
    await office.ask(VIEWER, "/subscribe fills", "Subscribed")
    office.api.block(VIEWER.id)
    for command in (
        "/alert BTC above 70000 repeat",
        "/alert ETH moves 5% in 1h",
        "/digest 8:30 Europe/Berlin",
        "/invite viewer",
    ):
        await office.ask(OWNER, command)
    await office.do(TRADER, "/buy 0.03 BTC at 58000", "Order placed")
    customer.fill(customer.orders[0], Decimal("0.01"))
    await office.api.expect(TRADER.id, "partly filled")
    await office.do(TRADER, "/transfer 5 USDT from spot to finance", "Transferred")
    await office.carry_out("/withdraw 20.5 USDT to cold", "Withdrawal accepted")
    await office.carry_out("/policy price-band 10%", "is now 10%")
    office.sandbox.inject("withdraw", Fault.DROP_REQUEST)
    await office.carry_out("/withdraw 30 USDT to cold", "Outcome unknown")
    card = await office.request(f"/connect spare ubitex {KEY}-spare {SECRET}")
    await office.press(TREASURER, card, "Approve", "Send your code")
    await office.stop()


async def main():
    with TemporaryDirectory() as folder:
        office = Office(f"sqlite:///{folder}/teller.db")
        office.values["master_key"] = MASTER_KEY
        async with office:
            await use_everything(office)
        with closing(sqlite3.connect(f"{folder}/teller.db")) as connection:
            sys.stdout.writelines(f"{line}\n" for line in connection.iterdump())


if __name__ == "__main__":
    asyncio.run(main())
