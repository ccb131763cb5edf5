"""Calls ccxt's methods for one account, under the same rules as every other adapter's calls."""

import asyncio
import json
import math
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar

import ccxt
import httpx

from exchanges.ccxt import PREFIX, CcxtOptions
from exchanges.ccxt.errors import stopped_by_ccxt, what_the_exchange_said
from exchanges.ccxt.library import ERRAND, Library, open_library
from exchanges.ccxt.quirks import Quirks
from exchanges.common.adapter import LISTS_LIFE_SECONDS, Link
from exchanges.errors import ExchangeError, NotSent, OutcomeUnknown
from exchanges.http.caller import Caller
from exchanges.http.host import Limit
from exchanges.http.transport import unexpected_form

T = TypeVar("T")
Check = Callable[[list[str]], None]  # Is shown each request's values, and raises `NotSent` to stop it.

_PARTS_OF_A_COST = 10  # ccxt's costs have fractions.


class Session:
    def __init__(self, exchange_id: str, link: Link, options: CcxtOptions, quirks: Quirks) -> None:
        self.link, self.quirks, self._options, self._id = link, quirks, options, exchange_id
        self.caller = Caller(link.host, link.credentials, self._read_time, background=link.background)
        # One for each key, so that its nonces are counted in one place.
        self.library: Library = link.host.keep((exchange_id, link.credentials), lambda: self._open(signs=True))

    async def read(self, method: str, *arguments: object, signed: bool = True, check: Check | None = None) -> Any:
        """The result may be shared, so it must not be changed."""
        await self.load_markets()
        if signed and method != self.quirks.learns_by:
            await self._learn()

        async def attempt(skew: timedelta) -> Any:
            return await Trip(self, skew, check=check).run(lambda: getattr(self.library, method)(*arguments))

        return await self.caller.read((self._id, method, repr(arguments)), attempt, signed=signed)

    async def act(self, method: str, *arguments: object, check: Check | None = None) -> Any:
        async def attempt(skew: timedelta) -> Any:
            return await Trip(self, skew, acts=True, check=check).run(lambda: getattr(self.library, method)(*arguments))

        await self.ready_to_act()
        return await self.caller.act(attempt)

    async def ready_to_act(self) -> None:
        try:
            await self.load_markets()
            await self._learn()
        except ExchangeError as error:
            raise NotSent(f"Could not read the exchange's markets or the account. {error}") from None

    async def listen(self, method: str, *arguments: object) -> Any:
        await self.load_markets()
        skew = await self.caller.now() - self.link.host.now()
        return await Trip(self, skew).run(lambda: getattr(self.library, method)(*arguments))

    async def load_markets(self) -> Library:
        """Returns the holder of the market list, which all accounts on the exchange share."""
        catalog = await self.link.host.shared.cached((self._id, "catalog"), LISTS_LIFE_SECONDS, self._read_catalog)
        if self.library.markets is not catalog.markets:
            self.library.set_markets_from_exchange(catalog)
        return catalog

    def limit(self, *, signed: bool) -> Limit:
        seconds, cost_seconds = self.quirks.burst_seconds, self.library.rateLimit / 1000
        count = self._options.scaled(math.ceil(_PARTS_OF_A_COST * seconds / cost_seconds))
        return Limit(self._id, count, seconds, per_key=signed and self.quirks.limits_by_key)

    async def _learn(self) -> None:
        if self.quirks.learns_by:  # ccxt keeps what it learns, so only the first of these is a request.
            await self.read(self.quirks.learns_by)

    def _open(self, *, signs: bool) -> Library:
        credentials = self.link.credentials if signs else None
        library = open_library(self._id, self.link.url, credentials, testnet=self._options.testnet)
        library.options |= self.quirks.options
        if signs:
            self.link.host.resources.push_async_callback(library.close)
        return library

    async def _read_catalog(self) -> Library:
        async def attempt(skew: timedelta) -> Library:
            catalog = self._open(signs=False)  # One account's bad key must not keep the list from the others.
            # ccxt compares steps as numbers while it reads them. They are short, so their digits survive.
            catalog.number = float
            await Trip(self, skew, urgent=True).run(catalog.load_markets)
            return catalog

        return await self.caller.read((self._id, "markets"), attempt, signed=False)

    async def _read_time(self) -> datetime:
        async def attempt(skew: timedelta) -> datetime:
            milliseconds = await Trip(self, skew, urgent=True).run(self.library.fetch_time)
            if not isinstance(milliseconds, int):
                raise unexpected_form()
            return datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=milliseconds)

        if not self.library.has.get("fetchTime"):
            return self.link.host.now()
        return await self.caller.read((self._id, "time"), attempt, signed=False)


