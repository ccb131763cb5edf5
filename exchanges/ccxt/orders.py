"""Orders and fills through ccxt."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal, InvalidOperation
from functools import partial

import ccxt
from pydantic.alias_generators import to_snake

from exchanges.base import Can
from exchanges.ccxt import Row
from exchanges.ccxt.paging import FURTHEST_DAYS, ListCall, as_whole_as, read_current, read_history, read_together
from exchanges.ccxt.session import CcxtPart, require
from exchanges.ccxt.structures import Accepted, FillRow, OrderRow
from exchanges.common.adapter import require_market
from exchanges.common.error_codes import NO_ORDER
from exchanges.common.paging import closed, newest_first
from exchanges.common.shapes import checked, is_id
from exchanges.common.wire import plain
from exchanges.errors import ExchangeError, InvalidRequest, NotFound, NotSent, RateLimited, Refused, Unsupported
from exchanges.model import Fill, Market, MarketBuy, NewOrder, Order, Side, TimeInForce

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
_LATELY = timedelta(days=1)


class Orders(CcxtPart):
    async def open_orders(self, market: Market | None) -> list[Order]:
        rows = await self._open_rows(market)
        return as_whole_as(rows, newest_first(map(self._to_order, rows)))

    async def past_orders(self, market: Market | None, since: datetime | None = None) -> list[Order]:
        require(self.can(Can.PAST_ORDERS), "listing past orders")
        symbol, calls = self._symbol(market, Can.ANY_MARKET), self.past_order_lists()
        rows = await self._spot_rows(
            lambda: read_together([read_history(self.session, call, symbol, since) for call in calls])
        )
        return as_whole_as(rows, closed(newest_first(map(self._to_order, rows), since)))

    async def fills(self, market: Market | None, since: datetime | None = None) -> list[Fill]:
        require(self.can(Can.FILLS), "listing an account's fills")
        symbol, call = self._symbol(market, Can.ANY_MARKET), self.quirks.fills or self._list_call("fetchMyTrades")
        rows = await self._spot_rows(lambda: read_history(self.session, call, symbol, since))
        fills = (checked(FillRow, self.amend_fill(row)).to_fill() for row in rows)
        return as_whole_as(rows, newest_first(fills, since))

    async def order(self, market: Market | None, order_id: str) -> Order:
        if not (found := await self.orders(market, [order_id])):
            raise NotFound(NO_ORDER.sentence)
        return found[0]

    async def orders(self, market: Market | None, order_ids: Sequence[str]) -> list[Order]:
        require(self.can(Can.GET_ORDER), "looking up orders by id")
        symbol = self._symbol(market, Can.ANY_MARKET)
        wanted = dict.fromkeys(filter(is_id, order_ids))  # People type these, and ccxt can put one in a path.
        found: dict[str, Order] = {}

        async def look_among(read: Callable[[], Awaitable[list[Order]]]) -> None:
            if wanted.keys() - found.keys():
                found.update((order.id, order) for order in await read())

        if symbol is None and self.quirks.order_needs_market:
            lately = await self.session.now() - _LATELY
            await look_among(lambda: self.open_orders(None))
            await look_among(lambda: self.past_orders(None, lately))
            await look_among(lambda: self.past_orders(None))
        else:
            if len(wanted) > _FEW_ORDERS:
                await look_among(lambda: self.open_orders(market))
            for order_id in wanted.keys() - found.keys():
                with suppress(NotFound, InvalidRequest):  # The second is for an id that is not of the exchange's form.
                    found[order_id] = self._to_order(await self.read_order(symbol, order_id))
            if self.quirks.trigger_orders and len(wanted) <= _FEW_ORDERS:
                await look_among(lambda: self.open_orders(market))
        return [found[order_id] for order_id in wanted if order_id in found]

    async def order_by_client_id(self, market: Market, client_id: str) -> Order:
        require(self.can(Can.CLIENT_IDS), "looking up an order by its client id")
        return self._to_order(await self.read_order_by_client_id(market.id, client_id))

    async def place(self, market: Market, order: NewOrder) -> str:
        require(order.time_in_force in market.times_in_force, f"{order.time_in_force} orders")
        if order.price is None and order.side is Side.BUY:
            sizings = (MarketBuy.EITHER, MarketBuy.BY_TOTAL if order.total else MarketBuy.BY_SIZE)
            require(self.market_buy in sizings, "sizing a market buy in that coin")
        await self.session.ready_to_act()
        size = self._unrounded("amount", market, order.size)
        price, total = self._unrounded("price", market, order.price), self._unrounded("cost", market, order.total)
        params = self.order_params(order)
        if order.trigger_price is not None:
            stop = self.quirks.stop_limit
            if not (stop and market.takes_stop_orders and price and order.time_in_force is TimeInForce.GTC):
                raise Unsupported("holding such a stop order")
            params[stop.param] = self._unrounded("price", market, order.trigger_price)
            check = partial(_check_stop, stop.fields(order))
            terms = market.id, "limit", str(order.side), size, price, params
            reply = await self.session.act("create_order", *terms, check=check)
        elif total:
            reply = await self.session.act("create_market_buy_order_with_cost", market.id, total, params)
        else:
            kind = "limit" if price else "market"
            reply = await self.session.act("create_order", market.id, kind, str(order.side), size, price, params)
        return checked(Accepted, reply).id

    async def cancel(self, market: Market, order_id: str) -> None:
        if not is_id(order_id):
            raise NotFound(NO_ORDER.sentence)
        try:
            await self.cancel_order(market.id, order_id)
        except Refused as refusal:
            # An id does not show what kind of order it is. The refusal does show that nothing has happened yet.
            may_be_trigger = self.quirks.cancels_triggers_apart and not isinstance(refusal, RateLimited)
            if not (may_be_trigger and (row := await self._open_trigger_row(market, order_id))):
                raise
            await self.cancel_trigger_order(market.id, row)

    # Methods that a subclass may override. Pairs have ccxt's names, and rows are in its unified form.

    def amend_order(self, row: Row) -> Row:
        return row

    def amend_fill(self, row: Row) -> Row:
        return row

    def order_params(self, order: NewOrder) -> dict[str, object]:
        return {self.quirks.client_id_field: order.client_id, **_TIMES_IN_FORCE[order.time_in_force]}

    async def read_order(self, symbol: str | None, order_id: str) -> Row:
        row: Row = await self.session.read("fetch_order", order_id, symbol)
        return row

    async def read_order_by_client_id(self, symbol: str, client_id: str) -> Row:
        row: Row = await self.session.read("fetch_order_with_client_order_id", client_id, symbol)
        return row

    async def cancel_order(self, symbol: str, order_id: str) -> None:
        checked(Accepted, await self.session.act("cancel_order", order_id, symbol))

    async def cancel_trigger_order(self, symbol: str, row: Row) -> None:
        checked(Accepted, await self.session.act("cancel_order", row["id"], symbol, {"trigger": True}))

    async def find_in_lists(
        self, methods: Sequence[str], symbol: str | None, params: Mapping[str, object], **wanted: str
    ) -> Row:
        """For lists that can be narrowed to one order. Name them in the order that it would move through them."""
        for method in methods:
            for row in await self.session.read(method, symbol, None, None, dict(params)):
                if wanted.items() <= row.items():
                    return dict(row)
        raise NotFound(NO_ORDER.sentence)

    def past_order_lists(self) -> Sequence[ListCall]:
        # "Closed" means filled to ccxt, and on many exchanges leaves the cancelled out.
        whole = [name for name in _WHOLE_HISTORIES if self.session.library.has.get(name) is True]  # Not "emulated".
        methods = whole[:1] or filter(self.session.has, _PARTS_OF_HISTORY)
        return self.quirks.past_orders or [self._list_call(method, "fetchClosedOrders") for method in methods]

    def lists_any_market(self) -> bool:
        if self.quirks.any_market is not None:
            return self.quirks.any_market
        return all(one is not None and not one.get("symbolRequired") for one in map(self.session.features.get, _LISTS))

    async def _open_rows(self, market: Market | None) -> list[Row]:
        symbol = self._symbol(market, Can.ALL_OPEN_ORDERS)
        ordinary = self.quirks.open_orders or self._list_call("fetchOpenOrders")

        async def triggers(call: ListCall) -> list[Row]:
            rows = await read_current(self.session, call, symbol)
            return as_whole_as(rows, [{**row, "isTriggerOrder": True} for row in rows])

        return await self._spot_rows(
            lambda: read_together(
                [read_current(self.session, ordinary, symbol), *map(triggers, self.quirks.trigger_orders)]
            )
        )

    async def _open_trigger_row(self, market: Market, order_id: str) -> Row | None:
        with suppress(ExchangeError):
            rows = await self._open_rows(market)
            return next((row for row in rows if row["id"] == order_id and self._to_order(row).is_trigger_order), None)
        return None

    async def _spot_rows(self, read: Callable[[], Awaitable[list[Row]]]) -> list[Row]:
        """A pair that ccxt does not know may be newly listed, so the markets and the rows are then read again."""
        rows = await read()
        catalog = await self.session.catalog()
        spot = [row for row in rows if ":" not in (row.get("symbol") or "")]  # That denotes a derivative.
        if unknown := {row.get("symbol") or "" for row in spot} - catalog.library.markets.keys() - catalog.sought:
            await self.session.catalog(afresh=True)
            catalog.sought.update(unknown)
            return await self._spot_rows(read)
        return as_whole_as(rows, spot)

    def _to_order(self, row: Row) -> Order:
        return checked(OrderRow, self.amend_order(row)).to_order()

    def _list_call(self, method: str, stand_in: str | None = None) -> ListCall:
        features = self.session.features
        traits = features.get(method) or features.get(stand_in or "") or {}
        days_kept, days_at_once = traits.get("daysBack") or FURTHEST_DAYS, traits.get("untilDays")
        return ListCall(to_snake(method), page_size=traits.get("limit"), days_kept=days_kept, days_at_once=days_at_once)

    def _symbol(self, market: Market | None, without_one: Can) -> str | None:
        return None if market is None and self.can(without_one) else require_market(market).id

    def _unrounded(self, what: str, market: Market, number: Decimal | None) -> str | None:
        """ccxt rounds what it is given, and what was confirmed must be what is sent."""
        if number is None:
            return None
        with suppress(ccxt.BaseError):
            if Decimal(getattr(self.session.library, f"{what}_to_precision")(market.id, plain(number))) == number:
                return plain(number)
        raise NotSent(f"The exchange does not take {plain(number)} as it is, so nothing was sent. Try fewer digits.")


def _check_stop(fields: Mapping[str, str | Decimal | None], request: Mapping[str, object]) -> None:
    """Without its trigger a stop would trade at once, and with the wrong direction it would be a target."""
    if not request:
        return  # A preliminary read, not the order itself.
    with suppress(InvalidOperation):
        if all(
            wanted == (Decimal(str(request.get(name))) if isinstance(wanted, Decimal) else request.get(name))
            for name, wanted in fields.items()
        ):
            return
    raise NotSent("ccxt would not pass the stop price and its direction to the exchange, so nothing was sent.")
