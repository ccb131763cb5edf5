"""The form of an exchange's table of replies, and the server that answers from one."""

import asyncio
import gzip
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime

from aiohttp import web

from exchanges.model import Credentials, KeyInfo
from tests.exchanges.ccxt.majors.account import DAY


class Reply(Exception):
    """A whole reply with its status. A table may return one, or raise it from anywhere."""

    def __init__(self, body, status=200):
        self.body, self.status = body, status


@dataclass(frozen=True)
class Table:
    ids: tuple[str, ...]  # ccxt's: the exchange, and the twins that these replies fit.
    # By "METHOD /path", where {name} matches one part of a path. Each is JSON, or a function of the request's
    # parameters (query, form, JSON body and parts of the path together) and the `Account`.
    replies: dict
    kind: str = ""  # Of account, where the exchange has several that answer differently.
    wrap: Callable = lambda data: data  # Puts the envelope around whatever is not a `Reply`.
    id: Callable = str  # The exchange's form of a record's number.
    credentials: Credentials = Credentials("table-key", "dGFibGUtc2VjcmV0", "table passphrase")  # noqa: RUF009

    # What must reach the wire for each thing that moves money: its route, and parameters among those sent.
    # `None` for what it cannot do, and stops may be left out. `test_contract.py` has the orders and amounts.
    sends: dict[str, tuple[str, dict] | None] = field(default_factory=dict)
    # Errors as it really sends them: which of `sends` is answered, the reply, and Teller's error with words from it.
    errors: tuple[tuple[str, Reply, type, str], ...] = ()
    bad_key: Reply | None = None

    wallets: tuple[str, ...] = ("spot",)
    refused_wallets: tuple[str, ...] = ()  # Those among them that the exchange will not show.
    key_info: Callable[..., KeyInfo] | None = None  # Takes the `Account`.
    has_trigger_orders: bool = True
    finds_client_ids: bool = True
    records_include_fee: bool = False  # A withdrawal is listed as what left the account, not as what arrived.
    records_have_memos: bool = True
    days_of_records: int = 89


class Server:
    def __init__(self, table, account):
        self.table, self.account = table, account
        self.replies = dict(table.replies)
        self.asked, self.unserved = [], []  # Each request's route and parameters; those that have no route.
        self.latency = self.bytes_inflated = 0

    async def __aenter__(self):
        self._runner = web.ServerRunner(web.Server(self._serve, access_log=None))
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", 0).start()
        self.url = f"http://127.0.0.1:{self._runner.addresses[0][1]}"
        return self

    async def __aexit__(self, *_):
        await self._runner.cleanup()

    def to(self, route):
        return [params for asked, params in self.asked if asked == route]

    async def _serve(self, request):
        line = f"{request.method} {request.path}"
        for route in sorted(self.replies, key=lambda route: "{" in route):
            if match := re.fullmatch(re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", route), line):
                break
        else:
            self.unserved += [] if request.headers.get("Upgrade") else [line]
            raise web.HTTPNotFound
        body = await request.text()
        sent = json.loads(body, parse_float=str) if body.startswith(("{", "[")) else await request.post()
        params = {**request.query, **(sent[0] if isinstance(sent, list) else sent), **match.groupdict()}
        self.asked.append((route, params))
        try:
            data = reply(params, self.account) if callable(reply := self.replies[route]) else reply
        except Reply as raised:
            data = raised
        reply = data if isinstance(data, Reply) else Reply(self.table.wrap(data))
        text = reply.body if isinstance(reply.body, str) else json.dumps(reply.body, default="{:f}".format)
        body = gzip.compress(text.encode(), 1)
        self.bytes_inflated += len(text)
        await asyncio.sleep(self.latency)
        headers = {"Content-Encoding": "gzip"}
        return web.Response(body=body, status=reply.status, content_type="application/json", headers=headers)


def within(records, now, start, end, *, days, refusal, unit=1):
    """Newest first. One query covers `days` at most, from whichever end it names. `unit` is in milliseconds."""
    start, end, span = (int(start) * unit if start else None), (int(end) * unit if end else None), days * DAY
    start = (end or now) - span if start is None else start
    if not 0 <= (end := end or start + span) - start <= span:
        raise refusal
    return [record for record in reversed(records) if start <= record.time <= end]


def page(rows, first, size, *, usual, most):
    """Returns a page, and where the next begins if there is one."""
    first = int(first or 0)
    end = first + min(int(size or usual), most)
    return rows[first:end], end if rows[end:] else None


def only(rows, refusal):
    if not rows:
        raise refusal
    return rows[0]


def iso(milliseconds, form="%Y-%m-%dT%H:%M:%SZ"):
    return f"{datetime.fromtimestamp(milliseconds / 1000, UTC):{form}}"
