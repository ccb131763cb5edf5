"""Chooses the pairs to ask about, where an exchange lists trades one pair at a time."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from bot.desk.orders.open_order_scan import held_by
from bot.desk.orders.queries import likely_markets
from bot.watch.accounts.sync_state import SyncState
from exchanges.model import Market

# These limit only guesses, which take turns. A pair that a balance or an order points to is always read.
_MOST_GUESSES = 40
_MOST_AT_A_SWEEP = 12


@dataclass(frozen=True, slots=True)
class PairChooser:
    markets: Mapping[str, Market]
    state: SyncState
    known: Sequence[str]  # Those that the account is known to use.

    def between(self, coins: Collection[str]) -> list[str]:
        return [symbol for base in sorted(coins) for quote in coins if (symbol := f"{base}/{quote}") in self.markets]

    def seems_to_lack_one(self, gained: Collection[str], lost: Collection[str]) -> bool:
        """Whether these changes could be a trade on a pair that was listed after the markets were read."""
        coins = {*gained, *lost}
        return bool(gained and lost and coins - {coin for symbol in self.between(coins) for coin in symbol.split("/")})

    def with_open_orders(self, holding: Collection[str] | None = None) -> list[str]:
        """`holding` leaves out the pairs whose orders are known to hold none of those coins."""
        return [
            symbol
            for symbol, cursor in self.state.orders.items()
            for tracked in cursor.open_records.values()
            if holding is None or (holding and (tracked.order is None or held_by(tracked.order)[0] in holding))
        ]

    def for_first_sync(self) -> list[str]:
        return self._likely()[:_MOST_GUESSES]

    def for_a_sweep(self) -> list[str]:
        return self._longest_unread_first(self._likely())[:_MOST_AT_A_SWEEP]

    def for_gaps(self, gaps: Mapping[str, datetime]) -> tuple[list[str], bool]:
        """The pairs that may account for unexplained balance changes, and whether more are left to ask about."""
        if not gaps:
            return [], False

        def is_unread(symbol: str) -> bool:
            read_at = self._read_at(symbol)
            return any(coin in gaps and (read_at is None or read_at <= gaps[coin]) for coin in symbol.split("/"))

        used = [
            symbol
            for symbol in (*self.with_open_orders(), *self.known)
            if symbol in self.markets and gaps.keys() & symbol.split("/")
        ]
        coins = {*self.state.balances, *self.state.withdrawals}  # One may have been bought and withdrawn unseen.
        possible = (
            symbol
            for symbol, market in self.markets.items()
            if market.active and (market.base in gaps or (market.quote in gaps and market.base in coins))
        )
        unread = list(filter(is_unread, dict.fromkeys([*used, *possible])))
        return list(dict.fromkeys([*unread, *used]))[:_MOST_GUESSES], len(unread) > _MOST_GUESSES

    def _likely(self) -> list[str]:
        return [market.symbol for market in likely_markets(self.markets, self.known, self.state.balances.values())]

    def _longest_unread_first(self, symbols: Iterable[str]) -> list[str]:
        return sorted(symbols, key=lambda symbol: self._read_at(symbol) or self.state.began)

    def _read_at(self, symbol: str) -> datetime | None:
        return self.state.fills[symbol].read_at if symbol in self.state.fills else None
