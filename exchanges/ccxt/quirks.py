"""The settings in which exchanges differ, and which ccxt does not report or reports wrongly.

The defaults are the cautious ones, for an exchange that Teller knows nothing about. `majors` has those of the others.
"""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from exchanges.ccxt import Library, Row
from exchanges.ccxt.errors import ErrorRules
from exchanges.ccxt.paging import ListCall
from exchanges.model import SPOT, Market, NewOrder

Read = Callable[..., Awaitable[Any]]  # Takes the name of one of ccxt's methods, and its arguments.


@dataclass(frozen=True, slots=True, kw_only=True)
class RateLimits:
    """How the exchange counts calls. The steady rate, and each call's cost, are ccxt's."""

    burst_seconds: float = 1  # So many seconds' worth of that rate may be used at once.
    drains: bool = False  # It is a counter that falls steadily, and not a count of the calls in a window.
    by_key: bool = False  # Signed calls count against their key, and not against this server's address.
    by_endpoint: bool = False
    per_address: tuple[int, float] | None = None  # Besides, so many calls of any kind in so many seconds.
    cost: Callable[[str, Any], float | None] = lambda path, params: None  # Where ccxt's is wrong.


@dataclass(frozen=True, slots=True)
class StopLimit:
    """How a stop-limit order is asked for, where it is an ordinary order that keeps one id until it has filled."""

    param: str  # ccxt's name for the trigger. Some exchanges read only one of its names, and drop the others.
    fields: Callable[[NewOrder], Mapping[str, str | Decimal | None]]  # The request's trigger, direction and limit.


@dataclass(frozen=True, slots=True, kw_only=True)
class Quirks:
    options: Mapping[str, object] = field(default_factory=dict)  # For ccxt.
    mend: Callable[[Library], None] = lambda library: None  # Changes a new ccxt object, where no option will do.
    rate_limits: RateLimits = field(default_factory=RateLimits)
    poll_seconds: float = 0
    errors: ErrorRules = field(default_factory=ErrorRules)
    checks_time: bool = True  # If not, nonces follow our own clock, which a new measurement cannot set back.
    # Finds out what kind of account this is, and tells ccxt. It runs before the first signed call, and then hourly.
    learn: Callable[[Read, Library], Awaitable[object]] | None = None

    # Markets.
    market_params: Mapping[str, object] = field(default_factory=dict)
    amend_market: Callable[[Market, Row], Market] = lambda market, row: market
    named_tickers: int = 0  # How many pairs one call for tickers may name, where that makes its reply smaller.
    single_tickers: int = 5  # Otherwise up to this many are read one by one, and more are read with all the rest.
    depth_levels: int | None = 100

    # Orders. A list that is not given is described by ccxt's own features.
    any_market: bool | None = None  # Whether orders and fills can be listed without a pair. `None` asks ccxt.
    all_open_orders: bool = False  # Open orders can be listed without a pair.
    order_needs_market: bool = False  # One order cannot be read without its pair.
    open_orders: ListCall | None = None
    trigger_orders: Sequence[ListCall] = ()  # Those that the list of open orders leaves out.
    cancels_triggers_apart: bool = False  # The ordinary call does not cancel a trigger order.
    past_orders: Sequence[ListCall] = ()
    fills: ListCall | None = None
    buys_by_size: bool = False  # Elsewhere, ccxt can take a market buy's size for the sum to spend.
    client_id_field: str = "clientOrderId"
    finds_client_ids: bool = False  # An order that is not found by its client id was certainly not placed.
    stop_limit: StopLimit | None = None
    amends: bool = False  # Its adapter has `amend`. ccxt's own edit is often a cancel and then a new order.

    # Wallets.
    transfer_wallets: Mapping[str, str] | None = None  # ccxt's name for each, spot first. `None` asks ccxt.
    other_wallets: Sequence[str] = ()  # Those that are only read.
    funds_wallet: str = SPOT  # Where deposits arrive and withdrawals leave.

    # Deposits and withdrawals.
    any_coin: bool = False  # The lists take no coin, and then have them all.
    deposits: Sequence[ListCall] = (ListCall("fetch_deposits"),)
    withdrawals: Sequence[ListCall] = (ListCall("fetch_withdrawals"),)
    withdrawal_params: Mapping[str, object] = field(default_factory=dict)
    fee_from_amount: bool | None = None
