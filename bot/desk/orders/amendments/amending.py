"""The plan for amending an order: by the exchange's own edit, or else by a cancel and then a new order."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from sqlmodel import col

from bot.desk.markets.pairs import market_of
from bot.desk.markets.price_reader import Prices
from bot.desk.orders import order_cards, queries
from bot.desk.orders.placing import OrderPlan, Rung
from bot.desk.orders.quotes import Quote
from bot.desk.orders.wording import progress
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import SURELY_ARRIVED, Appraisal, AskTheGate, Outcome, Prepared, Search
from bot.desk.requests.states import IN_DOUBT, State, summary_of
from bot.desk.text.message import text
from bot.desk.text.numbers import round_down, show
from exchanges.base import Exchange
from exchanges.errors import ExchangeError, NotSent, OutcomeUnknown, Refused
from exchanges.model import ZERO, Market, Order, OrderStatus
from storage.tables import Request
from storage.transaction import Tx

_PAUSES = (0, 0.25, 0.5, 1, 2, 4)  # Seconds before each look at an order that is being cancelled.
_NEITHER_HALF, _ONLY_THE_CANCEL = 0, 1  # As `parts_sent`.
_NOTHING_PLACED = "No new order was placed."


class AmendPlan(OrderPlan):
    """To the gate, the limits and the watcher it is an order. Its one rung is what was left to trade at the preview."""

    amends: str  # The order's id.
    old: Rung  # Its terms at the preview.
    new_size: Decimal  # With what has filled.
    is_edit: bool  # The exchange's own, in one call.
    counted_share: Decimal = ZERO  # How much of its value the daily limit has counted already, from 0 to 1.
    counted_by: tuple[str, ...] = ()  # The requests under which it did.
    counted_until: datetime | None = None

    @property
    def price(self) -> Decimal:
        return self.rungs[0].price or ZERO

    def appraise(self, quote: Quote) -> Appraisal:
        whole = super().appraise(quote)
        if whole.value is None or whole.trade is None:
            return whole
        trade = whole.trade.model_copy(update={"whole_value": whole.value})
        return Appraisal(whole.value * (1 - self.counted_share), trade)

    def check_still_applies(self, tx: Tx, request: Request) -> None:
        """Only one transaction writes at a time, so of two amendments of an order only one can begin sending."""
        if self.counted_until and self.counted_until <= tx.now:
            raise Refusal(f"Order {self.amends} has since stopped counting against the daily limit. Ask again.")
        is_rival = (col(Request.plan)["amends"].as_string() == self.amends, Request.id != request.id)
        is_sent = (Request.account_id == request.account_id, col(Request.sent_at).is_not(None))
        for other in tx.all(Request, *is_sent, *is_rival, Request.state != State.FAILED):
            if other.plan["symbol"] != self.symbol:
                continue
            if other.state in IN_DOUBT:
                raise Refusal(f"Another amendment of order {self.amends} is not settled yet. See /pending.")
            if not other.plan["is_edit"] or (other.sent_at and other.sent_at >= request.created_at):
                raise Refusal(f"Order {self.amends} has been amended meanwhile. See /orders.")

    async def prepare(self, exchange: Exchange, prices: Prices, now: datetime) -> Prepared:
        market = await market_of(exchange, self.symbol)
        prepared, order = await asyncio.gather(super().prepare(exchange, prices, now), self._read(exchange, market))
        if order is None or order.status is not OrderStatus.OPEN:
            raise Refusal(f"Order {self.amends} is no longer open{f': {progress(order)}' if order else ''}.")
        if not self.old.looks_like(order):
            raise Refusal(f"Order {self.amends} has changed since the preview. See /orders.")
        if not self._rest_after(order, market):
            raise Refusal(self._too_little_left(order))
        return prepared

    async def send(self, exchange: Exchange, request: Request, ask_the_gate: AskTheGate) -> Outcome:
        market = await queries.market_to_send(exchange, self.symbol)
        if self.is_edit:
            new_id = await exchange.amend(
                market, self.amends, price=self.price, size=self.new_size, client_id=request.id
            )
            return self._amended(request, new_id)
        try:
            await exchange.cancel(market, self.amends)
        except OutcomeUnknown as error:
            return self._cancel_in_doubt(request, str(error))
        order = await self._once_closed(exchange, market)
        if order is None:
            return self._cancel_in_doubt(request, "The exchange took the cancel, but does not show the order as ended.")
        if not (rest := self._rest_after(order, market)):
            return self._not_replaced(request, order, self._too_little_left(order))
        try:
            await ask_the_gate()
            placed = await rest.send(exchange, request, ask_the_gate)
        except (Refused, NotSent) as error:
            return self._not_replaced(request, order, str(error))
        return self._replaced(request, order, rest, placed)

    async def look_up(self, exchange: Exchange, search: Search) -> Outcome:
        request, market = search.request, await market_of(exchange, self.symbol)
        order = await self._read(exchange, market)
        if self.is_edit and order and (order.price, order.size) == (self.price, self.new_size):
            return self._amended(request, order.id, f"It did go through, and is {progress(order)}.")
        is_overdue, is_cancel_alone = search.age > SURELY_ARRIVED, request.parts_sent == _ONLY_THE_CANCEL
        if order is None:
            gone = f"Order {self.amends} is gone, and the exchange does not say how much of it had filled."
            if is_cancel_alone and is_overdue:
                return Outcome.failed(request, gone, _NOTHING_PLACED)
            return Outcome.unknown(request, gone)
        if order.status is OrderStatus.OPEN:
            stands = f"Order {self.amends} is still open, on its old terms."
            if is_overdue:  # Should it be cancelled after all, the watcher must not take that for old news.
                return replace(Outcome.failed(request, stands), parts_sent=_NEITHER_HALF)
            return Outcome.unknown(request, stands)
        if self.is_edit:
            ended = f"Order {self.amends} has ended on its old terms: {progress(order)}."
            is_sure = order.status is OrderStatus.FILLED  # A cancelled one may live on under a new id.
            return Outcome.failed(request, ended) if is_sure else Outcome.unknown(request, ended)
        if is_cancel_alone or not (rest := self._rest_after(order, market)):
            return self._not_replaced(request, order)
        return self._replaced(request, order, rest, await rest.look_up(exchange, search))

    def remember(self, tx: Tx, request: Request) -> None:
        if request.account_id and request.exchange_ids:  # From here on, the amendment's own card has the buttons.
            order_cards.retire(tx, request.account_id, [(self.symbol, self.amends)])
        super().remember(tx, request)

    async def _read(self, exchange: Exchange, market: Market) -> Order | None:
        return (await queries.orders_by_id(exchange, market, [self.amends])).get(self.amends)

    async def _once_closed(self, exchange: Exchange, market: Market) -> Order | None:
        """An order can still fill after its cancel is accepted. Only its closed record says how much did."""
        for pause in _PAUSES:
            await asyncio.sleep(pause)
            with suppress(ExchangeError):
                if (order := await self._read(exchange, market)) and order.status is not OrderStatus.OPEN:
                    return order
        return None

    def _rest_after(self, order: Order, market: Market) -> OrderPlan | None:
        """The order that makes up the new total, unless too little is left. It is never larger than was previewed."""
        size = min(round_down(max(ZERO, self.new_size - order.filled), market.size_step), self.rungs[0].size or ZERO)
        if order.status is OrderStatus.FILLED or not size:
            return None
        if size < market.min_size or size * self.price < market.min_total:
            return None
        terms = self.model_dump(include=set(OrderPlan.model_fields))
        return OrderPlan.model_validate(terms | {"rungs": [Rung(price=self.price, size=size)]})

    def _too_little_left(self, order: Order) -> str:
        return f"With {show(order.filled)} filled, too little of the new total of {show(self.new_size)} is left."

    def _amended(self, request: Request, order_id: str, *notes: str | None, size: Decimal | None = None) -> Outcome:
        terms = f"{show(size or self.new_size)} {self.symbol} at {show(self.price)}"
        return Outcome.done(request, "Order amended", terms, f"Order {order_id}", *notes, ids=[order_id])

    def _replaced(self, request: Request, order: Order, rest: OrderPlan, second_half: Outcome) -> Outcome:
        first_half = f"Order {order.id}: {progress(order)}"
        if second_half.state is State.FAILED:
            return self._not_replaced(request, order)
        if second_half.state is State.UNKNOWN:
            doubt = second_half.text.plus(first_half, "What is unknown is whether the new order was placed.")
            return Outcome(State.UNKNOWN, doubt)
        return self._amended(request, second_half.exchange_ids[0], first_half, size=rest.rungs[0].size)

    def _not_replaced(self, request: Request, order: Order, why: str | None = None) -> Outcome:
        if order.status is OrderStatus.FILLED:
            return Outcome.failed(request, f"Order {order.id} filled before it could be amended.", _NOTHING_PLACED)
        message = text(
            "Order cancelled, but not replaced",
            summary_of(request).title,
            f"Order {order.id}: {progress(order)}",
            why,
            f"{_NOTHING_PLACED} Use /{self.side} if you still want one.",
        )
        return Outcome(State.FAILED, message, parts_sent=_ONLY_THE_CANCEL)

    def _cancel_in_doubt(self, request: Request, why: str) -> Outcome:
        doubt = Outcome.unknown(request, why, f"Order {self.amends} may be cancelled. {_NOTHING_PLACED}")
        return replace(doubt, parts_sent=_ONLY_THE_CANCEL)
