"""The one account that every exchange's table shows, each in its own shapes. The tests expect the same of all."""

from dataclasses import dataclass, field
from decimal import Decimal

from tests.exchanges.samples import TRON

D = Decimal
MINUTE, HOUR, DAY = 60_000, 3_600_000, 86_400_000
USER_ID, SERVER_IP = "40417703", "203.0.113.7"
NEW_ORDER, NEW_WITHDRAWAL = 9001, 9002  # The ids that a table gives in answer to the next ones.
OUR_TRON, OUR_XRP, OUR_MEMO = "TGj1Ej1qRzL9feLTLhjwgxXF4Ct6GTWg2U", "rEb8TK3gBgk5auZkwc6sHnwrGVJH8DuaLh", "104729"
ELSEWHERE = "TNUC9Qb1rRpS5CbWLmNMxXBjyFoydXjWFR"
COLD, COLD_XRP, COLD_MEMO = TRON, "rHb9CJAWyB4rj91VRWn96DkukG4bwdtyTh", "4711"


@dataclass(frozen=True)
class Pair:
    base: str
    quote: str
    last: Decimal
    price_step: Decimal = Decimal("0.01")
    size_step: Decimal = Decimal("0.00001")
    volume: Decimal = Decimal(1500)  # In the base coin.
    is_trading: bool = True


@dataclass(frozen=True)
class Chain:
    network: str  # Teller's name for it.
    fee: Decimal
    minimum: Decimal
    address: str | None  # `None`: the account has not been given one there.
    memo: str | None = None


@dataclass
class Order:
    id: int
    side: str
    price: Decimal
    size: Decimal
    time: int
    status: str = "open"  # Or "filled", or "cancelled".
    filled: Decimal = Decimal(0)
    client_id: str | None = None
    trigger: Decimal | None = None
    base: str = "BTC"
    quote: str = "USDT"


@dataclass
class Fill:
    id: int
    order: Order
    size: Decimal
    fee: Decimal  # In the quote coin.
    time: int


@dataclass
class Record:
    """A deposit or a withdrawal."""

    id: int
    amount: Decimal  # What arrives. A withdrawal costs the account its fee besides.
    time: int
    address: str
    status: str = "done"  # Or "review", or "rejected".
    fee: Decimal = Decimal(0)
    coin: str = "USDT"
    network: str = "TRC20"
    memo: str | None = None
    is_internal: bool = False  # To another user of the exchange, which some lists leave out unless asked.

    @property
    def txid(self):
        return f"{self.id:064x}" if self.status == "done" else ""


@dataclass
class Account:
    """Times are in milliseconds. Lists are oldest first."""

    clock: object
    pairs: list[Pair] = field(
        default_factory=lambda: [
            Pair("BTC", "USDT", D(60000)),
            Pair("ETH", "BTC", D("0.05"), D("0.00001"), D("0.0001")),
            Pair("XRP", "USDT", D("0.5"), D("0.0001"), D(1), D(9_000_000)),
            Pair("LUNA", "USDT", D("0.4"), is_trading=False),
        ]
    )
    chains: dict[str, list[Chain]] = field(
        default_factory=lambda: {
            "USDT": [Chain("ERC20", D(4), D(20), None), Chain("TRC20", D("1.3"), D(10), OUR_TRON)],
            "XRP": [Chain("XRP", D("0.2"), D(1), OUR_XRP, OUR_MEMO)],
            "AIRDROP": [Chain("TRC20", D(5), D(10), OUR_TRON)],  # It has no market.
        }
    )
    # By coin. A table shows only the wallets that its exchange has.
    free: dict[str, Decimal] = field(default_factory=lambda: {"USDT": D("25000.75"), "BTC": D("1.2345"), "XRP": D(500)})
    held: dict[str, Decimal] = field(default_factory=lambda: {"USDT": D(580)})
    funding: dict[str, Decimal] = field(default_factory=lambda: {"USDT": D("4000.25"), "XRP": D(300)})
    earn: dict[str, Decimal] = field(default_factory=lambda: {"ETH": D(2)})
    staking: dict[str, Decimal] = field(default_factory=lambda: {"SOL": D(12)})
    margin: dict[str, Decimal] = field(default_factory=lambda: {"USDT": D(-150)})  # A loan.
    futures: dict[str, Decimal] = field(default_factory=lambda: {"USDT": D("310.5")})

    def __post_init__(self):
        now = self.now
        self.key_expires = now + 60 * DAY
        self.filled = Order(7001, "sell", D(61000), D("0.02"), now - 3 * DAY, "filled", D("0.02"), "oursfilled")
        self.cancelled = Order(7002, "buy", D(59000), D("0.03"), now - 2 * HOUR, "cancelled", D("0.01"))
        self.resting = Order(7003, "buy", D(58000), D("0.01"), now - HOUR, client_id="oursresting")
        self.stop = Order(7004, "sell", D(54900), D("0.1"), now - HOUR + MINUTE, trigger=D(55000))
        self.orders = [self.filled, self.cancelled, self.resting, self.stop]
        self.fills = [
            Fill(8001, self.filled, D("0.02"), D("1.22"), self.filled.time + MINUTE),
            Fill(8002, self.cancelled, D("0.01"), D("0.59"), self.cancelled.time + MINUTE),
        ]
        self.deposits = [
            Record(5001, D(900), now - 80 * DAY, OUR_TRON),
            Record(5002, D("612.34"), now - 40 * DAY, OUR_TRON),
            Record(5003, D(75), now - 2 * DAY, OUR_TRON, coin="AIRDROP"),
        ]
        fee = self.chain("USDT", "TRC20").fee
        self.withdrawals = [
            Record(6001, D(100), now - 45 * DAY, COLD, fee=fee),
            Record(6002, D(200), now - 9 * DAY, COLD, "rejected", fee),
            Record(6003, D(300), now - 8 * DAY, ELSEWHERE, is_internal=True),
            Record(6004, D(40), now - 3 * HOUR, COLD_XRP, "review", D("0.2"), "XRP", "XRP", COLD_MEMO),
        ]

    @property
    def now(self):
        return int(self.clock().timestamp()) * 1000

    def chain(self, coin, network):
        return next(chain for chain in self.chains[coin] if chain.network == network)

    def spot(self):
        """Each coin with what is free and what is held."""
        return [(coin, free, self.held.get(coin, D(0))) for coin, free in self.free.items()]
