"""UBIEX: forms, the signature as a parameter, no envelope on market data, and a withdrawal that is a GET."""

import base64
from collections.abc import Sequence
from datetime import timedelta

from exchanges.model import INTERVALS, SPOT, ZERO, MovementStatus, OrderStatus, Side
from exchanges.sandbox.engine.chains import Chain, chains_of
from exchanges.sandbox.engine.market import Market
from exchanges.sandbox.engine.records import Account, Destination, Movement, Order, Ticket
from exchanges.sandbox.engine.refusal import Reason, Refusal
from exchanges.sandbox.engine.trading import FEE_RATE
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
from exchanges.sandbox.protocols.wire import PAGE_CAP, Call, Fields, Json, decode, milliseconds, plain

_NONCE_TOLERANCE = timedelta(seconds=30)  # The document gives none.
_MOST_IN_A_BATCH = 100
_SIDES = {"1": Side.BUY, "0": Side.SELL}
_FLAG = {"1": True, "0": False}
_WALLETS = {"1": "wallet", "2": SPOT, "3": "fiat"}
_SPANS = {
    **{f"{n}min": INTERVALS[f"{n}m"] for n in (1, 5, 15, 30)},
    **{f"{n}hour": INTERVALS[f"{n}h"] for n in (1, 6)},
    **{f"{n}day": timedelta(days=n) for n in (1, 7, 30)},
}
_CHAINS = {"TRC20": "trx", "ERC20": "eth", "BEP20": "bsc", "BTC": "btc", "SOL": "sol", "XRP": "xrp"}
_ORDER_STATES = {OrderStatus.OPEN: 1, OrderStatus.FILLED: 2, OrderStatus.CANCELLED: 3, OrderStatus.EXPIRED: 3}
_MOVEMENT_STATES = {
    MovementStatus.FAILED: 1,
    MovementStatus.CANCELLED: 1,
    MovementStatus.DONE: 2,
    MovementStatus.REVIEW: 4,
    MovementStatus.PENDING: 5,
}
_CODES: Codes = {
    Reason.NO_FUNDS: "103",
    Reason.TOO_FAST: "106",
    Reason.FORBIDDEN: "107",
    Reason.BUY_TOO_HIGH: "111",
    Reason.SELL_TOO_LOW: "111",
    Reason.UNKNOWN_ORDER: "121",
    Reason.CLOSED_ORDER: "122",
    Reason.UNKNOWN_KEY: "307",
    Reason.DISABLED_KEY: "307",
    Reason.BAD_SIGNATURE: "308",
    Reason.BUSY: "404",
    (Operation.PLACE, Reason.MALFORMED): "102",
    (Operation.PLACE, Reason.TOO_PRECISE): "102",
    (Operation.PLACE, Reason.TOO_LARGE): "102",
    (Operation.PLACE, Reason.BUSY): "104",
    (Operation.PLACE, Reason.TOO_SMALL): "105",
    (Operation.PLACE, Reason.TOO_CHEAP): "105",
    (Operation.CANCEL, Reason.BUSY): "123",
    (Operation.CANCEL, Reason.TOO_FAST): "124",
}


