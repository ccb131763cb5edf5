"""The sandbox's HTTP server, and the controls that a test or the demo has over it."""

import asyncio
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from random import Random
from typing import Self

from aiohttp import WSMsgType, web

from exchanges.sandbox.customer import Customer
from exchanges.sandbox.engine.clock import Clock
from exchanges.sandbox.engine.core import Engine
from exchanges.sandbox.engine.market import Market
from exchanges.sandbox.engine.refusal import Reason, Refusal
from exchanges.sandbox.faults import Fault, json_reply, spoil, too_many_requests
from exchanges.sandbox.limits import Meter
from exchanges.sandbox.protocols import PROTOCOLS
from exchanges.sandbox.protocols.base import Endpoint, Operation, Stream
from exchanges.sandbox.protocols.wire import Call, encode

_HOST = "127.0.0.1"
_STREAM_SECONDS = 0.02  # Between looks for something to stream.
_PRICES = {"BTC/USDT": "60000", "ETH/USDT": "3000", "SOL/USDT": "150", "XRP/USDT": "0.5", "ETH/BTC": "0.05"}


class Sandbox:
    url: str  # What `teller account add --url` takes. Set on entering.

    def __init__(self, protocol: str, *, now: Callable[[], datetime] | None = None, port: int = 0) -> None:
        if protocol not in PROTOCOLS:
            raise ValueError(f"The sandbox speaks {', '.join(PROTOCOLS)}, not {protocol!r}")
        self.protocol = protocol
        self.latency = 0.0  # Seconds from a call's effect to its reply.
        self.late_by = timedelta(seconds=45)
        self.enforce_rate_limits = True
        self.rate_factor = 1  # Multiplies the protocol's rate limits.
        self.down = False  # 503 for everything.
        self.calls: Counter[str] = Counter()  # Requests that arrived, by `Operation`, whatever came of them.
        self.violations: list[str] = []  # Rate limits passed, malformed requests and unknown paths.
        self.requests: deque[str] = deque(maxlen=100)  # The latest, as they came: method, path and query, and body.
        self.streams_up = True  # If not, WebSockets are closed and refused.

        self._port = port
        self._clock = Clock(now or partial(datetime.now, UTC))
        self._engine = Engine(self._clock, PROTOCOLS[protocol].order_ids())
        self._api = PROTOCOLS[protocol](self._engine)
        self._meter = Meter()
        self._locked_until: dict[int, datetime] = {}
        self._faults: defaultdict[Operation, deque[Fault | None]] = defaultdict(deque)
        self._released = asyncio.Event()
        for symbol, price in _PRICES.items():
            self.add_market(symbol, Decimal(price))

    async def __aenter__(self) -> Self:
        app = web.Application()
        for endpoint in self._api.endpoints():
            path = self._api.root + self._api.prefix + endpoint.path
            app.router.add_route(endpoint.method, path, partial(self._serve, endpoint))
        for path, stream in self._api.streams().items():
            app.router.add_get(path, partial(self._serve_stream, stream))
        app.router.add_route("*", "/{path:.*}", self._serve_unknown)
        # No access log: UBIEX puts the fund password in the URL.
        self._runner = web.AppRunner(app, access_log=None, handler_cancellation=True)
        await self._runner.setup()
        await web.TCPSite(self._runner, _HOST, self._port, backlog=1024).start()
        self.url = f"http://{_HOST}:{self._runner.addresses[0][1]}{self._api.root}"
        return self

    async def __aexit__(self, *_: object) -> None:
        assert self._runner.server
        for connection in self._runner.server.connections:
            if connection.transport:
                connection.transport.abort()  # This cancels its handler, so nothing waits for a hung call.
        await self._runner.cleanup()

    @property
    def clock_offset(self) -> timedelta:
        """How far the exchange's clock is ahead of `now`."""
        return self._clock.offset

    @clock_offset.setter
    def clock_offset(self, offset: timedelta) -> None:
        self._clock.offset = offset

    @property
    def markets(self) -> Mapping[str, Market]:
        """By symbol, each with its `price`, `bid`, `ask`, steps and minimums."""
        return self._engine.markets

    def open_account(
        self, key: str, secret: str, password: str | None = None, balances: Mapping[str, Decimal] | None = None
    ) -> Customer:
        return Customer(self._engine, self._engine.open_account(key, secret, password, balances or {}))

    def add_market(
        self,
        symbol: str,
        price: Decimal,
        *,
        price_step: Decimal | None = None,
        size_step: Decimal | None = None,
        min_size: Decimal | None = None,
        min_total: Decimal | None = None,
        levels: int = 20,
        level_size: Decimal | None = None,
        spacing: Decimal = Decimal("0.0001"),
    ) -> Market:
        """List a market, or replace one. Steps and minimums that are left out suit the price.

        The book has `levels` a side, `spacing` of the price apart. Each holds `level_size`, or about 30,000 USDT.
        """
        self._clock.catch_up()
        market = self._engine.list_market(
            symbol,
            price,
            price_step=price_step,
            size_step=size_step,
            min_size=min_size,
            min_total=min_total,
            levels=levels,
            level_size=level_size,
            spacing=spacing,
        )
        self._api.list_market(market)
        return market

    def set_price(self, symbol: str, price: Decimal) -> None:
        """Move the book, and fill the resting orders that the price has reached."""
        self._clock.catch_up()
        self._engine.set_price(self.markets[symbol], price)

    def step(self, rng: Random) -> None:
        """Move every price a little, and perhaps advance each deposit and withdrawal that is under way."""
        self._clock.catch_up()
        self._engine.step(rng)

    def inject(self, operation: str, fault: Fault, times: int = 1, *, after: int = 0) -> None:
        """Spoil the next `times` calls of an operation, once `after` have gone through. Faults queue up in order.

        A call that is turned away for its key, signature, time or rate does not use one up.
        """
        self._faults[Operation(operation)].extend([None] * after + [fault] * times)

    def clear_faults(self) -> None:
        self._faults.clear()

    def release(self) -> None:
        """Let the replies that are now hanging or trickling finish."""
        self._released.set()
        self._released = asyncio.Event()

    async def _serve_unknown(self, request: web.Request) -> web.StreamResponse:
        if self.down:
            raise web.HTTPServiceUnavailable
        self.violations.append(f"{request.method} {request.path}: No such endpoint")
        raise web.HTTPNotFound

    async def _serve_stream(self, stream: Stream, request: web.Request) -> web.StreamResponse:
        if self.down or not self.streams_up:
            raise web.HTTPServiceUnavailable
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        with suppress(ConnectionError):
            asked = await socket.receive()
            if asked.type is not WSMsgType.TEXT:  # The client left before it subscribed.
                return socket
            self.calls["stream"] += 1  # Only now, so that whatever a test does next is streamed.
            async for message in stream(asked.json()):
                if socket.closed or not self.streams_up:
                    break
                if message:
                    await socket.send_json(message)
                else:
                    with suppress(TimeoutError):
                        await socket.receive(_STREAM_SECONDS)
        return socket

    async def _serve(self, endpoint: Endpoint, request: web.Request) -> web.StreamResponse:
        self.calls[endpoint.operation.value] += 1
        if self.down:
            raise web.HTTPServiceUnavailable
        released = self._released
        try:
            call = await Call.read(request, self._api.body_types)
            self.requests.append(f"{request.method} {request.raw_path} {call.body.decode(errors='replace')}".strip())
            self._clock.catch_up()
            self._admit(endpoint, call)
        except Refusal as refusal:
            body = self._refuse(endpoint, refusal)
            await self._wait_out_latency()
            throttled = refusal.reason is Reason.TOO_FAST and self._api.throttles_with_429
            return too_many_requests() if throttled else self._reply(body)
        faults = self._faults[endpoint.operation]
        fault = faults.popleft() if faults else None
        body = self._perform(endpoint, call) if fault is None else self._perform_with(fault, endpoint, call)
        await self._wait_out_latency()
        if fault is None or fault in (Fault.REFUSE, Fault.VAGUE_ERROR):
            return self._reply(body)
        return await spoil(fault, request, body, released)

    def _reply(self, body: bytes) -> web.Response:
        return json_reply(body, self._api.status_of(body))

    async def _wait_out_latency(self) -> None:
        if self.latency:
            await asyncio.sleep(self.latency)

    def _admit(self, endpoint: Endpoint, call: Call) -> None:
        if endpoint.signed:
            call.account = self._api.authenticate(call)
        if self.enforce_rate_limits:
            self._check_rate(endpoint, call.account.user_id if endpoint.signed else None)

    def _check_rate(self, endpoint: Endpoint, user: int | None) -> None:
        if user in self._locked_until and self._clock.now() < self._locked_until[user]:
            raise Refusal(Reason.TOO_FAST, "the account is locked")
        now = asyncio.get_running_loop().time()
        for scope, limit in self._api.limits(endpoint, user):
            if not self._meter.admit(scope, limit._replace(calls=limit.calls * self.rate_factor), now):
                if user and self._api.lockout:
                    self._locked_until[user] = self._clock.now() + self._api.lockout
                raise Refusal(Reason.TOO_FAST, f"the limit is {limit}")

    def _perform(self, endpoint: Endpoint, call: Call) -> bytes:
        try:
            return encode(self._api.success(endpoint, endpoint.handler(self._api, call)))
        except Refusal as refusal:
            return self._refuse(endpoint, refusal)

    def _perform_with(self, fault: Fault, endpoint: Endpoint, call: Call) -> bytes:
        body = self._perform(endpoint, call) if fault.acts_at_once else b""
        match fault:
            case Fault.LATE:
                self._clock.later(self.late_by, partial(self._perform, endpoint, call))
            case Fault.REFUSE:
                return self._refuse(endpoint, Refusal(Reason.FORBIDDEN))
            case Fault.VAGUE_ERROR:
                return self._refuse(endpoint, Refusal(Reason.BUSY))
        return body

    def _refuse(self, endpoint: Endpoint, refusal: Refusal) -> bytes:
        if refusal.reason in (Reason.MALFORMED, Reason.TOO_FAST):
            self.violations.append(f"{endpoint.method} {endpoint.path}: {refusal}")
        return encode(self._api.failure(self._api.code_for(endpoint.operation, refusal), str(refusal)))
