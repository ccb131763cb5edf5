"""UbitEx as an `Exchange`."""

import asyncio
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from operator import attrgetter
from typing import TypeVar

from exchanges.base import Can
from exchanges.common.adapter import HttpExchange, Link, check_batch, check_no_trigger, in_batches, non_empty
from exchanges.common.client import Call
from exchanges.common.error_codes import NO_ORDER
from exchanges.common.market_data import Depth, latest, no_price, prices_of, tickers_of
from exchanges.common.paging import Page, closed, history, newest_first
from exchanges.common.shapes import Id, Readable, is_id
from exchanges.errors import ExchangeError, NotFound, NotPermitted, Unsupported
from exchanges.model import (
    SPOT,
    Address,
    Balance,
    Book,
    Candle,
    Fill,
    Market,
    MarketBuy,
    Movement,
    NewOrder,
    Order,
    Ticker,
    TimeInForce,
    Trade,
    WithdrawalReceipt,
    WithdrawalTerms,
)
from exchanges.ubitex import replies
from exchanges.ubitex.coins import Chain, Coins, chain_for
from exchanges.ubitex.replies import Items
from exchanges.ubitex.wire import UbitExOptions, UbitExWire

T = TypeVar("T")

_PAGE_SIZE = 100
_LEVELS = 50
_TRADES = 50
_MOST_CANDLES = 1000
_INTERNAL = "internal transfers between its users"


