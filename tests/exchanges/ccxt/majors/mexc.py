"""MEXC's replies, from its API documents and the samples in ccxt's source."""

from datetime import UTC, datetime

from exchanges.errors import InsufficientFunds, KeyRejected, NotFound, NotPermitted, OutcomeUnknown, Refused
from exchanges.model import KeyInfo
from tests.exchanges.ccxt.majors.account import COLD, COLD_MEMO, DAY, NEW_ORDER, NEW_WITHDRAWAL, USER_ID
from tests.exchanges.ccxt.majors.table import Reply, Table, only, page, within

NETWORKS = {
    "TRC20": {"network": "Tron(TRC20)", "netWork": "TRX"},
    "ERC20": {"network": "Ethereum(ERC20)", "netWork": "ETH"},
    "XRP": {"network": "Ripple(XRP)", "netWork": "XRP"},
}


def error(code, message, status=400):
    return Reply({"code": code, "msg": message}, status)


def id_of(number):
    return f"C02__{number}"


def name(one):
    return one.base + one.quote


def in_span(records, asked, account, *, days, kept):
    refusal = error(33333, "param is error")
    start, end = asked.get("startTime"), asked.get("endTime")
    if "until" in asked or bool(start) != bool(end) or int(start or account.now) < account.now - kept * DAY:
        raise refusal
    return within(records, account.now, start, end, days=days, refusal=refusal)


def first(rows, asked, most):
    return page(rows, 0, asked.get("limit"), usual=10, most=most)[0]


def listing(one):
    return {
        "symbol": name(one),
        "status": "1" if one.is_trading else "2",
        "baseAsset": one.base,
        "quoteAsset": one.quote,
        "baseAssetPrecision": -one.size_step.adjusted(),
        "quoteAssetPrecision": -one.price_step.adjusted(),
        "baseSizePrecision": one.size_step,
        "quoteAmountPrecision": "0.0001",
        "orderTypes": ["LIMIT", "MARKET", "LIMIT_MAKER"],
        "isSpotTradingAllowed": one.base != "XRP",  # The API may not trade it, but it has a price.
        "tradeSideType": 1,
    }


def tickers(asked, account):
    rows = [
        dict.fromkeys(("lastPrice", "openPrice", "highPrice", "lowPrice"), one.last)
        | {"symbol": name(one), "volume": one.volume, "quoteVolume": None, "priceChangePercent": "0"}
        for one in account.pairs
        if asked.get("symbol") in (None, name(one))
    ]
    return only(rows, error(-1121, "Invalid symbol.")) if "symbol" in asked else rows


def order(one):
    return {
        "symbol": name(one),
        "orderId": id_of(one.id),
        "clientOrderId": one.client_id or "",
        "price": one.price,
        "origQty": one.size,
        "executedQty": one.filled,
        "cummulativeQuoteQty": one.filled * one.price,
        "status": {"open": "NEW", "filled": "FILLED", "cancelled": "PARTIALLY_CANCELED"}[one.status],
        "type": "LIMIT",
        "side": one.side.upper(),
        "stopPrice": None,
        "time": one.time,
    }


def orders(found, asked):
    return [order(one) for one in found if not one.trigger and asked.get("symbol") in (None, name(one))]


def one_order(asked, account):
    field, wanted = (
        ("orderId", asked["orderId"]) if "orderId" in asked else ("clientOrderId", asked["origClientOrderId"])
    )
    found = [row for row in orders(account.orders, asked) if row[field] == wanted]
    return only(found, error(-2013, "Order does not exist."))


def fills(asked, account):
    rows = [
        {"symbol": name(one.order), "id": f"{one.id}X1", "orderId": id_of(one.order.id), "price": one.order.price}
        | {"qty": one.size, "commission": one.fee, "commissionAsset": "USDT", "time": one.time}
        | {"isBuyer": one.order.side == "buy", "isMaker": True}
        for one in in_span(account.fills, asked, account, days=30, kept=30)
        if name(one.order) == asked["symbol"]
    ]
    return first(rows, asked, 100)


def coins(asked, account):
    def network(one):
        terms = {"withdrawFee": one.fee, "withdrawMin": one.minimum, "withdrawIntegerMultiple": "6"}
        return NETWORKS[one.network] | terms | {"depositEnable": True, "withdrawEnable": True}

    return [{"coin": coin, "networkList": list(map(network, chains))} for coin, chains in account.chains.items()]


def addresses(asked, account):
    return [
        NETWORKS[one.network] | {"coin": asked["coin"], "address": one.address, "memo": one.memo}
        for one in account.chains[asked["coin"]]
        if one.address
    ]


def record(one):
    code = NETWORKS[one.network]["netWork"]
    where = {"coin": one.coin if code == one.coin else f"{one.coin}-{code}", "address": one.address, "memo": one.memo}
    return (
        NETWORKS[one.network] | where | {"txId": f"{one.txid}:0" if one.txid else None, "transHash": one.txid or None}
    )


def deposits(asked, account):
    rows = [
        record(one) | {"amount": one.amount, "status": 5 if one.coin == "USDT" else 12, "insertTime": one.time}
        for one in in_span(account.deposits, asked, account, days=7, kept=90)
    ]
    return first(rows, asked, 1000)


def withdrawals(asked, account):
    rows = [
        record(one)
        | {"id": id_of(one.id), "amount": one.amount + one.fee, "transactionFee": one.fee, "applyTime": one.time}
        | {"status": {"review": 2, "done": 7, "rejected": 8}[one.status], "transferType": 0}
        for one in in_span(account.withdrawals, asked, account, days=7, kept=90)
        if not one.is_internal
    ]
    return first(rows, asked, 1000)


