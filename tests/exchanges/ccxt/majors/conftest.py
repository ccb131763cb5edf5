"""Each module here that has `TABLES` is an exchange. The real ccxt is run against each table, over loopback."""

from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path

import pytest

from exchanges.http.host import Hosts
from exchanges.registry import Connection, connect
from tests.exchanges.ccxt.majors.account import Account
from tests.exchanges.ccxt.majors.table import Server

UNTHROTTLED = {"rate-factor": "1000"}


def _tables():
    """By name: ccxt's id, and then the kind of account where the exchange has several."""
    for path in sorted(Path(__file__).parent.glob("*.py")):
        if not path.stem.startswith(("test_", "conftest")):
            for table in getattr(import_module(f"{__package__}.{path.stem}"), "TABLES", ()):
                yield from ((f"{exchange_id} {table.kind}".strip(), table) for exchange_id in table.ids)


TABLES = dict(_tables())
PARENTS = [name for name, table in TABLES.items() if name.split()[0] == table.ids[0]]


def on(*names):
    return pytest.mark.parametrize("name", names)


@pytest.fixture(params=TABLES)
def name(request):
    return request.param


@pytest.fixture
def table(name):
    return TABLES[name]


@pytest.fixture
def clock():
    return lambda: datetime(2026, 3, 10, 12, 34, 56, tzinfo=UTC)


@pytest.fixture
def account(clock):
    return Account(clock)


@pytest.fixture
async def server(table, account):
    async with Server(table, account) as server:
        yield server
    assert server.unserved == []


@pytest.fixture
def connection(name, table, server):
    return Connection(f"ccxt:{name.split()[0]}", server.url, UNTHROTTLED, table.credentials)


@pytest.fixture
async def hosts(clock):
    hosts = Hosts(timeout=60, now=clock, retry_delays=(0, 0))
    yield hosts
    await hosts.aclose()


@pytest.fixture
def exchange(hosts, connection):
    return connect(hosts, connection)


@pytest.fixture
async def market(exchange):
    return (await exchange.markets())["BTC/USDT"]
