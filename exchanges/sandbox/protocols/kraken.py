"""The part of Kraken's spot API that ccxt uses for Teller: its own coin names, rising nonces, and named addresses."""

import hashlib
import hmac
from base64 import b64decode, b64encode
from collections.abc import AsyncIterator, Iterable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal

from exchanges.model import ZERO, MovementStatus, OrderStatus, Side, TimeInForce
from exchanges.sandbox.engine.chains import Chain, chains_of
from exchanges.sandbox.engine.core import Engine
from exchanges.sandbox.engine.history import Candle
from exchanges.sandbox.engine.market import Market
from exchanges.sandbox.engine.records import Account, Destination, Fill, Movement, Order, Ticket
from exchanges.sandbox.engine.refusal import Reason, Refusal
from exchanges.sandbox.limits import Limit
from exchanges.sandbox.protocols.base import (
    Api,
    Codes,
    Endpoint,
    Limits,
    Operation,
    Stream,
    check_signature,
    public,
    signed,
)
from exchanges.sandbox.protocols.wire import Call, Json, Record, plain

_PAGE = 50
_LONGEST_CLIENT_ID = 18
_STOP_LIMIT = "stop-loss-limit"
_COUNTER = Limit(15, 45, refills=True)
_ASSETS = {"BTC": "XXBT", "ETH": "XETH", "XRP": "XXRP"}
_NETWORKS = {"TRC20": "Tron", "ERC20": "Ethereum", "BEP20": "BNB Smart Chain", "BTC": "Bitcoin", "SOL": "Solana"}
_SPANS = {str(minutes): timedelta(minutes=minutes) for minutes in (1, 5, 15, 30, 60, 240, 1440, 10_080)}
_STATES = {
    OrderStatus.OPEN: "open",
    OrderStatus.FILLED: "closed",
    OrderStatus.CANCELLED: "canceled",
    OrderStatus.EXPIRED: "expired",
}
_MOVEMENT_STATES = {
    MovementStatus.REVIEW: "Initial",
    MovementStatus.PENDING: "Settled",
    MovementStatus.DONE: "Success",
    MovementStatus.FAILED: "Failure",
    MovementStatus.CANCELLED: "Failure",
}
_CODES: Codes = {
    Reason.UNKNOWN_KEY: "EAPI:Invalid key",
    Reason.DISABLED_KEY: "EAPI:Invalid key",
    Reason.BAD_SIGNATURE: "EAPI:Invalid signature",
    Reason.BUSY: "EService:Busy",
    Reason.TOO_FAST: "EAPI:Rate limit exceeded",
    Reason.FORBIDDEN: "EGeneral:Permission denied",
    Reason.NO_FUNDS: "EOrder:Insufficient funds",
    Reason.UNKNOWN_MARKET: "EQuery:Unknown asset pair",
    Reason.UNKNOWN_ORDER: "EOrder:Unknown order",
    Reason.CLOSED_ORDER: "EOrder:Unknown order",
    Reason.TOO_SMALL: "EOrder:Order minimum not met",
    Reason.UNCERTIFIED: "EFunding:Unknown withdraw key",
}


