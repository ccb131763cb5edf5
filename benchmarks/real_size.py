"""Binance at its real size, 200 ms away."""

import asyncio
import json
import time
from contextlib import asynccontextmanager
from dataclasses import replace
from statistics import median

import httpx

from benchmarks.measuring import against, mebibytes, new_office, replies, reply_seconds
from bot.desk.accounts import accounts
from exchanges.registry import Connection
from storage.audit import CLI
from tests.exchanges.ccxt.majors.account import Account
from tests.exchanges.ccxt.majors.binance import BINANCE, grow
from tests.exchanges.ccxt.majors.table import Server
from tests.office import VIEWER, end

FAR_SECONDS = 0.2
COINS_HELD = 30


@asynccontextmanager
async def _binance(office, account_count=0):
    async with Server(BINANCE, Account(office.clock)) as server:
        server.latency, server.sizes = FAR_SECONDS, grow(server, COINS_HELD)
        server.account.withdrawals.pop()  # One that is under review would be followed at every poll.
        options = {"rate-factor": str(account_count)}  # Or the first looks at 20 accounts would take minutes.
        for number in range(account_count):
            credentials = replace(BINANCE.credentials, key=f"key-{number}")
            with office.db.writing() as tx:
                accounts.add(tx, CLI, f"desk{number}", Connection("ccxt:binance", server.url, options, credentials))
        yield server


async def _adding():
    async with new_office() as office, _binance(office) as server:
        started = time.perf_counter()
        command = ("account", "add", "main", "binance", "--url", server.url, "--stdin")
        process = await office.spawn(*command, stdin=json.dumps({"key": "a-key", "secret": "a-secret"}))
        assert await process.wait() == 0, office.log_file.read_text()
        return time.perf_counter() - started, server.sizes


async def _first_balance():
    """It is sent as the bot starts, and meanwhile another person sends commands that need no exchange."""
    async with new_office() as office, _binance(office, 1) as server:
        office.hire(VIEWER)
        await office.spawn()
        await office.until(lambda: server.asked)
        first, others = asyncio.create_task(reply_seconds(office, "/balance", "Total")), []
        while not first.done():
            others += await replies(office, 1, "/whoami", "viewer", user=VIEWER)
        return await first, max(others)


async def _memory(account_count):
    async with new_office() as office, _binance(office, account_count):
        process = await office.spawn()
        await office.until(lambda: office.has_polled(account_count), 600)
        await replies(office, 3, "/balance on desk0", "Total")
        await asyncio.sleep(30)
        size = mebibytes(process)
        await end(process)
        return size


async def real_size():
    runs = [await _adding() for _ in range(3)]
    yield "The market list", "{:,} bytes, or {:,} as Teller asks for it".format(*runs[0][1])
    yield "teller account add", f"{median(seconds for seconds, _ in runs):.1f} s"
    first, slowest = map(median, zip(*[await _first_balance() for _ in range(3)], strict=True))
    yield "The first /balance", f"{first:.1f} s; the slowest other command meanwhile took {slowest * 1000:.0f} ms"

    async with new_office() as office, _binance(office, 1) as server, httpx.AsyncClient(trust_env=False) as http:
        trips = [(await http.get(f"{server.url}/api/v3/time")).elapsed.total_seconds() for _ in range(5)]
        await office.spawn(poll_seconds=3600)
        await office.until(lambda: office.has_polled(1))
        await replies(office, 2, "/balance", "Total")
        times, sizes = [], []
        for _ in range(20):
            await asyncio.sleep(1)
            before = server.bytes_inflated
            times.append(await reply_seconds(office, "/balance", "Total"))
            sizes.append(server.bytes_inflated - before)
        yield "A warm /balance", f"{against(median(times), median(trips), 'ms')}; {median(sizes):,.0f} bytes inflated"

    one = await _memory(1)
    yield "Memory with 20 accounts", against(await _memory(20), one, "MiB")
