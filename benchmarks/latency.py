"""How quickly one person is answered."""

import asyncio
import sys
import time
from statistics import median

import httpx

from benchmarks.measuring import against, mebibytes, new_office, replies, reply_seconds
from tests.office import OWNER, TOKEN, end

FAR_SECONDS = 0.3


async def _bare_bot(office, name, *arguments):
    office.log_file.touch()
    command = (sys.executable, "-m", f"benchmarks.{name}", TOKEN, office.api.url, *arguments)
    return await asyncio.create_subprocess_exec(*command)


async def balance():
    """The bots take turns, so that all meet the same machine."""
    async with new_office() as ours, new_office() as theirs, new_office() as least:
        for office in (ours, least):
            await office.account(unthrottled=True)
        await ours.spawn()
        echo = await _bare_bot(theirs, "echo")
        floor = await _bare_bot(least, "floor", least.sandbox.url, least.folder / "floor.db")
        times = {ours: [], theirs: [], least: []}
        try:
            for _ in range(10):
                for office, measured in times.items():
                    measured += await replies(office, 50, "/balance", "Total")
        finally:
            await end(echo)
            await end(floor)
    yield "/balance, median", against(median(times[ours]), median(times[theirs]), "ms")
    yield "Its input and output alone", against(median(times[least]), median(times[theirs]), "ms")


async def start():
    async def once(office, launch):
        started, process = time.perf_counter(), await launch()
        await reply_seconds(office, "/balance", "Total")
        seconds = time.perf_counter() - started
        await asyncio.sleep(2)
        idle = mebibytes(process)
        await end(process)
        return seconds, idle

    async with new_office() as ours, new_office() as theirs:
        await ours.account()
        runs = [
            (*await once(ours, ours.spawn), *await once(theirs, lambda: _bare_bot(theirs, "echo"))) for _ in range(12)
        ]
    seconds, idle, echo_seconds, echo_idle = map(median, zip(*runs[1:], strict=True))
    yield "Start to first reply", against(seconds, echo_seconds, "ms")
    yield "Idle memory", against(idle, echo_idle, "MiB")


async def far_exchange():
    async with new_office() as office, httpx.AsyncClient(trust_env=False) as http:
        customer = await office.account(unthrottled=True)
        for number in range(29):
            await office.account(name=f"other{number}", beside="main", unthrottled=True)
        office.sandbox.latency = FAR_SECONDS
        trips = [
            (await http.get(f"{office.sandbox.url}/v1/spot/public/time")).elapsed.total_seconds() for _ in range(5)
        ]
        await office.spawn()
        await office.until(office.has_polled_all, 60)
        yield (
            "/balance over 30 accounts",
            against(median(await replies(office, 20, "/balance", "Total")), median(trips), "ms"),
        )

        times = []
        for _ in range(15):
            preview = await office.ask(OWNER, "/buy 0.001 BTC at 58000 on main", button="Confirm")
            await asyncio.sleep(1)
            pressed = office.clock()
            await office.press(OWNER, preview, "Confirm", "Order placed")
            times.append((customer.orders[-1].time - pressed).total_seconds())
        yield "Confirm to order on the wire", against(median(times), median(trips), "ms")
