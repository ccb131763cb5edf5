"""Carries the requests that one call of a ccxt method makes, and says how that call ended."""

import asyncio
import json
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import AsyncExitStack
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import ccxt
import httpx

from exchanges.ccxt import PREFIX, CcxtOptions, Library
from exchanges.ccxt.errors import stopped_by_ccxt, what_the_exchange_said
from exchanges.ccxt.quirks import Quirks
from exchanges.common.adapter import Link
from exchanges.errors import ExchangeError, NotSent, OutcomeUnknown, Refused
from exchanges.http.caller import Caller
from exchanges.http.host import Limit
from exchanges.http.shapes import unexpected_form

Check = Callable[[list[str]], None]  # Is shown each request's values, and raises `NotSent` to stop it.

CURRENT_ERRAND: ContextVar["Errand"] = ContextVar("errand")
_PARTS_OF_A_COST = 10  # ccxt's costs have fractions.


@dataclass(frozen=True, slots=True)
class Route:
    """What all of one account's errands have in common."""

    link: Link
    options: CcxtOptions
    quirks: Quirks
    caller: Caller

    def limit(self, library: Library, *, signed: bool) -> Limit:
        seconds, cost_seconds = self.quirks.burst_seconds, library.rateLimit / 1000
        count = self.options.scaled(math.ceil(_PARTS_OF_A_COST * seconds / cost_seconds))
        return Limit(library.id, count, seconds, per_key=signed and self.quirks.limits_by_key)


@dataclass(slots=True)
class Errand:
    route: Route
    skew: timedelta
    acts: bool = False
    urgent: bool = False
    check: Check | None = None
    _sent: list[tuple[str, str]] = field(default_factory=list)  # The method and path of each request that left.
    _refusal: Exception | None = None  # What ccxt made of the last reply, if that was an error.

    def now(self) -> datetime:
        return self.route.link.host.now() + (self.skew if self.route.quirks.checks_time else timedelta())

    async def run(self, library: Library, method: str, *arguments: object) -> Any:
        token = CURRENT_ERRAND.set(self)
        try:
            return await getattr(library, method)(*arguments)
        except Exception as error:
            raise self._ending(error) from None  # ccxt's errors hold signed URLs.
        finally:
            CURRENT_ERRAND.reset(token)

    async def request(self, library: Library, path: str, api: Any, method: str, params: Any, config: Any) -> Any:
        if self.acts and method != "GET" and (method, path) in self._sent:
            raise OutcomeUnknown("ccxt wanted to repeat the call, which Teller never does.")
        if self.check:
            self.check(list(_values(params)))
        cost = float(library.calculate_rate_limiter_cost(api, method, path, params, config))
        limit = self.route.limit(library, signed="public" not in str(api).lower())
        async with (
            self.route.caller.turn([limit], urgent=self.urgent, weight=math.ceil(cost * _PARTS_OF_A_COST) or 1),
            AsyncExitStack() as line,
        ):
            signed = library.sign(path, api, method, params)
            if library.counts_calls and signed["headers"]:
                await self._wait_in_line(library, line)
                signed = library.sign(path, api, method, params)  # The first nonce may have been overtaken.
            request = self._build(library, signed)
            self._sent.append((method, path))
            try:
                response, content = await self.route.link.host.transport.fetch(request, repeatable=not self.acts)
            except NotSent:
                self._sent.remove((method, path))
                raise
        return self._open_reply(library, signed, response, content.decode(errors="replace"))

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
        if isinstance(error, ExchangeError):
            return error
        if not self._sent:
            return stopped_by_ccxt(error, self.route.link.credentials)
        if isinstance(error, ccxt.BaseError) and (error is self._refusal or not self.acts):
            return what_the_exchange_said(error, self.route.link.credentials)
        return unexpected_form()  # ccxt tripped over an answer that may have been a yes.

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
        if (envelope := self.route.quirks.envelope) and not (isinstance(body, dict) and envelope in body):
            raise unexpected_form()
        return body


def _values(params: Any) -> Iterator[str]:
    if isinstance(params, dict | list):
        for value in params.values() if isinstance(params, dict) else params:
            yield from _values(value)
    else:
        yield str(params)
