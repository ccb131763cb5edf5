"""The plan for cancelling orders. It names each one, so that an order placed after the preview is left alone."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime

from bot.desk.markets.pairs import market_of
from bot.desk.markets.price_reader import Prices
from bot.desk.orders import order_cards, queries
from bot.desk.orders.wording import describe, progress
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import LATEST_ARRIVAL, AskTheGate, Draft, ExchangePlan, Outcome, Prepared, Search
from bot.desk.requests.states import State
from bot.desk.team.access import Role
from bot.desk.text.message import counted, text
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError, OutcomeUnknown
from exchanges.model import Market, Order, OrderStatus
from storage.tables import Account, Request
from storage.transaction import Tx

_BATCH = 100
_MOST_LISTED = 25
_MOST_CALLS = 12  # Cancelling by id is safer, so cancel-all is used only beyond this many calls.


class CancelPlan(ExchangePlan):
    kind = "cancel"
    role = Role.TRADER

    orders: dict[str, tuple[str, ...]]  # Ids by symbol.
    held: tuple[str, ...] = ()  # Those that Teller holds, which the pipeline drops without the exchange.

    @property
    def stops_when_frozen(self) -> bool:
        return False

    @property
    def ids(self) -> list[str]:
        return [order_id for ids in self.orders.values() for order_id in ids]

    async def prepare(self, exchange: Exchange, prices: Prices, now: datetime) -> Prepared:
        return Prepared()

    async def send(self, exchange: Exchange, request: Request, ask_the_gate: AskTheGate) -> Outcome:
        errors: dict[str, ExchangeError] = {}
        for index, (symbol, ids) in enumerate(self.orders.items()):
            try:
                if index:
                    await ask_the_gate()
                errors |= await _cancel(exchange, await queries.market_to_send(exchange, symbol), ids, ask_the_gate)
            except ExchangeError as error:
                errors |= dict.fromkeys(ids, error)
        found: dict[str, Order] = {}
        with suppress(ExchangeError, Refusal):  # The answers above stand, even if they cannot be checked.
            found = await self._read_back(exchange)
        doubts = [
            error for id_, error in errors.items() if isinstance(error, OutcomeUnknown) and not _is_closed(found, id_)
        ]
        if doubts:
            return Outcome.unknown(request, str(doubts[0]))
        return self._outcome(request, found, {id_: str(error) for id_, error in errors.items()})

    async def look_up(self, exchange: Exchange, search: Search) -> Outcome:
        found = await self._read_back(exchange)
        still_open = [order_id for order_id in found if not _is_closed(found, order_id)]
        if still_open and search.age < LATEST_ARRIVAL:
            return Outcome.unknown(search.request, f"{counted(len(still_open), 'order')} still open.")
        return self._outcome(search.request, found, dict.fromkeys(still_open, "It is still open. Cancel it again."))

    def remember(self, tx: Tx, request: Request) -> None:
        if request.account_id:
            asked = ((symbol, order_id) for symbol, ids in self.orders.items() for order_id in ids)
            order_cards.retire(tx, request.account_id, (order for order in asked if order[1] in request.exchange_ids))

    async def _read_back(self, exchange: Exchange) -> dict[str, Order]:
        found: dict[str, Order] = {}
        for symbol, ids in self.orders.items():
            found |= await queries.orders_by_id(exchange, await market_of(exchange, symbol), ids)
        return found

    def _outcome(self, request: Request, found: Mapping[str, Order], errors: Mapping[str, str]) -> Outcome:
        """Each order's own status is trusted over the exchange's answer to the cancel."""
        cancelled: dict[str, str] = {}
        missed = []
        for order_id in self.ids:
            order = found.get(order_id)
            if order and order.status is OrderStatus.FILLED:
                missed.append(f"Order {order_id} filled before it could be cancelled.")
            elif order and order.status is not OrderStatus.OPEN:
                cancelled[order_id] = f"Order {order_id}: {progress(order)}"
            elif order_id in errors:
                missed.append(f"Order {order_id}: {errors[order_id]}")
            elif request.state == State.UNKNOWN:
                cancelled[order_id] = (
                    f"Order {order_id} is gone. The exchange does not say if it was cancelled or filled."
                )
            else:
                cancelled[order_id] = f"Order {order_id}: cancel accepted"
        lines = _shortened([*missed, *cancelled.values()])
        if not cancelled:
            return Outcome.failed(request, *lines)
        title = f"Cancelled {len(cancelled)} of {len(self.ids)} orders" if missed else "Cancelled"
        is_unclear = request.state == State.UNKNOWN and len(found) < len(self.ids)
        return Outcome.done(request, "No longer open" if is_unclear and not missed else title, *lines, ids=[*cancelled])


def draft_cancel(
    exchange: Exchange,
    account: Account,
    orders: Sequence[Order],
    caveat: str | None = None,
    held: Mapping[str, str] | None = None,
) -> Draft:
    """`held` describes each held order by its id. Only the first few descriptions are shown."""
    held = held or {}
    symbols = dict.fromkeys(order.symbol for order in orders)
    plan = CancelPlan(
        orders={symbol: tuple(order.id for order in orders if order.symbol == symbol) for symbol in symbols},
        held=tuple(held),
    )
    summary = text(
        f"Cancel {counted(len(orders) + len(held), 'order')} on {account.name} ({exchange.title})",
        *_shortened(
            [
                *(f"{describe(order)} · {order.id}" for order in orders),
                *(f"{what} · {id_}" for id_, what in held.items()),
            ]
        ),
        caveat,
        "This uses the exchange's cancel-all, which also cancels any order placed in that second."
        if any(_takes_blanket_call(exchange, ids) for ids in plan.orders.values())
        else None,
        exact=(*plan.ids, *plan.held[:_MOST_LISTED]),
    )
    return Draft(plan, summary, account)


async def _cancel(
    exchange: Exchange, market: Market, ids: Sequence[str], ask_the_gate: AskTheGate
) -> dict[str, ExchangeError]:
    """Returns the error for each order that the exchange did not agree to cancel."""
    if _takes_blanket_call(exchange, ids) and await _are_all_that_is_open(exchange, market, ids):
        await exchange.cancel_all(market)
        return {}
    errors: dict[str, ExchangeError] = {}
    size = _ids_a_call(exchange)
    for start in range(0, len(ids), size):
        group = ids[start : start + size]
        try:
            if start:
                await ask_the_gate()
            if len(group) > 1:
                errors |= await exchange.cancel_batch(market, group)
            else:
                await exchange.cancel(market, group[0])
        except ExchangeError as error:
            errors |= dict.fromkeys(group, error)
    return errors


def _ids_a_call(exchange: Exchange) -> int:
    return _BATCH if exchange.can(Can.CANCEL_BATCH) else 1


def _takes_blanket_call(exchange: Exchange, ids: Sequence[str]) -> bool:
    return exchange.can(Can.CANCEL_ALL) and len(ids) > _MOST_CALLS * _ids_a_call(exchange)


async def _are_all_that_is_open(exchange: Exchange, market: Market, ids: Sequence[str]) -> bool:
    try:
        return {order.id for order in await exchange.open_orders(market)} <= set(ids)
    except ExchangeError:
        return False


def _is_closed(found: Mapping[str, Order], order_id: str) -> bool:
    return order_id in found and found[order_id].status is not OrderStatus.OPEN


def _shortened(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _MOST_LISTED else [*lines[:_MOST_LISTED], f"and {len(lines) - _MOST_LISTED} more"]
