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
from exchanges.ccxt.paging import read_list
from exchanges.ccxt.quirks import FUNDING, QUIRKS, ClientIds, Quirks
from exchanges.ccxt.session import Session
from exchanges.ccxt.structures import checked
from exchanges.common.adapter import Link, non_empty
from exchanges.common.market_data import latest, no_price
from exchanges.common.paging import newest_first
from exchanges.common.wire import plain
from exchanges.errors import NotFound, NotSent, Unsupported
from exchanges.model import (
    INTERVALS,
    SPOT,
    ZERO,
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

_NEEDS = {
    Can.ALL_PRICES: ("fetchTickers",),
    Can.GET_ORDER: ("fetchOrder",),
    Can.FILLS: ("fetchMyTrades",),
    Can.FUNDING_RECORDS: ("fetchDeposits", "fetchWithdrawals"),
    Can.STREAM_ORDERS: ("watchOrders",),
    Can.STREAM_PRICES: ("watchTickers",),
}
_FEW_PRICES = 20  # More than this are asked for all at once.
_LEVELS = 100
_TRADES = 50


class Ccxt(Exchange):
    def __init__(self, exchange_id: str, link: Link, options: CcxtOptions) -> None:
        quirks = QUIRKS.get(exchange_id, Quirks())
        self._session = session = Session(exchange_id, link, options, quirks)
        self._library = library = session.library
        self._features = (library.features or {}).get(SPOT) or {}
        self._orders = Orders(session, self._features)
        self._funding = (KrakenFunding if quirks.withdraws_by_name else Funding)(session)

        wallets = library.options.get("accountsByType") or {}
        also = {
            Can.CLIENT_IDS: quirks.client_ids is not ClientIds.UNCHECKED,
            Can.PAST_ORDERS: bool(self._orders.history_methods),
            Can.WITHDRAW: self._has("withdraw") and quirks.knows_networks,
            Can.ANY_MARKET: self._orders.need_no_market,
            Can.TRANSFER: self._has("transfer") and wallets.get(FUNDING) not in (None, wallets.get(SPOT)),
        }
        able = {can: all(map(self._has, methods)) for can, methods in _NEEDS.items()} | also
        self.capabilities = frozenset(can for can, is_able in able.items() if is_able)
        self.funds_wallet = quirks.funds_wallet
        self.title, self.poll_seconds = link.title, quirks.poll_seconds / float(options.rate_factor)
        by_total = MarketBuy.BY_TOTAL if self._has("createMarketBuyOrderWithCost") else MarketBuy.NEVER
        self.market_buy = MarketBuy.EITHER if quirks.buys_by_size else by_total
        offered = (library.timeframes or {}) if self._has("fetchOHLCV") else {}
        self.intervals = tuple(interval for interval in INTERVALS if _timeframe(interval) in offered)

    # Markets.

    async def server_time(self) -> datetime:
        return await self._session.caller.now()

    async def markets(self) -> Mapping[str, Market]:
        catalog = await self._session.load_markets()
        if not hasattr(catalog, "ours"):
            rows = [row for row in catalog.markets.values() if row.get("spot") and "/" in row["symbol"]]
            rules = {"has_steps": catalog.is_tick_precision(), "takes_market_orders": self._has("createMarketOrder")}
            lasting = structures.times_in_force(self._features)
            markets = (row.to_market(lasting, **rules) for row in checked(list[structures.MarketRow], rows))
            catalog.ours = {market.symbol: market for market in markets}
        ours: Mapping[str, Market] = catalog.ours
        return ours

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
        self._require(self._has("fetchTrades"), "listing a market's trades")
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
        self._require(self.can(Can.PAST_ORDERS), "listing past orders")
        return await self._orders.past(market, since)

    async def order(self, market: Market | None, order_id: str) -> Order:
        self._require(self.can(Can.GET_ORDER), "looking up one order")
        return await self._orders.by_id(market, order_id)

    async def orders(self, market: Market | None, order_ids: Sequence[str]) -> list[Order]:
        self._require(self.can(Can.GET_ORDER), "looking up orders by id")
        return await self._orders.by_ids(market, order_ids)

    async def order_by_client_id(self, market: Market, client_id: str) -> Order:
        self._require(self.can(Can.CLIENT_IDS), "looking up an order by our own id")
        return await self._orders.by_client_id(market, client_id)

    async def fills(self, market: Market | None, since: datetime | None = None) -> list[Fill]:
        self._require(self.can(Can.FILLS), "listing an account's fills")
        return await self._orders.fills(market, since)

    async def place(self, market: Market, order: NewOrder) -> str:
        if order.price is None and order.side is Side.BUY:
            sizings = (MarketBuy.EITHER, MarketBuy.BY_TOTAL if order.total else MarketBuy.BY_SIZE)
            self._require(self.market_buy in sizings, "sizing a market buy in that coin")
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
        return non_empty(
            Balance(coin=coin.upper(), free=one.total or ZERO if one.free is None else one.free, held=one.used or ZERO)
            for coin, one in funds.items()
        )

    async def transfer(self, coin: str, amount: Decimal, source: str, target: str, client_id: str) -> None:
        await self.check_wallets(source, target)
        code = await self._code_to_send(coin)
        if Decimal(self._library.currency_to_precision(code, plain(amount))) != amount:
            raise NotSent("ccxt would change the amount, so nothing was sent. Try fewer decimals.")
        spot = self._session.quirks.spot_wallet(self._library.options)
        ends = (spot if wallet == SPOT else wallet for wallet in (source, target))
        checked(structures.Accepted, await self._session.act("transfer", code, plain(amount), *ends))

    async def deposit_addresses(self, coin: str, network: str | None = None) -> list[Address]:
        self._require(
            self._has("fetchDepositAddress") and self._session.quirks.knows_networks, "giving deposit addresses"
        )
        return await self._funding.deposit_addresses(coin, network)

    async def deposits(self, coin: str, since: datetime | None = None) -> list[Movement]:
        return await self._movements("fetch_deposits", coin, since)

    async def withdrawals(self, coin: str, since: datetime | None = None) -> list[Movement]:
        return await self._movements("fetch_withdrawals", coin, since)

    async def approved_addresses(self, coin: str) -> list[Address]:
        if isinstance(self._funding, KrakenFunding):
            return await self._funding.approved_addresses(coin)
        return await super().approved_addresses(coin)

    async def withdrawal_terms(self, to: Address, *, internal: bool = False) -> WithdrawalTerms:
        self._require(self.can(Can.WITHDRAW) and not internal, "such a withdrawal")
        return await self._funding.withdrawal_terms(to)

    async def withdraw(self, to: Address, amount: Decimal, route: str, *, internal: bool = False) -> WithdrawalReceipt:
        self._require(self.can(Can.WITHDRAW) and not internal, "such a withdrawal")
        return await self._funding.withdraw(await self._code_to_send(to.coin), to, amount, route)

    # Streams.

    async def stream_orders(self) -> AsyncGenerator[None, None]:
        try:
            while True:
                await self._session.listen("watch_orders")
                yield
        finally:
            await self._library.close_ws_clients()

    async def stream_prices(self, markets: Collection[Market]) -> AsyncGenerator[Mapping[str, Decimal], None]:
        ids = [market.id for market in markets]
        while True:
            yield _last_prices(markets, await self._session.listen("watch_tickers", ids))

    async def _movements(self, method: str, coin: str, since: datetime | None) -> list[Movement]:
        self._require(self.can(Can.FUNDING_RECORDS), "listing deposits and withdrawals")
        code, is_shared = await self._funding.code_of(coin), self._session.quirks.lists_all_coins
        # From midnight, so that the reads for several coins are the same call.
        start = since.replace(hour=0, minute=0, second=0, microsecond=0) if since and is_shared else since
        traits = {"byOffset": False, "untilDays": self._session.quirks.funding_days}
        rows = await read_list(self._session, method, None if is_shared else code, start, traits)
        records = (row.to_movement() for row in checked(list[structures.MovementRow], rows))
        return newest_first((record for record in records if record.coin == coin), since)

    async def _code_to_send(self, coin: str) -> str:
        await self._session.ready_to_act()
        code = await self._funding.code_of(coin)
        if code not in self._library.currencies:
            raise NotFound(f"The exchange has no coin {coin}.")
        return code

    def _has(self, method: str) -> bool:
        return bool(self._library.has.get(method))

    def _require(self, is_able: bool, what: str) -> None:
        if not is_able:
            raise Unsupported(what)


def _timeframe(interval: str) -> str:
    return interval.replace("mo", "M")


def _last_prices(markets: Collection[Market], rows: Mapping[str, Any]) -> dict[str, Decimal]:
    lasts = {
        market.symbol: checked(structures.PriceRow, rows[market.id]).last for market in markets if market.id in rows
    }
    return {symbol: last for symbol, last in lasts.items() if last}
