"""Finds an account's open orders without being told the pair, from the funds that they hold."""

import asyncio
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from bot.desk.markets import USDT, by_prominence
from exchanges.base import Exchange
from exchanges.errors import NotFound
from exchanges.model import ZERO, Balance, Market, Order, Side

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
        self._slack = slack
        self._held = {balance.coin: balance.held for balance in balances}
        self._explained: dict[str, Decimal] = dict.fromkeys(self._held, ZERO)
        likely = {symbol: rank for rank, symbol in enumerate(dict.fromkeys(known))}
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
