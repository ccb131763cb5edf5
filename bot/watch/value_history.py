"""Each account's value, hour by hour, for the digest."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal

from sqlmodel import col, select

from bot.desk.books.portfolio import Holding, has_no_value_known, total_value, unpriced
from exchanges.model import ZERO
from storage.tables import Account, Snapshot
from storage.transaction import Tx

_HOURS_KEPT = 30 * 24
_HOURS_KEPT_WHOLE = 48
_THINNED_TO = 6  # After that, every sixth hour stays.
_HOURS_FRESH = 2


@dataclass(frozen=True, slots=True)
class History:
    points: list[tuple[datetime, Decimal]]  # The accounts together, from when all of them had a value.
    latest: dict[str, Decimal]  # By account id, as are those from a day before.
    day_before: dict[str, Decimal]
    is_partial: bool  # A coin has no price, or an account no fresh value.


def hour_of(time: datetime) -> int:
    return int(time.timestamp()) // 3600


def take(tx: Tx, account_id: str, holdings: Sequence[Holding]) -> None:
    """In USDT. An account with no price at all gets no value, rather than one of zero."""
    if tx.get(Account, account_id) and not has_no_value_known(holdings):
        value, partial = total_value(holdings), bool(unpriced(holdings))
        tx.put(Snapshot(account_id=account_id, hour=hour_of(tx.now), value=value, partial=partial))


def history(tx: Tx, account_ids: Collection[str]) -> History:
    """An hour that an account lacks takes its value from the hour before."""
    columns = select(Snapshot.hour, Snapshot.account_id, col(Snapshot.value), Snapshot.partial)
    by_hour: defaultdict[int, dict[str, Decimal]] = defaultdict(dict)
    is_good, now = dict.fromkeys(account_ids, False), hour_of(tx.now)
    rows = tx.session.exec(columns.where(col(Snapshot.account_id).in_(account_ids)).order_by(col(Snapshot.hour)))
    for hour, account_id, value, partial in rows:
        by_hour[hour][account_id] = value
        is_good[account_id] = not partial and now - hour <= _HOURS_FRESH

    known = len({account_id for values in by_hour.values() for account_id in values})
    points, latest, day_before = [], dict[str, Decimal](), {}
    for hour, values in by_hour.items():
        latest |= values
        if hour <= max(by_hour) - 24:
            day_before = dict(latest)
        if len(latest) == known:
            points.append((datetime.fromtimestamp(hour * 3600, UTC), sum(latest.values(), ZERO)))
    return History(points, latest, day_before, not all(is_good.values()))


def prune(tx: Tx) -> None:
    hour, now = col(Snapshot.hour), hour_of(tx.now)
    tx.delete_all(Snapshot, (hour < now - _HOURS_KEPT) | ((hour < now - _HOURS_KEPT_WHOLE) & (hour % _THINNED_TO != 0)))
