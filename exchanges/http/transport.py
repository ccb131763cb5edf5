"""Sends one HTTP request and reads its reply, within a deadline and a size limit."""

import asyncio
import json
import ssl
import time
import zlib
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any, NoReturn

import aiohttp
import httpx
from httpx_aiohttp import AiohttpTransport

from exchanges.errors import ExchangeError, NotSent, OutcomeUnknown, RateLimited, RegionBlocked
from exchanges.http.proxy import PASSWORD_REFUSED, Proxy, ProxyFailed, open_session

OnCall = Callable[[str, str, float], None]  # Called with a request's host, outcome and seconds.

_OUTCOMES: dict[type, str] = {
    NotSent: "not sent",
    ProxyFailed: "not sent",
    RateLimited: "rate limited",
    RegionBlocked: "answered",
    OutcomeUnknown: "no clear answer",
}
MAX_REPLY_BYTES = 64 * 2**20  # Once inflated. Binance's market list, the largest known, is 17 MB.
_INFLATE_STEP_BYTES = 2**18
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
_UNAVAILABLE_FOR_LEGAL_REASONS = 451
_TOO_MANY_REQUESTS = (418, 429)
_LONGEST_PAUSE_SECONDS = 3600


@dataclass(frozen=True, slots=True)
class Reply:
    status: int
    body: Any  # Parsed JSON, with `Decimal` for every fraction.


@dataclass(slots=True)
class _Progress:
    """httpx's errors do not tell a proxy that failed from an exchange that did, but its trace does."""

    may_have_left: bool

    async def note(self, event: str, details: dict[str, Any]) -> None:
        if event.endswith("send_request_headers.started") and details["request"].method != b"CONNECT":
            self.may_have_left = True


class Transport:
    """Uses httpx's transports without its client, so that no redirect is followed, cookie kept or URL logged."""

    def __init__(self, timeout: float, on_call: OnCall | None = None, proxy: Proxy | None = None) -> None:
        self._on_call = on_call
        self.timeout = timeout
        self._proxy = proxy
        self._websockets: aiohttp.ClientSession | None = None
        tls = tls_context()
        self._pooled = AiohttpTransport(verify=tls, client=lambda: open_session(proxy, tls))
        # aiohttp repeats a GET or DELETE when a kept-alive connection drops, and one exchange withdraws by GET.
        # httpx's own transport never repeats, and on a new connection it knows when nothing was sent.
        self._single_use = httpx.AsyncHTTPTransport(
            verify=tls,
            limits=httpx.Limits(max_connections=None, max_keepalive_connections=0),
            proxy=proxy.url if proxy else None,
        )

    def websocket_session(self) -> aiohttp.ClientSession:
        """Call it inside the event loop. The session goes through the proxy, and is closed with the transport."""
        if self._websockets is None:
            self._websockets = open_session(self._proxy, tls_context(), for_websockets=True)
        return self._websockets

    async def send(self, request: httpx.Request, *, repeatable: bool) -> Reply:
        response, content = await self.fetch(request, repeatable=repeatable)
        return Reply(response.status_code, _parse(content, response.status_code))

    async def fetch(self, request: httpx.Request, *, repeatable: bool) -> tuple[httpx.Response, bytearray]:
        started, outcome = time.monotonic(), "answered"
        try:
            return await self._fetch(request, repeatable=repeatable)
        except BaseException as error:
            outcome = _OUTCOMES.get(type(error), "abandoned")
            raise
        finally:
            if self._on_call:
                self._on_call(request.url.host, outcome, time.monotonic() - started)

    async def _fetch(self, request: httpx.Request, *, repeatable: bool) -> tuple[httpx.Response, bytearray]:
        request.headers.setdefault("User-Agent", "Teller")
        request.headers["Accept-Encoding"] = "gzip"
        request.extensions["timeout"] = {"connect": self.timeout * 0.9}
        progress = _Progress(may_have_left=repeatable or not self._proxy)
        if self._proxy:
            self._proxy.check_carries(request.url.scheme)
            request.extensions["trace"] = progress.note
        try:
            async with asyncio.timeout(self.timeout):
                response = await (self._pooled if repeatable else self._single_use).handle_async_request(request)
                try:
                    self._check_proxy_passed(request, response)
                    _check_status(response)
                    content = await _read(response)
                finally:
                    await response.aclose()
        except ExchangeError:
            raise
        except Exception as error:
            # `from None`: the libraries' errors hold the URL, and a URL can hold a key or a fund password.
            raise (self._failure(error, request) if progress.may_have_left else ProxyFailed(request.url.host)) from None
        return response, content

    def _check_proxy_passed(self, request: httpx.Request, response: httpx.Response) -> None:
        if response.status_code == PASSWORD_REFUSED and self._proxy and self._proxy.reads_requests(request.url.scheme):
            raise ProxyFailed(request.url.host)

    def _failure(self, error: Exception, request: httpx.Request) -> ExchangeError:
        if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout):
            host = request.url.host
            return ProxyFailed(host) if self._proxy else NotSent(f"Could not connect to {host}. Try again shortly.")
        if isinstance(error, TimeoutError):
            return self.too_slow()
        return OutcomeUnknown("The connection to the exchange broke before its answer was complete.")

    def too_slow(self) -> OutcomeUnknown:
        return OutcomeUnknown(f"The exchange did not answer within {self.timeout:g} s.")

    async def aclose(self) -> None:
        await self._pooled.aclose()
        await self._single_use.aclose()
        if self._websockets:
            await self._websockets.close()


