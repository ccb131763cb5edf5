"""A large desk: many alerts, accounts and audit rows, and a long run."""

import asyncio
import time
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from itertools import cycle
from random import Random
from statistics import median

from benchmarks.measuring import against, mebibytes, new_office, p95, processor_seconds, replies, reply_seconds
from bot.demo.botapi import User
from bot.desk.accounts import accounts
from bot.desk.team.access import Role
from storage import audit
from storage.audit import Record
from storage.tables import Alert
from tests.office import OWNER, TRADER, end

PAIRS = 500
POLL_SECONDS = 3


async def _with_alerts(office, count):
    """A fifth are moves, and the rest lie either side of the price."""
    await office.account(unthrottled=True)
    for number in range(PAIRS):
        office.sandbox.add_market(f"C{number}/USDT", Decimal(100))
    rng = Random(1)
    with office.db.writing() as tx:
        common = {
            "chat_id": OWNER.id,
            "account_id": accounts.named(tx, "main").id,
            "kind": "price",
            "marked_at": tx.now,
        }
        rows = []
        for number in range(count):
            condition, away = rng.choice(["above", "below"] * 2 + ["moves"]), Decimal(rng.randint(1000, 5000)) / 100
            level = {"above": 100 + away, "below": 100 - away, "moves": away / 100}[condition]
            wish = {
                "subject": f"C{number % PAIRS}/USDT",
                "condition": condition,
                "level": level,
                "window_seconds": 3600,
            }
            rows.append(common | wish | {"user_id": number // 1000, "marked_value": Decimal(100)})
        tx.connection.execute(Alert.__table__.insert(), rows)


async def _ticks(office, count):
    wanted = office.sandbox.calls["prices"] + count
    await office.until(lambda: office.sandbox.calls["prices"] >= wanted, 300)


async def alerts():
    costs = {}
    for count in (1000, 100_000):
        async with new_office() as office:
            await _with_alerts(office, count)
            process = await office.spawn(poll_seconds=0.25)
            await _ticks(office, 10)
            before = processor_seconds(process)
            await _ticks(office, 60)
            costs[count] = (processor_seconds(process) - before) / 60
            if count == 1000:
                continue
            await end(process)
            process, times = await office.spawn(poll_seconds=POLL_SECONDS), []
            for number in range(6):
                await reply_seconds(office, f"/alert C{number} above 101", "set")
                await _ticks(office, 2)  # The worst case: it crosses just after a poll.
                mark, started = office.api.mark(), time.perf_counter()
                office.sandbox.set_price(f"C{number}/USDT", Decimal(102))
                await office.api.expect(OWNER.id, "Now 102", since=mark)
                times.append(time.perf_counter() - started - POLL_SECONDS)
            yield "Crossing to alert, 100,000 alerts", f"one poll interval + {max(times) * 1000:.0f} ms at worst"
            yield "Memory with them", f"{mebibytes(process):.0f} MiB"
    yield "A quiet tick, 100,000 alerts against 1,000", against(costs[100_000], costs[1000], "ms")


async def _many_accounts(office, count, factor):
    """Teller's limits and the exchange's are raised alike, and the exchange goes on checking them."""
    options = {"key-rate": str(50 * factor), "host-rate": str(100 * factor)}
    for number in range(count):
        await office.account(name=f"a{number}" if number else "main", beside="main", options=options)
    office.sandbox.rate_factor = factor


async def many_accounts():
    async with new_office() as office:
        await _many_accounts(office, 500, factor=6)
        command = ("/balance on main", "Total")
        process = await office.spawn(poll_seconds=POLL_SECONDS)
        await office.until(office.has_polled_all, 300)
        await asyncio.sleep(20)
        polls, spent, started = office.sandbox.calls["balances"], processor_seconds(process), time.perf_counter()
        await asyncio.sleep(45)
        seconds = time.perf_counter() - started
        share, rate = (
            (processor_seconds(process) - spent) / seconds,
            (office.sandbox.calls["balances"] - polls) / seconds,
        )
        busy, memory = await replies(office, 400, *command), mebibytes(process, "VmHWM")
        await end(process)

        await office.spawn(poll_seconds=86400)
        await reply_seconds(office, *command)
        calls = None
        while calls != (calls := office.sandbox.calls.total()):  # noqa: ASYNC110 - each account is polled once at the start.
            await asyncio.sleep(3)
        idle = await replies(office, 400, *command)
        yield "500 accounts", f"polled every {500 / rate:.2f} s on average, on {share:.2f} cores and {memory:.0f} MiB"
        yield "A command's p95 meanwhile, against idle", against(p95(busy), p95(idle), "ms")
        yield "Rate limits passed", str(len(office.sandbox.violations))


def _lengthen_trail(office, rows):
    with office.db.writing() as tx:
        for first in range(audit.last_seq(tx.session), rows, 10_000):
            numbers = range(first, min(first + 10_000, rows))
            tx.audit_all(
                (Record(0, tx.now, str(n % 50), "/balance", "main", "ok", "/balance on main", "") for n in numbers),
            )


async def _peak(office, *arguments):
    started, process, peak = time.perf_counter(), await office.spawn(*arguments), 0
    while process.returncode is None:
        with suppress(OSError, TypeError):  # It has just ended.
            peak = mebibytes(process, "VmHWM")
        await asyncio.sleep(0.02)
    assert process.returncode == 0
    office.log_file.write_text("")
    return peak, time.perf_counter() - started


async def long_trail():
    async with new_office() as short, new_office() as long:
        for office, rows in ((short, 1000), (long, 1_000_000)):
            await office.account(unthrottled=True)
            office.hire(TRADER)
            _lengthen_trail(office, rows)
        for command in ("verify", "export"):
            (small, _), (large, seconds) = [await _peak(office, "audit", command) for office in (short, long)]
            yield f"audit {command}, peak memory", f"{against(large, small, 'MiB')}, in {seconds:.0f} s"
        for office in (short, long):
            await office.spawn()
        for command, expected, user in (
            ("/balance", "Total", OWNER),
            ("/audit", "#", OWNER),
            ("/audit on main by 7", "#", OWNER),
            ("/audit on main by 99", "Nothing on record", OWNER),
            ("/audit", "your own actions", TRADER),
        ):
            times = {short: [], long: []}
            for _ in range(4):
                for office, measured in times.items():
                    measured += await replies(office, 25, command, expected, user=user)
            yield (
                f"{command} from {user.name}, 1,000,000 rows against 1,000",
                against(median(times[long]), median(times[short]), "ms"),
            )


async def long_run():
    people, answered = [User(1000 + number, "Person") for number in range(4)], Counter()
    commands = {
        "/balance on main": "Total",
        "/price BTC": "60,000",
        "/orders on main": "No open orders",
        "/buy 0.001 BTC at 58000 on main": "below market",
        "/whoami": "trader",
    }

    async def work(user):
        for command, expected in cycle(commands.items()):
            await reply_seconds(office, command, expected, user=user)
            answered[expected] += 1

    def so_far():
        reads_for_commands = answered["Total"] + answered["No open orders"] + answered["below market"]
        return answered.total() + office.sandbox.calls["balances"] - reads_for_commands

    async with new_office() as office:
        await _many_accounts(office, 20, factor=1000)
        office.hire(*people, role=Role.TRADER)
        process, sizes = await office.spawn(poll_seconds=0.1), []
        async with asyncio.TaskGroup() as group:
            workers = [group.create_task(work(user)) for user in people]
            for mark in range(20_000, 100_001, 20_000):
                await office.until(lambda mark=mark: so_far() >= mark, 1800)
                sizes.append(f"{mebibytes(process):.0f}")
            for worker in workers:
                worker.cancel()
        what = f"Memory after each 20,000 of 100,000 commands and polls ({answered.total():,} commands)"
        yield what, f"{', '.join(sizes)} MiB"
