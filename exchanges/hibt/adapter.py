"""Hibt as an `Exchange`."""

import asyncio
from collections.abc import Collection, Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import TypeVar

from exchanges.base import Can
from exchanges.common.adapter import (
    HttpExchange,
    Link,
    check_good_till_cancelled,
    check_no_trigger,
    if_found,
    non_empty,
    require_market,
    sole_amount,
)
from exchanges.common.client import Call
from exchanges.common.market_data import Depth, latest, no_price
from exchanges.common.paging import closed, newest_first
from exchanges.common.shapes import EPOCH, Id, Readable, Time
from exchanges.hibt import replies
from exchanges.hibt.wire import HibtOptions, HibtWire
from exchanges.model import (
    INTERVALS,
    SPOT,
    Balance,
    Book,
    Candle,
    LedgerEntry,
    Market,
    MarketBuy,
    NewOrder,
    Order,
    Profile,
    Rebate,
    Side,
    Ticker,
)

T = TypeVar("T")

_DIRECTIONS = {Side.BUY: 0, Side.SELL: 1}
_PERIODS = {
    **{f"{minutes}m": f"{minutes}min" for minutes in (1, 5, 15, 30)},
    "1h": "60min",
    "4h": "4hour",
    "1d": "1day",
    "1w": "1week",
    "1mo": "1mon",
    "1y": "1year",
}
_LEVELS = 50
_MOST_CANDLES = 500
_HISTORY = timedelta(days=89)  # The shortest that three months can be.


class Hibt(HttpExchange):
    capabilities = frozenset({Can.PAST_ORDERS})
    market_buy = MarketBuy.BY_TOTAL
    intervals = tuple(_PERIODS)

    def __init__(self, link: Link, options: HibtOptions) -> None:
        super().__init__(link, HibtWire(link, options))

    # Markets.

    async def _read_time(self) -> datetime:
        return await self._client.read(Call("GET", "/common/systemTime", signed=False, urgent=True), Time)

    async def _read_markets(self) -> Iterable[Market]:
        call = Call("GET", "/common/symbols", signed=False, urgent=True)
        return [row.to_market() for row in await self._client.read(call, Readable[list[replies.SymbolRow]])]

    async def ticker(self, market: Market) -> Ticker:
        call = Call("GET", "/market/ticker/price", {"symbol": market.id}, signed=False)
        if (last := (await self._client.read(call, replies.Price)).ticker_price) is None:
            raise no_price(market)
        return Ticker(last=last)

    async def prices(self, markets: Collection[Market]) -> dict[str, Decimal]:
        tickers = await asyncio.gather(*(if_found(self.ticker(market)) for market in markets))
        return {market.symbol: ticker.last for market, ticker in zip(markets, tickers, strict=True) if ticker}

    async def depth(self, market: Market) -> Book:
        call = Call("GET", "/market/depth", {"symbol": market.id, "depth": _LEVELS}, signed=False)
        return (await self._client.read(call, Depth)).to_book()

    async def candles(self, market: Market, interval: str, count: int) -> list[Candle]:
        self.check_interval(interval)
        size, now = min(count, _MOST_CANDLES), await self._client.now()
        # No more than `size` candles may start inside the span, or the exchange might leave out the latest.
        start = now - min(INTERVALS[interval] * size, now - EPOCH) + timedelta(milliseconds=1)
        params = {"symbol": market.id, "period": _PERIODS[interval], "size": size, "from": start, "to": now}
        rows = await self._client.read(Call("POST", "/market/kline", params, signed=False), list[replies.CandleRow])
        return latest((row.to_candle() for row in rows), count)

    # Orders.

    async def open_orders(self, market: Market | None) -> list[Order]:
        pair = require_market(market)
        buys, sells = await asyncio.gather(
            *(self._orders("/trade/openOrder", pair, direction=direction) for direction in _DIRECTIONS.values())
        )
        return newest_first((buys | sells).values())

    async def past_orders(self, market: Market | None, since: datetime | None = None) -> list[Order]:
        pair, end = require_market(market), await self._end_time()
        start = min(max(since or EPOCH, end - _HISTORY), end)
        orders = await self._orders("/trade/history", pair, startTime=start, endTime=end)
        return closed(newest_first(orders.values(), since))

    async def place(self, market: Market, order: NewOrder) -> str:
        check_no_trigger(order)
        check_good_till_cancelled(order)
        params = {
            "symbol": market.id,
            "price": order.price or 0,
            "amount": sole_amount(order, is_total=order.price is None and order.side is Side.BUY),
            "direction": _DIRECTIONS[order.side],
            "type": int(order.price is not None),
        }
        return await self._client.act(Call("POST", "/trade/order", params), Id)

    async def cancel(self, market: Market, order_id: str) -> None:
        await self._client.act(Call("POST", "/trade/cancel", {"orderId": order_id}), object)

    # The account.

    async def balances(self, wallet: str = SPOT) -> list[Balance]:
        await self._check_is_spot(wallet)
        return non_empty(row.to_balance() for row in await self._ask("/account/balance", list[replies.BalanceRow]))

    async def ledger(self, coin: str, since: datetime) -> list[LedgerEntry]:
        end = await self._end_time()
        bills = await self._ask("/account/bill", list[replies.Bill], coin=coin, startTime=min(since, end), endTime=end)
        return newest_first(bill.to_entry() for bill in bills)

    async def rebates(self) -> list[Rebate]:
        rows = await self._ask("/account/rebateInfo", list[replies.RebateRow])
        return newest_first(row.to_rebate() for row in rows)

    async def profile(self) -> Profile:
        return (await self._ask("/account/uInfo", replies.UserInfo)).to_profile()

    async def _end_time(self) -> datetime:
        """Asked afresh: Hibt may refuse a time in its future, and an estimate that ran late would hide a new order."""
        return await self._read_time()

    async def _orders(self, path: str, market: Market, **params: object) -> dict[str, Order]:
        rows = await self._ask(path, list[replies.OrderRow], symbol=market.id, **params)
        # The document's samples mix pairs in one answer.
        return {row.order_id: row.to_order(market) for row in rows if row.symbol.upper() == market.id.upper()}

    async def _ask(self, path: str, shape: type[T], /, **params: object) -> T:
        return await self._client.read(Call("POST", path, params), shape)
