from dataclasses import dataclass, field
from datetime import datetime, timedelta

from bot.desk.accounts.connections import Connections
from bot.desk.markets.price_reader import OtherExchanges, Prices
from bot.desk.orders.list_orders import OrderLister
from storage.database import Database


@dataclass(frozen=True, slots=True)
class Desk:
    """What a command has to work with."""

    db: Database
    connections: Connections
    orders: OrderLister
    confirm_life: timedelta
    currency: str  # The one in which totals are shown.
    last_polls: dict[str, datetime] = field(default_factory=dict)  # The last good one, by account id.
    price_troubles: dict[str, str] = field(default_factory=dict)  # Why prices cannot be read, by exchange's address.
    prices: Prices = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "prices", Prices(OtherExchanges(self.db, self.connections)))
