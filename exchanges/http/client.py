"""Makes one account's calls: reads, which are shared and retried, and acts, which go out once."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Mapping, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache
from typing import Any, Protocol, TypeVar, cast

import httpx
from pydantic import TypeAdapter, ValidationError

from exchanges.errors import (
    ClockRejected,
    ExchangeError,
    InvalidRequest,
    KeyRejected,
    NotSent,
    OutcomeUnknown,
    RateLimited,
)
from exchanges.http.host import Host, Limit
from exchanges.http.transport import Reply, unexpected_form
from exchanges.model import Credentials

T = TypeVar("T")

_DEFAULT_PAUSE_SECONDS = 10
_CLOCK_LIFE_SECONDS = 3600
_CLOCK = "clock"
# Some exchanges report a stale time as a bad signature, or as a bad parameter.
_MAYBE_THE_CLOCK = (ClockRejected, KeyRejected, InvalidRequest)


@dataclass(frozen=True, slots=True)
class Call:
    method: str
    path: str
    params: Mapping[str, Any] = field(default_factory=dict, repr=False)
    signed: bool = True
    urgent: bool = False  # Its result is cached for everyone, so a person may be waiting on it whoever began it.


class Wire(Protocol):
    """One protocol's rules for a single call. It does no I/O."""

    def limits(self, call: Call) -> Sequence[Limit]:
        """The rate limits that the call counts against, narrowest first."""

    def encode(self, call: Call, now: datetime) -> httpx.Request:
        """The request, signed for the server's time `now` if the call is a signed one."""

    def decode(self, call: Call, reply: Reply) -> Any:
        """The data inside the reply's envelope. A failure raises its `ExchangeError`, scrubbed of secrets."""


class Client:
    def __init__(
        self,
        host: Host,
        wire: Wire,
        credentials: Credentials,
        server_time: Callable[[], Awaitable[datetime]],
        *,
        background: bool,
    ) -> None:
        self._host = host
        self._wire = wire
        self._credentials = credentials
        self._server_time = server_time
        self._background = background

    async def read(self, call: Call, shape: type[T]) -> T:
        """The reply's data as `shape`. Callers may share the result, so they must not change it."""
        caller = self._credentials if call.signed else None
        asked = (call.method, call.path, repr(call.params), cast(Hashable, shape))
        key = (asked, caller, self._background, self._host.changes)
        return await self._host.shared.join(key, lambda: self._read(call, shape))

    async def act(self, call: Call, shape: type[T]) -> T:
        """Sends a call that moves money, once, whatever happens."""
        try:
            skew = await self._skew()
        except ExchangeError as error:
            raise NotSent(f"Could not read the exchange's clock. {error}") from None
        try:
            return await self._send(call, shape, skew, repeatable=False)
        finally:
            self._host.changes += 1

    async def now(self) -> datetime:
        """The time by the exchange's clock."""
        skew = await self._skew()
        return self._host.now() + skew

    async def _read(self, call: Call, shape: type[T]) -> T:
        clock = asyncio.get_running_loop().time
        give_up_at = clock() + self._host.transport.timeout
        deadline = None  # Only retries need one: the first try may queue in the background for as long as it takes.
        delays = list(self._host.retry_delays)
        while True:
            await self._host.wait_out_pause()
            skew = await self._skew() if call.signed else timedelta()
            try:
                async with asyncio.timeout_at(deadline):
                    return await self._send(call, shape, skew, repeatable=True)
            except TimeoutError:
                raise self._host.transport.too_slow() from None
            except _MAYBE_THE_CLOCK:
                if not (call.signed and delays) or abs(await self._skew() - skew) < timedelta(seconds=1):
                    raise
                delays.pop()
            except (NotSent, OutcomeUnknown):
                if not delays or clock() + delays[0] >= give_up_at:
                    raise
                deadline = give_up_at
                await asyncio.sleep(delays.pop(0))

    async def _send(self, call: Call, shape: type[T], skew: timedelta, *, repeatable: bool) -> T:
        async with AsyncExitStack() as slots:
            await self._wait_for_turn(call, slots)
            try:
                request = self._wire.encode(call, self._host.now() + skew)
            except (UnicodeError, httpx.InvalidURL):
                raise NotSent("The request, or the key, has text that cannot be sent. Check what was typed.") from None
            try:
                reply = await self._host.transport.send(request, repeatable=repeatable)
                data: T = _validator(cast(Hashable, shape)).validate_python(self._wire.decode(call, reply))
            except ValidationError:
                raise unexpected_form() from None
            except ExchangeError as error:
                self._learn_from(error)
                raise
            return data

    async def _wait_for_turn(self, call: Call, slots: AsyncExitStack) -> None:
        background = self._background and not call.urgent
        await self._host.wait_out_pause()
        try:
            async with asyncio.timeout(None if background else self._host.transport.timeout):
                for limit in self._wire.limits(call):
                    throttle = self._host.throttle(limit, self._credentials.key)
                    await slots.enter_async_context(throttle.slot(background=background))
        except TimeoutError:
            raise NotSent("The exchange's rate limit is used up. Try again shortly.") from None
        await self._host.wait_out_pause()

    def _learn_from(self, error: ExchangeError) -> None:
        if isinstance(error, RateLimited):
            self._host.pause(_DEFAULT_PAUSE_SECONDS if error.retry_after is None else error.retry_after)
        elif isinstance(error, _MAYBE_THE_CLOCK):
            self._host.shared.forget(_CLOCK)

    async def _skew(self) -> timedelta:
        return await self._host.shared.cached(_CLOCK, _CLOCK_LIFE_SECONDS, self._measure_skew)

    async def _measure_skew(self) -> timedelta:
        # Measured on arrival, so that we err towards the past: exchanges forgive a late stamp more than an early one.
        return await self._server_time() - self._host.now()


@cache
def _validator(shape: Any) -> TypeAdapter[Any]:
    return TypeAdapter(shape)
