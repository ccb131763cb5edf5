"""The plan for an order or a ladder: valuing it, sending it, and finding it again after a lost reply."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from pydantic import BaseModel, ConfigDict

from bot.desk.books.portfolio import balance_of
from bot.desk.markets.pairs import market_of
from bot.desk.markets.price_reader import Prices
from bot.desk.orders import queries
from bot.desk.orders.quotes import Quote, Sweep, read_quote
from bot.desk.orders.wording import progress
from bot.desk.requests.plan import (
    RECENT,
    SURELY_ARRIVED,
    Appraisal,
    AskTheGate,
    Baseline,
    ExchangePlan,
    Outcome,
    Prepared,
    Search,
    account_of,
    exchange_time,
)
from bot.desk.team.access import Role
from bot.desk.text.numbers import plain, show
from exchanges.base import Can, Exchange
from exchanges.errors import NotFound, NotSent, OutcomeUnknown, Refused
from exchanges.model import ZERO, Market, NewOrder, Order, Side, TimeInForce
from storage.tables import PlacedOrder, Request
from storage.transaction import Tx


class Rung(BaseModel):
    """One order, as in `NewOrder`."""

    model_config = ConfigDict(frozen=True)

    price: Decimal | None = None
    size: Decimal | None = None
    total: Decimal | None = None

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

    @property
    def is_market_order(self) -> bool:
        return self.rungs[0].price is None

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
        previewed = self.previewed_price if self.is_market_order else None
        if self.side is Side.BUY:
            return Appraisal(quote.quote_price.value_of(total), quote.for_the_band(Side.BUY, max(worsts), previewed))
        return Appraisal(quote.base_price.value_of(size), quote.for_the_band(Side.SELL, min(worsts), previewed))

    async def prepare(self, exchange: Exchange, prices: Prices, now: datetime) -> Prepared:
        market = await market_of(exchange, self.symbol)
        quote, baseline = await asyncio.gather(
            read_quote(exchange, prices, market, self.side, with_book=self.is_market_order),
            self._baseline(exchange, market, now),
        )
        return Prepared(baseline, self.appraise(quote))

    async def send(self, exchange: Exchange, request: Request, ask_the_gate: AskTheGate) -> Outcome:
        market = await queries.market_to_send(exchange, self.symbol)
        orders = [self._new_order(request, index) for index in range(len(self.rungs))]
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
        known = request.exchange_ids
        by_client_id = exchange.can(Can.CLIENT_IDS)
        found = await (self._by_client_id if by_client_id else self._by_likeness)(exchange, market, search)
        ids = [*known, *(order.id for order in found)]
        sent = request.parts_sent or len(self.rungs)
        if len(ids) == sent:
            note = f"It did go through, and is {progress(found[0])}." if len(self.rungs) == 1 else None
            return self._placed(request, ids, note)
        if by_client_id and search.age > SURELY_ARRIVED and search.is_recent:
            absent = "The exchange has no record of it, so it was not placed."
            return self._placed(request, ids, absent) if ids else Outcome.failed(request, absent, "You can ask again.")
        hint = await self._balance_hint(exchange, market, search.baseline)
        lines = self._rung_lines(ids, sent) or ["No order on the exchange is clearly this one."]
        return Outcome.unknown(request, *lines, hint, ids=ids)

    def fingerprints(self) -> list[str]:
        amounts = ((rung.price, rung.size, rung.total) for rung in self.rungs)
        return [" ".join([self.symbol, self.side, *(plain(amount or ZERO) for amount in three)]) for three in amounts]

    def remember(self, tx: Tx, request: Request) -> None:
        account = account_of(tx, request)
        queries.note_markets(tx, account.id, [self.symbol])
        for order_id in request.exchange_ids:
            tx.put(PlacedOrder(account_id=account.id, symbol=self.symbol, order_id=order_id, request_id=request.id))

    def _new_order(self, request: Request, index: int) -> NewOrder:
        rung = self.rungs[index]
        return NewOrder(
            side=self.side,
            client_id=f"{request.id}{index:02}",
            price=rung.price,
            size=rung.size,
            total=rung.total,
            time_in_force=self.time_in_force,
        )

    def _placed(self, request: Request, ids: Sequence[str], *notes: str | None) -> Outcome:
        if len(self.rungs) > 1:
            title = "Ladder placed" if len(ids) == len(self.rungs) else "Ladder only partly placed"
            return Outcome.done(request, title, *self._rung_lines(ids, len(ids)), *notes, ids=ids)
        price = self.rungs[0].price
        terms = f"Limit {show(price)} on {self.symbol}" if price else f"At the market on {self.symbol}"
        return Outcome.done(request, "Order placed", terms, f"Order {ids[0]}", *notes, ids=ids)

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

    async def _baseline(self, exchange: Exchange, market: Market, now: datetime) -> Baseline:
        if exchange.can(Can.CLIENT_IDS):
            return Baseline()

        async def balance() -> Decimal | None:
            has_history = exchange.can(Can.PAST_ORDERS)
            return None if has_history else balance_of(await exchange.balances(), market.base).total

        since, orders, held = await asyncio.gather(
            exchange_time(exchange), queries.recent_orders(exchange, market, now - RECENT), balance()
        )
        alike = [order.id for order in orders if any(self._matches(rung, order) for rung in self.rungs)]
        return Baseline(since=since, ids=alike, balance=held)

    async def _by_client_id(self, exchange: Exchange, market: Market, search: Search) -> list[Order]:
        found = []
        for index in self._in_doubt(search.request):
            try:
                found.append(
                    await exchange.order_by_client_id(market, self._new_order(search.request, index).client_id)
                )
            except NotFound:
                break
        return found

    async def _by_likeness(self, exchange: Exchange, market: Market, search: Search) -> list[Order]:
        orders = {order.id: order for order in await queries.recent_orders(exchange, market, search.since - RECENT)}
        found = []
        for index in self._in_doubt(search.request):
            client_id = self._new_order(search.request, index).client_id
            tagged = [order.id for order in orders.values() if client_id in (order.client_id or "")]
            alike = [(order.id, order.time) for order in orders.values() if self._matches(self.rungs[index], order)]
            if (own_id := tagged[0] if tagged else search.own_id_among(self.fingerprints()[index], alike)) is None:
                break
            found.append(orders[own_id])
        return found

    def _in_doubt(self, request: Request) -> range:
        return range(len(request.exchange_ids), request.parts_sent or len(self.rungs))

    def _matches(self, rung: Rung, order: Order) -> bool:
        return order.side is self.side and rung.looks_like(order)

    async def _balance_hint(self, exchange: Exchange, market: Market, baseline: Baseline) -> str | None:
        if baseline.balance is None:
            return None
        change = balance_of(await exchange.balances(), market.base).total - baseline.balance
        if not change:
            return f"This exchange does not list filled orders. The {market.base} balance has not changed."
        moved = f"The {market.base} balance {'rose' if change > 0 else 'fell'} by {show(abs(change))}"
        return f"This exchange does not list filled orders. {moved}, so it may have filled at once."
