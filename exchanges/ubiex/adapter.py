"""UBIEX as an `Exchange`."""

import asyncio
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import TypeVar

from exchanges.base import Can
from exchanges.common.adapter import (
    HttpExchange,
    Link,
    check_batch,
    check_good_till_cancelled,
    check_no_trigger,
    in_batches,
    non_empty,
    require_market,
    sole_amount,
)
from exchanges.common.client import Call
from exchanges.common.error_codes import NO_ORDER, error_for
from exchanges.common.market_data import Depth, latest, no_price, prices_of, tickers_of, to_candle
from exchanges.common.options import ScaledRates
from exchanges.common.paging import Page, history, newest_first, walk
from exchanges.common.shapes import Coin, Readable
from exchanges.common.wire import plain
from exchanges.errors import ExchangeError, NotFound, NotPermitted, NotSent, Unsupported
from exchanges.model import (
    SPOT,
    ZERO,
    Address,
    Balance,
    Book,
    Candle,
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
from exchanges.networks import network_name
from exchanges.ubiex import checks, replies
from exchanges.ubiex.codes import CODES
from exchanges.ubiex.wire import DATA, TRADE, UbiexWire, batch

T = TypeVar("T")

_WALLETS = {SPOT: 2, "wallet": 1, "fiat": 3}  # The document gives these ids as fixed.
_SIDES = {Side.BUY: 1, Side.SELL: 0}
_PERIODS = {
    **{f"{minutes}m": f"{minutes}min" for minutes in (1, 5, 15, 30)},
    "1h": "1hour",
    "6h": "6hour",
    "1d": "1day",
    "1w": "7day",
    "1mo": "30day",
}
_ORDER_ID = re.compile(r"[1-9][0-9]{0,30}")
_CANCELLED = "120"
_ORDERS_PAGE_SIZE = 1000
_RECORDS_PAGE_SIZE = 100
_DEFAULT_PAGE_SIZE = 10


class Ubiex(HttpExchange):
    capabilities = frozenset(
        {
            Can.ALL_PRICES,
            Can.GET_ORDER,
            Can.PLACE_BATCH,
            Can.CANCEL_BATCH,
            Can.TRANSFER,
            Can.FUNDING_RECORDS,
            Can.WITHDRAW,
            Can.WITHDRAW_INTERNAL,
        }
    )
    market_buy = MarketBuy.NEVER
    intervals = tuple(_PERIODS)

    def __init__(self, link: Link, options: ScaledRates) -> None:
        super().__init__(link, UbiexWire(link, options))

    # Markets.

    async def _read_time(self) -> datetime:
        call = Call("GET", f"{TRADE}getServerTime", signed=False, urgent=True)
        return (await self._client.read(call, replies.ServerTime)).server_time

    async def _read_markets(self) -> Iterable[Market]:
        call = Call("GET", f"{DATA}getMarketConfig", signed=False, urgent=True)
        rows = await self._client.read(call, Readable[dict[replies.MarketId, replies.MarketRow]])
        return [row.to_market(market_id) for market_id, row in rows.items()]

    async def ticker(self, market: Market) -> Ticker:
        row = await self._public("getTicker", replies.TickerRow, market=market.id)
        if row.last is None:
            raise no_price(market)
        return row.to_ticker(row.last)

    async def prices(self, markets: Collection[Market]) -> dict[str, Decimal]:
        rows = await self._public("getTickers", Readable[dict[str, replies.PriceRow]])
        return prices_of(markets, {market_id: row.last for market_id, row in rows.items()})

    async def tickers(self, markets: Collection[Market]) -> dict[str, Ticker]:
        return tickers_of(markets, await self._public("getTickers", Readable[dict[str, replies.TickerRow]]))

    async def depth(self, market: Market) -> Book:
        return (await self._public("getDepth", Depth, market=market.id)).to_book()

    async def trades(self, market: Market) -> list[Trade]:
        rows = await self._public("getTrades", list[replies.TradeColumns], market=market.id)
        return newest_first(Trade(price=price, size=size, side=side, time=time) for time, price, size, side in rows)

    async def candles(self, market: Market, interval: str, count: int) -> list[Candle]:
        self.check_interval(interval)
        reply = await self._public("getKLine", replies.Candles, market=market.id, type=_PERIODS[interval], since=0)
        return latest(map(to_candle, reply.datas), count)

    # Orders.

    async def open_orders(self, market: Market | None) -> list[Order]:
        pair = require_market(market)

        async def fetch(number: int, _: Order | None) -> Page[Order]:
            rows = await self._get(
                "getOpenOrders", list[replies.OrderRow], market=pair.id, page=number, pageSize=_ORDERS_PAGE_SIZE
            )
            return Page([row.to_order(pair) for row in rows], len(rows) >= _ORDERS_PAGE_SIZE)

        return await history(fetch, None)

    async def order(self, market: Market | None, order_id: str) -> Order:
        pair = require_market(market)
        row = (await self._get("getOrder", replies.OrderOrNull, market=pair.id, id=_checked_id(order_id))).root
        if row is None:
            raise NotFound(NO_ORDER.sentence)
        return row.to_order(pair)

    async def orders(self, market: Market | None, order_ids: Sequence[str]) -> list[Order]:
        pair, ids = require_market(market), list(filter(_ORDER_ID.fullmatch, dict.fromkeys(order_ids)))
        batches = map(batch, in_batches(ids))
        pages = await asyncio.gather(
            *(self._get("getBatchOrders", list[replies.OrderRow], market=pair.id, data=data) for data in batches)
        )
        return [row.to_order(pair) for page in pages for row in page]

    async def place(self, market: Market, order: NewOrder) -> str:
        check_no_trigger(order)
        if order.price is None and order.side is Side.BUY:
            raise Unsupported("market buys, since its document does not say which coin sizes them")
        terms = {"price": order.price or 0, "number": _size(order), "entrustType": int(order.price is None)}
        return (await self._act("order", replies.Placed, market=market.id, type=_SIDES[order.side], **terms)).id

    async def place_batch(self, market: Market, orders: Sequence[NewOrder]) -> list[str]:
        check_no_trigger(*orders)
        check_batch(len(orders))
        if any(order.price is None for order in orders):
            raise Unsupported("market orders in a batch")
        data = batch(
            f'{{"price":{plain(order.price)},"amount":{plain(_size(order))},"type":{_SIDES[order.side]}}}'
            for order in orders
        )
        return checks.lined_up(
            orders, await self._act("batchOrder", list[replies.PlacedInBatch], market=market.id, data=data)
        )

    async def cancel(self, market: Market, order_id: str) -> None:
        await self._act("cancel", object, market=market.id, id=_checked_id(order_id))

    async def cancel_batch(self, market: Market, order_ids: Sequence[str]) -> Mapping[str, ExchangeError]:
        check_batch(len(order_ids))
        data = batch(map(_checked_id, order_ids))
        rows = await self._act("batchCancel", list[replies.CancelledInBatch], market=market.id, data=data)
        checks.check_all_answered(order_ids, rows)
        return {
            row.id: error_for(CODES, row.code, row.msg, self._credentials) for row in rows if row.code != _CANCELLED
        }

    # Funds.

    async def wallets(self) -> list[str]:
        return list(_WALLETS)

    async def balances(self, wallet: str = SPOT) -> list[Balance]:
        await self.check_wallets(wallet)
        name, account = ("getBalance", None) if wallet == SPOT else ("getFunds", _WALLETS[wallet])
        rows = await self._get(name, dict[Coin, replies.Funds], account=account)
        return non_empty(Balance(coin=coin, free=row.available, held=row.freeze) for coin, row in rows.items())

    async def transfer(self, coin: str, amount: Decimal, source: str, target: str, client_id: str) -> None:
        await self.check_wallets(source, target)
        ends = {"from": _WALLETS[source], "to": _WALLETS[target]}
        await self._act("transfer", object, coin=coin.lower(), amount=amount, safePwd=self._password(), **ends)

    async def deposit_addresses(self, coin: str, network: str | None = None) -> list[Address]:
        reply = await self._get("getPayInAddress", replies.Records[replies.AddressRow], coin=coin.lower())
        addresses = [row.to_address(coin) for row in reply.record or ()]
        wanted = [address for address in addresses if not network or address.network == network_name(network)]
        if not wanted:
            offered = ", ".join(address.network for address in addresses) or "none"
            raise NotFound(f"The exchange has no such deposit address for {coin}. Its networks are: {offered}.")
        return wanted

    async def deposits(self, coin: str, since: datetime | None = None) -> list[Movement]:
        return await self._movements("getPayInRecord", coin, since)

    async def withdrawals(self, coin: str, since: datetime | None = None) -> list[Movement]:
        return await self._movements("getPayOutRecord", coin, since)

    async def approved_addresses(self, coin: str) -> list[Address]:
        async def fetch(number: int, _: Address | None) -> Page[Address]:
            reply = await self._records("getPayOutAddress", replies.Records[replies.AddressRow], coin, number)
            return _page([row.to_address(coin) for row in reply.record or ()], reply.total)

        return await walk(fetch, key=lambda address: address)

    async def withdrawal_terms(self, to: Address, *, internal: bool = False) -> WithdrawalTerms:
        self._password()
        approved, limits = await asyncio.gather(
            self.approved_addresses(to.coin), self._get("getWithdrawConfig", dict[Coin, replies.WithdrawalLimits])
        )
        if to.coin not in limits:
            raise NotPermitted(f"The exchange does not offer withdrawals of {to.coin}. Check the coin on its site.")
        checks.check_approved(to, approved)
        return WithdrawalTerms(
            route=network_name(to.network),
            fee=ZERO if internal else None,
            minimum=limits[to.coin].min_amount,
            daily_maximum=limits[to.coin].max_amount,
        )

    async def withdraw(self, to: Address, amount: Decimal, route: str, *, internal: bool = False) -> WithdrawalReceipt:
        params = {
            "coin": to.coin.lower(),
            "address": to.address,
            "memo": to.memo,
            "amount": amount,
            "innerTransfer": int(internal),
            "safePwd": self._password(),
        }
        receipt = await self._client.act(Call("GET", f"{TRADE}withdraw", params), replies.Receipt)
        return WithdrawalReceipt(id=receipt.id, fee=receipt.fees)

    def _password(self) -> str:
        if not self._credentials.password:
            raise NotSent(
                f"{self.title} needs the fund password for that, and none is saved. "
                "The operator can add it: teller account rekey"
            )
        return self._credentials.password

    async def _movements(self, name: str, coin: str, since: datetime | None) -> list[Movement]:
        async def fetch(number: int, _: Movement | None) -> Page[Movement]:
            reply = await self._records(name, replies.Records[replies.MovementRow], coin, number)
            return _page(replies.to_movements(reply.record or [], coin), reply.total)

        return await history(fetch, since)

    async def _records(self, name: str, shape: type[T], coin: str, page: int) -> T:
        return await self._get(name, shape, coin=coin.lower(), page=page, pageSize=_RECORDS_PAGE_SIZE)

    async def _public(self, name: str, shape: type[T], /, **params: object) -> T:
        return await self._client.read(Call("GET", DATA + name, params, signed=False), shape)

    async def _get(self, name: str, shape: type[T], /, **params: object) -> T:
        return await self._client.read(Call("GET", TRADE + name, params), shape)

    async def _act(self, name: str, shape: type[T], /, **params: object) -> T:
        return await self._client.act(Call("POST", TRADE + name, params), shape)


def _checked_id(order_id: str) -> str:
    if not _ORDER_ID.fullmatch(order_id):
        raise NotFound(NO_ORDER.sentence)
    return order_id


def _size(order: NewOrder) -> Decimal:
    check_good_till_cancelled(order)
    return sole_amount(order, is_total=False)


def _page(rows: list[T], total: Decimal | None) -> Page[T]:
    # The largest page is not documented, so only one that is short even of the default size is surely the last.
    return Page(rows, len(rows) >= _DEFAULT_PAGE_SIZE or bool(total), int(total) if total else None)
