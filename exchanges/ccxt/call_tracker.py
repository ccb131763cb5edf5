"""Carries the requests that one call of a ccxt method makes, and says how that call ended."""

import asyncio
import json
import math
from collections.abc import Callable, Coroutine, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AsyncExitStack
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, TypeVar

import ccxt
import httpx

from exchanges.ccxt import PREFIX, CcxtOptions, Library
from exchanges.ccxt.errors import stopped_by_ccxt, unreadable, what_the_exchange_said
from exchanges.ccxt.quirks import Quirks
from exchanges.common.adapter import Link
from exchanges.common.shapes import unexpected_form
from exchanges.errors import ExchangeError, NotSent, OutcomeUnknown, Refused
from exchanges.http.caller import Caller
from exchanges.http.host import Limit
from exchanges.http.rate_limits import Bucket, Throttle

T = TypeVar("T")
Check = Callable[[Any], None]  # Sees each request's parameters, and raises `NotSent` to stop it.

CURRENT_CALL: ContextVar["CallTracker"] = ContextVar("call")
_PARTS_OF_A_COST = 10  # ccxt's costs have fractions.


@dataclass(frozen=True, slots=True)
class Route:
    """What all of one account's calls have in common."""

    link: Link
    options: CcxtOptions
    quirks: Quirks
    caller: Caller

    def charges(self, library: Library, path: str, cost: float, *, signed: bool) -> list[tuple[Throttle | Bucket, int]]:
        """What a request counts against, and with what weight."""
        rates, host, key = self.quirks.rate_limits, self.link.host, self.link.credentials.key
        count = self.options.scaled(math.ceil(_PARTS_OF_A_COST * rates.burst_seconds / (library.rateLimit / 1000)))
        name = f"{library.id} {path}" if rates.by_endpoint else library.id
        limit = Limit(name, count, rates.burst_seconds, per_key=signed and rates.by_key)
        throttle: Throttle | Bucket
        if rates.drains:
            throttle = host.keep((limit, key if limit.per_key else None), lambda: Bucket(limit.count, limit.seconds))
        else:
            throttle = host.throttle(limit, key)
        charges = [(throttle, math.ceil(cost * _PARTS_OF_A_COST) or 1)]
        if rates.per_address:
            calls, seconds = rates.per_address
            charges += [(host.throttle(Limit("address", self.options.scaled(calls), seconds, per_key=False), key), 1)]
        return charges


