"""UbitEx: JSON bodies, a signature in the headers, and amounts as strings."""

import hmac
from collections.abc import Iterable, Sequence
from contextlib import suppress

from exchanges.model import INTERVALS, OrderStatus, Side
from exchanges.sandbox.engine.chains import Chain, chains_of
from exchanges.sandbox.engine.market import Market
from exchanges.sandbox.engine.records import Account, Destination, Order, Ticket
from exchanges.sandbox.engine.refusal import Reason, Refusal
from exchanges.sandbox.limits import Limit
from exchanges.sandbox.protocols import ubitex_shapes as shapes
from exchanges.sandbox.protocols.base import (
    Api,
    Codes,
    Endpoint,
    Limits,
    Operation,
    check_signature,
    join_pairs,
    public,
    signed,
)
from exchanges.sandbox.protocols.wire import JSON, PAGE_CAP, Call, Json, Record, milliseconds, plain

Rows = Sequence[tuple[str, Json]]  # Each record's id and its shape in a reply, newest first.

_HEADER_CODES = {
    "validate-appkey": "AUTH_001",
    "validate-timestamp": "AUTH_002",
    "validate-recvwindow": "AUTH_003",
    "validate-algorithms": "AUTH_005",
    "validate-signature": "AUTH_007",
}
_ALGORITHMS = {f"Hmac{name.upper()}": name for name in ("md5", "sha1", "sha224", "sha256", "sha384", "sha512")}
_MOST_AHEAD_MS = 1000
_SIDES = {side.upper(): side for side in Side}
_WALLETS = {name: name.lower() for name in ("SPOT", "FINANCE", "FUTURES_U", "UB_CARD")}
_SPOT_ONLY = {"SPOT": None}
_SPANS = {name.replace("mo", "M"): span for name, span in INTERVALS.items() if name != "1y"}
_CODES: Codes = {
    Reason.UNKNOWN_KEY: "AUTH_101",
    Reason.DISABLED_KEY: "AUTH_102",
    Reason.BAD_SIGNATURE: "AUTH_103",
    Reason.STALE_TIME: "AUTH_105",
    Reason.BUSY: "COMMON_002",
    Reason.FORBIDDEN: "GATEWAY_0001",
    Reason.UNKNOWN_MARKET: "SYMBOL_001",
    Reason.NO_FUNDS: "ORDER_002",
    Reason.UNKNOWN_ORDER: "ORDER_005",
    Reason.CLOSED_ORDER: "ORDER_005",
    Reason.TOO_PRECISE: "ORDER_008",
    Reason.TOO_SMALL: "ORDER_F0201",
    Reason.TOO_LARGE: "ORDER_F0202",
    Reason.TOO_CHEAP: "ORDER_F0301",
    Reason.BUY_TOO_HIGH: "ORDER_F0501",
    Reason.SELL_TOO_LOW: "ORDER_F0502",
    Reason.UNKNOWN_COIN: "CURRENCY_001",
    Reason.UNKNOWN_CHAIN: "CURRENCY_001",
    Reason.NO_MEMO: "WITHDRAW_006",
    Reason.SAME_WALLET: "FUND_015",
    Reason.DUPLICATE: "TRANSFER_001",
    (Operation.PLACE, Reason.FORBIDDEN): "ORDER_001",
    (Operation.TRANSFER, Reason.NO_FUNDS): "TRANSFER_002",
    (Operation.TRANSFER, Reason.FORBIDDEN): "TRANSFER_006",
    (Operation.WITHDRAW, Reason.FORBIDDEN): "WITHDRAW_008",
    (Operation.WITHDRAW, Reason.TOO_PRECISE): "WITHDRAW_010",
    (Operation.WITHDRAW, Reason.NO_FUNDS): "WITHDRAW_011",
    (Operation.WITHDRAW, Reason.TOO_LARGE): "WITHDRAW_012",
    (Operation.WITHDRAW, Reason.TOO_SMALL): "WITHDRAW_022",
}


