"""A server on loopback that gives prepared answers and records what it was sent."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from itertools import count

from aiohttp import web

from exchanges.http.host import Hosts
from exchanges.model import Credentials, Market, NewOrder, Side
from exchanges.registry import Connection, connect

MS = 1_700_000_000_000
NOW = datetime.fromtimestamp(MS // 1000, UTC)
CREDENTIALS = Credentials("myAccessKey", "mySecretKey", "fund pass&word")
LIMIT_BUY = NewOrder(side=Side.BUY, client_id="ours1", price=Decimal("5.8E+4"), size=Decimal("1E-8"))


def btc_usdt(market_id):
    cent = Decimal("0.01")
    return Market(id=market_id, base="BTC", quote="USDT", price_step=cent, size_step=Decimal("1E-8"), total_step=cent)


def decimals(**fields):
    return {name: Decimal(value) for name, value in fields.items()}


@dataclass
class Sent:
    method: str
    path: str
    headers: dict
    params: dict  # From the query and the form.
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Canned:
    """`replies` maps the end of a path, or "METHOD /end", to JSON or to an async function of the request."""

    def __init__(self):
        self.replies = {}
        self.sent = []
        self.now = NOW
        self.hosts = Hosts(now=lambda: self.now, retry_delays=(0, 0))
        self._numbers = count()

    async def __aenter__(self):
        self._runner = web.ServerRunner(web.Server(self._serve, access_log=None, handler_cancellation=True))
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", 0).start()
        self.url = f"http://127.0.0.1:{self._runner.addresses[0][1]}"
        return self

    async def __aexit__(self, *_):
        await self.hosts.aclose()
        await self._runner.cleanup()

    def connect(self, name, credentials=CREDENTIALS, *, background=False, **options):
        return connect(self.hosts, Connection(name, self.url, options, credentials), background=background)

    def stranger(self, name):
        """An adapter that shares no cache, rate limit or pause with any other."""
        return connect(self.hosts, Connection(name, f"{self.url}/{next(self._numbers)}", {}, CREDENTIALS))

    def route_of(self, method, path):
        def fits(route):
            wanted, _, end = route.rpartition(" ")
            return path.endswith(end) and wanted in ("", method)

        return max(filter(fits, self.replies), key=len, default=None)

    def to(self, end):
        return [sent for sent in self.sent if sent.path.endswith(end)]

    async def _serve(self, request):
        body = b"" if request.content_type == "multipart/form-data" else await request.read()
        params = {**request.query, **await request.post()}
        self.sent.append(Sent(request.method, request.path, dict(request.headers), params, body))
        if (route := self.route_of(request.method, request.path)) is None:
            raise web.HTTPNotFound
        reply = self.replies[route]
        reply = await reply(request) if callable(reply) else reply
        return reply if isinstance(reply, web.StreamResponse) else web.json_response(reply)


def in_turn(*replies):
    """Gives each reply once, and the last for ever."""
    left = list(replies)

    async def reply(request):
        due = left.pop(0) if len(left) > 1 else left[0]
        return await due(request) if callable(due) else due

    return reply


def status(code, **details):
    async def reply(_):
        return web.Response(status=code, **details)

    return reply


async def hang_up(request):
    request.transport.close()
    return web.Response()
