"""What every adapter must do, run against the sandbox. To add an adapter, add its entry to `SUBJECTS`."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from exchanges.http.host import Hosts
from exchanges.model import Credentials
from exchanges.registry import Connection, connect
from exchanges.sandbox import Sandbox

CREDENTIALS = Credentials("contract-key", "contractsecret00", "fund pass&word")


@dataclass(frozen=True)
class Subject:
    protocol: str  # As the sandbox names it.
    burst: int  # Orders that the default rate limit lets through at once.
    unthrottled: dict[str, str]  # Options that lift the rate limits.
    lacks: set[str]  # Methods that it leaves out, though no capability says so.
    has_order_codes: bool = True  # Its documents give codes for an order that is refused.
    shows_totals: bool = True  # A market buy reads back as the total that was asked for.
    is_terse: bool = False  # Its records have no memo, and state every fee in the quote coin.
    checks_time: bool = True  # It refuses a stale time, which is how a clock that has moved is noticed.
    needs: dict[str, str] = field(default_factory=dict)  # Options that it cannot do without.


_HIBTS_OWN = {"ledger", "rebates", "profile"}
_NO_ADDRESSES = {"deposit_addresses", "approved_addresses"}
SUBJECTS = {
    "ubitex": Subject("ubitex", 50, {"key-rate": "9999", "host-rate": "9999"}, _HIBTS_OWN | {"approved_addresses"}),
    "ubiex": Subject("ubiex", 10, {"rate-factor": "999"}, _HIBTS_OWN),
    "hibt": Subject("hibt", 20, {"rate-factor": "999"}, _NO_ADDRESSES | {"trades"}, has_order_codes=False),
    "upex": Subject("upex", 6, {"rate": "9999"}, _HIBTS_OWN | _NO_ADDRESSES),
    "unidax": Subject("unidax", 6, {"rate": "9999"}, _HIBTS_OWN | _NO_ADDRESSES),
    "chainup": Subject(
        "chainup", 6, {"rate": "9999"}, _HIBTS_OWN | _NO_ADDRESSES, needs={"paths": "v2", "time-unit": "ms"}
    ),
    "ccxt:binance": Subject(
        "ccxt:binance", 50, {"rate-factor": "999"}, _HIBTS_OWN | {"approved_addresses"}, shows_totals=False
    ),
    "ccxt:kraken": Subject(
        "ccxt:kraken", 20, {"rate-factor": "999"}, _HIBTS_OWN, shows_totals=False, is_terse=True, checks_time=False
    ),
}


class Clock:
    """Moves a millisecond each time that it is read, so a slow machine cannot make a signature stale."""

    def __init__(self):
        self._time = datetime(2026, 3, 10, 12, 34, 56, tzinfo=UTC)

    def __call__(self):
        return self.advance(milliseconds=1)

    def advance(self, **span):
        self._time += timedelta(**span)
        return self._time


@pytest.fixture(params=SUBJECTS)
def name(request):
    return request.param


@pytest.fixture
def subject(name):
    return SUBJECTS[name]


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
async def sandbox(subject, clock):
    async with Sandbox(subject.protocol, now=clock) as sandbox:
        sandbox.enforce_rate_limits = False
        yield sandbox
    assert sandbox.violations == []


@pytest.fixture
def customer(sandbox):
    funds = {"USDT": Decimal("250000.75"), "BTC": Decimal("1.2345"), "XRP": Decimal(500)}
    return sandbox.open_account(CREDENTIALS.key, CREDENTIALS.secret, CREDENTIALS.password, funds)


@pytest.fixture
async def open_exchange(name, subject, sandbox, customer, clock):
    hosts = Hosts(timeout=60, now=clock, retry_delays=(0, 0))

    def open_exchange(credentials=CREDENTIALS, options=subject.unthrottled):
        return connect(hosts, Connection(name, sandbox.url, subject.needs | options, credentials))

    yield open_exchange
    await hosts.aclose()


@pytest.fixture
def exchange(open_exchange):
    return open_exchange()


@pytest.fixture
async def market(exchange):
    return (await exchange.markets())["BTC/USDT"]
