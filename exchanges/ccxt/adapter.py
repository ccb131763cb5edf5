"""An exchange that ccxt knows as an `Exchange`, for spot trading."""

import asyncio
from collections.abc import AsyncGenerator, Collection, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import Any

from exchanges.base import Can, Exchange
from exchanges.ccxt import CcxtOptions, structures
from exchanges.ccxt.funding import Funding
from exchanges.ccxt.kraken import KrakenFunding
from exchanges.ccxt.orders import Orders
from exchanges.ccxt.quirks import ClientIds
from exchanges.ccxt.session import Session
from exchanges.common.adapter import Link, non_empty
from exchanges.common.market_data import latest, no_price
from exchanges.errors import Unsupported
from exchanges.http.shapes import checked
from exchanges.model import (
    FUNDING,
    INTERVALS,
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
    Side,
    Ticker,
    Trade,
    WithdrawalReceipt,
    WithdrawalTerms,
)

_FEW_PRICES = 20  # More than this are asked for all at once.
_LEVELS = 100
_TRADES = 50


class Ccxt(Exchange):
    def __init__(self, exchange_id: str, link: Link, options: CcxtOptions) -> None:
        self._session = session = Session(exchange_id, link, options)
        self._orders = Orders(session)
        self._funding = (KrakenFunding if session.quirks.withdraws_by_name else Funding)(session)
        self.title = link.title
        self.capabilities = _capabilities(session, self._orders)
        self.market_buy = _market_buy(session)
        self.intervals = _intervals(session)
        self.funds_wallet = session.quirks.funds_wallet
        self.poll_seconds = session.quirks.poll_seconds / float(options.rate_factor)

    # Markets.

    async def server_time(self) -> datetime:
        return await self._session.now()

    async def markets(self) -> Mapping[str, Market]:
        return (await self._session.catalog()).markets

    async def ticker(self, market: Market) -> Ticker:
        row = checked(structures.TickerRow, await self._session.read("fetch_ticker", market.id, signed=False))
        if not row.last:
            raise no_price(market)
        return row.to_ticker(row.last)

    async def prices(self, markets: Collection[Market]) -> dict[str, Decimal]:
        ids = sorted(market.id for market in markets if market.active)
        if ids and self.can(Can.ALL_PRICES):
            rows = await self._session.read("fetch_tickers", ids if len(ids) <= _FEW_PRICES else None, signed=False)
        else:
            tickers = await asyncio.gather(*(self._session.read("fetch_ticker", id_, signed=False) for id_ in ids))
            rows = dict(zip(ids, tickers, strict=True))
        return _last_prices(markets, rows)

    async def depth(self, market: Market) -> Book:
        book = await self._session.read("fetch_order_book", market.id, _LEVELS, signed=False)
        return checked(structures.BookRow, book).to_book()

    async def trades(self, market: Market) -> list[Trade]:
        _require(self._session.has("fetchTrades"), "listing a market's trades")
        rows = await self._session.read("fetch_trades", market.id, None, _TRADES, signed=False)
        return [row.to_trade() for row in reversed(checked(list[structures.TradeRow], rows))]

    async def candles(self, market: Market, interval: str, count: int) -> list[Candle]:
        self.check_interval(interval)
        rows = await self._session.read("fetch_ohlcv", market.id, _timeframe(interval), None, count, signed=False)
        return latest(map(structures.to_candle, rows), count)

    # Orders.

    async def open_orders(self, market: Market | None) -> list[Order]:
        return await self._orders.open(market)

    async def past_orders(self, market: Market | None, since: datetime | None = None) -> list[Order]:
        _require(self.can(Can.PAST_ORDERS), "listing past orders")
        return await self._orders.past(market, since)

    async def order(self, market: Market | None, order_id: str) -> Order:
        _require(self.can(Can.GET_ORDER), "looking up one order")
        return await self._orders.by_id(market, order_id)

    async def orders(self, market: Market | None, order_ids: Sequence[str]) -> list[Order]:
        _require(self.can(Can.GET_ORDER), "looking up orders by id")
        return await self._orders.by_ids(market, order_ids)

    async def order_by_client_id(self, market: Market, client_id: str) -> Order:
        _require(self.can(Can.CLIENT_IDS), "looking up an order by our own id")
        return await self._orders.by_client_id(market, client_id)

    async def fills(self, market: Market | None, since: datetime | None = None) -> list[Fill]:
        _require(self.can(Can.FILLS), "listing an account's fills")
        return await self._orders.fills(market, since)

    async def place(self, market: Market, order: NewOrder) -> str:
        if order.price is None and order.side is Side.BUY:
            sizings = (MarketBuy.EITHER, MarketBuy.BY_TOTAL if order.total else MarketBuy.BY_SIZE)
            _require(self.market_buy in sizings, "sizing a market buy in that coin")
        return await self._orders.place(market, order)

    async def cancel(self, market: Market, order_id: str) -> None:
        await self._orders.cancel(market, order_id)

    # Funds.

    async def wallets(self) -> list[str]:
        return [SPOT, FUNDING] if self.can(Can.TRANSFER) else [SPOT]

    async def balances(self, wallet: str = SPOT) -> list[Balance]:
        await self.check_wallets(wallet)
        read = partial(self._session.read, "fetch_balance", {} if wallet == SPOT else {"type": wallet})
        # ccxt reads a reply of the wrong form as an empty account, so that has to be seen twice.
        reply = first if (first := await read()).get("total") else await read()
        funds = checked(dict[str, structures.Funds], {coin: reply[coin] for coin in reply.get("total") or ()})
        return non_empty(row.to_balance(coin) for coin, row in funds.items())

    async def transfer(self, coin: str, amount: Decimal, source: str, target: str, client_id: str) -> None:
        await self.check_wallets(source, target)
        await self._funding.transfer(coin, amount, source, target)

    async def deposit_addresses(self, coin: str, network: str | None = None) -> list[Address]:
        is_able = self._session.has("fetchDepositAddress") and self._session.quirks.knows_networks
        _require(is_able, "giving deposit addresses")
        return await self._funding.deposit_addresses(coin, network)

    async def deposits(self, coin: str, since: datetime | None = None) -> list[Movement]:
        return await self._movements("fetch_deposits", coin, since)

    async def withdrawals(self, coin: str, since: datetime | None = None) -> list[Movement]:
        return await self._movements("fetch_withdrawals", coin, since)

    async def approved_addresses(self, coin: str) -> list[Address]:
        return await self._funding.approved_addresses(coin)

    async def withdrawal_terms(self, to: Address, *, internal: bool = False) -> WithdrawalTerms:
        _require(self.can(Can.WITHDRAW) and not internal, "such a withdrawal")
        return await self._funding.withdrawal_terms(to)

    async def withdraw(self, to: Address, amount: Decimal, route: str, *, internal: bool = False) -> WithdrawalReceipt:
        _require(self.can(Can.WITHDRAW) and not internal, "such a withdrawal")
        return await self._funding.withdraw(to, amount, route)

    # Streams.

    async def stream_orders(self) -> AsyncGenerator[None, None]:
        try:
            while True:
                await self._session.listen("watch_orders")
                yield
        finally:
            await self._session.library.close_ws_clients()

    async def stream_prices(self, markets: Collection[Market]) -> AsyncGenerator[Mapping[str, Decimal], None]:
        ids = [market.id for market in markets]
        while True:
            yield _last_prices(markets, await self._session.listen("watch_tickers", ids))

    async def _movements(self, method: str, coin: str, since: datetime | None) -> list[Movement]:
        _require(self.can(Can.FUNDING_RECORDS), "listing deposits and withdrawals")
        return await self._funding.movements(method, coin, since)


