"""What the benchmarks share. Memory and processor time are read from /proc, so they need Linux."""

import asyncio
import os
import re
import time
from contextlib import asynccontextmanager
from pathlib import Path
from statistics import quantiles
from tempfile import TemporaryDirectory

from tests.office import OWNER, Office

_PAUSE_SECONDS = 0.02  # Between one reply and the next command, as a person would leave at the least.


@asynccontextmanager
async def new_office(database_url=None):
    with TemporaryDirectory() as folder:
        async with Office(database_url or f"sqlite:///{folder}/teller.db", history=2000) as office:
            yield office
            assert "Traceback" not in office.log_file.read_text(), office.log_file.read_text()[-3000:]


async def reply_seconds(office, command, *expected, user=OWNER):
    mark, started = office.api.mark(), time.perf_counter()
    sent = office.api.send(user, command)
    reply = await office.api.expect(user.id, *expected, since=mark, after_id=sent.id, timeout=120)
    seconds = time.perf_counter() - started
    assert "partial" not in reply.text, reply.text  # A read that failed would pass for a quick one.
    return seconds


async def replies(office, count, command, *expected, user=OWNER):
    """The first tenth warm up, and are left out."""
    times = []
    for _ in range(count + count // 10):
        times.append(await reply_seconds(office, command, *expected, user=user))
        await asyncio.sleep(_PAUSE_SECONDS)
    return times[-count:]


def p95(times):
    return quantiles(times, n=20)[-1]


def mebibytes(process, which="VmRSS"):
    return int(re.search(rf"{which}:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024


def processor_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def against(measured, baseline, unit):
    scale = 1000 if unit == "ms" else 1
    return f"{measured * scale:,.1f} {unit} against {baseline * scale:,.1f}: {measured / baseline:.2f} x"
