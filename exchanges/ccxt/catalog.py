"""An exchange's markets. It is large, so all the accounts on the exchange share one copy."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

from exchanges.ccxt import Library
from exchanges.ccxt.call_tracker import CallTracker
from exchanges.ccxt.library import spot_features
from exchanges.ccxt.structures import MarketRow, times_in_force
from exchanges.common.shapes import checked, unexpected_form
from exchanges.errors import OutcomeUnknown
from exchanges.model import Market


@dataclass(frozen=True, slots=True)
class Catalog:
    library: Library  # It has no key, so that one account's bad key cannot keep the list from the others.
    markets: dict[str, Market]
    sought: set[str] = field(default_factory=set)  # The unknown pairs in records for which it was read again.

    @classmethod
    async def load(cls, call: CallTracker, library: Library, before: Self | None) -> Self:
        """It blocks for seconds, so run it on a thread."""
        quirks = call.route.quirks
        # ccxt compares steps as numbers while it reads them. They are short, so their digits survive.
        library.number = float
        await call.run(library, "load_markets", False, dict(quirks.market_params))
        if not library.markets:
            raise unexpected_form()
        if before:
            _keep_delisted(before.library, library)

        offered, has_steps = times_in_force(spot_features(library)), library.is_tick_precision()
        takes_market_orders = bool(library.has.get("createMarketOrder"))
        markets = {}
        for row in library.markets.values():
            if row.get("spot") and "/" in row["symbol"]:
                with suppress(OutcomeUnknown):  # One odd pair must not spoil the rest.
                    market = checked(MarketRow, row).to_market(
                        offered, has_steps=has_steps, takes_market_orders=takes_market_orders
                    )
                    markets[market.symbol] = quirks.amend_market(market, row)
        return cls(library, markets, before.sought if before else set())


def _keep_delisted(old: Library, new: Library) -> None:
    """As closed pairs, so that the orders and fills on them can still be read."""
    for symbol in old.markets.keys() - new.markets.keys():
        new.markets[symbol] = closed = {**old.markets[symbol], "active": False}
        new.markets_by_id.setdefault(closed["id"], [closed])
