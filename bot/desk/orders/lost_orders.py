"""Finds orders again after a lost reply: by client id where the exchange has them, and otherwise by likeness."""

import asyncio
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from bot.desk.books.portfolio import balance_of
from bot.desk.orders import queries
from bot.desk.requests.plan import RECENT, Baseline, Search, exchange_time
from bot.desk.text.numbers import plain, show
from exchanges.base import Can, Exchange
from exchanges.errors import NotFound
from exchanges.model import ZERO, Market, NewOrder, Order


def fingerprint(symbol: str, order: NewOrder) -> str:
    """Orders with equal fingerprints look alike on the exchange."""
    return " ".join([symbol, order.side, *(plain(amount or ZERO) for amount in (order.price, order.size, order.total))])


async def read_baseline(
    exchange: Exchange, market: Market, orders: Sequence[NewOrder] | None, now: datetime
) -> Baseline:
    """Just before sending, so that an older look-alike is not later taken for one of these, or of any if `None`."""
    if exchange.can(Can.CLIENT_IDS):
        return Baseline()

    async def balance() -> Decimal | None:
        has_history = exchange.can(Can.PAST_ORDERS)
        return None if has_history else balance_of(await exchange.balances(), market.base).total

    since, recent, held = await asyncio.gather(
        exchange_time(exchange), queries.recent_orders(exchange, market, now - RECENT), balance()
    )
    terms = {(order.side, order.price) for order in orders or ()}  # Of any size, as an amendment's is not known yet.
    alike = [listed.id for listed in recent if orders is None or (listed.side, listed.price) in terms]
    return Baseline(since=since, ids=alike, balance=held)


async def find(exchange: Exchange, market: Market, lost: Sequence[NewOrder], search: Search) -> list[Order]:
    """In the order in which they were sent, up to the first that cannot be found."""
    if exchange.can(Can.CLIENT_IDS):
        return await _by_client_id(exchange, market, lost)
    return await _by_likeness(exchange, market, lost, search)


async def balance_hint(exchange: Exchange, market: Market, baseline: Baseline) -> str | None:
    if baseline.balance is None:
        return None
    change = balance_of(await exchange.balances(), market.base).total - baseline.balance
    if not change:
        return f"This exchange does not list filled orders. The {market.base} balance has not changed."
    moved = f"The {market.base} balance {'rose' if change > 0 else 'fell'} by {show(abs(change))}"
    return f"This exchange does not list filled orders. {moved}, so it may have filled at once."


async def _by_client_id(exchange: Exchange, market: Market, lost: Sequence[NewOrder]) -> list[Order]:
    found = []
    for order in lost:
        try:
            found.append(await exchange.order_by_client_id(market, order.client_id))
        except NotFound:
            break
    return found


async def _by_likeness(exchange: Exchange, market: Market, lost: Sequence[NewOrder], search: Search) -> list[Order]:
    recent = {listed.id: listed for listed in await queries.recent_orders(exchange, market, search.since - RECENT)}
    found = []
    for order in lost:
        tagged = [listed.id for listed in recent.values() if order.client_id in (listed.client_id or "")]
        alike = [(listed.id, listed.time) for listed in recent.values() if _looks_like(order, listed)]
        if (own_id := tagged[0] if tagged else search.own_id_among(fingerprint(market.symbol, order), alike)) is None:
            break
        found.append(recent[own_id])
    return found


def _looks_like(order: NewOrder, listed: Order) -> bool:
    has_the_amount = listed.total == order.total if order.total else listed.size == order.size
    has_the_prices = (listed.price, listed.trigger_price) == (order.price, order.trigger_price)
    return listed.side is order.side and has_the_prices and has_the_amount
