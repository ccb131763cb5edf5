"""What ccxt does not report about an exchange. The defaults are the cautious ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from exchanges.model import FUNDING, SPOT


class Paging(Enum):
    BOTH_WAYS = auto()  # By time, since a full page could be either end of the span.
    FORWARDS = auto()  # A page is the oldest records since a time.
    OFFSET = auto()


class ClientIds(Enum):
    UNCHECKED = auto()  # They are sent, but the absence of one proves nothing.
    ORDER_CALL = auto()
    ORDER_LISTS = auto()


@dataclass(frozen=True, slots=True)
class Quirks:
    burst_seconds: float = 1  # How much of ccxt's steady rate may be used at once.
    limits_by_key: bool = False
    poll_seconds: float = 0
    paging: Paging = Paging.BOTH_WAYS
    client_ids: ClientIds = ClientIds.UNCHECKED
    buys_by_size: bool = False  # Elsewhere, ccxt can take a market buy's size for the sum to spend.
    lists_all_coins: bool = False  # In one call for deposits, and one for withdrawals.
    withdraws_by_name: bool = False
    knows_networks: bool = True
    funds_wallet: str = SPOT  # Where deposits arrive and withdrawals leave.
    spot_wallet: Callable[[Mapping[str, object]], str] = lambda _: SPOT  # ccxt's name for it, given ccxt's options.
    funding_days: int | None = None  # The longest span that a list of deposits or withdrawals may cover.
    client_id_field: str = "clientOrderId"
    open_orders_cursor: str | None = None  # Takes the id of the oldest order so far.
    learns_by: str | None = None  # A read from which ccxt learns what kind of account this is.
    options: Mapping[str, object] = field(default_factory=dict)
    checks_time: bool = True  # If not, nonces follow our own clock, which a new measurement cannot set back.
    envelope: str | None = None  # A field of every reply. ccxt reads a reply of the wrong form as an empty one.


_BINANCE = Quirks(
    burst_seconds=10, paging=Paging.FORWARDS, client_ids=ClientIds.ORDER_CALL, buys_by_size=True, lists_all_coins=True
)
QUIRKS = {
    "binance": _BINANCE,
    "binanceus": _BINANCE,
    "bybit": Quirks(funds_wallet=FUNDING, spot_wallet=lambda _: "unified", funding_days=30),
    "coinbase": Quirks(knows_networks=False, client_id_field="client_order_id", options={"currencyType": "crypto"}),
    "kucoin": Quirks(
        funds_wallet=FUNDING,
        spot_wallet=lambda options: "hf" if options.get("hf") else SPOT,
        funding_days=7,
        learns_by="load_migration_status",
    ),
    "okx": Quirks(funds_wallet=FUNDING, open_orders_cursor="after"),
    "kraken": Quirks(
        burst_seconds=45,
        limits_by_key=True,
        poll_seconds=10,
        paging=Paging.OFFSET,
        client_ids=ClientIds.ORDER_LISTS,
        buys_by_size=True,
        lists_all_coins=True,
        withdraws_by_name=True,
        checks_time=False,
        envelope="error",
    ),
}
