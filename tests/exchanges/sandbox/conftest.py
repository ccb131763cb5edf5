from datetime import UTC, datetime
from decimal import Decimal
from types import SimpleNamespace

import httpx
import pytest

from exchanges.sandbox import Sandbox
from tests.exchanges.sandbox.clients import CLIENTS, KEY, PASSWORD, SECRET


@pytest.fixture
def clock():
    return SimpleNamespace(time=datetime.fromtimestamp(1_700_000_000, UTC))


@pytest.fixture
def protocol():
    return "ubitex"


@pytest.fixture
async def sandbox(protocol, clock):
    async with Sandbox(protocol, now=lambda: clock.time) as sandbox:
        yield sandbox
    assert not sandbox.violations


@pytest.fixture
def customer(sandbox):
    return sandbox.open_account(KEY, SECRET, PASSWORD, {"USDT": Decimal(100_000), "BTC": Decimal(2)})


@pytest.fixture
async def http():
    async with httpx.AsyncClient(verify=False, trust_env=False) as http:
        yield http


@pytest.fixture
def client(http, sandbox, customer, clock):
    return CLIENTS[sandbox.protocol](http, sandbox.url, lambda: clock.time)
