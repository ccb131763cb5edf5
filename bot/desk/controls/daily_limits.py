"""The rolling daily limits."""

from datetime import timedelta
from decimal import Decimal

from sqlmodel import col, select

from bot.desk.refusal import Refusal
from bot.desk.requests.states import UNDER_WAY, State
from bot.desk.text.numbers import show, show_value
from storage.tables import Request
from storage.transaction import Tx

_DAY = timedelta(hours=24)


def value_for_limit(request: Request, key: str) -> Decimal:
    if request.value is None:
        raise Refusal(f"There is no USDT price to check this against the {key}, so it is refused.")
    return request.value


def check_daily(tx: Tx, request: Request, key: str, limit: Decimal | None) -> None:
    """Counts the account's other requests of this kind that wait, are unknown, or were done within 24 hours."""
    if limit is None:
        return
    value = value_for_limit(request, key)
    alike = (Request.account_id == request.account_id, Request.kind == request.kind, Request.id != request.id)
    values = select(col(Request.value)).where(*alike)
    others = [
        *tx.session.exec(values.where(col(Request.state).in_(UNDER_WAY))),
        *tx.session.exec(values.where(col(Request.sent_at) > tx.now - _DAY, Request.state == State.DONE)),
    ]
    if None in others:
        raise Refusal(
            f"An earlier {request.kind} had no USDT price, so the {key} cannot be checked for 24 hours after it."
        )
    left = max(Decimal(0), limit - sum(filter(None, others)))
    if value > left:
        raise Refusal(
            f"That is {show_value(value)} USDT, and only {show_value(left)} is left of the {key} "
            f"of {show(limit)} USDT in 24 hours. Waiting and unknown requests count too."
        )
