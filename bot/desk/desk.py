from dataclasses import dataclass
from datetime import timedelta

from bot.desk.connections import Connections
from bot.desk.orders.listing import OrderLister
from storage.database import Database


@dataclass(frozen=True, slots=True)
class Desk:
    """What a command has to work with."""

    db: Database
    connections: Connections
    orders: OrderLister
    confirm_life: timedelta
