"""Hibt: forms, a signature in the headers, amounts as JSON numbers, and one code for every trading error."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal

from exchanges.model import INTERVALS, ZERO, MovementStatus, OrderStatus, Side
from exchanges.sandbox.engine.market import Market
from exchanges.sandbox.engine.records import Account, Order, Ticket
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
    sign_pairs,
    signed,
)
from exchanges.sandbox.protocols.wire import FORM, MULTIPART, Call, Json, milliseconds, plain

_SIGNATURE_LIFE = timedelta(minutes=5)
_HISTORY_KEPT = timedelta(days=90)
_INVITER = 10_000_000
_SIDES = {"0": Side.BUY, "1": Side.SELL}
_STATES = {OrderStatus.OPEN: 0, OrderStatus.FILLED: 1, OrderStatus.CANCELLED: 2, OrderStatus.EXPIRED: 3}
_PARTLY_FILLED = 4
# A bill's first and second level. The document gives no withdrawal's.
_DEPOSIT, _WITHDRAWAL, _BUY, _SELL = (1, 1), (1, 2), (2, 4), (2, 5)
# Days before the account was opened here, coin, amount, and its value in USDT.
_REBATES = ((1, "USDT", "1.25", "1.25"), (3, "BTC", "0.00004", "2.4"))
_SPANS = {
    **{f"{n}min": timedelta(minutes=n) for n in (1, 5, 15, 30, 60)},
    "4hour": INTERVALS["4h"],
    "1day": INTERVALS["1d"],
    "1week": INTERVALS["1w"],
    "1mon": INTERVALS["1mo"],
    "1year": INTERVALS["1y"],
}
_CODES: Codes = {
    Reason.TOO_FAST: "1001",
    Reason.BAD_SIGNATURE: "1101",
    Reason.MALFORMED: "2001",
    Reason.STALE_TIME: "2004",
    Reason.UNKNOWN_KEY: "2102",
    Reason.UNKNOWN_MARKET: "2103",
    Reason.DISABLED_KEY: "2201",
    Reason.FORBIDDEN: "2204",
}


class Hibt(Api):
    root = "/user-open-api"
    prefix = "/v1"
    body_types = (FORM, MULTIPART)
    order_id_prefix = "E"
    first_order_id = 1_677_226_372_826_791_937
    codes = _CODES
    other_code = "9999"

    def name_of(self, symbol: str) -> str:
        return symbol

    def authenticate(self, call: Call) -> Account:
        headers = call.headers
        if not call.has("reqTime"):
            raise Refusal(Reason.MALFORMED, "reqTime is missing", code="2003")
        if call.has("timestamp"):
            raise Refusal(Reason.MALFORMED, "timestamp travels only as X-TIMESTAMP")
        account = self.engine.account(headers.text("X-ACCESS-KEY"))
        pairs = [*call.sorted_pairs(without="timestamp"), ("timestamp", headers.text("X-TIMESTAMP"))]
        check_signature(headers.text("X-SIGNATURE"), sign_pairs(account.secret, pairs))
        self.check_time(call.integer("reqTime"), _SIGNATURE_LIFE)
        self.check_time(headers.integer("X-TIMESTAMP"), _SIGNATURE_LIFE)
        return account

    def limits(self, endpoint: Endpoint, user: int | None) -> Limits:
        assert endpoint.per_second
        yield (user, endpoint.path), Limit(endpoint.per_second)

    def success(self, endpoint: Endpoint, data: object) -> Json:
        # Both forms of the code have been seen, so both are served.
        return {"message": "success", "code": "0" if endpoint.signed else 0, "data": data}

    def failure(self, code: str, message: str) -> Json:
        return {"message": message, "code": code, "data": None}

    @public("GET /common/systemTime", Operation.SERVER_TIME, per_second=100)
    def time(self, call: Call) -> int:
        return self.now_ms()

    @public("GET /common/symbols", Operation.MARKETS, per_second=5)
    def symbols(self, call: Call) -> list[Json]:
        return [_symbol(market) for market in self.engine.markets.values()]

    @public("GET /market/ticker/price", Operation.TICKER, per_second=10)
    def ticker(self, call: Call) -> Json:
        return {"tickerPrice": self._market(call).price}

    @public("POST /market/kline", Operation.CANDLES, per_second=5)
    def candles(self, call: Call) -> list[Json]:
        start, end = _period(call, "from", "to")
        count = call.integer("size", 100, least=1, most=500)
        return [
            {
                "openPrice": plain(candle.open),
                "highestPrice": plain(candle.high),
                "lowestPrice": candle.low,
                "closePrice": candle.close,
                "volume": candle.volume,
                "turnover": candle.turnover,
                "time": milliseconds(candle.time),
            }
            for candle in self._market(call).candles(call.choice("period", _SPANS), count, end)
            if candle.time >= start
        ]

    @public("GET /market/depth", Operation.DEPTH, per_second=10)
    def depth(self, call: Call) -> Json:
        market, depth = self._market(call), call.integer("depth", least=1, most=50)
        bids, asks = ([list(map(plain, level)) for level in market.book(side)][:depth] for side in Side)
        return {"symbol": market.symbol, "timestamp": str(self.now_ms()), "bids": bids, "asks": asks}

    @signed("POST /account/balance", Operation.BALANCES, per_second=5)
    def balances(self, call: Call) -> list[Json]:
        return [
            {"coin": coin, "balance": balance.free, "frozenBalance": balance.held, "isLock": "IS_FALSE"}
            for coin, balance in call.account.ledger.wallet().items()
            if call.optional("coin") in (None, coin)
        ]

    @signed("POST /account/bill", Operation.LEDGER, per_second=5)
    def bills(self, call: Call) -> list[Json]:
        wanted, (start, end) = call.text("coin"), self._past_period(call)
        return [
            {
                "uid": str(call.account.user_id),
                "firstLevelBillType": first_level,
                "secondLevelBillType": second_level,
                "tradeType": 1,
                "amount": amount,
                "coinUnit": coin,
                "createTime": milliseconds(time),
            }
            for time, (first_level, second_level), coin, amount in sorted(_bills(call.account), reverse=True)
            if coin == wanted and _within(time, start, end)
        ]

    @signed("POST /account/rebateInfo", Operation.REBATES, per_second=5)
    def rebates(self, call: Call) -> list[Json]:
        return [
            {
                "invitedUID": str(20_000_000 + days),
                "parentUID": str(call.account.user_id),
                "coin": coin,
                "rebateAmount": Decimal(amount),
                "rebateUsdtAmount": Decimal(value),
                "createTime": milliseconds(call.account.opened - timedelta(days=days)),
            }
            for days, coin, amount, value in _REBATES
        ]

    @signed("POST /account/uInfo", Operation.PROFILE, per_second=5)
    def profile(self, call: Call) -> Json:
        user = call.account.user_id
        return {"uid": str(user), "email": f"user{user}@example.com", "mobile": 12025550100, "parentUid": _INVITER}

    @signed("POST /trade/openOrder", Operation.OPEN_ORDERS, per_second=10)
    def open_orders(self, call: Call) -> list[Json]:
        side = call.choice("direction", _SIDES)
        return [
            _order(order) for order in newest_in(self._market(call), call.account.open_orders) if order.side is side
        ]

    @signed("POST /trade/history", Operation.PAST_ORDERS, per_second=10)
    def past_orders(self, call: Call) -> list[Json]:
        start, end = self._past_period(call)
        start = max(start, self.engine.clock.now() - _HISTORY_KEPT)
        orders = newest_in(self._market(call), call.account.orders)
        return [_order(o) for o in orders if o.status is not OrderStatus.OPEN and _within(o.time, start, end)]

    @signed("POST /trade/order", Operation.PLACE, per_second=20)
    def place(self, call: Call) -> str:
        market, side, amount = self._market(call), call.choice("direction", _SIDES), call.amount("amount")
        if call.choice("type", {"0": False, "1": True}):
            ticket = Ticket(symbol=market.symbol, side=side, size=amount, price=call.amount("price"))
        elif call.decimal("price"):
            raise Refusal(Reason.MALFORMED, "a market order's price is 0")
        elif side is Side.SELL:
            ticket = Ticket(symbol=market.symbol, side=side, size=amount)
        elif amount != round(amount, _total_decimals(market)):
            raise Refusal(Reason.TOO_PRECISE)
        else:
            ticket = Ticket(symbol=market.symbol, side=side, total=amount)
        return self.engine.trading.place(call.account, ticket).id

    @signed("POST /trade/cancel", Operation.CANCEL, per_second=20)
    def cancel(self, call: Call) -> str:
        self.engine.trading.cancel(call.account, self.engine.trading.find(call.account, call.text("orderId")))
        return ""

    def _past_period(self, call: Call) -> tuple[datetime, datetime]:
        start, end = _period(call, "startTime", "endTime")
        if end > self.engine.clock.now():
            raise Refusal(Reason.MALFORMED, "endTime is in the future", code="2002")
        return start, end

    def _market(self, call: Call) -> Market:
        return self.market(call.text("symbol"))


def _period(call: Call, start_name: str, end_name: str) -> tuple[datetime, datetime]:
    start, end = call.time(start_name), call.time(end_name)
    if start > end:
        raise Refusal(Reason.MALFORMED, f"{start_name} is after {end_name}", code="2002")
    return start, end


def _within(time: datetime, start: datetime, end: datetime) -> bool:
    return milliseconds(start) <= milliseconds(time) <= milliseconds(end)


def _total_decimals(market: Market) -> int:
    return 4 if market.quote == "USDT" else 8


def _symbol(market: Market) -> Json:
    reply: Json = {
        "symbol": market.symbol,
        "baseSymbol": market.quote,
        "coinSymbol": market.base,
        "baseCoinScale": _total_decimals(market),
        "coinScale": market.size_decimals,
        "minTurnover": market.min_total,
        "minVolume": market.min_size,
        "maxVolume": market.max_size,
        "enable": 1,
    }
    # It can be missing. Here that is only where the quote coin's scale is the right guess.
    if market.price_decimals != _total_decimals(market):
        reply["priceScale"] = market.price_decimals
    return reply


def _order(order: Order) -> Json:
    status, updated = order.status, milliseconds(order.updated)
    return {
        "orderId": order.id,
        "symbol": order.symbol,
        "baseSymbol": order.quote,
        "coinSymbol": order.base,
        "direction": int(order.side is Side.SELL),
        "type": int(order.price is not None),
        "status": _PARTLY_FILLED if status is OrderStatus.OPEN and order.filled else _STATES[status],
        "price": order.price or ZERO,
        "amount": order.size or order.total,
        "avgPrice": order.average_price,
        "tradedAmount": order.filled,
        "turnover": order.filled_total,
        "time": milliseconds(order.time),
        "completedTime": updated if status is OrderStatus.FILLED else None,
        "canceledTime": updated if status is OrderStatus.CANCELLED else None,
    }


def _bills(account: Account) -> Iterator[tuple[datetime, tuple[int, int], str, Decimal]]:
    """Every change of a balance: its time, kind, coin and signed amount."""
    for fill in account.fills:
        order = fill.order
        kind, received = (_BUY, fill.size) if order.side is Side.BUY else (_SELL, fill.total)
        yield fill.time, kind, order.paid_coin, -order.cost(fill.price, fill.size)
        yield fill.time, kind, order.received_coin, received - fill.fee
    for deposit in account.deposits:
        if deposit.status is MovementStatus.DONE:
            yield deposit.time, _DEPOSIT, deposit.coin, deposit.amount
    for withdrawal in account.withdrawals:
        if withdrawal.status in (MovementStatus.PENDING, MovementStatus.DONE):
            yield withdrawal.time, _WITHDRAWAL, withdrawal.coin, -withdrawal.amount