def internal_transfers(asked, account):
    rows = [
        {"tranId": str(one.id), "asset": one.coin, "amount": one.amount, "toAccount": one.address}
        | {"status": "SUCCESS", "timestamp": one.time}
        for one in in_span(account.withdrawals + account.deposits, asked, account, days=7, kept=90)
        if one.is_internal
    ]
    number = int(asked.get("page", 1))
    return {"page": number, "totalPageNum": -(-len(rows) // 10), "data": rows[number * 10 - 10 :][:10]}


def key(asked, account):
    rights = "SPOT_ACCOUNT_READ,SPOT_DEAL_READ,SPOT_DEAL_WRITE,SPOT_WITHDRAW_READ,SPOT_WITHDRAW_WRITE"
    terms = {"accessKey": asked["accessKey"], "status": "VALID", "permissions": rights, "ipWhiteList": ""}
    return terms | {"remainingValidity": str((account.key_expires - account.now) // DAY)}


PLACE, CANCEL, WITHDRAW = "POST /api/v3/order", "DELETE /api/v3/order", "POST /api/v3/capital/withdraw"
LIMIT = {"symbol": "BTCUSDT", "side": "BUY", "price": "58000.01", "quantity": "0.00123"}
NOT_LISTED = "This withdrawal address is not on the commonly used address list or has been invalidated"

MEXC = Table(
    ids=("mexc",),
    id=id_of,
    replies={
        "GET /api/v3/time": lambda _, account: {"serverTime": account.now},
        "GET /api/v3/exchangeInfo": lambda _, account: {"symbols": list(map(listing, account.pairs))},
        "GET /api/v3/ticker/24hr": tickers,
        "GET /api/v3/depth": {"lastUpdateId": 1, "bids": [["59999.99", "2"]], "asks": [["60000.01", "3"]]},
        "GET /api/v3/uid": {"uid": USER_ID},
        "GET /api/v3/apiKeyInfo": key,
        "GET /api/v3/account": lambda _, account: {
            "balances": [{"asset": coin, "free": free, "locked": held} for coin, free, held in account.spot()]
        },
        "GET /api/v1/private/account/assets": lambda _, account: {
            "success": True,
            "code": 0,
            "data": [{"currency": c, "availableBalance": 100, "equity": float(n)} for c, n in account.futures.items()],
        },
        PLACE: {"symbol": "BTCUSDT", "orderId": id_of(NEW_ORDER), "orderListId": -1},
        CANCEL: one_order,
        "GET /api/v3/order": one_order,
        "GET /api/v3/openOrders": lambda asked, account: orders(
            [one for one in account.orders if one.status == "open"], asked
        ),
        "GET /api/v3/allOrders": lambda asked, account: first(
            orders(in_span(account.orders, asked, account, days=7, kept=7), asked), asked, 1000
        ),
        "GET /api/v3/myTrades": fills,
        "GET /api/v3/capital/config/getall": coins,
        "GET /api/v3/capital/deposit/address": addresses,
        "GET /api/v3/capital/deposit/hisrec": deposits,
        "GET /api/v3/capital/withdraw/history": withdrawals,
        "GET /api/v3/capital/transfer/internal": internal_transfers,
        WITHDRAW: {"id": id_of(NEW_WITHDRAWAL)},
    },
    sends={
        "limit": (PLACE, LIMIT | {"type": "LIMIT", "newClientOrderId": "a1b2c3d4e5f6a7b800"}),
        "ioc": (PLACE, LIMIT | {"type": "IMMEDIATE_OR_CANCEL"}),
        "post only": (PLACE, LIMIT | {"type": "LIMIT_MAKER"}),
        "market sell": (PLACE, {"type": "MARKET", "side": "SELL", "quantity": "0.00123"}),
        "market buy by size": None,
        "market buy by total": (PLACE, {"type": "MARKET", "quoteOrderQty": "500.25", "quantity": None}),
        "cancel": (CANCEL, {"symbol": "BTCUSDT", "orderId": id_of(7003)}),
        "withdraw": (WITHDRAW, {"coin": "USDT", "netWork": "TRX", "address": COLD, "amount": "250.5"}),
        "withdraw with memo": (WITHDRAW, {"coin": "XRP", "netWork": "XRP", "memo": COLD_MEMO}),
        "transfer": None,
    },
    errors=(
        ("limit", error(30005, "Oversold"), InsufficientFunds, "enough"),
        ("limit", error(30000, "suspended transaction for the symbol"), NotPermitted, "suspended"),
        ("limit", error(30035, "You have triggered the order limit"), Refused, "order limit"),
        ("limit", error(11444, "This feature is temporarily unavailable"), NotPermitted, "not do that now"),
        ("limit", error(400, "duplicate client order id"), OutcomeUnknown, "duplicate"),
        ("limit", error(20002, "Internal system error please contact support"), OutcomeUnknown, "no clear answer"),
        ("limit", error(700006, "IP [203.0.113.7] not in the ip white list"), KeyRejected, "IP addresses"),
        ("cancel", error(-2011, "Unknown order sent"), NotFound, "no such open order"),
        ("withdraw", error(10212, NOT_LISTED), NotPermitted, "allow-list"),
        ("withdraw", error(10265, "Due to risk control, withdrawal is unavailable"), Refused, "risk control"),
        ("withdraw", error(700007, "No permission to access the endpoint"), NotPermitted, "permissions"),
    ),
    bad_key=error(10072, "Api key info invalid"),
    wallets=("spot", "futures"),
    key_info=lambda account: KeyInfo(
        can_trade=True,
        can_transfer=False,
        can_withdraw=True,
        is_ip_bound=False,
        expires=True,
        expires_at=datetime.fromtimestamp(account.key_expires / 1000, UTC),
    ),
    has_trigger_orders=False,
)
TABLES = [MEXC]
