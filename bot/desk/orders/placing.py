"""The plan for an order or a ladder: valuing it, sending it, and saying what came of it."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from pydantic import BaseModel, ConfigDict

from bot.desk.markets.pairs import market_of
from bot.desk.markets.price_reader import Prices
from bot.desk.orders import lost_orders, queries
from bot.desk.orders.quotes import Quote, Sweep, read_quote
from bot.desk.orders.stops.triggers import Triggers
from bot.desk.orders.wording import progress
from bot.desk.requests.plan import (
    SURELY_ARRIVED,
    Appraisal,
    AskTheGate,
    ExchangePlan,
    Outcome,
    Prepared,
    Search,
    account_of,
)
from bot.desk.requests.states import State
from bot.desk.team.access import Role
from bot.desk.text.numbers import show
from exchanges.base import Can, Exchange
from exchanges.errors import NotSent, OutcomeUnknown, Refused
from exchanges.model import ZERO, NewOrder, Order, Side, TimeInForce
from storage.tables import PlacedOrder, Request
from storage.transaction import Tx


class Rung(BaseModel):
    """One order, as in `NewOrder`."""

    model_config = ConfigDict(frozen=True)

    price: Decimal | None = None
    size: Decimal | None = None
    total: Decimal | None = None
    trigger: Decimal | None = None

    def looks_like(self, order: Order) -> bool:
        return order.price == self.price and (order.total == self.total if self.total else order.size == self.size)


class OrderPlan(ExchangePlan):
    kind = "order"
    role = Role.TRADER

    symbol: str
    side: Side
    rungs: tuple[Rung, ...]
    time_in_force: TimeInForce = TimeInForce.GTC
    previewed_price: Decimal
    triggers: Triggers | None = None  # With these Teller holds the order. A rung's price is then its stop's limit.
    most_spent: Decimal | None = None  # By a held buy, in the quote coin.
    how_fired: tuple[str, ...] = ()  # Set as a held order is sent, when its rung becomes what is really sent.

    @property
    def is_market_order(self) -> bool:
        return self.rungs[0].price is None

    @property
    def exchange_stop(self) -> str | None:
        """Its terms, if it is a stop that the exchange holds."""
        rung = self.rungs[0]
        if not (rung.trigger and rung.price and rung.size):
            return None
        return (
            f"{self.side.title()} {show(rung.size)} {self.symbol}, stop {show(rung.trigger)}, limit {show(rung.price)}"
        )

    def appraise(self, quote: Quote) -> Appraisal:
        """What leaves the account counts, so a sale is worth what its coins are, at whatever price it is made."""
        total = size = ZERO
        worsts = []
        for rung in self.rungs:
            if rung.price:
                sweep = Sweep(rung.size or ZERO, (rung.size or ZERO) * rung.price, rung.price)
            else:
                sweep = quote.sweep(self.side, size=rung.size, total=rung.total)
            total, size = total + (rung.total or sweep.total), size + sweep.size
            worsts.append(sweep.worst_price)
        previewed = self.previewed_price if self.is_market_order and not self.triggers else None
        if self.side is Side.BUY:
            value, worst = quote.quote_price.value_of(total), max(worsts)
        else:
            value, worst = quote.base_price.value_of(size), min(worsts)
        return Appraisal(value, quote.for_the_band(self.side, worst, previewed, self.rungs[0].trigger))

    async def prepare(self, exchange: Exchange, prices: Prices, now: datetime) -> Prepared:
        market = await market_of(exchange, self.symbol)
        quote, baseline = await asyncio.gather(
            read_quote(exchange, prices, market, self.side, with_book=self.is_market_order),
            lost_orders.read_baseline(exchange, market, self._new_orders(), now),
        )
        return Prepared(baseline, self.appraise(quote))

    async def send(self, exchange: Exchange, request: Request, ask_the_gate: AskTheGate) -> Outcome:
        market = await queries.market_to_send(exchange, self.symbol)
        orders = self._new_orders(request.id)
        if len(orders) > 1 and exchange.can(Can.PLACE_BATCH):
            return self._placed(request, await exchange.place_batch(market, orders))
        ids: list[str] = []
        for order in orders:
            try:
                if ids:
                    await ask_the_gate()
                ids.append(await exchange.place(market, order))
            except (Refused, NotSent) as error:
                if not ids:
                    raise
                return self._placed(request, ids, str(error))
            except OutcomeUnknown as error:
                outcome = Outcome.unknown(request, str(error), *self._rung_lines(ids, len(ids) + 1), ids=ids)
                return replace(outcome, parts_sent=len(ids) + 1)
        return self._placed(request, ids)

    async def look_up(self, exchange: Exchange, search: Search) -> Outcome:
        request, market = search.request, await market_of(exchange, self.symbol)
        known, sent = request.exchange_ids, request.parts_sent or len(self.rungs)
        found = await lost_orders.find(exchange, market, self._new_orders(request.id)[len(known) : sent], search)
        ids = [*known, *(order.id for order in found)]
        if len(ids) == sent:
            note = f"It did go through, and is {progress(found[0])}." if len(self.rungs) == 1 else None
            return self._placed(request, ids, note)
        if exchange.can(Can.CLIENT_IDS) and search.age > SURELY_ARRIVED and search.is_recent:
            absent = "The exchange has no record of it, so it was not placed."
            return self._placed(request, ids, absent) if ids else Outcome.failed(request, absent, "You can ask again.")
        hint = await lost_orders.balance_hint(exchange, market, search.baseline)
        lines = self._rung_lines(ids, sent) or ["No order on the exchange is clearly this one."]
        return Outcome.unknown(request, *lines, hint, ids=ids)

    def fingerprints(self) -> list[str]:
        return [lost_orders.fingerprint(self.symbol, order) for order in self._new_orders()]

    def value_sent(self, request: Request) -> Decimal | None:
        """The rungs of a ladder that were never placed do not count."""
        sent = len(request.exchange_ids) if request.state == State.DONE else request.parts_sent
        if not (request.value and sent and sent < len(self.rungs)):
            return request.value
        leaving = [(rung.size or ZERO) * ((rung.price or ZERO) if self.side is Side.BUY else 1) for rung in self.rungs]
        return request.value * sum(leaving[:sent], ZERO) / sum(leaving, ZERO)

    def remember(self, tx: Tx, request: Request) -> None:
        account = account_of(tx, request)
        queries.note_markets(tx, account.id, [self.symbol])
        for order_id in request.exchange_ids:
            tx.put(
                PlacedOrder(
                    account_id=account.id,
                    symbol=self.symbol,
                    order_id=order_id,
                    request_id=request.id,
                    standing_stop=self.exchange_stop,
                )
            )

    def _new_orders(self, request_id: str = "") -> list[NewOrder]:
        """Without the request's id they serve only for comparing."""
        return [
            NewOrder(
                side=self.side,
                client_id=f"{request_id}{index:02}",
                price=rung.price,
                size=rung.size,
                total=rung.total,
                time_in_force=self.time_in_force,
                trigger_price=rung.trigger,
            )
            for index, rung in enumerate(self.rungs)
        ]

    def _placed(self, request: Request, ids: Sequence[str], *notes: str | None) -> Outcome:
        if len(self.rungs) > 1:
            title = "Ladder placed" if len(ids) == len(self.rungs) else "Ladder only partly placed"
            return Outcome.done(request, title, *self._rung_lines(ids, len(ids)), *notes, ids=ids)
        if self.exchange_stop:
            lines = self.exchange_stop, "The exchange holds it.", f"Order {ids[0]}"
            return Outcome.done(request, "Stop placed", *lines, *notes, ids=ids)
        price = self.rungs[0].price
        terms = f"Limit {show(price)} on {self.symbol}" if price else f"At the market on {self.symbol}"
        return Outcome.done(request, "Order placed", *self.how_fired, terms, f"Order {ids[0]}", *notes, ids=ids)

    def _rung_lines(self, ids: Sequence[str], maybe_sent: int) -> list[str]:
        """Rungs go out in order and stop at the first fault, so those with ids are always the first."""
        if len(self.rungs) == 1:
            return []
        fates = [f"order {order_id}" for order_id in ids]
        fates += ["unknown"] * (maybe_sent - len(ids)) + ["not placed"] * (len(self.rungs) - maybe_sent)
        return [
            f"{show(rung.size or ZERO)} at {show(rung.price or ZERO)}: {fate}"
            for rung, fate in zip(self.rungs, fates, strict=True)
        ]
