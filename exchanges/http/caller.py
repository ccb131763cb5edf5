"""How an account calls its exchange, in any protocol. Reads are shared and retried; calls that move money go once."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Hashable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import datetime, timedelta
from typing import TypeVar

from exchanges.errors import (
    ClockRejected,
    ExchangeError,
    InvalidRequest,
    KeyRejected,
    NotSent,
    OutcomeUnknown,
    RateLimited,
)
from exchanges.http.host import Host
from exchanges.http.rate_limits import Bucket, Pause, Throttle
from exchanges.model import Credentials

T = TypeVar("T")
Attempt = Callable[[timedelta], Awaitable[T]]  # Called with how far the exchange's clock is ahead of this host's.

_DEFAULT_PAUSE_SECONDS = 10
_CLOCK_LIFE_SECONDS = 3600
_CLOCK = "clock"
# Some exchanges report a stale time as a bad signature, or as a bad parameter.
_MAYBE_THE_CLOCK = (ClockRejected, KeyRejected, InvalidRequest)


class Caller:
    def __init__(
        self,
        host: Host,
        credentials: Credentials,
        server_time: Callable[[], Awaitable[datetime]],
        *,
        background: bool,
        pauses_by_key: bool = False,
    ) -> None:
        """With `pauses_by_key`, a signed call that is too fast holds up only its own key, and not the whole host."""
        self._key_pause = host.keep((Pause, credentials.key), Pause) if pauses_by_key else host.pause
        self._host = host
        self._credentials = credentials
        self._server_time = server_time
        self._background = background

    async def read(self, asked: Hashable, attempt: Attempt[T], *, signed: bool) -> T:
        """Callers who ask the same may share the result, so they must not change it."""
        key = (asked, self._credentials if signed else None, self._background, self._host.changes)
        return await self._host.shared.join(key, lambda: self._read(attempt, signed))

    async def act(self, attempt: Attempt[T]) -> T:
        """Makes a call that moves money, once, whatever happens."""
        try:
            skew = await self._skew()
        except ExchangeError as error:
            raise NotSent(f"Could not read the exchange's clock. {error}") from None
        try:
            return await self._learning(attempt, skew, signed=True)
        finally:
            self._host.changes += 1

    async def now(self) -> datetime:
        """The time by the exchange's clock."""
        skew = await self._skew()
        return self._host.now() + skew

    @asynccontextmanager
    async def turn(self, charges: Sequence[tuple[Throttle | Bucket, int]], *, urgent: bool) -> AsyncIterator[None]:
        """Within the rate limits, each of which comes with the call's weight there, and outside any pause."""
        background = self._background and not urgent
        await self._host.pause.wait_out()
        async with AsyncExitStack() as slots:
            try:
                async with asyncio.timeout(None if background else self._host.transport.timeout):
                    for throttle, weight in charges:
                        await slots.enter_async_context(throttle.slot(background=background, weight=weight))
            except TimeoutError:
                raise NotSent("The exchange's rate limit is used up. Try again shortly.") from None
            await self._host.pause.wait_out()
            yield

    async def _read(self, attempt: Attempt[T], signed: bool) -> T:
        clock = asyncio.get_running_loop().time
        give_up_at = clock() + self._host.transport.timeout
        deadline = None  # Only retries need one: the first try may queue in the background for as long as it takes.
        delays = list(self._host.retry_delays)
        while True:
            await self._host.pause.wait_out()
            skew = await self._skew() if signed else timedelta()
            try:
                async with asyncio.timeout_at(deadline):
                    return await self._learning(attempt, skew, signed=signed)
            except TimeoutError:
                raise self._host.transport.too_slow() from None
            except _MAYBE_THE_CLOCK:
                if not (signed and delays) or abs(await self._skew() - skew) < timedelta(seconds=1):
                    raise
                delays.pop()
            except (NotSent, OutcomeUnknown):
                if not delays or clock() + delays[0] >= give_up_at:
                    raise
                deadline = give_up_at
                await asyncio.sleep(delays.pop(0))

    async def _learning(self, attempt: Attempt[T], skew: timedelta, *, signed: bool) -> T:
        pause = self._key_pause if signed else self._host.pause
        await pause.wait_out()
        try:
            return await attempt(skew)
        except RateLimited as error:
            pause.extend(_DEFAULT_PAUSE_SECONDS if error.retry_after is None else error.retry_after)
            raise
        except _MAYBE_THE_CLOCK:
            self._host.shared.forget(_CLOCK)
            raise

    async def _skew(self) -> timedelta:
        return await self._host.shared.cached(_CLOCK, _CLOCK_LIFE_SECONDS, self._measure_skew)

    async def _measure_skew(self) -> timedelta:
        # Measured on arrival, so that we err towards the past: exchanges forgive a late stamp more than an early one.
        return await self._server_time() - self._host.now()
