"""How long a takeover lasts on PostgreSQL: from the active process's death to the standby's first reply."""

import signal

from benchmarks.measuring import new_office, reply_seconds
from tests.office import end
from tests.postgres import databases


async def failover():
    with databases() as create:
        async with new_office(create()) as office:
            await office.account()
            active = await office.spawn()
            for name, death in (("killed", signal.SIGKILL), ("frozen", signal.SIGSTOP)):
                times = []
                for _ in range(3):
                    await reply_seconds(office, "/whoami")
                    office.log_file.write_text("")
                    standby = await office.spawn()
                    await office.until(lambda: "Standing by" in office.log_file.read_text(), 60)
                    active.send_signal(death)
                    times.append(await reply_seconds(office, "/balance", "Total"))
                    await end(active)
                    active = standby
                yield f"Takeover from a process that was {name}", f"{max(times):.1f} s at worst"
