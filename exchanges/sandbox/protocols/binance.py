"""The part of Binance's spot API that ccxt uses for Teller, with its order and ticker streams."""

import hmac
from collections.abc import AsyncIterator, Iterable, Mapping
from datetime import timedelta
from typing import Any

from exchanges.model import INTERVALS, SPOT, Side, TimeInForce
from exchanges.sandbox.engine.chains import Chain, chains_of
from exchanges.sandbox.engine.market import Market
from exchanges.sandbox.engine.records import Account, Destination, Order, Ticket
from exchanges.sandbox.engine.refusal import Reason, Refusal
from exchanges.sandbox.limits import Limit
from exchanges.sandbox.protocols import binance_shapes as shapes
from exchanges.sandbox.protocols.base import (
    Api,
    Codes,
    Endpoint,
    Limits,
    Operation,
    Stream,
    check_signature,
    public,
    sign_pairs,
    signed,
)
from exchanges.sandbox.protocols.wire import Call, Json, Record, decode, milliseconds, plain

_SPANS = {name.replace("mo", "M"): span for name, span in INTERVALS.items() if name != "1y"}
_TRANSFERS = {"MAIN_FUNDING": (SPOT, "funding"), "FUNDING_MAIN": ("funding", SPOT)}
_KINDS = {"MARKET": TimeInForce.GTC, "LIMIT_MAKER": TimeInForce.POST, "LIMIT": None, shapes.STOP_LIMIT: None}
_LASTING = {"GTC": TimeInForce.GTC, "IOC": TimeInForce.IOC, "FOK": TimeInForce.FOK}
_CODES: Codes = {
    Reason.UNKNOWN_KEY: "-2014 API-key format invalid.",
    Reason.DISABLED_KEY: "-2015 Invalid API-key, IP, or permissions for action.",
    Reason.BAD_SIGNATURE: "-1022 Signature for this request is not valid.",
    Reason.STALE_TIME: "-1021 Timestamp for this request is outside of the recvWindow.",
    Reason.BUSY: "-1007 Timeout waiting for response from backend server.",
    Reason.FORBIDDEN: "-1002 You are not authorized to execute this request.",
    Reason.NO_FUNDS: "-2010 Account has insufficient balance for requested action.",
    Reason.UNKNOWN_MARKET: "-1121 Invalid symbol.",
    Reason.UNKNOWN_ORDER: "-2013 Order does not exist.",
    Reason.CLOSED_ORDER: "-2011 Unknown order sent.",
    Reason.TOO_SMALL: "-1013 Filter failure: LOT_SIZE",
}


