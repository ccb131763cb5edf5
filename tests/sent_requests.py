"""Requests as they are stored once sent, for tests of what reads them back."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from sqlalchemy import event

from bot.desk.orders.cancelling import CancelPlan
from bot.desk.orders.placing import OrderPlan, Rung
from bot.desk.requests.states import State
from exchanges.model import Side
from storage.tables import Request

NOON = datetime(2026, 1, 1, 12, tzinfo=UTC)
LADDER = OrderPlan(
    symbol="BTC/USDT", side=Side.BUY, rungs=[Rung(price=price, size=1) for price in (3, 2, 1)], previewed_price=4
)
CANCEL = CancelPlan(orders={})


def order(id_, second, state=State.DONE, ids=(), *, account="main", plan=LADDER, parts_sent=None):
    return Request(
        id=id_,
        kind=plan.kind,
        state=state,
        account_id=account,
        author_id=1,
        chat_id=1,
        plan=plan.model_dump(mode="json"),
        summary={"title": id_},
        created_at=NOON,
        sent_at=NOON + timedelta(seconds=second),
        baseline={},
        exchange_ids=list(ids),
        parts_sent=parts_sent,
    )


def store(office, *requests):
    with office.db.writing() as tx:
        for request in requests:
            tx.put(request)


@contextmanager
def requests_loaded():
    """The ids of those that are loaded whole."""
    ids = []

    def note(request, _):
        ids.append(request.id)

    event.listen(Request, "load", note)
    try:
        yield ids
    finally:
        event.remove(Request, "load", note)
