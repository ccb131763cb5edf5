"""Counts what an API key has ordered or withdrawn in the last 24 hours, under whatever name it was connected."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from bot.desk.requests.states import PROMISED
from storage.tables import Account, HeldTotal, Request, Spend
from storage.transaction import Tx

DAY = timedelta(hours=24)


@dataclass(frozen=True, slots=True)
class Usage:
    """The other requests of one kind."""

    spent: Sequence[Spend] = ()  # Those sent within the day, whether done or unknown.
    unsettled: Sequence[Request] = ()
    was_edited: bool = False
    held: Decimal | None = Decimal(0)  # The value of the orders that Teller holds. `None` if any had no price.

    def total(self, asked_by: datetime | None = None) -> Decimal | None:
        """In USDT, with those that are confirmed and still wait. `None` if any had no price."""
        waiting = (one for one in self.unsettled if one.state in PROMISED)
        values = [self.held, *(one.value for one in self.spent)]
        values += [one.value for one in waiting if asked_by is None or one.created_at <= asked_by]
        return None if None in values else sum(filter(None, values), Decimal(0))


def read_usage(tx: Tx, account: Account, request: Request) -> Usage:
    spent, spend_edits = tx.seals.read(Spend, account.key_id)
    unsettled, request_edits = tx.seals.read(Request, account.id)
    totals, total_edits = tx.seals.read(HeldTotal, account.id) if request.kind == "order" else ((), [])
    return Usage(
        [one for one in spent if one.kind == request.kind and one.request_id != request.id and one.time > tx.now - DAY],
        [one for one in unsettled if one.kind == request.kind and one.id != request.id],
        bool(spend_edits or request_edits or total_edits),
        None if any(one.unpriced for one in totals) else sum((one.value for one in totals), Decimal(0)),
    )


def prune(tx: Tx) -> None:
    for spend in tx.seals.intact(tx.all(Spend, Spend.time < tx.now - DAY)):
        tx.delete(spend)
