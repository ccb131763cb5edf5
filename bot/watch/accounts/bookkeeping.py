"""Writes a sync's findings into the account's history."""

from dataclasses import asdict
from datetime import datetime
from functools import cache, partial

from bot.desk.books import history
from bot.desk.books.history import Kind
from bot.desk.orders import queries
from bot.watch.accounts.fills import NewFill
from bot.watch.accounts.findings import Findings, FundsRecord
from storage.tables import Account, BookedFill, BookedMovement, Request
from storage.transaction import Tx


def book(tx: Tx, account: Account, findings: Findings) -> list[NewFill]:
    """Returns the fills of orders that were placed outside Teller."""
    history.open_books(tx, account)
    placing_request = cache(partial(queries.placing_request, tx, account.id))
    outside = []
    for trade in findings.trades:
        request = placing_request(trade.symbol, trade.order_id or "")
        history.add_fill(tx, _fill(account, trade, request, tx.now))
        if not request:
            outside.append(trade)
    listed = (
        FundsRecord(Kind.WITHDRAWAL if one.is_withdrawal else Kind.DEPOSIT, one.record, one.tracked.request_id)
        for one in findings.movements
    )
    for record in (*listed, *findings.other_records):
        history.put_movement(tx, _movement(tx, account, record))
    return outside


def _fill(account: Account, trade: NewFill, request: Request | None, now: datetime) -> BookedFill:
    return BookedFill(
        account_id=account.id,
        symbol=trade.symbol,
        side=trade.side,
        id=trade.id,
        time=trade.time or now,
        order_id=trade.order_id,
        size=trade.size,
        total=trade.total,
        fee=trade.fee,
        fee_coin=trade.fee_coin,
        request_id=request.id if request else None,
        asked_by=request.author_id if request else None,
    )


def _movement(tx: Tx, account: Account, record: FundsRecord) -> BookedMovement:
    request = tx.get(Request, record.request_id) if record.request_id else None
    return BookedMovement(
        **asdict(record.movement),
        account_id=account.id,
        kind=record.kind,
        changed_at=tx.now,
        source=record.source,
        target=record.target,
        request_id=record.request_id,
        asked_by=request.author_id if request else None,
    )
