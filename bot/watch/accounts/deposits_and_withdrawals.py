"""Finds deposits and withdrawals that are new, or have moved on."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from bot.watch.accounts.reconcile import Ledger
from bot.watch.accounts.sync_state import ALL, OVERLAP, Cursor, SyncState, TrackedRecord
from exchanges.base import Exchange
from exchanges.model import Movement, MovementStatus, why_partial

_UNDER_WAY = (MovementStatus.REVIEW, MovementStatus.PENDING)
# A deposit may be listed only once it is confirmed, with the time that it was sent.
_DEPOSIT_OVERLAP = timedelta(days=1)


@dataclass(slots=True)
class MovementChange:
    record: Movement
    is_withdrawal: bool
    is_new: bool
    has_changes: bool
    tracked: TrackedRecord
    raises_alarm: bool = False

    @property
    def is_outside(self) -> bool:
        return self.is_withdrawal and self.tracked.request_id is None

    def enter_in(self, ledger: Ledger, now: datetime) -> None:
        """Exchanges differ in when a pending amount leaves or reaches the balance, and in where the fee comes from."""
        record, tracked = self.record, self.tracked
        change, fee = -record.amount if self.is_withdrawal else record.amount, record.fee or tracked.fee
        if tracked.is_open:
            tracked.is_in_balance = tracked.is_in_balance or ledger.explain_if_seen(record.coin, change, fee, now)
        elif tracked.is_in_balance != (is_done := record.status is MovementStatus.DONE):
            tracked.is_in_balance = is_done
            if self.is_new and record.time < ledger.since:
                ledger.explain_if_seen(record.coin, change, fee, None)
            else:
                ledger.explain(record.coin, change if is_done else -change, fee)


async def read_movements(
    exchange: Exchange, coin: str, state: SyncState, now: datetime, *, withdrawals: bool, since: datetime | None = None
) -> tuple[list[MovementChange], str | None]:
    """Every record in reach, and why the list was cut short if it was. `since` reaches further back than the cursor.

    `coin` may be `ALL`. Each coin keeps a cursor of its own even then, for as long as it has records to remember.
    """
    cursors = state.withdrawals if withdrawals else state.deposits
    own = state.cursor(cursors, coin)
    covered = list(cursors.values()) if coin == ALL else [own]
    under_way = (tracked.time for cursor in covered for tracked in cursor.open_records.values())
    start = min(since or own.since, *(cursor.since for cursor in covered), *under_way)
    if coin == ALL:
        records = await (exchange.all_withdrawals if withdrawals else exchange.all_deposits)(start)
    else:
        records = await (exchange.withdrawals if withdrawals else exchange.deposits)(coin, start)
    caveat = why_partial(records)

    by_coin: defaultdict[str, list[Movement]] = defaultdict(list)
    for record in reversed(records):
        by_coin[record.coin if coin == ALL else coin].append(record)
    found = [
        movement
        for name, listed in by_coin.items()
        for movement in _track(state.cursor(cursors, name), listed, now, withdrawals, reaches_back=since is not None)
    ]
    for name in list(cursors) if coin == ALL else [coin]:
        cursor = cursors[name]
        for tracked in () if caveat else cursor.open_records.values():
            tracked.is_open = now - (tracked.seen_at or now) < OVERLAP  # Else it has vanished.
        cursor.advance(now, OVERLAP if withdrawals else _DEPOSIT_OVERLAP, is_whole=not caveat)
        if name != coin and not (cursor.records or caveat):
            del cursors[name]
    return found, caveat


def _track(
    cursor: Cursor, records: Sequence[Movement], now: datetime, withdrawals: bool, *, reaches_back: bool
) -> list[MovementChange]:
    found = []
    # Version 0.1.0 kept a record that ccxt gave no id under its time, amount and address.
    old_ids = {f"{record.time.isoformat()} {record.amount} {record.address}": record.id for record in records}
    cursor.records = {old_ids.get(id_, id_): tracked for id_, tracked in cursor.records.items()}
    for record in records:
        is_new, is_open = record.id not in cursor.records, record.status in _UNDER_WAY
        if is_new and record.time < cursor.since and not (reaches_back and is_open):
            continue  # It was dealt with and forgotten, or is history.
        tracked = cursor.records.setdefault(record.id, TrackedRecord(time=record.time))
        has_changes = (tracked.status, tracked.transaction_id) != (
            record.status,
            record.transaction_id or tracked.transaction_id,
        )
        tracked.status, tracked.transaction_id = record.status, record.transaction_id or tracked.transaction_id
        tracked.is_open, tracked.seen_at = is_open, now
        found.append(MovementChange(record, withdrawals, is_new, has_changes, tracked))
    return found
