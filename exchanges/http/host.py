"""What the accounts on one exchange have in common, and the pool that hands it out."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from typing import Any, TypeVar

from exchanges.http.proxy import Proxy
from exchanges.http.rate_limits import Pause, Throttle
from exchanges.http.shared_calls import SharedCalls
from exchanges.http.transport import OnCall, Transport

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Limit:
    """`count` calls in `seconds`, among the calls that name the same limit."""

    name: str
    count: int
    seconds: float
    per_key: bool  # Otherwise the accounts on the host share it.


class Host:
    def __init__(self, transport: Transport, now: Callable[[], datetime], retry_delays: Sequence[float]) -> None:
        self.transport = transport
        self.now = now
        self.retry_delays = retry_delays
        self.shared = SharedCalls()
        self.pause = Pause()
        self.changes = 0  # Counts calls that moved money, so that a read never joins one that began before them.
        self.resources = AsyncExitStack()  # Closed with the host.
        self._kept: dict[Hashable, Any] = {}
        self._throttles: dict[Hashable, Throttle] = {}

    def throttle(self, limit: Limit, key: str) -> Throttle:
        scope = (limit, key if limit.per_key else None)
        if scope not in self._throttles:
            self._throttles[scope] = Throttle(limit.count, limit.seconds)
        return self._throttles[scope]

    def keep(self, key: Hashable, make: Callable[[], T]) -> T:
        """One object for each key, for as long as the host lives."""
        if key not in self._kept:
            self._kept[key] = make()
        kept: T = self._kept[key]
        return kept


class Hosts:
    """One per process, so that every account on an exchange counts against the same limits."""

    def __init__(
        self,
        timeout: float = 10,
        now: Callable[[], datetime] = lambda: datetime.now(UTC),
        retry_delays: Sequence[float] = (0.2, 0.6),
        on_call: OnCall | None = None,
        proxy: str | None = None,
    ) -> None:
        """`proxy` is an http:// or socks5:// URL, through which every call goes unless `get` is given another."""
        self._open_transport = partial(Transport, timeout, on_call)
        self._proxy = None if proxy is None else Proxy.parse(proxy)
        self._transports = {self._proxy: self._open_transport(self._proxy)}
        self._now = now
        self._retry_delays = retry_delays
        self._hosts: dict[tuple[str, Proxy | None], Host] = {}

    def get(self, url: str, proxy: str | None = None) -> Host:
        """Accounts share a host only if they share a proxy too, so that no call of one goes around its proxy."""
        through = self._proxy if proxy is None else Proxy.parse(proxy)
        if through not in self._transports:
            self._transports[through] = self._open_transport(through)
        if (url, through) not in self._hosts:
            self._hosts[url, through] = Host(self._transports[through], self._now, self._retry_delays)
        return self._hosts[url, through]

    async def aclose(self) -> None:
        for host in self._hosts.values():
            await host.shared.aclose()
            await host.resources.aclose()
        for transport in self._transports.values():
            await transport.aclose()
