"""Orders and fills through ccxt."""

import asyncio
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from typing import Any

import ccxt
from pydantic.alias_generators import to_snake

from exchanges.ccxt.paging import Row, read_list
from exchanges.ccxt.quirks import ClientIds
from exchanges.ccxt.session import Session
from exchanges.ccxt.structures import Accepted, FillRow, OrderRow, checked
from exchanges.common.adapter import require_market
from exchanges.common.codes import NO_ORDER
from exchanges.common.fields import is_id
from exchanges.common.paging import closed, newest_first
from exchanges.common.wire import plain
from exchanges.errors import InvalidRequest, NotFound, NotSent, Unsupported
from exchanges.model import Fill, Market, NewOrder, Order, TimeInForce

_LISTS = ("fetchOpenOrders", "fetchClosedOrders", "fetchMyTrades", "fetchOrder")
_LASTING: dict[TimeInForce, dict[str, object]] = {
    TimeInForce.GTC: {},
    TimeInForce.IOC: {"timeInForce": "IOC"},
    TimeInForce.FOK: {"timeInForce": "FOK"},
    TimeInForce.POST: {"postOnly": True},
}
_FEW_ORDERS = 2  # More than this are first looked for among the open ones.


class Orders:
    def __init__(self, session: Session, features: Mapping[str, Any]) -> None:
        self._session, self._features = session, features
        has = session.library.has
        # "Closed" means filled to ccxt, and on many exchanges leaves the cancelled out.
        whole = [name for name in ("fetchOrders", "fetchCanceledAndClosedOrders") if has.get(name) is True]
        parts = [name for name in ("fetchClosedOrders", "fetchCanceledOrders") if has.get(name)]
        self.history_methods = whole[:1] or parts
        traits = [features.get(name) for name in _LISTS]
        self.need_no_market = all(one is not None and not one.get("symbolRequired") for one in traits)

    async def open(self, market: Market | None) -> list[Order]:
        return newest_first(_orders(await self._list("fetchOpenOrders", market, None)))

    async def past(self, market: Market | None, since: datetime | None) -> list[Order]:
        lists = await asyncio.gather(*(self._list(method, market, since) for method in self.history_methods))
        return closed(newest_first({order.id: order for rows in lists for order in _orders(rows)}.values(), since))

    async def fills(self, market: Market | None, since: datetime | None) -> list[Fill]:
        rows = checked(list[FillRow], await self._list("fetchMyTrades", market, since))
        return newest_first((row.to_fill() for row in rows), since)

    async def by_id(self, market: Market | None, order_id: str) -> Order:
        if is_id(order_id):  # People type these, and ccxt can put one in a path.
            with suppress(InvalidRequest):  # An id that is not of the exchange's form.
                return checked(
                    OrderRow, await self._session.read("fetch_order", order_id, self._symbol(market))
                ).to_order()
        raise NotFound(NO_ORDER.sentence)

    async def by_ids(self, market: Market | None, order_ids: Sequence[str]) -> list[Order]:
        found = {order.id: order for order in await self.open(market)} if len(order_ids) > _FEW_ORDERS else {}
        for order_id in set(order_ids) - found.keys():
            with suppress(NotFound):
                found[order_id] = await self.by_id(market, order_id)
        return [found[order_id] for order_id in dict.fromkeys(order_ids) if order_id in found]

    async def by_client_id(self, market: Market, client_id: str) -> Order:
        if self._session.quirks.client_ids is ClientIds.ORDER_CALL:
            row = await self._session.read("fetch_order_with_client_order_id", client_id, market.id)
            return checked(OrderRow, row).to_order()
        for method in ("fetch_open_orders", "fetch_closed_orders"):  # In the order that it would move.
            for order in _orders(await self._session.read(method, market.id, None, None, {"clientOrderId": client_id})):
                if order.client_id == client_id:
                    return order
        raise NotFound(NO_ORDER.sentence)

    async def place(self, market: Market, order: NewOrder) -> str:
        if order.time_in_force not in market.times_in_force:
            raise Unsupported(f"{order.time_in_force} orders")
        await self._session.ready_to_act()
        size = self._unrounded("amount", market, order.size)
        price, total = self._unrounded("price", market, order.price), self._unrounded("cost", market, order.total)
        params = {self._session.quirks.client_id_field: order.client_id, **_LASTING[order.time_in_force]}
        if total:
            reply = await self._session.act("create_market_buy_order_with_cost", market.id, total, params)
        else:
            kind = "limit" if price else "market"
            reply = await self._session.act("create_order", market.id, kind, str(order.side), size, price, params)
        return checked(Accepted, reply).id

    async def cancel(self, market: Market, order_id: str) -> None:
        if not is_id(order_id):
            raise NotFound(NO_ORDER.sentence)
        reply = await self._session.act("cancel_order", order_id, market.id)
        result = (reply.get("info") or {}).get("result") if isinstance(reply.get("info"), dict) else None
        if not (isinstance(result, dict) and result.get("count")):  # Kraken counts them, and names none.
            checked(Accepted, reply)

    async def _list(self, feature: str, market: Market | None, since: datetime | None) -> list[Row]:
        traits = (
            self._features.get(feature)
            or (self._features.get("fetchClosedOrders") if feature in self.history_methods else None)
            or {}
        )
        rows = await read_list(self._session, to_snake(feature), self._symbol(market), since, traits)
        return [row for row in rows if ":" not in (row.get("symbol") or "")]  # That marks a derivative.

    def _symbol(self, market: Market | None) -> str | None:
        return None if market is None and self.need_no_market else require_market(market).id

    def _unrounded(self, what: str, market: Market, number: Decimal | None) -> str | None:
        """ccxt rounds what it is given, and what was confirmed must be what is sent."""
        if number is None:
            return None
        with suppress(ccxt.BaseError):
            if Decimal(getattr(self._session.library, f"{what}_to_precision")(market.id, plain(number))) == number:
                return plain(number)
        raise NotSent(f"The exchange does not take {plain(number)} as it is, so nothing was sent. Try fewer digits.")


def _orders(rows: object) -> list[Order]:
    return [row.to_order() for row in checked(list[OrderRow], rows)]
