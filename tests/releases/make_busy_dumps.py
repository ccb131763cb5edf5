"""Dumps a team in the middle of its day, from SQLite, from PostgreSQL, and as `teller backup` wrote it.

Copy this into a checkout of the release, and run it there: python -m tests.releases.make_busy_dumps FOLDER
"""

import asyncio
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from exchanges.sandbox import Fault
from tests.office import ADMIN, OWNER, STRANGER, TRADER, TREASURER, Office, accounts
from tests.postgres import databases
from tests.releases.make_dump import MASTER_KEY

NEW_ADDRESS = "TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8"
POLICY = {"daily-withdraw-limit": "1000", "order-limit": "1000", "daily-order-limit": "3000"}


async def get_busy(office):
    await office.treasury(unthrottled=True)
    await office.account(name="spare", beside="main", unthrottled=True)
    office.hire(ADMIN, TRADER)
    office.enrol(ADMIN)
    office.operate(lambda tx: accounts.declare_team_size(tx, 1))
    for key, value in POLICY.items():
        office.set_policy(key, value)
    office.start()
    await office.do(TRADER, "/buy 0.01 BTC at 58000 on main", "Order placed")
    await office.do(TRADER, "/buy 0.03 BTC at 58000 on main", "approval")
    await office.carry_out("/withdraw 400 USDT to cold on main", "Withdrawal accepted")
    office.sandbox.inject("withdraw", Fault.DROP_REQUEST)
    await office.carry_out("/withdraw 300 USDT to cold on main", "Outcome unknown")
    await office.carry_out(f"/address add new USDT TRC20 {NEW_ADDRESS} on main", "Saved", by=TREASURER, approver=ADMIN)
    link = await office.ask(OWNER, "/invite trader on main", "start=")
    await office.ask(STRANGER, "/start " + link.text.partition("start=")[2].split()[0])
    office.set_policy("approvals", "2")
    await office.settle()
    await office.sign(TREASURER, await office.request("/withdraw 100 USDT to cold on main"), "Approve")
    await office.ask(TRADER, "/freeze on spare", "Frozen")
    await office.settle()
    await office.stop()


async def write(url, backup=None):
    async with Office(url, master_key=MASTER_KEY) as office:
        await get_busy(office)
        if backup:
            assert await (await office.spawn("backup", backup)).wait() == 0


def dump_of_sqlite(path):
    with closing(sqlite3.connect(path)) as connection:
        return "".join(f"{line}\n" for line in connection.iterdump())


def dump_of_postgres(url):
    """As plain SQL, which needs no psql."""
    dump = subprocess.check_output(["pg_dump", "--no-owner", "--inserts", url], text=True)
    return "".join(line for line in dump.splitlines(True) if line.strip() and not line.startswith(("--", "\\", "SET ")))


def main(target):
    with TemporaryDirectory() as folder, databases() as new_postgres:
        asyncio.run(write(f"sqlite:///{folder}/teller.db"))
        asyncio.run(write(url := new_postgres(), f"{folder}/backup.db"))
        (target / "sqlite.sql").write_text(dump_of_sqlite(f"{folder}/teller.db"), encoding="utf-8")
        (target / "postgres.sql").write_text(dump_of_postgres(url), encoding="utf-8")
        (target / "backup.sql").write_text(dump_of_sqlite(f"{folder}/backup.db"), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
