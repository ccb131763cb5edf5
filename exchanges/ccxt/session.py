"""Calls ccxt's methods for one account, under the same rules as every other adapter's calls."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from exchanges.ccxt import CcxtOptions, Library
from exchanges.ccxt.errand import Check, Errand, Route
from exchanges.ccxt.library import open_library
from exchanges.ccxt.quirks import QUIRKS, Quirks
from exchanges.ccxt.structures import MarketRow, times_in_force
from exchanges.common.adapter import LISTS_LIFE_SECONDS, Link
from exchanges.common.fields import EPOCH
from exchanges.errors import ExchangeError, NotSent
from exchanges.http.caller import Caller
from exchanges.http.shapes import checked, unexpected_form
from exchanges.model import SPOT, Market


@dataclass
class Catalog:
    """An exchange's markets and coins, which all its accounts share."""

    library: Library

    @cached_property
    def markets(self) -> dict[str, Market]:
        rows = [row for row in self.library.markets.values() if row.get("spot") and "/" in row["symbol"]]
        offered, has_steps = times_in_force(_spot_features(self.library)), self.library.is_tick_precision()
        takes_market_orders = bool(self.library.has.get("createMarketOrder"))
        markets = (
            row.to_market(offered, has_steps=has_steps, takes_market_orders=takes_market_orders)
            for row in checked(list[MarketRow], rows)
        )
        return {market.symbol: market for market in markets}


class Session:
    def __init__(self, exchange_id: str, link: Link, options: CcxtOptions) -> None:
        self._id, self._link, self._testnet = exchange_id, link, options.testnet
        self._caller = Caller(link.host, link.credentials, self._read_time, background=link.background)
        self.quirks = QUIRKS.get(exchange_id, Quirks())
        self._route = Route(link, options, self.quirks, self._caller)
        # One for each key, so that its nonces are counted in one place.
        self.library: Library = link.host.keep((exchange_id, link.credentials), lambda: self._open(signs=True))
        self.features = _spot_features(self.library)

    def has(self, *methods: str) -> bool:
        """The names are in camel case, as ccxt reports them."""
        return all(map(self.library.has.get, methods))

    async def now(self) -> datetime:
        return await self._caller.now()

    async def catalog(self) -> Catalog:
        catalog = await self._link.host.shared.cached((self._id, "catalog"), LISTS_LIFE_SECONDS, self._read_catalog)
        if self.library.markets is not catalog.library.markets:
            self.library.set_markets_from_exchange(catalog.library)
        return catalog

    async def read(self, method: str, *arguments: object, signed: bool = True, check: Check | None = None) -> Any:
        """The result may be shared among callers with the same `check`, so it must not be changed."""
        await self.catalog()
        if signed and method != self.quirks.learns_by:
            await self._learn()

        async def attempt(skew: timedelta) -> Any:
            return await Errand(self._route, skew, check=check).run(self.library, method, *arguments)

        return await self._caller.read((self._id, method, repr(arguments), check), attempt, signed=signed)

    async def act(self, method: str, *arguments: object, check: Check | None = None) -> Any:
        async def attempt(skew: timedelta) -> Any:
            return await Errand(self._route, skew, acts=True, check=check).run(self.library, method, *arguments)

        await self.ready_to_act()
        return await self._caller.act(attempt)

    async def ready_to_act(self) -> None:
        try:
            await self.catalog()
            await self._learn()
        except ExchangeError as error:
            raise NotSent(f"Could not read the exchange's markets or the account. {error}") from None

    async def listen(self, method: str, *arguments: object) -> Any:
        await self.catalog()
        skew = await self.now() - self._link.host.now()
        return await Errand(self._route, skew).run(self.library, method, *arguments)

    async def _learn(self) -> None:
        if self.quirks.learns_by:  # ccxt keeps what it learns, so only the first of these is a request.
            await self.read(self.quirks.learns_by)

    def _open(self, *, signs: bool) -> Library:
        credentials = self._link.credentials if signs else None
        library = open_library(self._id, self._link.url, credentials, testnet=self._testnet)
        library.options |= self.quirks.options
        if signs:
            self._link.host.resources.push_async_callback(library.close)
        return library

    async def _read_catalog(self) -> Catalog:
        async def attempt(skew: timedelta) -> Catalog:
            library = self._open(signs=False)  # One account's bad key must not keep the list from the others.
            # ccxt compares steps as numbers while it reads them. They are short, so their digits survive.
            library.number = float
            await Errand(self._route, skew, urgent=True).run(library, "load_markets")
            return Catalog(library)

        return await self._caller.read((self._id, "markets"), attempt, signed=False)

    async def _read_time(self) -> datetime:
        async def attempt(skew: timedelta) -> datetime:
            milliseconds = await Errand(self._route, skew, urgent=True).run(self.library, "fetch_time")
            if not isinstance(milliseconds, int):
                raise unexpected_form()
            return EPOCH + timedelta(milliseconds=milliseconds)

        if not self.has("fetchTime"):
            return self._link.host.now()
        return await self._caller.read((self._id, "time"), attempt, signed=False)


def _spot_features(library: Library) -> dict[str, Any]:
    return (library.features or {}).get(SPOT) or {}
