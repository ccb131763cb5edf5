"""Finds an account's orders, on APIs that mostly want to be told the pair first."""

import asyncio
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal

from sqlmodel import col

from bot.desk.markets import USDT, by_prominence, market_of
from bot.desk.refusal import Refusal
from bot.desk.team import access
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError, NotFound, NotSent
from exchanges.model import ZERO, Balance, Market, Order, Side
from storage.tables import Account, KnownMarket, PlacedOrder, Request
from storage.transaction import Tx

_MOST_KNOWN = 30
_AT_ONCE = 3
_ROUNDING = Decimal("1e-6")  # The share of what orders hold that rounding can leave unexplained.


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


def placing_request(tx: Tx, account_id: str, order: Order) -> Request | None:
    placed = tx.get(PlacedOrder, account_id, order.symbol, order.id)
    return tx.get(Request, placed.request_id) if placed else None


def who_placed(tx: Tx, account_id: str, order: Order) -> str | None:
    request = placing_request(tx, account_id, order)
    return access.name_of(tx, request.author_id) if request else None


def likely_markets(markets: Mapping[str, Market], known: Iterable[str], balances: Iterable[Balance]) -> list[Market]:
    """Where an account has probably traded: the markets that it is known to use, and its coins against USDT."""
    symbols = dict.fromkeys([*known, *(f"{balance.coin}/{USDT}" for balance in balances)])
    return [markets[symbol] for symbol in symbols if symbol in markets]


class Scan:
    """Asks market after market for open orders, until they explain every amount that the account has on hold."""

    def __init__(
        self,
        markets: Mapping[str, Market],
        balances: Sequence[Balance],
        known: Sequence[str],
        slack: Decimal = _ROUNDING,
    ) -> None:
        self.orders: list[Order] = []
        self._slack = slack
        self._held = {balance.coin: balance.held for balance in balances}
        self._explained: dict[str, Decimal] = dict.fromkeys(self._held, ZERO)
        likely = {market.symbol: rank for rank, market in enumerate(likely_markets(markets, known, ()))}
        self._unasked = sorted(
            by_prominence(markets.values()),
            key=lambda market: (
                likely.get(market.symbol, len(likely)),
                not self._held.get(market.base) or market.base == USDT,
                market.base not in self._held,
            ),
        )

    @property
    def is_complete(self) -> bool:
        return not self._next()

    @property
    def unexplained(self) -> dict[str, Decimal]:
        """Negative where the orders hold more than was to be explained."""
        left = {coin: held - self._explained[coin] for coin, held in self._held.items()}
        return {coin: amount for coin, amount in left.items() if abs(amount) > self._explained[coin] * self._slack}

    async def run(self, exchange: Exchange, seconds: float | None = None) -> None:
        """With a time limit it may stop short, and can be run again."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while markets := self._next():
                    await asyncio.gather(*(self._ask(exchange, market) for market in markets))

    async def _ask(self, exchange: Exchange, market: Market) -> None:
        try:
            orders = await exchange.open_orders(market)
        except NotFound:  # Listed, but closed.
            orders = []
        self._unasked.remove(market)
        self.orders += orders
        for order in orders:
            coin, amount = (
                (market.quote, order.remaining * (order.price or ZERO))
                if order.side is Side.BUY
                else (market.base, order.remaining)
            )
            self._explained[coin] = self._explained.get(coin, ZERO) + amount

    def _next(self) -> list[Market]:
        open_coins = {coin for coin, amount in self.unexplained.items() if amount > 0}
        return [market for market in self._unasked if {market.base, market.quote} & open_coins][:_AT_ONCE]


async def start_scan(exchange: Exchange, known: Sequence[str]) -> Scan:
    markets, balances = await asyncio.gather(exchange.markets(), exchange.balances())
    return Scan(markets, balances, known)


async def recent_orders(exchange: Exchange, market: Market, since: datetime) -> list[Order]:
    """Open orders and, where the exchange lists them, those placed since and closed. Oldest first."""

    async def past() -> list[Order]:
        return await exchange.past_orders(market, since) if exchange.can(Can.PAST_ORDERS) else []

    still_open, closed = await asyncio.gather(exchange.open_orders(market), past())
    return sorted({order.id: order for order in (*still_open, *closed)}.values(), key=lambda order: order.time or since)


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
    """A failure to read the market list must not pass for a failure of the call that comes after it."""
    try:
        return await market_of(exchange, symbol)
    except (ExchangeError, Refusal) as error:
        raise NotSent(str(error)) from None
