"""The forms of Binance's replies."""

from decimal import Decimal

from exchanges.model import ZERO, MovementStatus, OrderStatus, Side, TimeInForce
from exchanges.sandbox.engine.chains import Chain
from exchanges.sandbox.engine.market import Market, Trade
from exchanges.sandbox.engine.records import Account, Fill, Movement, Order
from exchanges.sandbox.protocols.wire import Json, milliseconds, plain

STOP_LIMIT = "STOP_LOSS_LIMIT"
_NETWORKS = {"TRC20": "TRX", "ERC20": "ETH", "BEP20": "BSC"}
_STATES = {
    OrderStatus.OPEN: "NEW",
    OrderStatus.FILLED: "FILLED",
    OrderStatus.CANCELLED: "CANCELED",
    OrderStatus.EXPIRED: "EXPIRED",
}
_WITHDRAWAL_STATES = {
    MovementStatus.REVIEW: 2,
    MovementStatus.PENDING: 4,
    MovementStatus.DONE: 6,
    MovementStatus.FAILED: 5,
    MovementStatus.CANCELLED: 1,
}


def name_of(pair: str) -> str:
    return pair.replace("/", "")


def network_id(chain: Chain) -> str:
    return _NETWORKS.get(chain.network, chain.network)


def symbol(market: Market) -> Json:
    sizes = {"minQty": plain(market.min_size), "maxQty": plain(market.max_size), "stepSize": plain(market.size_step)}
    return {
        "symbol": name_of(market.symbol),
        "status": "TRADING",
        "baseAsset": market.base,
        "quoteAsset": market.quote,
        "baseAssetPrecision": 8,
        "quotePrecision": 8,
        "orderTypes": ["LIMIT", "LIMIT_MAKER", "MARKET", STOP_LIMIT],
        "isSpotTradingAllowed": True,
        "filters": [
            {"filterType": "PRICE_FILTER", "tickSize": plain(market.price_step)},
            {"filterType": "LOT_SIZE", **sizes},
            {"filterType": "NOTIONAL", "minNotional": plain(market.min_total)},
        ],
    }


def ticker(market: Market, now: int) -> Json:
    prices = {"lastPrice": market.price, "bidPrice": market.bid, "askPrice": market.ask, "bidQty": market.level_size}
    day = market.last_day()
    prices |= {"openPrice": day.open, "highPrice": day.high, "lowPrice": day.low, "volume": day.volume}
    return {
        "symbol": name_of(market.symbol),
        "closeTime": now,
        **{name: plain(value) for name, value in prices.items()},
    }


def trade(record: Trade) -> Json:
    return {
        "a": record.id,
        "p": plain(record.price),
        "q": plain(record.size),
        "T": milliseconds(record.time),
        "m": record.side is Side.SELL,
    }


def balances(account: Account, wallet: str) -> list[Json]:
    return [
        {"asset": coin, "free": plain(one.free), "locked": plain(one.held)}
        for coin, one in account.ledger.wallet(wallet).items()
    ]


def order(record: Order) -> Json:
    is_maker_only = record.time_in_force is TimeInForce.POST
    kind = "MARKET" if record.price is None else "LIMIT_MAKER" if is_maker_only else "LIMIT"
    return {
        "symbol": name_of(record.symbol),
        "orderId": int(record.id),
        "clientOrderId": record.client_id or f"web_{record.id}",
        "price": plain(record.price or ZERO),
        "origQty": plain(record.size or record.filled),
        "origQuoteOrderQty": plain(record.total or ZERO),
        "executedQty": plain(record.filled),
        "cummulativeQuoteQty": plain(record.filled_total),
        "status": "PARTIALLY_FILLED" if record.status is OrderStatus.OPEN and record.filled else _STATES[record.status],
        "timeInForce": "GTC" if is_maker_only else record.time_in_force.upper(),
        "type": STOP_LIMIT if record.trigger else kind,
        "stopPrice": plain(record.trigger or ZERO),
        "side": record.side.upper(),
        "time": milliseconds(record.time),
        "updateTime": milliseconds(record.updated),
    }


def fill(record: Fill) -> Json:
    return {
        "symbol": name_of(record.order.symbol),
        "id": int(record.id),
        "orderId": int(record.order.id),
        "price": plain(record.price),
        "qty": plain(record.size),
        "quoteQty": plain(record.total),
        "commission": plain(record.fee),
        "commissionAsset": record.order.received_coin,
        "time": milliseconds(record.time),
        "isBuyer": record.order.side is Side.BUY,
        "isMaker": record.maker,
    }


def execution_report(record: Fill) -> Json:
    whole = order(record.order)
    short = {"s": "symbol", "i": "orderId", "c": "clientOrderId", "S": "side", "o": "type", "X": "status", "p": "price"}
    short |= {"q": "origQty", "z": "executedQty", "Z": "cummulativeQuoteQty", "O": "time", "T": "updateTime"}
    last = {
        "x": "TRADE",
        "t": int(record.id),
        "l": plain(record.size),
        "L": plain(record.price),
        "Y": plain(record.total),
    }
    fee = {"n": plain(record.fee), "N": record.order.received_coin}
    return {"e": "executionReport", **{letter: whole[name] for letter, name in short.items()}, **last, **fee}


def network(chain: Chain) -> Json:
    return {
        "network": network_id(chain),
        "depositEnable": True,
        "withdrawEnable": True,
        "withdrawFee": plain(chain.fee),
        "withdrawMin": plain(chain.minimum),
        "withdrawIntegerMultiple": plain(Decimal(1).scaleb(-chain.decimals)),
    }


def movement(record: Movement) -> Json:
    when: Json = {"insertTime": milliseconds(record.time)} if record.incoming else {"applyTime": f"{record.time:%F %T}"}
    return when | {
        "id": record.id,
        "coin": record.coin,
        "amount": plain(record.amount),
        "transactionFee": plain(record.fee),
        "network": network_id(record.chain),
        "address": record.address,
        "addressTag": record.memo or "",
        "txId": record.transaction_id,
        "status": int(record.status is MovementStatus.DONE) if record.incoming else _WITHDRAWAL_STATES[record.status],
    }