class UbitEx(HttpExchange):
    capabilities = frozenset(
        {
            Can.ALL_PRICES,
            Can.GET_ORDER,
            Can.CLIENT_IDS,
            Can.PAST_ORDERS,
            Can.FILLS,
            Can.ANY_MARKET,
            Can.CANCEL_BATCH,
            Can.CANCEL_ALL,
            Can.TRANSFER,
            Can.FUNDING_RECORDS,
            Can.WITHDRAW,
        }
    )
    market_buy = MarketBuy.EITHER
    intervals = ("1m", "3m", "5m", "15m", "30m", "1h", "2h", "4h", "6h", "8h", "12h", "1d", "3d", "1w", "1mo")

    def __init__(self, link: Link, options: UbitExOptions) -> None:
        super().__init__(link, UbitExWire(link, options))
        self._coins = Coins(self._client, link.host.shared)

    # Markets.

    async def _read_time(self) -> datetime:
        call = Call("GET", "/public/time", signed=False, urgent=True)
        return (await self._client.read(call, replies.ServerTime)).server_time

    async def _read_markets(self) -> Iterable[Market]:
        call = Call("GET", "/public/symbol", signed=False, urgent=True)
        return [row.to_market() for row in (await self._client.read(call, replies.Symbols)).symbols]

    async def ticker(self, market: Market) -> Ticker:
        for row in await self._get("/public/ticker", list[replies.TickerRow], symbol=market.id):
            if row.symbol == market.id and row.last:
                return row.to_ticker(row.last)
        raise no_price(market)

    async def prices(self, markets: Collection[Market]) -> dict[str, Decimal]:
        rows = await self._get("/public/ticker", Readable[list[replies.PriceRow]])
        return prices_of(markets, {row.symbol: row.last for row in rows})

    async def tickers(self, markets: Collection[Market]) -> dict[str, Ticker]:
        rows = await self._get("/public/ticker", Readable[list[replies.TickerRow]])
        return tickers_of(markets, {row.symbol: row for row in rows})

    async def depth(self, market: Market) -> Book:
        return (await self._get("/public/depth", Depth, symbol=market.id, limit=_LEVELS)).to_book()

    async def trades(self, market: Market) -> list[Trade]:
        rows = await self._get("/public/trade/recent", list[replies.TradeRow], symbol=market.id, limit=_TRADES)
        return newest_first(row.to_trade() for row in rows)

    async def candles(self, market: Market, interval: str, count: int) -> list[Candle]:
        self.check_interval(interval)
        span, limit = interval.replace("mo", "M"), min(count, _MOST_CANDLES)
        rows = await self._get("/public/kline", list[replies.CandleRow], symbol=market.id, interval=span, limit=limit)
        return latest((row.to_candle() for row in rows), count)

    # Orders.

    async def open_orders(self, market: Market | None) -> list[Order]:
        rows = await self._get("/open-order", list[replies.OrderRow], bizType="SPOT", symbol=market and market.id)
        return newest_first(row.to_order() for row in rows)

    async def order(self, market: Market | None, order_id: str) -> Order:
        return (await self._get(_order_path(order_id), replies.OrderRow)).to_order()

    async def orders(self, market: Market | None, order_ids: Sequence[str]) -> list[Order]:
        ids = [order_id for order_id in dict.fromkeys(order_ids) if is_id(order_id)]
        batches = map(",".join, in_batches(ids))
        pages = await asyncio.gather(
            *(self._get("/batch-order", list[replies.OrderRow], orderIds=batch) for batch in batches)
        )
        return [row.to_order() for page in pages for row in page]

    async def order_by_client_id(self, market: Market, client_id: str) -> Order:
        return (await self._get("/order", replies.OrderRow, clientOrderId=client_id)).to_order()

    async def past_orders(self, market: Market | None, since: datetime | None = None) -> list[Order]:
        async def fetch(_: int, last: Order | None) -> Page[Order]:
            page = await self._get(
                "/history-order", Items[replies.OrderRow], symbol=market and market.id, **_after(last, since)
            )
            return Page([row.to_order() for row in page.items or ()], bool(page.has_next))

        return closed(await history(fetch, since))

    async def fills(self, market: Market | None, since: datetime | None = None) -> list[Fill]:
        async def fetch(_: int, last: Fill | None) -> Page[Fill]:
            page = await self._get("/trade", Items[replies.FillRow], symbol=market and market.id, **_after(last, since))
            return Page([row.to_fill() for row in page.items or ()], bool(page.has_next))

        return await history(fetch, since, key=attrgetter("symbol", "id", "side"))

    async def place(self, market: Market, order: NewOrder) -> str:
        check_no_trigger(order)
        is_market = order.price is None
        params = {
            "symbol": market.id,
            "clientOrderId": order.client_id,
            "side": order.side.upper(),
            "type": "MARKET" if is_market else "LIMIT",
            "timeInForce": replies.TIMES_IN_FORCE[_at_market(market) if is_market else order.time_in_force],
            "bizType": "SPOT",
            "price": order.price,
            "quantity": order.size,
            "quoteQty": order.total,
        }
        return (await self._client.act(Call("POST", "/order", params), replies.OrderId)).order_id

    async def cancel(self, market: Market, order_id: str) -> None:
        await self._client.act(Call("DELETE", _order_path(order_id)), replies.OrderId)

    async def cancel_batch(self, market: Market, order_ids: Sequence[str]) -> Mapping[str, ExchangeError]:
        check_batch(len(order_ids))
        await self._client.act(Call("DELETE", "/batch-order", {"orderIds": list(order_ids)}), object)
        return {}  # The reply says nothing about each order.

    async def cancel_all(self, market: Market) -> None:
        await self._client.act(Call("DELETE", "/open-order", {"bizType": "SPOT", "symbol": market.id}), object)

    # Funds.

    async def wallets(self) -> list[str]:
        return [SPOT, "finance", "futures_u", "ub_card"]

    async def balances(self, wallet: str = SPOT) -> list[Balance]:
        await self._check_is_spot(wallet)
        return non_empty(asset.to_balance() for asset in (await self._get("/balances", replies.Assets)).assets)

    async def transfer(self, coin: str, amount: Decimal, source: str, target: str, client_id: str) -> None:
        await self.check_wallets(source, target)
        ends = {"from": source.upper(), "to": target.upper()}
        params = {"bizId": client_id, **ends, "currency": coin.lower(), "amount": amount}
        await self._client.act(Call("POST", "/balance/transfer", params), Id)

    async def deposit_addresses(self, coin: str, network: str | None = None) -> list[Address]:
        async def address_on(chain: Chain) -> Address:
            row = await self._get("/deposit/address", replies.DepositAddress, currency=coin.lower(), chain=chain.chain)
            return Address(coin=coin, network=chain.network, address=row.address, memo=row.memo)

        chains = await self._coins.chains(coin)
        wanted = [chain_for(coin, network, chains)] if network else chains
        if not any(chain.deposit_enabled for chain in wanted):
            raise NotPermitted(f"Deposits of {coin}{f' on {network}' if network else ''} are closed. Try later.")
        return await asyncio.gather(*(address_on(chain) for chain in wanted if chain.deposit_enabled))

    async def deposits(self, coin: str, since: datetime | None = None) -> list[Movement]:
        async def fetch(number: int, _: Movement | None) -> Page[Movement]:
            return await self._movements("/deposit/history", coin, startTime=since, page=number, size=_PAGE_SIZE)

        return await history(fetch, since)

    async def withdrawals(self, coin: str, since: datetime | None = None) -> list[Movement]:
        async def made_on(chain: Chain) -> list[Movement]:
            async def fetch(_: int, last: Movement | None) -> Page[Movement]:
                return await self._movements("/withdraw/history", coin, chain=chain.chain, **_after(last, since))

            return await history(fetch, since)

        lists = await asyncio.gather(*map(made_on, await self._coins.chains(coin)))
        return newest_first({movement.id: movement for made in lists for movement in made}.values())

    async def withdrawal_terms(self, to: Address, *, internal: bool = False) -> WithdrawalTerms:
        if internal:
            raise Unsupported(_INTERNAL)
        return await self._coins.withdrawal_terms(to)

    async def withdraw(self, to: Address, amount: Decimal, route: str, *, internal: bool = False) -> WithdrawalReceipt:
        if internal:
            raise Unsupported(_INTERNAL)
        params = {"currency": to.coin.lower(), "chain": route, "amount": amount, "address": to.address, "memo": to.memo}
        return WithdrawalReceipt(id=(await self._client.act(Call("POST", "/withdraw", params), replies.Receipt)).id)

    async def _movements(self, path: str, coin: str, **params: object) -> Page[Movement]:
        page = await self._get(path, Items[replies.MovementRow], currency=coin.lower(), **params)
        return Page([row.to_movement() for row in page.items or ()], bool(page.has_next))

    async def _get(self, path: str, shape: type[T], /, **params: object) -> T:
        return await self._client.read(Call("GET", path, params, signed=not path.startswith("/public/")), shape)


def _order_path(order_id: str) -> str:
    if not is_id(order_id):  # People type these, and a slash would name another endpoint.
        raise NotFound(NO_ORDER.sentence)
    return f"/order/{order_id}"


def _at_market(market: Market) -> TimeInForce:
    """A market order must name a time in force too, and one that its pair offers."""
    wanted = (TimeInForce.IOC, TimeInForce.FOK, TimeInForce.GTC)
    return next((choice for choice in wanted if choice in market.times_in_force), TimeInForce.IOC)


def _after(last: Order | Fill | Movement | None, since: datetime | None) -> dict[str, object]:
    return {"startTime": since, "limit": _PAGE_SIZE} | ({"fromId": last.id, "direction": "NEXT"} if last else {})
