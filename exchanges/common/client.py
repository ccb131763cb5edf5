"""Makes one account's calls in a protocol that Teller speaks itself."""

from collections.abc import Awaitable, Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from typing import Any, Protocol, TypeVar, cast

import httpx
from pydantic import ValidationError

from exchanges.common.shapes import checked, unexpected_form
from exchanges.errors import NotSent
from exchanges.http.caller import Caller
from exchanges.http.host import Host, Limit
from exchanges.http.transport import Reply
from exchanges.model import Credentials

T = TypeVar("T")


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
        self._key = credentials.key
        self._caller = Caller(host, credentials, server_time, background=background)

    async def read(self, call: Call, shape: type[T]) -> T:
        """The reply's data as `shape`. Callers may share the result, so they must not change it."""
        asked = (call.method, call.path, repr(call.params), cast(Hashable, shape))
        return await self._caller.read(asked, partial(self._send, call, shape, repeatable=True), signed=call.signed)

    async def act(self, call: Call, shape: type[T]) -> T:
        """Sends a call that moves money, once, whatever happens."""
        return await self._caller.act(partial(self._send, call, shape, repeatable=False))

    async def now(self) -> datetime:
        return await self._caller.now()

    async def _send(self, call: Call, shape: type[T], skew: timedelta, *, repeatable: bool) -> T:
        charges = [(self._host.throttle(limit, self._key), 1) for limit in self._wire.limits(call)]
        async with self._caller.turn(charges, urgent=call.urgent):
            try:
                request = self._wire.encode(call, self._host.now() + skew)
            except (UnicodeError, httpx.InvalidURL):
                raise NotSent("The request, or the key, has text that cannot be sent. Check what was typed.") from None
            reply = await self._host.transport.send(request, repeatable=repeatable)
        try:
            return checked(shape, self._wire.decode(call, reply))
        except ValidationError:  # The envelope itself.
            raise unexpected_form() from None