@dataclass(slots=True)
class CallTracker:
    route: Route
    skew: timedelta
    acts: bool = False
    urgent: bool = False
    check: Check | None = None
    last_reply: Any = None
    _sent: list[tuple[str, str]] = field(default_factory=list)  # The method and path of each request that left.
    _refusal: tuple[Exception, ExchangeError] | None = None  # The last reply's error, as ccxt and Teller read it.
    _loop: asyncio.AbstractEventLoop = field(default_factory=asyncio.get_running_loop)
    _handed_back: list[Future[Any]] = field(default_factory=list)
    _is_over: bool = False

    def now(self) -> datetime:
        return self.route.link.host.now() + (self.skew if self.route.quirks.checks_time else timedelta())

    async def run(self, library: Library, method: str, *arguments: object) -> Any:
        token = CURRENT_CALL.set(self)
        try:
            return await getattr(library, method)(*arguments)
        except Exception as error:
            raise self._ending(error) from None  # ccxt's errors hold signed URLs.
        finally:
            CURRENT_CALL.reset(token)

    async def on_a_thread(self, work: Coroutine[Any, Any, T]) -> T:
        """For a reply that takes ccxt seconds to read. The requests themselves still go out from the event loop."""
        thread = ThreadPoolExecutor(1, "ccxt")
        try:
            return await self._loop.run_in_executor(thread, asyncio.run, work)
        finally:
            self._is_over = True
            for request in self._handed_back:
                request.cancel()
            thread.shutdown(wait=False)

    async def request(self, library: Library, path: str, api: Any, method: str, params: Any, config: Any) -> Any:
        if self._is_over:
            raise NotSent("Nobody is waiting for this call any more.")
        sending = self._send(library, path, api, method, params, config)
        if asyncio.get_running_loop() is self._loop:
            return self._open_reply(library, *await sending)
        self._handed_back.append(request := asyncio.run_coroutine_threadsafe(sending, self._loop))
        # The JSON parser lets other threads run only while it calls Python code.
        return self._open_reply(library, *await asyncio.wrap_future(request), object_hook=lambda parsed: parsed)

    async def _send(
        self, library: Library, path: str, api: Any, method: str, params: Any, config: Any
    ) -> tuple[Mapping[str, Any], httpx.Response, bytearray]:
        if self.acts and method != "GET" and (method, path) in self._sent:
            raise OutcomeUnknown("ccxt wanted to repeat the call, which Teller never does.")
        if self.check:
            self.check(params)
        if (cost := self.route.quirks.rate_limits.cost(path, params)) is None:
            cost = float(library.calculate_rate_limiter_cost(api, method, path, params, config))
        charges = self.route.charges(library, path, cost, signed="public" not in str(api).lower())
        async with self.route.caller.turn(charges, urgent=self.urgent), AsyncExitStack() as line:
            signed = _sign(library, path, api, method, params)
            if library.counts_calls and signed["headers"]:
                await self._wait_in_line(library, line)
                signed = library.sign(path, api, method, params)  # The first nonce may have been overtaken.
            request = self._build(library, signed)
            self._sent.append((method, path))
            try:
                return signed, *await self.route.link.host.transport.fetch(request, repeatable=not self.acts)
            except NotSent:
                self._sent.remove((method, path))
                raise

    def _ending(self, error: Exception) -> ExchangeError:
        ending = self._translated(error)
        if not self.acts or isinstance(ending, OutcomeUnknown):
            return ending
        # A refusal answers the last request, and says nothing of those before it.
        unrefused = self._sent[:-1] if isinstance(ending, Refused) else self._sent
        if any(method != "GET" for method, _ in unrefused):
            return OutcomeUnknown(f"The call took several requests, and a later one failed. {ending}")
        return ending

    def _translated(self, error: Exception) -> ExchangeError:
        credentials = self.route.link.credentials
        if isinstance(error, ExchangeError):
            return error
        if self._refusal and error is self._refusal[0]:
            return self._refusal[1]
        if not self._sent:
            return stopped_by_ccxt(error, credentials)
        if isinstance(error, ccxt.BaseError) and not self.acts:
            return what_the_exchange_said(self.route.quirks.errors, 200, None, error, credentials)
        return unexpected_form()  # ccxt failed to parse a reply that may have been a success.

    def _build(self, library: Library, signed: Mapping[str, Any]) -> httpx.Request:
        address = self.route.link.url
        if not (address.startswith(PREFIX) or signed["url"].startswith(address)):
            raise NotSent("ccxt wanted to call an address other than the one that the operator gave.")
        headers = library.prepare_request_headers(signed["headers"])
        return httpx.Request(signed["method"], signed["url"], headers=headers, content=signed["body"])

    async def _wait_in_line(self, library: Library, line: AsyncExitStack) -> None:
        try:
            async with asyncio.timeout(self.route.link.host.transport.timeout):
                await line.enter_async_context(library.turnstile)
        except TimeoutError:
            raise NotSent("The exchange takes one call at a time on a key, and is slow. Try again shortly.") from None

    def _open_reply(
        self, library: Library, signed: Mapping[str, Any], response: httpx.Response, content: bytearray, **parsing: Any
    ) -> Any:
        rules, credentials = self.route.quirks.errors, self.route.link.credentials
        status, reason, url, method = response.status_code, response.reason_phrase, signed["url"], signed["method"]
        headers = {name.title(): value for name, value in response.headers.items()}
        text = content.decode(errors="replace")
        text = library.on_rest_response(status, reason, url, method, headers, text, signed["headers"], signed["body"])
        try:
            body = json.loads(text, parse_float=str, **parsing) if text else None
        except (ValueError, RecursionError):
            raise unreadable(status, text) from None
        reported = rules.find(body)
        try:
            library.handle_errors(status, reason, url, method, headers, text, body, signed["headers"], signed["body"])
            library.handle_http_status_code(status, reason, url, method, text)
        except ccxt.BaseError as error:
            self._refusal = error, what_the_exchange_said(rules, status, reported, error, credentials)
            raise  # ccxt may be waiting to catch it.
        if reported:
            raise what_the_exchange_said(rules, status, reported, None, credentials)
        if rules.envelope and not (isinstance(body, dict) and rules.envelope in body):
            raise unexpected_form()
        self.last_reply = body
        return body


def _sign(library: Library, path: str, api: Any, method: str, params: Any) -> Mapping[str, Any]:
    try:
        signed: Mapping[str, Any] = library.sign(path, api, method, params)
    except (TypeError, ValueError, AttributeError):
        raise NotSent(f"The secret is not of a kind that {library.name} signs with. Check what was pasted.") from None
    return signed


def values_in(params: Any) -> Iterator[str]:
    if isinstance(params, dict | list):
        for value in params.values() if isinstance(params, dict) else params:
            yield from values_in(value)
    else:
        yield str(params)
