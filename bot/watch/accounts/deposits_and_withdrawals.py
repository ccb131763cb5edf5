"""Finds deposits and withdrawals that are new, or have moved on."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from bot.watch.accounts.reconcile import Ledger
from bot.watch.accounts.sync_state import ALL, OVERLAP, Cursor, Mark, Memory
from exchanges.base import Exchange
from exchanges.model import Movement, MovementStatus, why_partial

_UNDER_WAY = (MovementStatus.REVIEW, MovementStatus.PENDING)
# A deposit may be listed only once it is confirmed, with the time that it was sent.
_DEPOSIT_OVERLAP = timedelta(days=1)


@dataclass(slots=True)
class Moved:
    record: Movement
    is_withdrawal: bool
    is_new: bool
    has_news: bool
    mark: Mark
    raises_alarm: bool = False

    @property
    def is_foreign(self) -> bool:
        return self.is_withdrawal and self.mark.request_id is None

    def enter_in(self, ledger: Ledger, now: datetime) -> None:
        """Exchanges differ in when a pending amount leaves or reaches the balance, and in where the fee comes from."""
        record, mark = self.record, self.mark
        change, fee = -record.amount if self.is_withdrawal else record.amount, record.fee or mark.fee
        if mark.is_open:
            mark.is_in_balance = mark.is_in_balance or ledger.explain_if_seen(record.coin, change, fee, now)
        elif mark.is_in_balance != (is_done := record.status is MovementStatus.DONE):
            mark.is_in_balance = is_done
            if self.is_new and record.time < ledger.since:
                ledger.explain_if_seen(record.coin, change, fee, None)
            else:
                ledger.explain(record.coin, change if is_done else -change, fee)


async def read_movements(
    exchange: Exchange, coin: str, memory: Memory, now: datetime, *, withdrawals: bool, since: datetime | None = None
) -> tuple[list[Moved], str | None]:
    """Every record in reach, and why the list was cut short if it was. `since` reaches further back than the cursor.

    `coin` may be `ALL`. Each coin keeps a cursor of its own even then, for as long as it has records to remember.
    """
    cursors = memory.withdrawals if withdrawals else memory.deposits
    own = memory.cursor(cursors, coin)
    covered = list(cursors.values()) if coin == ALL else [own]
    under_way = (mark.time for cursor in covered for mark in cursor.open_marks.values())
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
        moved
        for name, listed in by_coin.items()
        for moved in _mark(memory.cursor(cursors, name), listed, now, withdrawals, reaches_back=since is not None)
    ]
    for name in list(cursors) if coin == ALL else [coin]:
        cursor = cursors[name]
        for mark in () if caveat else cursor.open_marks.values():
            mark.is_open = now - (mark.seen_at or now) < OVERLAP  # Else it has vanished.
        cursor.advance(now, OVERLAP if withdrawals else _DEPOSIT_OVERLAP, is_whole=not caveat)
        if name != coin and not (cursor.marks or caveat):
            del cursors[name]
    return found, caveat


def _mark(
    cursor: Cursor, records: Sequence[Movement], now: datetime, withdrawals: bool, *, reaches_back: bool
) -> list[Moved]:
    found = []
    # Version 0.1.0 kept a record that ccxt gave no id under its time, amount and address.
    old_ids = {f"{record.time.isoformat()} {record.amount} {record.address}": record.id for record in records}
    cursor.marks = {old_ids.get(id_, id_): mark for id_, mark in cursor.marks.items()}
    for record in records:
        is_new, is_open = record.id not in cursor.marks, record.status in _UNDER_WAY
        if is_new and record.time < cursor.since and not (reaches_back and is_open):
            continue  # It was dealt with and forgotten, or is history.
        mark = cursor.marks.setdefault(record.id, Mark(time=record.time))
        has_news = (mark.status, mark.transaction_id) != (record.status, record.transaction_id or mark.transaction_id)
        mark.status, mark.transaction_id = record.status, record.transaction_id or mark.transaction_id
        mark.is_open, mark.seen_at = is_open, now
        found.append(Moved(record, withdrawals, is_new, has_news, mark))
    return found
