"""The engine's records as UbitEx writes them."""

from exchanges.model import ZERO, MovementStatus, OrderStatus, Side, TimeInForce
from exchanges.sandbox.engine.chains import Chain
from exchanges.sandbox.engine.history import Candle
from exchanges.sandbox.engine.ledger import Balance
from exchanges.sandbox.engine.market import Market, Trade
from exchanges.sandbox.engine.records import Fill, Movement, Order
from exchanges.sandbox.engine.trading import PRICE_BAND
from exchanges.sandbox.protocols.wire import Json, milliseconds, plain

TIMES_IN_FORCE = {TimeInForce.GTC: "GTC", TimeInForce.IOC: "IOC", TimeInForce.FOK: "FOK", TimeInForce.POST: "GTX"}
CHAIN_NAMES = {
    "TRC20": "Tron",
    "ERC20": "Ethereum",
    "BEP20": "BNB Smart Chain",
    "BTC": "Bitcoin",
    "SOL": "Solana",
    "XRP": "Ripple",
}
_CONFIRMATIONS = 12
_STATES = {
    OrderStatus.OPEN: "NEW",
    OrderStatus.FILLED: "FILLED",
    OrderStatus.CANCELLED: "CANCELED",
    OrderStatus.EXPIRED: "EXPIRED",
}
_MOVEMENT_STATES = {
    MovementStatus.REVIEW: "REVIEW",
    MovementStatus.PENDING: "PENDING",
    MovementStatus.DONE: "SUCCESS",
    MovementStatus.FAILED: "FAIL",
    MovementStatus.CANCELLED: "CANCEL",
}


def name_of(symbol: str) -> str:
    return symbol.lower().replace("/", "_")


def symbol(market: Market) -> Json:
    sizes = {"min": plain(market.min_size), "max": plain(market.max_size), "tickSize": plain(market.size_step)}
    band = plain(PRICE_BAND)
    return {
        "symbol": name_of(market.symbol),
        "state": "ONLINE",
        "tradingEnabled": True,
        "openapiEnabled": True,
        "baseCurrency": market.base.lower(),
        "quoteCurrency": market.quote.lower(),
        "pricePrecision": market.price_decimals,
        "quantityPrecision": market.size_decimals,
        "orderTypes": ["LIMIT", "MARKET"],
        "timeInForces": list(TIMES_IN_FORCE.values()),
        "filters": [
            {"filter": "QUANTITY", **sizes},
            {"filter": "QUOTE_QTY", "min": plain(market.min_total or None)},
            {"filter": "PROTECTION_LIMIT", "buyMaxDeviation": band, "sellMaxDeviation": band},
            {"filter": "PROTECTION_MARKET", "maxDeviation": None},
        ],
    }


def ticker(market: Market, now: int) -> Json:
    day = market.last_day()
    reply = candle(day) | {"s": name_of(market.symbol), "t": now, "cr": plain(day.change)}
    for side, price_key, size_key in ((Side.BUY, "bp", "bq"), (Side.SELL, "ap", "aq")):
        reply[price_key], reply[size_key] = map(plain, next(market.book(side), (None, None)))
    return reply


def candle(candle: Candle) -> Json:
    return {
        "t": milliseconds(candle.time),
        "o": plain(candle.open),
        "c": plain(candle.close),
        "h": plain(candle.high),
        "l": plain(candle.low),
        "q": plain(candle.volume),
        "v": plain(candle.turnover),
    }


def trade(trade: Trade) -> Json:
    return {
        "i": trade.id,
        "t": milliseconds(trade.time),
        "p": plain(trade.price),
        "q": plain(trade.size),
        "v": plain(trade.price * trade.size),
        "b": trade.side is Side.SELL,
    }


def currency(coin: str, number: int) -> Json:
    return {
        "id": number,
        "currency": coin.lower(),
        "fullName": coin,
        "maxPrecision": 8,
        "depositStatus": 1,
        "withdrawStatus": 1,
    }


def chain_details(chain: Chain) -> Json:
    return {
        "chain": CHAIN_NAMES[chain.network],
        "protocol": chain.network,
        "isNeedMemo": int(chain.needs_memo),
        "confirmations": _CONFIRMATIONS,
        "withdrawMinAmount": chain.minimum,
        "withdrawPrecision": chain.decimals,
        "depositStatus": 1,
        "withdrawStatus": 1,
        "tradeLink": "https://explorer.example.com/tx/",
    }


def chain_terms(chain: Chain) -> Json:
    return {
        "chain": CHAIN_NAMES[chain.network],
        "depositEnabled": True,
        "withdrawEnabled": True,
        "withdrawFeeAmount": chain.fee,
        "withdrawMinAmount": chain.minimum,
    }


def asset(coin: str, balance: Balance) -> Json:
    return {
        "currency": coin.lower(),
        "availableAmount": plain(balance.free),
        "frozenAmount": plain(balance.held),
        "totalAmount": plain(balance.free + balance.held),
    }


def receipt(order: Order) -> Json:
    return {"orderId": order.id, "clientOrderId": order.client_id}


def order(order: Order) -> Json:
    is_open = order.status is OrderStatus.OPEN
    return receipt(order) | {
        "symbol": name_of(order.symbol),
        "side": order.side.upper(),
        "type": _type_of(order),
        "timeInForce": TIMES_IN_FORCE[order.time_in_force],
        "price": plain(order.price),
        "origQty": plain(order.size),
        "origQuoteQty": plain(order.price * order.size if order.price and order.size else order.total),
        "executedQty": plain(order.filled_total if order.total else order.filled),
        "leavingQty": plain(order.remaining if is_open else ZERO),
        "tradeBase": plain(order.filled),
        "tradeQuote": plain(order.filled_total),
        "avgPrice": plain(order.average_price or None),
        "fee": plain(order.fee) if order.filled else None,
        "feeCurrency": order.received_coin.lower() if order.filled else None,
        "closed": not is_open,
        "state": "PARTIALLY_FILLED" if is_open and order.filled else _STATES[order.status],
        "time": milliseconds(order.time),
        "updatedTime": milliseconds(order.updated),
    }


def fill(fill: Fill) -> Json:
    return {
        "symbol": name_of(fill.order.symbol),
        "tradeId": fill.id,
        "orderId": fill.order.id,
        "orderSide": fill.order.side.upper(),
        "orderType": _type_of(fill.order),
        "time": milliseconds(fill.time),
        "price": plain(fill.price),
        "quantity": plain(fill.size),
        "quoteQty": plain(fill.total),
        "fee": plain(fill.fee),
        "feeCurrency": fill.order.received_coin.lower(),
        "takerMaker": "MAKER" if fill.maker else "TAKER",
    }


def movement(movement: Movement) -> Json:
    return {
        "id": int(movement.id),
        "currency": movement.coin.lower(),
        "chain": CHAIN_NAMES[movement.network],
        "address": movement.address,
        "memo": movement.memo or "",
        "status": _MOVEMENT_STATES[movement.status],
        "amount": plain(movement.amount),
        "fee": plain(movement.fee),
        "confirmations": _CONFIRMATIONS if movement.status is MovementStatus.DONE else 0,
        "transactionId": movement.transaction_id,
        "createdTime": milliseconds(movement.time),
    }


def _type_of(order: Order) -> str:
    return "LIMIT" if order.price else "MARKET"