class UbitEx(Api):
    prefix = "/v1/spot"
    body_types = (JSON,)
    first_order_id = 371_204_885_190_230_017
    codes = _CODES
    other_code = "FUND_017"
    throttles_with_429 = True

    def name_of(self, symbol: str) -> str:
        return shapes.name_of(symbol)

    def authenticate(self, call: Call) -> Account:
        headers, request = call.headers, call.request
        for name, code in _HEADER_CODES.items():
            if not headers.has(name):
                raise Refusal(Reason.MALFORMED, f"{name} is missing", code=code)
        if not 2000 <= (window := headers.integer("validate-recvwindow")) <= 60_000:
            raise Refusal(Reason.MALFORMED, "validate-recvwindow is out of range", code="AUTH_004")
        if not (digest := _ALGORITHMS.get(headers.text("validate-algorithms"))):
            raise Refusal(Reason.MALFORMED, "validate-algorithms is unknown", code="AUTH_006")
        account = self.engine.account(headers.text("validate-appkey"))
        head = join_pairs((name, headers.text(name)) for name in _HEADER_CODES if name != "validate-signature")
        parts = [part.encode() for part in (head, request.method, request.path, join_pairs(request.query.items()))]
        text = b"#".join(filter(None, [*parts, call.body]))
        check_signature(headers.text("validate-signature"), hmac.new(account.secret.encode(), text, digest).hexdigest())
        if not -_MOST_AHEAD_MS <= self.now_ms() - headers.integer("validate-timestamp") < window:
            raise Refusal(Reason.STALE_TIME)
        return account

    def limits(self, endpoint: Endpoint, user: int | None) -> Limits:
        yield "address", Limit(100, refills=True)
        if user:
            yield user, Limit(50, refills=True)

    def success(self, endpoint: Endpoint, data: object) -> Json:
        return {"code": 0, "msg": "SUCCESS", "msgInfo": [], "data": data, "ts": self.now_ms()}

    def failure(self, code: str, message: str) -> Json:
        return {"code": 1, "msg": code, "msgInfo": [], "data": None, "ts": self.now_ms()}

    @public("GET /public/time", Operation.SERVER_TIME)
    def time(self, call: Call) -> Json:
        return {"serverTime": self.now_ms()}

    @public("GET /public/symbol", Operation.MARKETS)
    def symbols(self, call: Call) -> Json:
        return {"time": self.now_ms(), "version": "1", "symbols": [shapes.symbol(m) for m in self._markets(call)]}

    @public("GET /public/ticker", Operation.PRICES)
    def tickers(self, call: Call) -> list[Json]:
        now = self.now_ms()
        return [shapes.ticker(market, now) for market in self._markets(call)]

    @public("GET /public/depth", Operation.DEPTH)
    def depth(self, call: Call) -> Json:
        market, limit = self._market(call), call.integer("limit", 100, least=1)
        bids, asks = ([[plain(price), plain(size)] for price, size in market.book(side)][:limit] for side in Side)
        return {"timestamp": self.now_ms(), "bids": bids, "asks": asks}

    @public("GET /public/kline", Operation.CANDLES)
    def candles(self, call: Call) -> list[Json]:
        until = call.time("endTime") if call.has("endTime") else None
        count = min(1000, call.integer("limit", 100, least=1))
        candles = self._market(call).candles(call.choice("interval", _SPANS), count, until)
        start = call.integer("startTime", 0)
        return [shapes.candle(candle) for candle in reversed(candles) if milliseconds(candle.time) >= start]

    @public("GET /public/trade/recent", Operation.TRADES)
    def trades(self, call: Call) -> list[Json]:
        return [shapes.trade(trade) for trade in self._market(call).trades][: call.integer("limit", 200, least=1)]

    @public("GET /public/currencies", Operation.COINS)
    def currencies(self, call: Call) -> Json:
        return {"currencies": [shapes.currency(coin, number) for coin, number in self.engine.coins.items()]}

    @public("GET /public/currency/{id}", Operation.COINS)
    def currency(self, call: Call) -> list[Json]:
        coins = {number: coin for coin, number in self.engine.coins.items()}
        return [shapes.chain_details(chain) for chain in chains_of(self.coin(coins.get(call.integer("id"), "")))]

    @public("GET /public/wallet/support/currency", Operation.COINS)
    def supported_chains(self, call: Call) -> list[Json]:
        return [
            {"currency": coin.lower(), "supportChains": [shapes.chain_terms(chain) for chain in chains_of(coin)]}
            for coin in self.engine.coins
        ]

    @signed("GET /balances", Operation.BALANCES)
    def balances(self, call: Call) -> Json:
        ledger = call.account.ledger
        coins = call.text("currencies").upper().split(",") if call.has("currencies") else ledger.wallet()
        return {"assets": [shapes.asset(coin, ledger.balance(coin)) for coin in coins]}

    @signed("POST /order", Operation.PLACE)
    def place(self, call: Call) -> Json:
        call.choice("bizType", _SPOT_ONLY)
        client_id = call.optional("clientOrderId")
        if client_id and len(client_id) > 32:
            raise Refusal(Reason.MALFORMED, "clientOrderId is longer than 32 characters")
        ticket = Ticket(
            symbol=self._market(call).symbol,
            side=call.choice("side", _SIDES),
            price=call.amount("price") if call.choice("type", {"LIMIT": True, "MARKET": False}) else None,
            size=call.amount("quantity") if call.has("quantity") else None,
            total=call.amount("quoteQty") if call.has("quoteQty") else None,
            time_in_force=call.choice("timeInForce", {name: rule for rule, name in shapes.TIMES_IN_FORCE.items()}),
            client_id=client_id,
        )
        return shapes.receipt(self.engine.trading.place(call.account, ticket))

    @signed("GET /order/{orderId}", Operation.ORDER)
    def order_by_path(self, call: Call) -> Json:
        return shapes.order(self._order(call))

    @signed("GET /order", Operation.ORDER)
    def order_by_query(self, call: Call) -> Json:
        return shapes.order(self._order(call))

    @signed("GET /batch-order", Operation.ORDER)
    def orders(self, call: Call) -> list[Json]:
        ids, orders = call.text("orderIds").split(","), call.account.orders
        if len(ids) > 100:
            raise Refusal(Reason.MALFORMED, "orderIds has more than 100 ids")
        return [shapes.order(orders[order_id]) for order_id in ids if order_id in orders]

    @signed("GET /open-order", Operation.OPEN_ORDERS)
    def open_orders(self, call: Call) -> list[Json]:
        return [shapes.order(order) for order in self._open_orders(call)]

    @signed("GET /history-order", Operation.PAST_ORDERS)
    def past_orders(self, call: Call) -> Json:
        closed = (order for order in call.account.orders.values() if order.status is not OrderStatus.OPEN)
        rows = [(order.id, shapes.order(order)) for order in _newest_first(call, closed)]
        return _page(call, _matching(call, rows, "symbol", "side", "type", "state"))

    @signed("GET /trade", Operation.FILLS)
    def fills(self, call: Call) -> Json:
        rows = [(fill.id, shapes.fill(fill)) for fill in _newest_first(call, call.account.fills)]
        return _page(call, _matching(call, rows, "symbol", "orderId"))

    @signed("DELETE /order/{orderId}", Operation.CANCEL)
    def cancel(self, call: Call) -> Json:
        order = self._order(call)
        self.engine.trading.cancel(call.account, order)
        return shapes.receipt(order)

    @signed("DELETE /open-order", Operation.CANCEL)
    def cancel_all(self, call: Call) -> None:
        for order in self._open_orders(call):
            self.engine.trading.cancel(call.account, order)

    @signed("DELETE /batch-order", Operation.CANCEL)
    def cancel_batch(self, call: Call) -> None:
        ids, trading = call.values.get("orderIds"), self.engine.trading
        if not isinstance(ids, list) or not 1 <= len(ids) <= 300:
            raise Refusal(Reason.MALFORMED, "orderIds is not an array of 1 to 300 ids")
        for order_id in ids:
            with suppress(Refusal):  # The reply has no room to say which failed.
                trading.cancel(call.account, trading.find(call.account, str(order_id)))

    @signed("GET /deposit/address", Operation.DEPOSIT_ADDRESSES)
    def deposit_address(self, call: Call) -> Json:
        chain, user = self._chain(call), call.account.user_id
        return {"address": chain.deposit_address(user), "memo": chain.deposit_memo(user) or ""}

    @signed("GET /deposit/history", Operation.DEPOSITS)
    def deposits(self, call: Call) -> Json:
        deposits = _newest_first(call, call.account.deposits)
        rows = _matching(call, [(deposit.id, shapes.movement(deposit)) for deposit in deposits], "currency", "chain")
        if not (page := call.page(rows, "size")):
            return {"hasPrev": None, "hasNext": None, "items": None}
        return _page_of(page, rows)

    @signed("GET /withdraw/history", Operation.WITHDRAWALS)
    def withdrawals(self, call: Call) -> Json:
        chain = self._chain(call)
        rows = [(w.id, shapes.movement(w)) for w in _newest_first(call, call.account.withdrawals) if w.chain == chain]
        return _page(call, _matching(call, rows, "status"))

    @signed("POST /withdraw", Operation.WITHDRAW)
    def withdraw(self, call: Call) -> None:
        to = Destination(self._chain(call), call.text("address"), call.optional("memo"))
        if to.chain.needs_memo and not to.memo:
            raise Refusal(Reason.NO_MEMO)
        self.engine.funding.withdraw(call.account, to, call.amount("amount"))

    @signed("POST /balance/transfer", Operation.TRANSFER)
    def transfer(self, call: Call) -> int:
        coin, amount = self.coin(call.text("currency")), call.amount("amount")
        source, target = call.choice("from", _WALLETS), call.choice("to", _WALLETS)
        return int(self.engine.funding.transfer(call.account, coin, amount, source, target, call.text("bizId")).id)

    def _market(self, call: Call) -> Market:
        return self.market(call.text("symbol").lower())

    def _markets(self, call: Call) -> Iterable[Market]:
        names = call.optional("symbol") or call.optional("symbols")
        return map(self.market, names.lower().split(",")) if names else self.engine.markets.values()

    def _chain(self, call: Call) -> Chain:
        name = call.text("chain")
        for chain in chains_of(self.coin(call.text("currency"))):
            if shapes.CHAIN_NAMES[chain.network] == name:
                return chain
        raise Refusal(Reason.UNKNOWN_CHAIN)

    def _order(self, call: Call) -> Order:
        if call.has("orderId"):
            return self.engine.trading.find(call.account, call.text("orderId"))
        client_id = call.text("clientOrderId")
        for order in reversed(call.account.orders.values()):
            if order.client_id == client_id:
                return order
        raise Refusal(Reason.UNKNOWN_ORDER)

    def _open_orders(self, call: Call) -> list[Order]:
        call.choice("bizType", _SPOT_ONLY)
        symbol = self._market(call).symbol if call.has("symbol") else None
        side = call.choice("side", _SIDES) if call.has("side") else None
        orders = reversed(call.account.open_orders.values())
        return [order for order in orders if symbol in (None, order.symbol) and side in (None, order.side)]


def _newest_first(call: Call, records: Iterable[Record]) -> list[Record]:
    return call.in_period(records)[::-1]


def _matching(call: Call, rows: Rows, *names: str) -> Rows:
    wanted = {name: call.text(name).lower() for name in names if call.has(name)}
    return [row for row in rows if all(str(row[1][name]).lower() == value for name, value in wanted.items())]


def _page(call: Call, rows: Rows) -> Json:
    size = min(PAGE_CAP, call.integer("limit", 10, least=1, most=100))
    if not call.has("fromId"):
        return _page_of(rows[:size], rows)
    cursor = call.integer("fromId")
    if call.has("direction") and call.choice("direction", {"NEXT": False, "PREV": True}):
        return _page_of([row for row in rows if int(row[0]) > cursor][-size:], rows)
    return _page_of([row for row in rows if int(row[0]) < cursor][:size], rows)


def _page_of(page: Rows, rows: Rows) -> Json:
    return {
        "hasPrev": bool(page) and page[0] is not rows[0],
        "hasNext": bool(page) and page[-1] is not rows[-1],
        "items": [item for _, item in page],
    }
