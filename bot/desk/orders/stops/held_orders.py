"""Finds the orders that Teller holds. It asks no exchange, and loads no more of them than it returns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Self

from sqlalchemy import ColumnElement
from sqlmodel import col, func, select

from bot.desk.orders.placing import OrderPlan
from bot.desk.orders.stops.triggers import Hold, Kind, Pause, Triggers
from bot.desk.orders.wording import coins_of
from bot.desk.requests.states import STILL_HELD, State
from bot.desk.text.numbers import show
from exchanges.model import ZERO
from storage.tables import HeldTotal, Request
from storage.transaction import Tx

IS_OPEN = col(Request.state).in_(STILL_HELD) & col(Request.hold).is_not(None)
_SYMBOL = col(Request.plan)["symbol"].as_string()


@dataclass(frozen=True, slots=True)
class HeldOrder:
    """One that is held, or once was. Its id is its request's."""

    request: Request
    plan: OrderPlan
    triggers: Triggers
    hold: Hold

    @classmethod
    def of(cls, request: Request) -> Self:
        plan = OrderPlan.model_validate(request.plan)
        return cls(request, plan, plan.triggers or Triggers(), Hold.of(request))

    @property
    def id(self) -> str:
        return self.request.id

    @property
    def is_open(self) -> bool:
        return self.request.state in STILL_HELD

    def describe(self) -> str:
        """Such as "Sell 0.1 BTC/USDT, stop 55,000"."""
        rung, symbol = self.plan.rungs[0], self.plan.symbol
        what = f"{show(rung.size)} {symbol}" if rung.size else f"{symbol} for {show(rung.total or ZERO)}"
        return f"{self.plan.side.title()} {what}, {self.triggers.describe(None if self.plan.how_fired else rung.price)}"

    def status(self) -> str:
        if not self.is_open:
            ended = {State.DISCARDED: "cancelled", State.FAILED: "ended", State.EXPIRED: "ended"}
            return ended.get(State(self.request.state), "fired")
        if self.hold.pause is Pause.UNCONFIRMED:
            return "waits for a fresh Confirm"
        if self.hold.pause:
            return "reached during the freeze"
        return "reached, but could not fire" if self.hold.trouble else "held by Teller"

    def trail_line(self) -> str | None:
        for level in self.triggers.levels(self.plan.side, self.hold.best):
            if level.kind is Kind.TRAIL and self.hold.best and self.is_open:
                quote = coins_of(self.plan.symbol)[1]
                return f"Best price {show(self.hold.best)}, so it fires at {show(level.price)} {quote}"
        return None


def by_id(tx: Tx, account_ids: Collection[str], ids: Collection[str]) -> list[HeldOrder]:
    """Open or not."""
    is_named = col(Request.id).in_([order_id.lower() for order_id in ids])
    found = tx.all(Request, is_named, col(Request.account_id).in_(account_ids), col(Request.hold).is_not(None))
    return list(map(HeldOrder.of, tx.seals.intact(found)))


def totals(tx: Tx) -> dict[str, int]:
    """How many each account has."""
    return {total.account_id: total.orders for total in tx.all(HeldTotal)}


def counts(tx: Tx, account_id: str) -> dict[str, int]:
    """Of the open ones, by pair."""
    pairs = select(_SYMBOL.label("symbol")).where(*_open_on(account_id, None)).subquery()
    return dict(tx.session.exec(select(pairs.c.symbol, func.count()).group_by(pairs.c.symbol)).all())


def newest(tx: Tx, account_id: str, symbols: Collection[str] | None, most: int) -> list[HeldOrder]:
    found = tx.all(Request, *_open_on(account_id, symbols), order_by=col(Request.created_at).desc(), limit=most)
    return list(map(HeldOrder.of, tx.seals.intact(found)))


def open_ids(tx: Tx, account_id: str, symbols: Collection[str] | None) -> Sequence[str]:
    return tx.session.exec(select(Request.id).where(*_open_on(account_id, symbols))).all()


def _open_on(account_id: str, symbols: Collection[str] | None) -> list[ColumnElement[bool]]:
    return [IS_OPEN, col(Request.account_id) == account_id, *([] if symbols is None else [_SYMBOL.in_(symbols)])]
