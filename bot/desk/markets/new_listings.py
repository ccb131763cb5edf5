"""Reads an exchange's markets again when a pair seems to be missing. The list can be megabytes, so this is rationed."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from pydantic import BaseModel

from bot.desk.desk import Desk
from exchanges.errors import ExchangeError
from storage.errors import BrokenSeal
from storage.tables import Account, Setting

_SHORTEST_WAIT, _LONGEST_WAIT = timedelta(seconds=5), timedelta(minutes=1)
_FORGOTTEN_AFTER = timedelta(minutes=10)


class _Reload(BaseModel):
    time: datetime
    wait: timedelta  # The wait between reloads. It doubles while they find no change, as after typos.


async def reload_markets(desk: Desk, accounts: Iterable[Account], *, background: bool = False) -> None:
    """Once for each exchange, unless that was done lately. After a failure, the old list goes on serving."""
    by_exchange = {f"markets-reload {account.exchange} {account.url}": account for account in accounts}
    await asyncio.gather(*(_reload(desk, account, key, background) for key, account in by_exchange.items()))


async def _reload(desk: Desk, account: Account, key: str, background: bool) -> None:
    stored, now = await desk.db.read(lambda tx: tx.get(Setting, key)), desk.db.now()
    wait = _SHORTEST_WAIT
    if stored:
        last = _Reload.model_validate_json(stored.value)
        if last.time <= now < last.time + last.wait:
            return
        if now < last.time + _FORGOTTEN_AFTER:
            wait = min(last.wait * 2 or _SHORTEST_WAIT, _LONGEST_WAIT)
    with suppress(ExchangeError, BrokenSeal):
        exchange = desk.connections.to(account, background=background)
        before, after = await exchange.markets(), await exchange.refresh_markets()
        if after is before:  # It had only just been read, so this cost nothing.
            return
        if after.keys() != before.keys():
            wait = timedelta()
    reload = _Reload(time=desk.db.now(), wait=wait)
    await desk.db.write(lambda tx: tx.put(Setting(key=key, value=reload.model_dump_json())))