class Binance(Api):
    first_order_id = 28_457_000_001
    codes = _CODES
    other_code = "-1102 A mandatory parameter was not sent, was empty/null, or malformed."
    throttles_with_429 = True

    def name_of(self, symbol: str) -> str:
        return shapes.name_of(symbol)

    def authenticate(self, call: Call) -> Account:
        account = self.engine.account(call.headers.text("X-MBX-APIKEY"))
        text = (call.body.decode() or call.request.rel_url.raw_query_string).rpartition("&signature=")[0]
        check_signature(call.text("signature"), hmac.new(account.secret.encode(), text.encode(), "sha256").hexdigest())
        self.check_time(call.integer("timestamp"), timedelta(milliseconds=call.integer("recvWindow", 5000)))
        return account

    def limits(self, endpoint: Endpoint, user: int | None) -> Limits:
        yield "address", Limit(6000, 60)

    def success(self, endpoint: Endpoint, data: object) -> object:
        return data

    def failure(self, code: str, message: str) -> Json:
        number, _, words = code.partition(" ")
        return {"code": int(number), "msg": words}

    def status_of(self, body: bytes) -> int:
        return 400 if body.startswith(b'{"code": -') else 200

    @public("GET /api/v3/time", Operation.SERVER_TIME)
    def time(self, call: Call) -> Json:
        return {"serverTime": self.now_ms()}

    @public("GET /api/v3/exchangeInfo", Operation.MARKETS)
    def symbols(self, call: Call) -> Json:
        return {"symbols": [shapes.symbol(market) for market in self.engine.markets.values()]}

    @public("GET /api/v3/ticker/24hr", Operation.PRICES)
    def tickers(self, call: Call) -> object:
        if call.has("symbol"):
            return shapes.ticker(self._market(call), self.now_ms())
        names = decode(call.text("symbols").encode(), list) if call.has("symbols") else None
        markets = map(self.market, names) if names else self.engine.markets.values()
        return [shapes.ticker(market, self.now_ms()) for market in markets]

    @public("GET /api/v3/ticker/price", Operation.PRICES)
    def prices(self, call: Call) -> list[Json]:
        return [{"symbol": self.name_of(one.symbol), "price": plain(one.price)} for one in self.engine.markets.values()]

    @public("GET /api/v3/depth", Operation.DEPTH)
    def depth(self, call: Call) -> Json:
        bids, asks = ([list(map(plain, level)) for level in self._market(call).book(side)] for side in Side)
        return {"lastUpdateId": 1, "bids": bids, "asks": asks}

    @public("GET /api/v3/aggTrades", Operation.TRADES)
    def trades(self, call: Call) -> list[Json]:
        return [shapes.trade(trade) for trade in reversed(self._market(call).trades)]

    @public("GET /api/v3/klines", Operation.CANDLES)
    def candles(self, call: Call) -> object:
        candles = self._market(call).candles(call.choice("interval", _SPANS), call.integer("limit", 500, most=1000))
        return [[milliseconds(candle.time), *map(plain, candle[1:])] for candle in candles]

    @signed("GET /api/v3/account", Operation.BALANCES)
    def balances(self, call: Call) -> Json:
        return {"accountType": "SPOT", "balances": shapes.balances(call.account, SPOT)}

    @signed("POST /sapi/v1/asset/get-funding-asset", Operation.WALLETS)
    def funding_balances(self, call: Call) -> list[Json]:
        return [row | {"freeze": "0", "withdrawing": "0"} for row in shapes.balances(call.account, "funding")]

    @signed("GET /sapi/v1/simple-earn/{kind}/position", Operation.WALLETS)
    def earn_positions(self, call: Call) -> Json:
        return {"rows": [], "total": 0}

    @signed("GET /sapi/v1/margin/account", Operation.WALLETS)
    def cross_margin(self, call: Call) -> Json:
        return {"userAssets": []}

    @signed("GET /sapi/v1/margin/isolated/account", Operation.WALLETS)
    def isolated_margin(self, call: Call) -> Json:
        return {"assets": []}

    @signed("GET /{market:[fd]api}/{version}/account", Operation.WALLETS)
    def futures(self, call: Call) -> Json:
        return {"assets": [], "positions": []}

    @signed("GET /sapi/v1/account/apiRestrictions", Operation.PROFILE)
    def restrictions(self, call: Call) -> Json:
        allowed = ("enableReading", "enableSpotAndMarginTrading", "enableWithdrawals", "permitsUniversalTransfer")
        return dict.fromkeys(("ipRestrict", *allowed), True)

    @signed("POST /sapi/v1/asset/transfer", Operation.TRANSFER)
    def transfer(self, call: Call) -> Json:
        coin, (source, target) = self.coin(call.text("asset")), call.choice("type", _TRANSFERS)
        transfer = self.engine.funding.transfer(call.account, coin, call.amount("amount"), source, target)
        return {"tranId": int(transfer.id)}

    @signed("POST /api/v3/order", Operation.PLACE)
    def place(self, call: Call) -> Json:
        lasting = call.choice("type", _KINDS)
        ticket = Ticket(
            symbol=self._market(call).symbol,
            side=call.choice("side", {side.upper(): side for side in Side}),
            price=None if call.text("type") == "MARKET" else call.amount("price"),
            size=call.amount("quantity") if call.has("quantity") else None,
            total=call.amount("quoteOrderQty") if call.has("quoteOrderQty") else None,
            time_in_force=lasting or call.choice("timeInForce", _LASTING),
            client_id=call.optional("newClientOrderId"),
            trigger=call.amount("stopPrice") if call.text("type") == shapes.STOP_LIMIT else None,
        )
        return shapes.order(self.engine.trading.place(call.account, ticket))

    @signed("GET /api/v3/order", Operation.ORDER)
    def order(self, call: Call) -> Json:
        return shapes.order(self._order(call))

    @signed("DELETE /api/v3/order", Operation.CANCEL)
    def cancel(self, call: Call) -> Json:
        self.engine.trading.cancel(call.account, order := self._order(call))
        return shapes.order(order)

    @signed("GET /api/v3/openOrders", Operation.OPEN_ORDERS)
    def open_orders(self, call: Call) -> list[Json]:
        symbol = self._market(call).symbol if call.has("symbol") else None
        return [shapes.order(order) for order in call.account.open_orders.values() if symbol in (None, order.symbol)]

    @signed("GET /api/v3/allOrders", Operation.PAST_ORDERS)
    def all_orders(self, call: Call) -> list[Json]:
        symbol = self._market(call).symbol
        orders = (order for order in call.account.orders.values() if order.symbol == symbol)
        return list(map(shapes.order, _page(call, orders)))

    @signed("GET /api/v3/myTrades", Operation.FILLS)
    def fills(self, call: Call) -> list[Json]:
        symbol = self._market(call).symbol
        return list(map(shapes.fill, _page(call, (one for one in call.account.fills if one.order.symbol == symbol))))

    @signed("GET /sapi/v1/capital/config/getall", Operation.COINS)
    def coins(self, call: Call) -> list[Json]:
        return [
            {"coin": coin, "trading": True, "networkList": list(map(shapes.network, chains_of(coin)))}
            for coin in self.engine.coins
        ]

    @signed("GET /sapi/v1/capital/deposit/address", Operation.DEPOSIT_ADDRESSES)
    def deposit_address(self, call: Call) -> Json:
        chain, user = self._chain(call), call.account.user_id
        return {
            "coin": chain.coin,
            "address": chain.deposit_address(user),
            "tag": chain.deposit_memo(user) or "",
            "url": "",
        }

    @signed("GET /sapi/v1/capital/deposit/hisrec", Operation.DEPOSITS)
    def deposits(self, call: Call) -> list[Json]:
        return list(map(shapes.movement, _page(call, call.account.deposits)))

    @signed("GET /sapi/v1/capital/withdraw/history", Operation.WITHDRAWALS)
    def withdrawals(self, call: Call) -> list[Json]:
        return list(map(shapes.movement, _page(call, call.account.withdrawals)))

    @signed("POST /sapi/v1/capital/withdraw/apply", Operation.WITHDRAW)
    def withdraw(self, call: Call) -> Json:
        to = Destination(self._chain(call), call.text("address"), call.optional("addressTag"))
        return {"id": self.engine.funding.withdraw(call.account, to, call.amount("amount")).id}

    def streams(self) -> Mapping[str, Stream]:
        return {"/ws-api/v3": self._stream_orders, "/ws/{number}": self._stream_tickers}

    async def _stream_orders(self, asked: Any) -> AsyncIterator[object]:
        params = dict(asked["params"])
        account = self.engine.account(params["apiKey"])
        check_signature(params.pop("signature"), sign_pairs(account.secret, params.items()))
        told = len(account.fills)
        yield {"id": asked["id"], "status": 200, "result": {"subscriptionId": 0}}
        while True:
            new, told = account.fills[told:], len(account.fills)
            for fill in new:
                yield {"subscriptionId": 0, "event": shapes.execution_report(fill)}
            yield None

    async def _stream_tickers(self, asked: Any) -> AsyncIterator[object]:
        markets = [self.market(name.partition("@")[0].upper()) for name in asked["params"]]
        told = {market: market.price for market in markets}
        yield {"id": asked["id"], "result": None}
        while True:
            for market in [market for market, price in told.items() if market.price != price]:
                told[market] = market.price
                event = "24hrMiniTicker" if "mini" in asked["params"][0].lower() else "24hrTicker"
                yield {"e": event, "E": self.now_ms(), "s": self.name_of(market.symbol), "c": plain(market.price)}
            yield None

    def _market(self, call: Call) -> Market:
        return self.market(call.text("symbol"))

    def _order(self, call: Call) -> Order:
        client_id = call.optional("origClientOrderId")
        ids = [order.id for order in call.account.orders.values() if client_id and order.client_id == client_id]
        if not ids and not (call.optional("orderId") or "").isdecimal():
            raise Refusal(Reason.UNKNOWN_ORDER)
        return self.engine.trading.find(call.account, ids[0] if ids else call.text("orderId"), self._market(call))

    def _chain(self, call: Call) -> Chain:
        """The real API takes a missing network for the coin's usual one, which Teller must never rely on."""
        chains = chains_of(self.coin(call.text("coin")))
        return call.choice("network", {shapes.network_id(chain): chain for chain in chains})


def _page(call: Call, records: Iterable[Record]) -> list[Record]:
    """The oldest since a time."""
    return call.in_period(records)[: call.integer("limit", 500, most=1000)]