@dataclass(slots=True)
class Trip:
    """One call of a ccxt method, which may make several requests."""

    session: Session
    skew: timedelta
    acts: bool = False
    urgent: bool = False
    check: Check | None = None
    _sent: set[tuple[str, str]] = field(default_factory=set)
    _refusal: Exception | None = None  # What ccxt made of the last reply, if that was an error.

    def now(self) -> datetime:
        return self.session.link.host.now() + (self.skew if self.session.quirks.checks_time else timedelta())

    async def run(self, call: Callable[[], Awaitable[T]]) -> T:
        credentials, token = self.session.link.credentials, ERRAND.set(self)
        try:
            return await call()
        except NotSent as error:
            if self.acts and any(method != "GET" for method, _ in self._sent):
                raise OutcomeUnknown(str(error)) from None
            raise
        except ExchangeError:
            raise
        except Exception as error:  # `from None` throughout: ccxt's errors hold signed URLs.
            if not self._sent:
                raise stopped_by_ccxt(error, credentials) from None
            if isinstance(error, ccxt.BaseError) and (error is self._refusal or not self.acts):
                raise what_the_exchange_said(error, credentials) from None
            raise unexpected_form() from None  # ccxt tripped over an answer that may have been a yes.
        finally:
            ERRAND.reset(token)

    async def request(self, library: Library, path: str, api: Any, method: str, params: Any, config: Any) -> Any:
        if self.acts and method != "GET" and (method, path) in self._sent:
            raise OutcomeUnknown("ccxt wanted to repeat the call, which Teller never does.")
        if self.check:
            self.check(list(_values(params)))
        session, host = self.session, self.session.link.host
        cost = float(library.calculate_rate_limiter_cost(api, method, path, params, config))
        limit = session.limit(signed="public" not in str(api).lower())
        async with (
            session.caller.turn([limit], urgent=self.urgent, weight=math.ceil(cost * _PARTS_OF_A_COST) or 1),
            AsyncExitStack() as line,
        ):
            signed = library.sign(path, api, method, params)
            if library.counts_calls and signed["headers"]:
                await self._wait_in_line(library, line)
                signed = library.sign(path, api, method, params)
            if not (session.link.url.startswith(PREFIX) or signed["url"].startswith(session.link.url)):
                raise NotSent("ccxt wanted to call an address other than the one that the operator gave.")
            headers = library.prepare_request_headers(signed["headers"])
            request = httpx.Request(signed["method"], signed["url"], headers=headers, content=signed["body"])
            self._sent.add((method, path))
            try:
                response, content = await host.transport.fetch(request, repeatable=not self.acts)
            except NotSent:
                self._sent.discard((method, path))
                raise
        return self._open_reply(library, signed, response, content.decode(errors="replace"))

    async def _wait_in_line(self, library: Library, line: AsyncExitStack) -> None:
        try:
            async with asyncio.timeout(self.session.link.host.transport.timeout):
                await line.enter_async_context(library.turnstile)
        except TimeoutError:
            raise NotSent("The exchange takes one call at a time on a key, and is slow. Try again shortly.") from None

    def _open_reply(self, library: Library, signed: Mapping[str, Any], response: httpx.Response, text: str) -> Any:
        status, reason, url, method = response.status_code, response.reason_phrase, signed["url"], signed["method"]
        headers = {name.title(): value for name, value in response.headers.items()}
        text = library.on_rest_response(status, reason, url, method, headers, text, signed["headers"], signed["body"])
        try:
            body = json.loads(text, parse_float=str) if text else None
        except (ValueError, RecursionError):
            raise OutcomeUnknown(f"The exchange's answer was not readable (HTTP {status}).") from None
        try:
            library.handle_errors(status, reason, url, method, headers, text, body, signed["headers"], signed["body"])
            library.handle_http_status_code(status, reason, url, method, text)
        except ccxt.BaseError as error:
            self._refusal = error
            raise
        if (envelope := self.session.quirks.envelope) and not (isinstance(body, dict) and envelope in body):
            raise unexpected_form()
        return body


def _values(params: Any) -> Iterator[str]:
    if isinstance(params, dict | list):
        for value in params.values() if isinstance(params, dict) else params:
            yield from _values(value)
    else:
        yield str(params)
