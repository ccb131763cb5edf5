"""Orders and fills through ccxt."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal

import ccxt
from pydantic.alias_generators import to_snake

from exchanges.ccxt.paging import Pager, Row
from exchanges.ccxt.quirks import ClientIds
from exchanges.ccxt.session import Session
from exchanges.ccxt.structures import Accepted, FillRow, OrderRow
from exchanges.common.adapter import require_market
from exchanges.common.codes import NO_ORDER
from exchanges.common.fields import is_id
from exchanges.common.paging import closed, newest_first
from exchanges.common.wire import plain
from exchanges.errors import InvalidRequest, NotFound, NotSent, Unsupported
from exchanges.http.shapes import checked
from exchanges.model import Fill, Market, NewOrder, Order, TimeInForce

_LISTS = ("fetchOpenOrders", "fetchClosedOrders", "fetchMyTrades", "fetchOrder")
_WHOLE_HISTORIES = ("fetchOrders", "fetchCanceledAndClosedOrders")
_PARTS_OF_HISTORY = ("fetchClosedOrders", "fetchCanceledOrders")
_TIMES_IN_FORCE: dict[TimeInForce, dict[str, object]] = {
    TimeInForce.GTC: {},
    TimeInForce.IOC: {"timeInForce": "IOC"},
    TimeInForce.FOK: {"timeInForce": "FOK"},
    TimeInForce.POST: {"postOnly": True},
}
_FEW_ORDERS = 2  # More than this are first looked for among the open ones.


class Orders:
    def __init__(self, session: Session) -> None:
        self._session = session
        # "Closed" means filled to ccxt, and on many exchanges leaves the cancelled out.
        whole = [name for name in _WHOLE_HISTORIES if session.library.has.get(name) is True]  # Not "emulated".
        self.history_methods = whole[:1] or list(filter(session.has, _PARTS_OF_HISTORY))
        traits = [session.features.get(name) for name in _LISTS]
        self.need_no_market = all(one is not None and not one.get("symbolRequired") for one in traits)

    async def open(self, market: Market | None) -> list[Order]:
        return newest_first(_orders(_spot(await self._pager("fetchOpenOrders", market).current())))

    async def past(self, market: Market | None, since: datetime | None) -> list[Order]:
        pagers = [self._pager(method, market) for method in self.history_methods]
        lists = await asyncio.gather(*(pager.history(since) for pager in pagers))
        orders = {order.id: order for rows in lists for order in _orders(_spot(rows))}
        return closed(newest_first(orders.values(), since))

    async def fills(self, market: Market | None, since: datetime | None) -> list[Fill]:
        rows = checked(list[FillRow], _spot(await self._pager("fetchMyTrades", market).history(since)))
        return newest_first((row.to_fill() for row in rows), since)

    async def by_id(self, market: Market | None, order_id: str) -> Order:
        if is_id(order_id):  # People type these, and ccxt can put one in a path.
            with suppress(InvalidRequest):  # An id that is not of the exchange's form.
                row = await self._session.read("fetch_order", order_id, self._symbol(market))
                return checked(OrderRow, row).to_order()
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
        params = {self._session.quirks.client_id_field: order.client_id, **_TIMES_IN_FORCE[order.time_in_force]}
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
        match reply:
            case {"info": {"result": {"count": count}}} if count:  # Kraken counts them, and names none.
                return
        checked(Accepted, reply)

    def _pager(self, method: str, market: Market | None) -> Pager:
        features = self._session.features
        stand_in = features.get("fetchClosedOrders") if method in self.history_methods else None
        traits = features.get(method) or stand_in or {}
        return Pager(
            self._session,
            to_snake(method),
            self._symbol(market),
            self._session.quirks.paging,
            page_size=traits.get("limit"),
            days_kept=traits.get("daysBack"),
            days_at_once=traits.get("untilDays"),
        )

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


def _spot(rows: list[Row]) -> list[Row]:
    return [row for row in rows if ":" not in (row.get("symbol") or "")]  # That marks a derivative.


def _orders(rows: object) -> list[Order]:
    return [row.to_order() for row in checked(list[OrderRow], rows)]
