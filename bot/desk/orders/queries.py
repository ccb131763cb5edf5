"""Finds an account's orders, on APIs that mostly want to be told the pair first."""

import asyncio
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import zip_longest

from sqlmodel import col

from bot.desk.books.portfolio import balance_of
from bot.desk.markets.pairs import USDT, market_of
from bot.desk.refusal import Refusal
from bot.desk.team import access
from bot.desk.text.numbers import round_down
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError, NotSent
from exchanges.model import ZERO, Balance, Fill, Market, Order, PartialList, why_partial
from storage.tables import Account, KnownMarket, PlacedOrder, Request
from storage.transaction import Tx

CASH = (USDT, "USDC", "USD", "EUR", "FDUSD", "GBP")  # The most common quote coins.
_MOST_KNOWN = 100


def known_markets(tx: Tx, account_id: str) -> list[str]:
    """The most recently used first."""
    recent = col(KnownMarket.used_at).desc()
    return [
        row.symbol
        for row in tx.all(KnownMarket, KnownMarket.account_id == account_id, order_by=recent, limit=_MOST_KNOWN)
    ]


def note_markets(tx: Tx, account_id: str, symbols: Iterable[str]) -> None:
    if tx.get(Account, account_id):
        for symbol in set(symbols):
            tx.put(KnownMarket(account_id=account_id, symbol=symbol, used_at=tx.now))


def placed_symbols(tx: Tx, account_id: str, order_ids: Sequence[str]) -> set[str]:
    placed = tx.all(PlacedOrder, PlacedOrder.account_id == account_id, col(PlacedOrder.order_id).in_(order_ids))
    return {order.symbol for order in placed}


def placing_request(tx: Tx, account_id: str, symbol: str, order_id: str) -> Request | None:
    """Ids can repeat across pairs, so the pair must match too, unless the order's pair is delisted."""
    if "/" in symbol:
        placed = tx.get(PlacedOrder, account_id, symbol, order_id)
    else:
        placed = tx.first(PlacedOrder, PlacedOrder.account_id == account_id, PlacedOrder.order_id == order_id)
    return tx.get(Request, placed.request_id) if placed else None


def who_placed(tx: Tx, account_id: str, order: Order) -> str | None:
    request = placing_request(tx, account_id, order.symbol, order.id)
    return access.name_of(tx, request.author_id) if request else None


def likely_markets(markets: Mapping[str, Market], known: Sequence[str], balances: Iterable[Balance]) -> list[Market]:
    """Where an account has probably traded: the markets that it is known to use, then each of its coins' likeliest."""
    coins = [balance.coin for balance in balances if not balance.form_of]
    used = (markets[symbol].quote for symbol in known if symbol in markets)
    quotes = dict.fromkeys([*used, *(coin for coin in CASH if coin in coins), USDT, *coins])

    def pairs_of(coin: str, against: Iterable[str]) -> list[str]:
        return [symbol for quote in against if (symbol := f"{coin}/{quote}") in markets]

    choices = (pairs_of(coin, quotes) or pairs_of(coin, () if coin in CASH else (*CASH, "BTC")) for coin in coins)
    symbols = dict.fromkeys([*known, *(symbol for rank in zip_longest(*choices) for symbol in rank)])
    return [markets[symbol] for symbol in symbols if symbol in markets]


async def recent_orders(exchange: Exchange, market: Market, since: datetime) -> list[Order]:
    """Open orders and, where the exchange lists them, those placed since and closed. Oldest first."""

    async def past() -> list[Order]:
        return await exchange.past_orders(market, since) if exchange.can(Can.PAST_ORDERS) else []

    still_open, closed = await asyncio.gather(exchange.open_orders(market), past())
    orders = sorted({one.id: one for one in (*still_open, *closed)}.values(), key=lambda order: order.time or since)
    reason = why_partial(still_open) or why_partial(closed)
    return PartialList(orders, reason) if reason else orders


async def orders_by_id(exchange: Exchange, market: Market, ids: Collection[str]) -> dict[str, Order]:
    """Those of the orders that can be found, open or not."""
    found = {order.id: order for order in await exchange.open_orders(market) if order.id in ids}
    if missing := [order_id for order_id in ids if order_id not in found]:
        if exchange.can(Can.GET_ORDER):
            found |= {order.id: order for order in await exchange.orders(market, missing)}
        elif exchange.can(Can.PAST_ORDERS):
            found |= {order.id: order for order in await exchange.past_orders(market) if order.id in ids}
    return found


async def market_to_send(exchange: Exchange, symbol: str) -> Market:
    """Reads the markets first, so that a failure there is not mistaken for a failure of the next call."""
    try:
        return await market_of(exchange, symbol)
    except (ExchangeError, Refusal) as error:
        raise NotSent(str(error)) from None


async def size_received(exchange: Exchange, market: Market, buy: Order) -> Decimal:
    """What a buy brought in after fees, as far as it is still free. That also allows for a fee that is not stated."""
    charged: Sequence[Order | Fill] = [buy]
    if not buy.fee_coin and exchange.can(Can.FILLS):
        charged = [fill for fill in await exchange.fills(market, buy.time) if fill.order_id == buy.id]
    fee = sum((one.fee or ZERO for one in charged if one.fee_coin == market.base), ZERO)
    free = balance_of(await exchange.balances(), market.base).free
    return round_down(min(buy.filled - fee, free), market.size_step)
