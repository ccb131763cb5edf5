"""Upex and UniDax, which run the ChainUp platform: forms, an MD5 signature, and time in seconds."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from decimal import Decimal
from hashlib import md5
from typing import TypeVar

from exchanges.model import ZERO, OrderStatus, Side
from exchanges.sandbox.engine.market import Market
from exchanges.sandbox.engine.records import FINEST, Account, Fill, Order, Ticket
from exchanges.sandbox.engine.refusal import Reason, Refusal
from exchanges.sandbox.limits import Limit
from exchanges.sandbox.protocols.base import (
    Api,
    Codes,
    Endpoint,
    Limits,
    Operation,
    check_signature,
    newest_in,
    public,
    signed,
)
from exchanges.sandbox.protocols.wire import Call, Json, milliseconds, plain

T = TypeVar("T")

_TIME_TOLERANCE = timedelta(seconds=60)  # The documents give none.
_V2_HISTORY_KEPT = timedelta(minutes=10)
_SHORT_TIME = "%m-%d %H:%M"
_COUNTERPARTY = 10_001
_SIDES = {side.upper(): side for side in Side}
_SPANS = {str(n): timedelta(minutes=n) for n in (1, 5, 15, 30, 60, 1440, 10_080, 43_200)}
_STATES = {OrderStatus.OPEN: 1, OrderStatus.FILLED: 2, OrderStatus.CANCELLED: 4, OrderStatus.EXPIRED: 6}
_PARTLY_FILLED = 3
_CODES: Codes = {
    Reason.TOO_SMALL: "6",
    Reason.TOO_CHEAP: "6",
    Reason.TOO_LARGE: "7",
    Reason.CLOSED_ORDER: "8",
    Reason.FORBIDDEN: "9",
    Reason.NO_FUNDS: "19",
    Reason.UNKNOWN_ORDER: "22",
    Reason.TOO_PRECISE: "10062",
    Reason.BUY_TOO_HIGH: "10067",
    Reason.SELL_TOO_LOW: "10067",
    Reason.BUSY: "100001",
    Reason.UNKNOWN_KEY: "100005",
    Reason.DISABLED_KEY: "100005",
    Reason.BAD_SIGNATURE: "100005",
    Reason.STALE_TIME: "100008",
    Reason.TOO_FAST: "110041",
}


class ChainUp(Api):
    prefix = "/open/api"
    first_order_id = 184_880_000_001
    codes = _CODES
    other_code = "100004"
    milliseconds_in_unit = 1000

    def name_of(self, symbol: str) -> str:
        return symbol.lower().replace("/", "")

    def authenticate(self, call: Call) -> Account:
        account = self.engine.account(call.text("api_key"))
        text = "".join(name + value for name, value in call.sorted_pairs(without="sign") if value) + account.secret
        check_signature(call.text("sign"), md5(text.encode(), usedforsecurity=False).hexdigest())
        self.check_time(call.integer("time") * self.milliseconds_in_unit, _TIME_TOLERANCE)
        return account

    def limits(self, endpoint: Endpoint, user: int | None) -> Limits:
        yield (user, endpoint.path), Limit(6, 2)

    def success(self, endpoint: Endpoint, data: object) -> Json:
        return {"code": "0", "msg": "suc", "data": data}

    def failure(self, code: str, message: str) -> Json:
        return {"code": code, "msg": message, "data": None}

    @public("GET /common/symbols", Operation.MARKETS)
    def symbols(self, call: Call) -> list[Json]:
        return [
            {
                "symbol": self.name_of(symbol),
                "base_coin": market.base.lower(),
                "count_coin": market.quote.lower(),
                "amount_precision": market.size_decimals,
                "price_precision": market.price_decimals,
            }
            for symbol, market in self.engine.markets.items()
        ]

    @public("GET /get_ticker", Operation.TICKER)
    def ticker(self, call: Call) -> Json:
        return self._ticker(self._market(call)) | {"time": self.now_ms()}

    @public("GET /get_trades", Operation.TRADES)
    def trades(self, call: Call) -> list[Json]:
        return [{"amount": t.size, "price": t.price, "id": t.id, "type": t.side} for t in self._market(call).trades]

    @public("GET /get_records", Operation.CANDLES)
    def candles(self, call: Call) -> object:
        candles = self._market(call).candles(call.choice("period", _SPANS), 200)
        return [[int(c.time.timestamp()), c.open, c.high, c.low, c.close, c.volume] for c in candles]

    @public("GET /market_dept", Operation.DEPTH)
    def depth(self, call: Call) -> Json:
        call.choice("type", dict.fromkeys(("step0", "step1", "step2")))  # Levels are never merged.
        market = self._market(call)
        return {"tick": {"asks": list(market.book(Side.SELL)), "bids": list(market.book(Side.BUY))}}

    @signed("GET /market", Operation.PRICES)
    def prices(self, call: Call) -> Json:
        return {self.name_of(symbol): market.price for symbol, market in self.engine.markets.items()}

    @signed("GET /user/account", Operation.BALANCES)
    def balances(self, call: Call) -> Json:
        wallet, price_of = call.account.ledger.wallet(), self.engine.usdt_price
        in_btc = {
            coin: ((balance.free + balance.held) * price_of(coin) / price_of("BTC")).quantize(FINEST)
            for coin, balance in wallet.items()
        }
        coins = [
            {"coin": coin.lower(), "normal": balance.free, "locked": balance.held, "btcValuatin": in_btc[coin]}
            for coin, balance in wallet.items()
        ]
        return {"total_asset": sum(in_btc.values()), "coin_list": coins}

    @signed("GET /all_trade", Operation.FILLS)
    def fills(self, call: Call) -> Json:
        symbol, user = self._market(call).symbol, call.account.user_id
        fills = [fill for fill in call.account.fills if fill.order.symbol == symbol]
        if call.integer("sort", 0) == 1:
            fills.reverse()
        return _page(call, "resultList", fills, lambda fill: _fill(fill) | _parties(fill, user))

    @signed("GET /order_info", Operation.ORDER)
    def order(self, call: Call) -> Json:
        order, market = call.account.orders.get(call.text("order_id")), self._market(call)
        if order is None or order.symbol != market.symbol:
            return {"order_info": None, "trade_list": None}
        return self._details(order)

    @signed("POST /create_order", Operation.PLACE)
    def place(self, call: Call) -> Json:
        side, is_limit = call.choice("side", _SIDES), call.choice("type", {"1": True, "2": False})
        if not call.has("volume"):
            raise Refusal(Reason.MALFORMED, "volume is missing", code="23")
        if is_limit and not call.has("price"):
            raise Refusal(Reason.MALFORMED, "price is missing", code="24")
        call.integer("fee_is_user_exchange_coin", 0, most=1)  # There is no platform coin here to pay with.
        ticket = Ticket(symbol=self._market(call).symbol, side=side, price=call.amount("price") if is_limit else None)
        if is_limit or side is Side.SELL:
            ticket.size = call.amount("volume")
        else:
            ticket.total = call.amount("volume")
        return {"order_id": int(self.engine.trading.place(call.account, ticket).id)}

    @signed("POST /cancel_order", Operation.CANCEL)
    def cancel(self, call: Call) -> None:
        trading = self.engine.trading
        trading.cancel(call.account, trading.find(call.account, call.text("order_id"), self._market(call)))

    def _market(self, call: Call) -> Market:
        return self.market(call.text("symbol"))

    def _ticker(self, market: Market) -> Json:
        day = market.last_day()
        quotes = {"buy": plain(market.bid), "sell": plain(market.ask)}
        return {"last": market.price, "high": day.high, "low": day.low, "vol": day.volume, **quotes}

    def _details(self, order: Order) -> Json:
        return {
            "order_info": _order_with_fills(order) | {"baseCoin": order.base, "countCoin": order.quote},
            "trade_list": [_brief_fill(fill) | {"fee": fill.fee} for fill in order.fills],
        }


class Upex(ChainUp):
    root = "/exchange-open-api"

    @public("GET /get_allticker", Operation.PRICES)
    def tickers(self, call: Call) -> Json:
        tickers = [{"symbol": self.name_of(m.symbol)} | self._ticker(m) for m in self.engine.markets.values()]
        return {"date": self.now_ms(), "ticker": tickers}

    @signed("GET /v2/new_order", Operation.OPEN_ORDERS)
    def open_orders(self, call: Call) -> Json:
        return _page(call, "resultList", newest_in(self._market(call), call.account.open_orders), _order)

    @signed("GET /v2/all_order", Operation.PAST_ORDERS)
    def all_orders(self, call: Call) -> Json:
        since = self.engine.clock.now() - _V2_HISTORY_KEPT
        orders = [order for order in newest_in(self._market(call), call.account.orders) if order.time >= since]
        return _page(call, "orderList", orders, _order)

    @signed("POST /cancel_order_all", Operation.CANCEL)
    def cancel_all(self, call: Call) -> None:
        for order in newest_in(self._market(call), call.account.open_orders)[:2000]:
            self.engine.trading.cancel(call.account, order)

    def _ticker(self, market: Market) -> Json:
        return super()._ticker(market) | {"rose": market.last_day().change}


class InMilliseconds(Upex):
    """As some other exchanges on the platform are."""

    milliseconds_in_unit = 1


class UniDax(ChainUp):
    @signed("GET /new_order", Operation.OPEN_ORDERS)
    def open_orders(self, call: Call) -> Json:
        return _page(call, "resultList", newest_in(self._market(call), call.account.open_orders), _order_with_fills)

    @signed("GET /all_order", Operation.PAST_ORDERS)
    def all_orders(self, call: Call) -> Json:
        return _page(call, "orderList", newest_in(self._market(call), call.account.orders), _order_with_fills)

    def _details(self, order: Order) -> Json:
        """As the document has it: no status, no type, and a time without its year."""
        info = {
            "id": int(order.id),
            "side": order.side,
            "side_msg": order.side,
            "created_at": order.time.strftime(_SHORT_TIME),
            "price": order.price or ZERO,
            "volume": order.size or order.total,
            "deal_volume": order.filled,
            "total_price": _total(order),
            "fee": order.fee,
            "avg_price": order.average_price,
        }
        return {"order_info": info, "trade_list": [_brief_fill(fill) | {"deal_fee": fill.fee} for fill in order.fills]}


def _page(call: Call, key: str, items: Sequence[T], shape: Callable[[T], Json]) -> Json:
    return {"count": len(items), key: [shape(item) for item in call.page(items)] or None}


def _total(order: Order) -> Decimal:
    """What the order asked for, not what it got."""
    return order.price * order.size if order.price and order.size else order.total or ZERO


def _order(order: Order) -> Json:
    return {
        "id": int(order.id),
        "created_at": milliseconds(order.time),
        "baseCoin": order.base.lower(),
        "countCoin": order.quote.lower(),
        "side": order.side.upper(),
        "side_msg": order.side,
        "type": 1 if order.price else 2,
        "status": _PARTLY_FILLED if order.status is OrderStatus.OPEN and order.filled else _STATES[order.status],
        "status_msg": order.status,
        "source": 3,
        "source_msg": "API",
        "price": plain(order.price or ZERO),
        "volume": plain(order.size or order.total),
        "total_price": plain(_total(order)),
        "avg_price": plain(order.average_price),
        "deal_volume": plain(order.filled),
        "remain_volume": plain(order.remaining),
    }


def _order_with_fills(order: Order) -> Json:
    return _order(order) | {"tradeList": [_fill(fill) for fill in order.fills]}


def _fill(fill: Fill) -> Json:
    return {
        "id": int(fill.id),
        "ctime": milliseconds(fill.time),
        "type": fill.order.side,
        "price": plain(fill.price),
        "volume": plain(fill.size),
        "deal_price": plain(fill.total),
        "fee": plain(fill.fee),
        "feeCoin": fill.order.received_coin,
    }


def _parties(fill: Fill, user: int) -> Json:
    buyer, seller = (user, _COUNTERPARTY) if fill.order.side is Side.BUY else (_COUNTERPARTY, user)
    return {"side": fill.order.side.upper(), "bid_user_id": buyer, "ask_user_id": seller}


def _brief_fill(fill: Fill) -> Json:
    time = fill.time.strftime(_SHORT_TIME)
    return {"id": int(fill.id), "created_at": time, "price": fill.price, "volume": fill.size, "deal_price": fill.total}
