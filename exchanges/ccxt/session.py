"""Calls ccxt's methods for one account, under the same rules as every other adapter's calls."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from typing import Any, ClassVar

from exchanges.base import Exchange
from exchanges.ccxt import CcxtOptions, Library, Row
from exchanges.ccxt.call_tracker import CallTracker, Check, Route
from exchanges.ccxt.catalog import Catalog
from exchanges.ccxt.library import open_library, spot_features
from exchanges.ccxt.quirks import Quirks
from exchanges.common.adapter import JUST_READ_SECONDS, LISTS_LIFE_SECONDS, Link
from exchanges.common.shapes import EPOCH, unexpected_form
from exchanges.errors import ExchangeError, NotSent, Unsupported
from exchanges.http.caller import Caller

_RELEARN_SECONDS = 3600


@dataclass(slots=True)
class _KeyState:
    """One for each key, so that its nonces are counted in one place."""

    library: Library
    coins: dict[str, Row] = field(default_factory=dict)  # Those whose details were read with this key.


class Session:
    def __init__(self, exchange_id: str, link: Link, options: CcxtOptions, quirks: Quirks) -> None:
        self._id, self._link, self._testnet, self._quirks = exchange_id, link, options.testnet, quirks
        self._shared = link.host.shared
        self._caller = Caller(
            link.host,
            link.credentials,
            self._read_time,
            background=link.background,
            pauses_by_key=quirks.rate_limits.by_key,
        )
        self._route = Route(link, options, quirks, self._caller)
        self._key = link.host.keep((exchange_id, link.credentials), lambda: _KeyState(self._open(signs=True)))
        self.library: Library = self._key.library
        self.features = spot_features(self.library)

    def has(self, *methods: str) -> bool:
        """The names are in camel case, as ccxt reports them."""
        return all(map(self.library.has.get, methods))

    async def now(self) -> datetime:
        return await self._caller.now()

    async def catalog(self, *, afresh: bool = False) -> Catalog:
        key = (self._id, "catalog")
        read = partial(self._read_catalog, self._shared.peek(key))
        if afresh:
            catalog = await self._shared.cached(key, JUST_READ_SECONDS, read)
        else:
            catalog = await self._shared.latest(key, LISTS_LIFE_SECONDS, read)
        if self.library.markets is not catalog.library.markets:
            self.library.set_markets_from_exchange(catalog.library)
            self._teach_coins()
        return catalog

    def keep_coin(self, currency: Row) -> None:
        """The shared list of coins was read without a key, so on many exchanges it lacks their networks."""
        self._key.coins[currency["code"]] = currency
        self._teach_coins()

    async def read(
        self, method: str, *arguments: object, signed: bool = True, check: Check | None = None, large: bool = False
    ) -> Any:
        """The result may be shared among callers, so it must not be changed. A `large` reply is read on a thread."""
        await self._get_ready(signed=signed)
        return (await self._read(method, *arguments, signed=signed, check=check, large=large))[0]

    async def read_with_reply(self, method: str, *arguments: object) -> tuple[Any, Any]:
        """ccxt's result, and the exchange's own last reply."""
        await self._get_ready(signed=True)
        return await self._read(method, *arguments)

    async def act(self, method: str, *arguments: object, check: Check | None = None) -> Any:
        async def attempt(skew: timedelta) -> Any:
            return await CallTracker(self._route, skew, acts=True, check=check).run(self.library, method, *arguments)

        await self.ready_to_act()
        return await self._caller.act(attempt)

    async def ready_to_act(self) -> None:
        try:
            await self._get_ready(signed=True)
        except ExchangeError as error:
            raise NotSent(f"Could not read the exchange's markets or the account. {error}") from None

    async def listen(self, method: str, *arguments: object) -> Any:
        await self._get_ready(signed=True)
        self.library.session, self.library.own_session = self._link.host.transport.websocket_session(), False
        skew = await self.now() - self._link.host.now()
        return await CallTracker(self._route, skew).run(self.library, method, *arguments)

    async def _get_ready(self, *, signed: bool) -> None:
        await self.catalog()
        if signed and self._quirks.learn:
            await self._shared.latest((self._id, self._link.credentials, "learnt"), _RELEARN_SECONDS, self._learn)

    async def _learn(self) -> None:
        async def read(method: str, *arguments: object) -> Any:
            return (await self._read(method, *arguments, urgent=True))[0]

        assert self._quirks.learn
        await self._quirks.learn(read, self.library)

    async def _read(
        self,
        method: str,
        *arguments: object,
        signed: bool = True,
        check: Check | None = None,
        large: bool = False,
        urgent: bool = False,
    ) -> tuple[Any, Any]:
        async def attempt(skew: timedelta) -> tuple[Any, Any]:
            call = CallTracker(self._route, skew, urgent=urgent, check=check)
            running = call.run(self.library, method, *arguments)
            return await (call.on_a_thread(running) if large else running), call.last_reply

        return await self._caller.read((self._id, method, repr(arguments), check), attempt, signed=signed)

    def _teach_coins(self) -> None:
        if coins := self._key.coins:  # Into copies, since the other accounts have the same lists.
            by_id = {currency["id"]: currency for currency in coins.values()}
            self.library.currencies = {**self.library.currencies, **coins}
            self.library.currencies_by_id = {**self.library.currencies_by_id, **by_id}

    def _open(self, *, signs: bool) -> Library:
        credentials = self._link.credentials if signs else None
        library = open_library(self._id, self._link.url, credentials, testnet=self._testnet)
        library.options = library.deep_extend(library.options, dict(self._quirks.options))
        self._quirks.mend(library)
        if signs:
            self._link.host.resources.push_async_callback(library.close)
        return library

    async def _read_catalog(self, before: Catalog | None) -> Catalog:
        async def attempt(skew: timedelta) -> Catalog:
            call = CallTracker(self._route, skew, urgent=True)
            return await call.on_a_thread(Catalog.load(call, self._open(signs=False), before))

        return await self._caller.read((self._id, "markets"), attempt, signed=False)

    async def _read_time(self) -> datetime:
        if not self.has("fetchTime"):
            return self._link.host.now()
        milliseconds, _ = await self._read("fetch_time", signed=False, urgent=True)
        if not isinstance(milliseconds, int):
            raise unexpected_form()
        return EPOCH + timedelta(milliseconds=milliseconds)


class CcxtPart(Exchange):
    """What the parts of the adapter have in common. Their public methods beyond `Exchange` are there to be replaced."""

    quirks: ClassVar[Quirks] = Quirks()
    session: Session


def require(is_able: bool, what: str) -> None:
    if not is_able:
        raise Unsupported(what)
