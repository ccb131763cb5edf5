"""Finds funds on hold that no open order explains. Without withdrawal records, one under review shows only so."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from bot.desk.orders.open_order_scan import Scan
from bot.watch.accounts.reconcile import GRACE
from bot.watch.accounts.sync_state import SyncState
from exchanges.base import Exchange
from exchanges.model import ZERO

_SECONDS_A_POLL = 1
_FEE_RESERVE = Decimal("0.01")  # Some exchanges hold an order's fee along with it.


class HoldCheck:
    """It can take many polls, as every pair may have to be asked, and starts again if the holds change meanwhile."""

    def __init__(self) -> None:
        self._held: dict[str, Decimal] | None = None
        self._steady_since: datetime | None = None
        self._scan: Scan | None = None

    async def step(self, exchange: Exchange, state: SyncState, now: datetime) -> dict[str, Decimal] | None:
        """Once for each state of the holds, returns how much of each is unexplained."""
        held = {coin: balance.held for coin, balance in state.balances.items() if balance.held}
        if held != self._held:
            self._held, self._steady_since, self._scan = held, now, None
        if self._steady_since is None or now - self._steady_since < GRACE:
            return None
        known = {coin: min(amount, held.get(coin, ZERO)) for coin, amount in (state.unexplained_holds or {}).items()}
        if self._scan is None:
            balances = [replace(state.balances[coin], held=held[coin] - known.get(coin, ZERO)) for coin in held]
            self._scan = Scan(await exchange.markets(), balances, list(state.orders), _FEE_RESERVE)
        if not self._scan.is_complete:
            await self._scan.run(exchange, _SECONDS_A_POLL)
            return None  # The next poll shows whether the holds stood still.
        self._steady_since = None
        if self._scan.why_partial:
            return None  # The orders that were left out may explain the rest.
        unexplained = {coin: known.get(coin, ZERO) + self._scan.unexplained.get(coin, ZERO) for coin in held}
        return {coin: amount for coin, amount in unexplained.items() if amount > 0}