def _capabilities(session: Session, orders: Orders) -> frozenset[Can]:
    wallets = session.library.options.get("accountsByType") or {}
    abilities = {
        Can.ALL_PRICES: session.has("fetchTickers"),
        Can.GET_ORDER: session.has("fetchOrder"),
        Can.CLIENT_IDS: session.quirks.client_ids is not ClientIds.UNCHECKED,
        Can.PAST_ORDERS: bool(orders.history_methods),
        Can.FILLS: session.has("fetchMyTrades"),
        Can.ANY_MARKET: orders.need_no_market,
        Can.TRANSFER: session.has("transfer") and wallets.get(FUNDING) not in (None, wallets.get(SPOT)),
        Can.FUNDING_RECORDS: session.has("fetchDeposits", "fetchWithdrawals"),
        Can.WITHDRAW: session.has("withdraw") and session.quirks.knows_networks,
        Can.STREAM_ORDERS: session.has("watchOrders"),
        Can.STREAM_PRICES: session.has("watchTickers"),
    }
    return frozenset(can for can, is_able in abilities.items() if is_able)


def _market_buy(session: Session) -> MarketBuy:
    if session.quirks.buys_by_size:
        return MarketBuy.EITHER
    return MarketBuy.BY_TOTAL if session.has("createMarketBuyOrderWithCost") else MarketBuy.NEVER


def _intervals(session: Session) -> tuple[str, ...]:
    offered = (session.library.timeframes or {}) if session.has("fetchOHLCV") else {}
    return tuple(interval for interval in INTERVALS if _timeframe(interval) in offered)


def _require(is_able: bool, what: str) -> None:
    if not is_able:
        raise Unsupported(what)


def _timeframe(interval: str) -> str:
    return interval.replace("mo", "M")


def _last_prices(markets: Collection[Market], rows: Mapping[str, Any]) -> dict[str, Decimal]:
    lasts = {
        market.symbol: checked(structures.PriceRow, rows[market.id]).last for market in markets if market.id in rows
    }
    return {symbol: last for symbol, last in lasts.items() if last}
