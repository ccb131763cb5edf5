"""How quickly a held order fires, among very many."""

import asyncio
from decimal import Decimal
from statistics import median

from benchmarks.measuring import mebibytes, new_office, reply_seconds
from storage.tables import HeldTotal, Request
from tests.office import OWNER, end

FAR_SECONDS = 0.3
POLL_SECONDS = 2
_NEVER_SECONDS = 60  # Between polls, where only the stream may be what fires an order.


def _copy_held_order(office, count):
    """Each copy has a stop of its own, far below those that are fired."""
    with office.db.writing() as tx:
        model = tx.first(Request, Request.state == "held")
        for number in range(count):
            plan = model.plan | {"triggers": {"stop": str(30_000 + number)}}
            tx.add(Request(**model.model_dump() | {"id": f"copy{number:012}", "plan": plan}))
        total = tx.get(HeldTotal, model.account_id)
        total.orders, total.value = total.orders + count, total.value + count * model.value


async def _crossings(exchange, poll_seconds, count, runs):
    """The seconds from each crossing until its order is at the exchange, those that /orders takes, and the memory."""
    async with new_office() as office:
        customer = await office.account(exchange, unthrottled=True)
        process, stops = await office.spawn(), [59_900 - 200 * run for run in range(runs + 1)]
        for stop in stops:
            await office.do(OWNER, f"/sell 0.001 BTC/USDT stop {stop} target 90000", "Order held")
        await end(process)
        _copy_held_order(office, count - len(stops))
        office.sandbox.latency = FAR_SECONDS
        process, times = await office.spawn(poll_seconds=poll_seconds), []
        await office.until(office.has_polled_all, 120)
        await reply_seconds(office, "/status", "held orders")
        await asyncio.sleep(5)
        for fired, stop in enumerate(stops):
            if poll_seconds == POLL_SECONDS:  # The worst case: it crosses just after a poll.
                polls = office.sandbox.calls["prices"]
                await office.until(lambda polls=polls: office.sandbox.calls["prices"] > polls)
                await asyncio.sleep(FAR_SECONDS + 0.02)
            crossed = office.clock()
            office.sandbox.set_price("BTC/USDT", Decimal(stop - 100))
            await office.until(lambda fired=fired: len(customer.orders) > fired, 120)
            times.append((customer.orders[-1].time - crossed).total_seconds())
            await asyncio.sleep(2)
        assert len(customer.orders) == len(stops)
        return times[1:], await reply_seconds(office, "/orders", "stop"), mebibytes(process)  # The first warms up.


async def held_orders(count=10_000, runs=9):
    def summary(times):
        return f"median {median(times) * 1000:,.0f} ms, worst {max(times) * 1000:,.0f} ms"

    times, listing, memory = await _crossings("ubitex", POLL_SECONDS, count, runs)
    target = (POLL_SECONDS + 2 * FAR_SECONDS) * 1000
    yield f"Crossing to wire by poll, {count:,} held orders", f"{summary(times)}, against {target:,.0f}"
    yield "/orders and memory with them", f"{listing * 1000:,.0f} ms, {memory:.0f} MiB"
    times, _, _ = await _crossings("ccxt:binance", _NEVER_SECONDS, count, runs)
    yield "The same by stream", f"{summary(times)}, against {(2 * FAR_SECONDS + 0.25) * 1000:,.0f}"