@cache
def tls_context() -> ssl.SSLContext:
    """Loading the certificates takes 50 ms."""
    return httpx.create_ssl_context()


def _check_status(response: httpx.Response) -> None:
    if response.status_code in _TOO_MANY_REQUESTS:
        wait = response.headers.get("Retry-After", "")
        raise RateLimited(
            "The exchange says that it is getting too many requests. Try again shortly.",
            retry_after=min(float(wait), _LONGEST_PAUSE_SECONDS) if wait.isdecimal() else None,
        )
    if response.status_code == _UNAVAILABLE_FOR_LEGAL_REASONS:
        raise RegionBlocked
    if 300 <= response.status_code < 400:
        raise OutcomeUnknown("The exchange answered with a redirect, which is never followed. Has its address changed?")
    if response.status_code >= 500:
        raise OutcomeUnknown(f"The exchange's server failed (HTTP {response.status_code}).")


async def _read(response: httpx.Response) -> bytearray:
    announced = response.headers.get("Content-Length", "")
    if announced.isdecimal():
        _check_size(int(announced))
    chunks = response.aiter_raw()  # httpx would inflate each chunk whole, however large it became.
    if response.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip", "deflate"):
        chunks = _inflate(chunks)
    content = bytearray()
    async for chunk in chunks:
        _check_size(len(content) + len(chunk))
        content += chunk
    return content


def _check_size(size: int) -> None:
    if size > MAX_REPLY_BYTES:
        raise OutcomeUnknown(f"The exchange's answer was over the limit of {MAX_REPLY_BYTES // 2**20} MiB.")


async def _inflate(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    """In small steps, between which other tasks run."""
    damaged = OutcomeUnknown("The exchange's compressed answer was damaged or cut short.")
    inflater = None
    async for chunk in chunks:
        while chunk:
            if inflater is None or inflater.eof:  # gzip allows several parts in a row.
                inflater = zlib.decompressobj(_GZIP_OR_ZLIB)
            try:
                yield inflater.decompress(chunk, _INFLATE_STEP_BYTES)
            except zlib.error:
                raise damaged from None
            chunk = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
            await asyncio.sleep(0)
    if inflater and not inflater.eof:
        raise damaged


def _parse(content: bytearray, status: int) -> Any:
    try:
        return json.loads(content, parse_float=Decimal, parse_constant=_not_a_number)
    except (ValueError, ArithmeticError, RecursionError):
        raise OutcomeUnknown(f"The exchange's answer was not readable (HTTP {status}).") from None


def _not_a_number(constant: str) -> NoReturn:
    raise ValueError(constant)
