"""An exchange on the ChainUp platform as an `Exchange`."""

import asyncio
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from operator import attrgetter
from typing import TypeVar

from exchanges.base import Can
from exchanges.chainup import replies
from exchanges.chainup.replies import Counted, Rows
from exchanges.chainup.wire import ChainUpOptions, ChainUpWire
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
from exchanges.common.error_codes import NO_ORDER
from exchanges.common.market_data import CandleColumns, latest, no_price, prices_of, tickers_of, to_candle
from exchanges.common.paging import Page, closed, history
from exchanges.common.shapes import Amount, Readable
from exchanges.errors import NotFound, Unsupported
from exchanges.model import (
    INTERVALS,
    SPOT,
    Balance,
    Book,
    Candle,
    Fill,
    Market,
    MarketBuy,
    NewOrder,
    Order,
    Side,
    Ticker,
    Trade,
)

T = TypeVar("T")

_LIMIT, _MARKET = 1, 2
_NEWEST_FIRST = 1
_FEW_ORDERS = 2  # More than this are quicker found in the lists, as each endpoint takes only three calls a second.


class ChainUp(HttpExchange):
    capabilities = frozenset({Can.ALL_PRICES, Can.GET_ORDER, Can.PAST_ORDERS, Can.FILLS})
    market_buy = MarketBuy.BY_TOTAL
    intervals = ("1m", "5m", "15m", "30m", "1h", "1d", "1w", "1mo")

    def __init__(self, link: Link, options: ChainUpOptions) -> None:
        super().__init__(link, ChainUpWire(link, options))
        self._options = options
        self._is_v2 = options.paths == "v2"
        if self._is_v2:
            self.capabilities |= {Can.CANCEL_ALL}

    # Markets.

    async def _read_time(self) -> datetime:
        """There is no time endpoint, but tickers carry the server's. Where they do not, our own clock must do."""
        time = None
        if self._is_v2:
            time = (await self._urgent("/get_allticker", replies.AllTickers)).date
        elif markets := await self.markets():
            market = markets.get("BTC/USDT") or next(iter(markets.values()))
            time = (await self._urgent("/get_ticker", replies.TickerRow, symbol=market.id)).time
        return time or self._host.now()

    async def _read_markets(self) -> Iterable[Market]:
        return [row.to_market() for row in await self._urgent("/common/symbols", Readable[list[replies.SymbolRow]])]

    async def ticker(self, market: Market) -> Ticker:
        row = await self._public("/get_ticker", replies.TickerRow, symbol=market.id)
        if row.last is None:
            raise no_price(market)
        return row.to_ticker(row.last)

    async def prices(self, markets: Collection[Market]) -> dict[str, Decimal]:
        if not self._is_v2:
            return prices_of(markets, await self._get("/market", Readable[dict[str, Amount | None]]))
        rows = (await self._public("/get_allticker", replies.AllTickers)).ticker
        return prices_of(markets, {row.symbol: row.last for row in rows})

    async def tickers(self, markets: Collection[Market]) -> dict[str, Ticker]:
        if not self._is_v2:  # Only last prices come in one call, and a call for each market takes a third of a second.
            return {symbol: Ticker(last=last) for symbol, last in (await self.prices(markets)).items()}
        rows = (await self._public("/get_allticker", replies.AllTickers)).ticker
        return tickers_of(markets, {row.symbol: row for row in rows})

    async def depth(self, market: Market) -> Book:
        return (await self._public("/market_dept", replies.MarketDepth, symbol=market.id, type="step0")).tick.to_book()

    async def trades(self, market: Market) -> list[Trade]:
        rows = await self._public("/get_trades", Rows[replies.TradeRow], symbol=market.id)
        return [Trade(price=row.price, size=row.amount, side=row.type, time=row.ctime) for row in rows]

    async def candles(self, market: Market, interval: str, count: int) -> list[Candle]:
        self.check_interval(interval)
        minutes = INTERVALS[interval] // timedelta(minutes=1)
        rows = await self._public("/get_records", Rows[CandleColumns], symbol=market.id, period=minutes)
        return latest(map(to_candle, rows), count)

    # The account.

    async def balances(self, wallet: str = SPOT) -> list[Balance]:
        await self._check_is_spot(wallet)
        return non_empty(row.to_balance() for row in (await self._get("/user/account", replies.Account)).coin_list)

    async def open_orders(self, market: Market | None) -> list[Order]:
        return await history(lambda number, _: self._orders_page("new_order", require_market(market), number), None)

    async def past_orders(self, market: Market | None, since: datetime | None = None) -> list[Order]:
        return closed(
            await history(lambda number, _: self._orders_page("all_order", require_market(market), number), since)
        )

    async def order(self, market: Market | None, order_id: str) -> Order:
        pair = require_market(market)
        if not (order_id.isascii() and order_id.isdecimal()):
            raise NotFound(NO_ORDER.sentence)
        info = await self._get("/order_info", replies.OrderInfo, symbol=pair.id, order_id=order_id)
        if not (info.order_info and info.order_info.status):
            # An open order can come back as null, or with no status. The open list settles it.
            for order in await self.open_orders(pair):
                if order.id == order_id:
                    return order
            # It may have closed since the first answer, whose figures would then be stale.
            info = await self._get("/order_info", replies.OrderInfo, symbol=pair.id, order_id=order_id)
        if info.order_info is None:
            raise NotFound(NO_ORDER.sentence)
        return info.order_info.to_order(pair, info.order_info.status_once_closed(), info.trade_list)

    async def orders(self, market: Market | None, order_ids: Sequence[str]) -> list[Order]:
        pair, ids, listed = require_market(market), dict.fromkeys(order_ids), {}
        if len(ids) > _FEW_ORDERS:
            still_open, recent = await asyncio.gather(self.open_orders(pair), self._orders_page("all_order", pair, 1))
            listed = {order.id: order for order in (*still_open, *closed(recent.rows))}

        async def find(order_id: str) -> Order | None:
            return listed.get(order_id) or await if_found(self.order(pair, order_id))

        return [order for order in await asyncio.gather(*map(find, ids)) if order]

    async def fills(self, market: Market | None, since: datetime | None = None) -> list[Fill]:
        pair = require_market(market)

        async def fetch(number: int, _: Fill | None) -> Page[Fill]:
            reply = await self._page("/all_trade", Counted[replies.FillRow], pair, number, sort=_NEWEST_FIRST)
            return Page([row.to_fill(pair) for row in reply.rows], total=int(reply.count))

        return await history(fetch, since, key=attrgetter("id", "side"))

    async def place(self, market: Market, order: NewOrder) -> str:
        check_no_trigger(order)
        check_good_till_cancelled(order)
        fee_flag = self._options.platform_coin_fee
        params = {
            "symbol": market.id,
            "side": order.side.upper(),
            "type": _MARKET if order.price is None else _LIMIT,
            "volume": sole_amount(order, is_total=order.price is None and order.side is Side.BUY),
            "price": order.price,
            "fee_is_user_exchange_coin": None if fee_flag is None else int(fee_flag),
        }
        return (await self._client.act(Call("POST", "/create_order", params), replies.Placed)).order_id

    async def cancel(self, market: Market, order_id: str) -> None:
        await self._client.act(Call("POST", "/cancel_order", {"symbol": market.id, "order_id": order_id}), object)

    async def cancel_all(self, market: Market) -> None:
        if not self._is_v2:
            raise Unsupported("cancelling all orders at once")
        await self._client.act(Call("POST", "/cancel_order_all", {"symbol": market.id}), object)

    async def _orders_page(self, name: str, market: Market, number: int) -> Page[Order]:
        path = f"/v2/{name}" if self._is_v2 else f"/{name}"
        reply = await self._page(path, Counted[replies.ListedOrder], market, number)
        return Page([row.to_order(market, row.status) for row in reply.rows], total=int(reply.count))

    async def _page(self, path: str, shape: type[T], market: Market, number: int, **params: object) -> T:
        return await self._get(path, shape, symbol=market.id, page=number, pageSize=self._options.page_size, **params)

    async def _urgent(self, path: str, shape: type[T], /, **params: object) -> T:
        return await self._client.read(Call("GET", path, params, signed=False, urgent=True), shape)

    async def _public(self, path: str, shape: type[T], /, **params: object) -> T:
        return await self._client.read(Call("GET", path, params, signed=False), shape)

    async def _get(self, path: str, shape: type[T], /, **params: object) -> T:
        return await self._client.read(Call("GET", path, params), shape)