class Ubiex(Api):
    first_order_id = 156_292_794_190_713
    codes = _CODES
    other_code = "400"
    lockout = timedelta(minutes=10)

    def name_of(self, symbol: str) -> str:
        return symbol.lower().replace("/", "_")

    def authenticate(self, call: Call) -> Account:
        account = self.engine.account(call.text("accesskey"))
        check_signature(call.text("signature"), sign_pairs(account.secret, call.sorted_pairs(without="signature")))
        self.check_time(call.integer("nonce"), _NONCE_TOLERANCE)
        return account

    def limits(self, endpoint: Endpoint, user: int | None) -> Limits:
        yield "address", Limit(1000, 60)
        if user:
            reads_assets = endpoint.operation is Operation.BALANCES
            yield (user, reads_assets), Limit(3 if reads_assets else 10)

    def success(self, endpoint: Endpoint, data: object) -> object:
        if endpoint.path.startswith("/data/"):
            return data
        return {"code": 200, "info": "success"} | ({} if data is None else {"data": data})

    def failure(self, code: str, message: str) -> Json:
        return {"code": int(code), "info": message}

    @public("GET /data/api/v1/getMarketConfig", Operation.MARKETS)
    def market_config(self, call: Call) -> Json:
        fees = {"maker": FEE_RATE, "taker": FEE_RATE}
        return {
            self.name_of(symbol): {
                "minAmount": m.min_size,
                "pricePoint": m.price_decimals,
                "coinPoint": m.size_decimals,
            }
            | fees
            for symbol, m in self.engine.markets.items()
        }

    @public("GET /data/api/v1/getKLine", Operation.CANDLES)
    def candles(self, call: Call) -> Json:
        candles, since = self._market(call).candles(call.choice("type", _SPANS), 200), call.integer("since")
        rows = [(int(c.time.timestamp()), c.open, c.high, c.low, c.close, c.volume, c.turnover) for c in candles]
        return {"datas": [row for row in rows if row[0] >= since], "since": rows[-1][0]}

    @public("GET /data/api/v1/getTicker", Operation.TICKER)
    def ticker(self, call: Call) -> Json:
        return _ticker(self._market(call))

    @public("GET /data/api/v1/getTickers", Operation.PRICES)
    def tickers(self, call: Call) -> Json:
        return {self.name_of(symbol): _ticker(market) for symbol, market in self.engine.markets.items()}

    @public("GET /data/api/v1/getDepth", Operation.DEPTH)
    def depth(self, call: Call) -> Json:
        market = self._market(call)
        return {"last": market.price, "asks": list(market.book(Side.SELL)), "bids": list(market.book(Side.BUY))}

    @public("GET /data/api/v1/getTrades", Operation.TRADES)
    def trades(self, call: Call) -> object:
        trades = self._market(call).trades
        return [[milliseconds(t.time), t.price, t.size, "bid" if t.side is Side.BUY else "ask", t.id] for t in trades]

    @public("GET /trade/api/v1/getServerTime", Operation.SERVER_TIME)
    def time(self, call: Call) -> Json:
        return {"serverTime": self.now_ms()}

    @public("GET /trade/api/v1/getAccounts", Operation.WALLETS)
    def wallets(self, call: Call) -> list[Json]:
        names = (" wallet account ", " Trading account ", " Fiat account ")
        return [{"name": name, "id": number} for number, name in enumerate(names, 1)]

    @signed("GET /trade/api/v1/getBalance", Operation.BALANCES)
    def balances(self, call: Call) -> Json:
        return _assets(call.account, SPOT)

    @signed("GET /trade/api/v1/getFunds", Operation.BALANCES)
    def funds(self, call: Call) -> Json:
        return _assets(call.account, call.choice("account", _WALLETS))

    @signed("POST /trade/api/v1/transfer", Operation.TRANSFER)
    def transfer(self, call: Call) -> None:
        _check_password(call)
        source, target = call.choice("from", _WALLETS), call.choice("to", _WALLETS)
        self.engine.funding.transfer(call.account, self._coin(call), call.amount("amount"), source, target)

    @signed("POST /trade/api/v1/order", Operation.PLACE)
    def place(self, call: Call) -> Json:
        side, at_market = call.choice("type", _SIDES), call.choice("entrustType", _FLAG)
        if at_market and side is Side.BUY:
            raise Refusal(Reason.MALFORMED, "which coin sizes a market buy is not documented", code="109")
        price, size = call.decimal("price"), call.amount("number")
        ticket = Ticket(symbol=self._market(call).symbol, side=side, size=size, price=None if at_market else price)
        return {"id": int(self.engine.trading.place(call.account, ticket).id)}

    @signed("POST /trade/api/v1/batchOrder", Operation.PLACE)
    def place_batch(self, call: Call) -> list[Json]:
        symbol = self._market(call).symbol
        rows = [Fields(row if isinstance(row, dict) else {}) for row in _batch(call)]
        tickets = [
            Ticket(symbol=symbol, side=row.choice("type", _SIDES), price=row.amount("price"), size=row.amount("amount"))
            for row in rows
        ]
        orders = self.engine.trading.place_all(call.account, tickets)
        return [{"amount": o.size, "price": o.price, "id": int(o.id), "type": int(o.side is Side.BUY)} for o in orders]

    @signed("POST /trade/api/v1/cancel", Operation.CANCEL)
    def cancel(self, call: Call) -> None:
        self.engine.trading.cancel(call.account, self._order(call, call.integer("id")))

    @signed("POST /trade/api/v1/batchCancel", Operation.CANCEL)
    def cancel_batch(self, call: Call) -> list[Json]:
        self._market(call)
        return [self._cancel_one(call, order_id) for order_id in _batch_ids(call)]

    @signed("GET /trade/api/v1/getOrder", Operation.ORDER)
    def order(self, call: Call) -> Json:
        return _order(self._order(call, call.integer("id")))

    @signed("GET /trade/api/v1/getBatchOrders", Operation.ORDER)
    def orders(self, call: Call) -> list[Json]:
        symbol = self._market(call).symbol
        found = (call.account.orders.get(str(order_id)) for order_id in _batch_ids(call))
        return [_order(order) for order in found if order and order.symbol == symbol]

    @signed("GET /trade/api/v1/getOpenOrders", Operation.OPEN_ORDERS)
    def open_orders(self, call: Call) -> list[Json]:
        # The reply has no count, so the documented page sizes are honoured in full.
        size = call.integer("pageSize", 10, least=10, most=1000)
        return [_order(order) for order in call.page(newest_in(self._market(call), call.account.open_orders), cap=size)]

    @signed("GET /trade/api/v1/getPayInAddress", Operation.DEPOSIT_ADDRESSES)
    def deposit_addresses(self, call: Call) -> Json:
        user = call.account.user_id
        return {"record": [_deposit_address(chain, user) for chain in chains_of(self._coin(call))]}

    @signed("GET /trade/api/v1/getPayOutAddress", Operation.APPROVED_ADDRESSES)
    def certified_addresses(self, call: Call) -> Json:
        page = call.page(self._certified(call))
        return {"record": [_chain(to.chain) | {"address": to.address, "memo": to.memo or ""} for to in page]}

    @signed("GET /trade/api/v1/getPayInRecord", Operation.DEPOSITS)
    def deposits(self, call: Call) -> Json:
        deposits = self._newest_of_coin(call, call.account.deposits)
        return {
            "total": len(deposits),
            "pageIndex": call.integer("page"),
            "pageSize": min(PAGE_CAP, call.integer("pageSize")),
            "record": [_movement(d) | {"depth": 12, "txHash": d.transaction_id} for d in call.page(deposits)],
        }

    @signed("GET /trade/api/v1/getPayOutRecord", Operation.WITHDRAWALS)
    def withdrawals(self, call: Call) -> Json:
        page = call.page(self._newest_of_coin(call, call.account.withdrawals))
        return {"record": [_movement(withdrawal) | {"fee": withdrawal.fee} for withdrawal in page]}

    @signed("GET /trade/api/v1/getWithdrawConfig", Operation.COINS)
    def withdrawal_terms(self, call: Call) -> Json:
        strictest = (max(chains_of(coin), key=lambda chain: chain.minimum) for coin in self.engine.coins)
        return {
            chain.coin.lower(): {"minAmount": chain.minimum, "maxAmount": chain.daily_maximum} for chain in strictest
        }

    @signed("GET /trade/api/v1/withdraw", Operation.WITHDRAW)
    def withdraw(self, call: Call) -> Json:
        _check_password(call)
        wanted = call.text("address"), call.optional("memo")
        to = next((to for to in self._certified(call) if (to.address, to.memo) == wanted), None)
        if to is None:
            raise Refusal(Reason.UNCERTIFIED)
        internal = call.has("innerTransfer") and call.choice("innerTransfer", _FLAG)
        made = self.engine.funding.withdraw(call.account, to, call.amount("amount"), internal=internal)
        time = milliseconds(made.time)
        return {"fees": made.fee, "amount": made.amount, "address": made.address, "id": int(made.id), "subTime": time}

    def _market(self, call: Call) -> Market:
        return self.market(call.text("market"))

    def _coin(self, call: Call) -> str:
        return self.coin(call.text("coin"))

    def _order(self, call: Call, order_id: int) -> Order:
        return self.engine.trading.find(call.account, str(order_id), self._market(call))

    def _cancel_one(self, call: Call, order_id: int) -> Json:
        try:
            self.engine.trading.cancel(call.account, self._order(call, order_id))
        except Refusal as refusal:
            return {"id": order_id, "code": int(self.code_for(Operation.CANCEL, refusal)), "msg": str(refusal)}
        return {"id": order_id, "code": 120, "msg": "Cancelled"}

    def _certified(self, call: Call) -> list[Destination]:
        coin = self._coin(call)
        return [to for to in call.account.certified if to.chain.coin == coin]

    def _newest_of_coin(self, call: Call, movements: Sequence[Movement]) -> list[Movement]:
        coin = self._coin(call)
        return [movement for movement in reversed(movements) if movement.coin == coin]