class Kraken(Api):
    prefix = "/0"
    order_id_prefix = "OQCLML-BW3P3-"
    first_order_id = 100_001
    codes = _CODES
    other_code = "EGeneral:Invalid arguments"

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self._nonces: dict[int, int] = {}

    def name_of(self, symbol: str) -> str:
        return _pair(symbol)

    def authenticate(self, call: Call) -> Account:
        account, nonce = self.engine.account(call.headers.text("API-Key")), call.integer("nonce")
        text = call.request.path.encode() + hashlib.sha256(str(nonce).encode() + call.body).digest()
        signature = b64encode(hmac.digest(b64decode(account.secret), text, "sha512")).decode()
        check_signature(call.headers.text("API-Sign"), signature)
        if nonce <= self._nonces.get(account.user_id, 0):
            raise Refusal(Reason.MALFORMED, "the nonce did not rise", code="EAPI:Invalid nonce")
        self._nonces[account.user_id] = nonce
        return account

    def limits(self, endpoint: Endpoint, user: int | None) -> Limits:
        if user and endpoint.operation not in (Operation.PLACE, Operation.CANCEL):
            yield from [(user, _COUNTER)] * (2 if endpoint.operation is Operation.FILLS else 1)

    def streams(self) -> Mapping[str, Stream]:
        return {"/v2": _silence}

    def success(self, endpoint: Endpoint, data: object) -> Json:
        return {"error": [], "result": data}

    def failure(self, code: str, message: str) -> Json:
        return {"error": [code]}

    @public("GET /public/Time", Operation.SERVER_TIME)
    def time(self, call: Call) -> Json:
        return {"unixtime": self.now_ms() // 1000}

    @public("GET /public/Assets", Operation.COINS)
    def assets(self, call: Call) -> Json:
        return {
            _asset(coin): {"altname": _short(coin), "decimals": 10, "status": "enabled"} for coin in self.engine.coins
        }

    @public("GET /public/AssetPairs", Operation.MARKETS)
    def pairs(self, call: Call) -> Json:
        return {
            _pair(symbol): {
                "altname": _pair(symbol),
                "base": _asset(market.base),
                "quote": _asset(market.quote),
                "pair_decimals": market.price_decimals,
                "lot_decimals": market.size_decimals,
                "ordermin": plain(market.min_size),
                "costmin": plain(market.min_total),
                "status": "online",
            }
            for symbol, market in self.engine.markets.items()
        }

    @public("GET /public/Ticker", Operation.PRICES)
    def tickers(self, call: Call) -> Json:
        markets = map(self.market, call.text("pair").split(",")) if call.has("pair") else self.engine.markets.values()
        return {_pair(market.symbol): _ticker(market) for market in markets}

    @public("GET /public/Depth", Operation.DEPTH)
    def depth(self, call: Call) -> Json:
        bids, asks = ([[*map(plain, level), 0] for level in self._market(call).book(side)] for side in Side)
        return {call.text("pair"): {"bids": bids, "asks": asks}}

    @public("GET /public/Trades", Operation.TRADES)
    def trades(self, call: Call) -> Json:
        trades = reversed(self._market(call).trades)
        rows = [[plain(one.price), plain(one.size), _seconds(one.time), one.side[0], "l", "", one.id] for one in trades]
        return {call.text("pair"): rows, "last": "1"}

    @public("GET /public/OHLC", Operation.CANDLES)
    def candles(self, call: Call) -> Json:
        candles = self._market(call).candles(call.choice("interval", _SPANS), 120)
        return {call.text("pair"): list(map(_candle, candles))}

    @signed("POST /private/BalanceEx", Operation.BALANCES)
    def balances(self, call: Call) -> Json:
        wallet = call.account.ledger.wallet()
        return {
            _asset(coin): {"balance": plain(one.free + one.held), "hold_trade": plain(one.held)}
            for coin, one in wallet.items()
        }

    @signed("POST /private/GetApiKeyInfo", Operation.PROFILE)
    def key_info(self, call: Call) -> Json:
        permissions = ["query-funds", "withdraw-funds", "modify-trades", "close-trades"]
        terms = {"permissions": permissions, "ipAllowlist": ["127.0.0.1"], "validUntil": "0"}
        return {"apiKey": call.headers.text("API-Key"), **terms}

    @signed("POST /private/GetWebSocketsToken", Operation.PROFILE)
    def stream_token(self, call: Call) -> Json:
        raise Refusal(Reason.FORBIDDEN)  # Its streams are not simulated.

    @signed("POST /private/AddOrder", Operation.PLACE)
    def place(self, call: Call) -> Json:
        flags, client_id = (call.optional("oflags") or "").split(","), call.optional("cl_ord_id")
        if len(client_id or "") > _LONGEST_CLIENT_ID:
            raise Refusal(Reason.MALFORMED, "cl_ord_id is too long")
        price_field = call.choice("ordertype", {"limit": "price", _STOP_LIMIT: "price2", "market": None})
        ticket = Ticket(
            symbol=self._market(call).symbol,
            side=call.choice("type", {str(side): side for side in Side}),
            price=call.amount(price_field) if price_field else None,
            trigger=call.amount("price") if call.text("ordertype") == _STOP_LIMIT else None,
            size=None if "viqc" in flags else call.amount("volume"),
            total=call.amount("volume") if "viqc" in flags else None,
            time_in_force=TimeInForce("post" if "post" in flags else (call.optional("timeinforce") or "gtc").lower()),
            client_id=client_id,
        )
        order = self.engine.trading.place(call.account, ticket)
        return {"txid": [order.id], "descr": {"order": _description(order)}}

    @signed("POST /private/AmendOrder", Operation.PLACE)
    def amend(self, call: Call) -> Json:
        order = self.engine.trading.find(call.account, call.text("txid"))
        self.engine.trading.amend(call.account, order, call.amount("limit_price"), call.amount("order_qty"))
        return {"amend_id": f"TEZA4R-DSDGT-{call.integer('nonce')}"}

    @signed("POST /private/CancelOrder", Operation.CANCEL)
    def cancel(self, call: Call) -> Json:
        self.engine.trading.cancel(call.account, self.engine.trading.find(call.account, call.text("txid")))
        return {"count": 1}

    @signed("POST /private/QueryOrders", Operation.ORDER)
    def orders(self, call: Call) -> Json:
        return {id_: _order(self.engine.trading.find(call.account, id_)) for id_ in call.text("txid").split(",")}

    @signed("POST /private/OpenOrders", Operation.OPEN_ORDERS)
    def open_orders(self, call: Call) -> Json:
        return {"open": {order.id: _order(order) for order in _tagged(call, call.account.open_orders.values())}}

    @signed("POST /private/ClosedOrders", Operation.PAST_ORDERS)
    def closed_orders(self, call: Call) -> Json:
        closed = [
            order for order in _tagged(call, call.account.orders.values()) if order.status is not OrderStatus.OPEN
        ]
        return {"closed": {order.id: _order(order) for order in _page(call, closed)}}

    @signed("POST /private/TradesHistory", Operation.FILLS)
    def fills(self, call: Call) -> Json:
        return {"trades": {fill.id: _fill(fill) for fill in _page(call, call.account.fills)}}

    @signed("POST /private/DepositMethods", Operation.DEPOSIT_ADDRESSES)
    def deposit_methods(self, call: Call) -> list[Json]:
        return [{"method": _method(chain)} for chain in self._chains(call)]

    @signed("POST /private/DepositAddresses", Operation.DEPOSIT_ADDRESSES)
    def deposit_addresses(self, call: Call) -> list[Json]:
        chain = call.choice("method", {_method(chain): chain for chain in self._chains(call)})
        user = call.account.user_id
        return [{"address": chain.deposit_address(user), "tag": chain.deposit_memo(user)}]

    @signed("POST /private/DepositStatus", Operation.DEPOSITS)
    def deposits(self, call: Call) -> Json:
        return _movements(call, "deposits", call.account.deposits, 25)

    @signed("POST /private/WithdrawStatus", Operation.WITHDRAWALS)
    def withdrawals(self, call: Call) -> Json:
        return _movements(call, "withdrawals", call.account.withdrawals, 500)

    @signed("POST /private/WithdrawMethods", Operation.COINS)
    def withdraw_methods(self, call: Call) -> list[Json]:
        return [
            {"method": _method(one), "network": _network(one), "minimum": plain(one.minimum)}
            for one in self._chains(call)
        ]

    @signed("POST /private/WithdrawAddresses", Operation.APPROVED_ADDRESSES)
    def saved_addresses(self, call: Call) -> list[Json]:
        return [
            {"key": key, "address": to.address, "method": _method(to.chain), "tag": to.memo, "verified": True}
            for key, to in self._saved(call).items()
        ]

    @signed("POST /private/Withdraw", Operation.WITHDRAW)
    def withdraw(self, call: Call) -> Json:
        to = self._saved(call).get(call.text("key"))
        if to is None or call.optional("address") not in (None, to.address):
            raise Refusal(Reason.UNCERTIFIED)
        return {"refid": self.engine.funding.withdraw(call.account, to, call.amount("amount")).id}

    def _market(self, call: Call) -> Market:
        return self.market(call.text("pair"))

    def _chains(self, call: Call) -> list[Chain]:
        return chains_of(call.choice("asset", {_asset(coin): coin for coin in self.engine.coins}))

    def _saved(self, call: Call) -> dict[str, Destination]:
        """They are named "wallet 1", "wallet 2" and so on."""
        return {
            f"wallet {number}": to
            for number, to in enumerate(call.account.certified, 1)
            if to.chain in self._chains(call)
        }


async def _silence(asked: object) -> AsyncIterator[None]:
    while True:
        yield None


def _asset(coin: str) -> str:
    return _ASSETS.get(coin, coin)


def _short(coin: str) -> str:
    return coin.replace("BTC", "XBT")


def _pair(symbol: str) -> str:
    return _short(symbol).replace("/", "")


def _network(chain: Chain) -> str:
    return _NETWORKS.get(chain.network, chain.network)


def _method(chain: Chain) -> str:
    return f"Tether USD ({chain.network})" if chain.coin == "USDT" else _network(chain)


def _seconds(time: datetime) -> Decimal:
    return round(Decimal(time.timestamp()), 4)


def _ticker(market: Market) -> Json:
    day = market.last_day()
    figures = {"a": market.ask, "b": market.bid, "c": market.price, "h": day.high, "l": day.low, "v": day.volume}
    return {"o": plain(day.open), **{name: [plain(figure)] * 2 for name, figure in figures.items()}}


def _candle(candle: Candle) -> list[object]:
    average, trades = candle.close, 1
    figures = (candle.open, candle.high, candle.low, candle.close, average, candle.volume)
    return [int(candle.time.timestamp()), *map(plain, figures), trades]


def _tagged(call: Call, orders: Iterable[Order]) -> list[Order]:
    return [order for order in orders if call.optional("cl_ord_id") in (None, order.client_id)]


def _newest_first(call: Call, records: list[Record]) -> list[Record]:
    start = call.decimal("start") if call.has("start") else ZERO
    return [record for record in reversed(records) if _seconds(record.time) >= start]


def _page(call: Call, records: list[Record]) -> list[Record]:
    return _newest_first(call, records)[call.integer("ofs", 0) :][:_PAGE]


def _movements(call: Call, kind: str, records: list[Movement], size: int) -> Json:
    skipped = 0 if call.text("cursor") == "true" else call.integer("cursor")
    rest = _newest_first(call, records)[skipped:]
    return {kind: list(map(_movement, rest[:size])), **({"next_cursor": str(skipped + size)} if rest[size:] else {})}


def _description(order: Order) -> str:
    terms = f"limit {plain(order.price)}" if order.price else "market"
    if order.trigger:
        terms = f"stop loss {plain(order.trigger)} -> {terms}"
    return f"{order.side} {plain(order.size or order.total)} {_pair(order.symbol)} @ {terms}"


def _order(order: Order) -> Json:
    kind = "limit" if order.price else "market"
    terms = {"pair": _pair(order.symbol), "type": order.side, "ordertype": kind, "price": plain(order.price or ZERO)}
    if order.trigger:
        terms |= {"ordertype": _STOP_LIMIT, "price": plain(order.trigger), "price2": terms["price"]}
    return {
        "cl_ord_id": order.client_id,
        "status": _STATES[order.status],
        "opentm": _seconds(order.time),
        "descr": terms | {"order": _description(order)},
        "vol": plain(order.size or order.filled),
        "vol_exec": plain(order.filled),
        "cost": plain(order.filled_total),
        "price": plain(order.average_price),
    }


def _fill(fill: Fill) -> Json:
    order = fill.order
    return {
        "ordertxid": order.id,
        "pair": _pair(order.symbol),
        "time": _seconds(fill.time),
        "type": order.side,
        "price": plain(fill.price),
        "vol": plain(fill.size),
        "cost": plain(fill.total),
        "fee": plain(fill.fee * fill.price if order.side is Side.BUY else fill.fee),  # Always stated in the quote coin.
    }


def _movement(record: Movement) -> Json:
    return {
        "refid": record.id,
        "asset": _asset(record.coin),
        "network": _network(record.chain),
        "txid": record.transaction_id,
        "info": record.address,
        "amount": plain(record.amount),
        "fee": plain(record.fee),
        "time": int(record.time.timestamp()),
        "status": _MOVEMENT_STATES[record.status],
    }
