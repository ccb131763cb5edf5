"""Runs the named benchmarks, or all of them: python -m benchmarks [NAME]..."""

import asyncio
import sys

from benchmarks.failover import failover
from benchmarks.held_orders import held_orders
from benchmarks.latency import balance, far_exchange, start
from benchmarks.real_size import real_size
from benchmarks.scale import alerts, long_run, long_trail, many_accounts

ALL = {
    one.__name__: one
    for one in (
        balance,
        start,
        far_exchange,
        real_size,
        alerts,
        held_orders,
        many_accounts,
        long_trail,
        long_run,
        failover,
    )
}


async def main(names):
    for name in names:
        async for what, result in ALL[name]():
            sys.stdout.write(f"{what}: {result}\n")
            sys.stdout.flush()


if set(sys.argv[1:]) - set(ALL):
    sys.exit(f"The benchmarks are: {', '.join(ALL)}.")
asyncio.run(main(sys.argv[1:] or ALL))