def _check_password(call: Call) -> None:
    if call.text("safePwd") != call.account.password:
        raise Refusal(Reason.WRONG_PASSWORD)


def _batch(call: Call) -> list[object]:
    try:
        text = base64.b64decode(call.text("data"), validate=True)
    except ValueError:
        raise Refusal(Reason.MALFORMED, "data is not base64") from None
    return decode(text, list)[:_MOST_IN_A_BATCH]


def _batch_ids(call: Call) -> list[int]:
    return [Fields({"id": item}).integer("id") for item in _batch(call)]


def _ticker(market: Market) -> Json:
    day = market.last_day()
    return {
        "price": market.price,
        "bid": market.bid,
        "ask": market.ask,
        "high": day.high,
        "low": day.low,
        "rate": day.change * 100,
        "coinVol": day.volume,
        "moneyVol": day.turnover,
    }


def _assets(account: Account, wallet: str) -> Json:
    balances = account.ledger.wallet(wallet).items()
    return {coin.lower(): {"freeze": plain(each.held), "available": plain(each.free)} for coin, each in balances}


def _order(order: Order) -> Json:
    return {
        "id": int(order.id),
        "time": milliseconds(order.time),
        "type": int(order.side is Side.BUY),
        "entrustType": int(order.price is None),
        "status": _ORDER_STATES[order.status],
        "number": plain(order.size or order.filled),
        "price": plain(order.price or ZERO),
        "avgPrice": plain(order.average_price),
        "completeNumber": plain(order.filled),
        "completeMoney": plain(order.filled_total),
        "fee": plain(order.fee),
    }


def _chain(chain: Chain) -> Json:
    name = chain.network.replace("20", "-20")
    return {"chainName": name, "chain": _CHAINS[chain.network], "coin": chain.coin.lower()}


def _deposit_address(chain: Chain, user: int) -> Json:
    # This one reply spells chains and coins its own way.
    return _chain(chain) | {
        "chainName": (f"usdt-{chain.network}" if chain.coin == "USDT" else chain.network).lower(),
        "coin": chain.coin,
        "address": chain.deposit_address(user),
        "memo": chain.deposit_memo(user) or "",
    }


def _movement(movement: Movement) -> Json:
    return _chain(movement.chain) | {
        "amount": movement.amount,
        "address": f"{movement.address}_{movement.memo}" if movement.memo else movement.address,
        "creatTime": milliseconds(movement.time),
        "manageTime": milliseconds(movement.time),
        "status": _MOVEMENT_STATES[movement.status],
        "innerTransfer": int(movement.internal),
    }
