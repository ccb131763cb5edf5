"""Finds an account's open orders without being told the pair, from the funds that they hold."""

import asyncio
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice

from bot.desk.markets.pairs import by_prominence
from bot.desk.orders.queries import CASH
from bot.desk.orders.wording import coins_of
from exchanges.base import Can, Exchange
from exchanges.errors import NotFound
from exchanges.model import ZERO, Balance, Market, Order, Side, why_partial

_AT_ONCE = 3
_ROUNDING = Decimal("1e-6")  # The share of what orders hold that rounding can leave unexplained.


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
        self.why_partial: str | None = None
        self._slack = slack
        self._held = {balance.coin: balance.held for balance in balances}
        self._explained: dict[str, Decimal] = dict.fromkeys(self._held, ZERO)
        likely = {symbol: rank for rank, symbol in enumerate(dict.fromkeys(known))}
        self.closed: list[str] = []  # The pairs that the exchange lists, but will not be asked about.
        on_hold = {coin for coin, held in self._held.items() if held}
        self._unasked = sorted(
            by_prominence(market for market in markets.values() if market.base in on_hold or market.quote in on_hold),
            key=lambda market: (
                likely.get(market.symbol, len(likely)),
                market.base not in on_hold or market.base in CASH,
                market.base not in self._held,
                market.quote not in self._held,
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
                if exchange.can(Can.ALL_OPEN_ORDERS) and self._next():
                    self._count(await exchange.open_orders(None))
                    self._unasked = []
                while markets := self._next():
                    await asyncio.gather(*(self._ask(exchange, market) for market in markets))

    async def _ask(self, exchange: Exchange, market: Market) -> None:
        try:
            orders = await exchange.open_orders(market)
        except NotFound:  # Listed, but closed.
            orders = []
            self.closed.append(market.symbol)
        self._unasked.remove(market)
        self._count(orders)

    def _count(self, orders: list[Order]) -> None:
        self.orders += orders
        self.why_partial = self.why_partial or why_partial(orders)
        for coin, amount in map(held_by, orders):
            self._explained[coin] = self._explained.get(coin, ZERO) + amount

    def _next(self) -> list[Market]:
        open_coins = {coin for coin, amount in self.unexplained.items() if amount > 0}
        fitting = (market for market in self._unasked if market.base in open_coins or market.quote in open_coins)
        return list(islice(fitting, _AT_ONCE))


def held_by(order: Order) -> tuple[str, Decimal]:
    base, quote = coins_of(order.symbol)
    return (quote, order.remaining * (order.price or ZERO)) if order.side is Side.BUY else (base, order.remaining)


async def start_scan(exchange: Exchange, known: Sequence[str]) -> Scan:
    markets, balances = await asyncio.gather(exchange.markets(), exchange.balances())
    return Scan(markets, balances, known)
