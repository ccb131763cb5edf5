"""Bitget's replies for a classic and a unified account, from its API documents and the samples in ccxt's source."""

from dataclasses import replace

from exchanges.errors import InsufficientFunds, KeyRejected, NotFound, NotPermitted, OutcomeUnknown, Refused
from exchanges.model import KeyInfo
from tests.exchanges.ccxt.majors.account import COLD, COLD_MEMO, DAY, NEW_ORDER, NEW_WITHDRAWAL, SERVER_IP, USER_ID
from tests.exchanges.ccxt.majors.table import Reply, Table, only, within


def error(code, message):
    return Reply({"code": code, "msg": message, "requestTime": 1773146096000, "data": None}, 400)


IS_CLASSIC = error("40084", "You are in Classic Account mode, and the Unified Account API is not supported")
IS_UNIFIED = error("40085", "You are in Unified Account mode, and the Classic Account API is not supported")
NO_CLASSIC_ORDER, NO_UNIFIED_ORDER = error("43001", "The order does not exist"), error("25204", "Order does not exist")


def name(one):
    return one.base + one.quote


def paged(records, asked, cursor, usual=100):
    """Takes the newest first."""
    found = [one for one in records if one.id < int(asked.get(cursor, one.id + 1))]
    return found[: min(int(asked.get("limit", usual)), 100)]


def in_span(records, asked, account, days):
    refusal = error("00001", f"startTime and endTime interval cannot be greater than {days} days")
    if int(asked.get("startTime", account.now)) < account.now - 90 * DAY:
        raise error("40705", "The start and end time cannot exceed 90 days")
    return within(records, account.now, asked.get("startTime"), asked.get("endTime"), days=days, refusal=refusal)


def ordinary(account, *statuses):
    return [one for one in account.orders if one.status in statuses and not one.trigger]


def of_pair(orders, asked):
    return [one for one in orders if asked.get("symbol") in (None, name(one))]


def named(asked, account, refusal, *, is_trigger=False):
    wanted = (asked.get("orderId"), asked.get("clientOid", ""))
    found = [one for one in account.orders if str(one.id) == wanted[0] or one.client_id == wanted[1]]
    return only([one for one in found if bool(one.trigger) is is_trigger], refusal)


def order_terms(one):
    ids = {"orderId": str(one.id), "clientOid": one.client_id or f"made{one.id}"}
    return ids | {"symbol": name(one), "side": one.side, "orderType": "limit"}


def status(one):
    return "live" if one.status == "open" else one.status


def listing(one):
    places = {"pricePrecision": -one.price_step.adjusted(), "quantityPrecision": -one.size_step.adjusted()}
    terms = {"symbol": name(one), "baseCoin": one.base, "quoteCoin": one.quote, "minTradeUSDT": "1"}
    return terms | places | {"minTradeAmount": "0", "status": "online" if one.is_trading else "halt"}


def tickers(asked, account):
    return [
        dict.fromkeys(("lastPr", "open", "high24h", "low24h"), one.last)
        | {"symbol": name(one), "baseVolume": one.volume, "quoteVolume": one.volume * one.last, "change24h": "0"}
        for one in of_pair(account.pairs, asked)
    ] or error("40034", f"Parameter {asked['symbol']} does not exist")


def coins(asked, account):
    def network(chain):
        terms = {"chain": chain.network, "withdrawFee": chain.fee, "minWithdrawAmount": chain.minimum}
        terms |= {"needTag": str(bool(chain.memo)).lower(), "extraWithdrawFee": "0", "withdrawStep": "0"}
        return terms | {"withdrawable": "true", "rechargeable": "true", "withdrawMinScale": "6"}

    return [{"coin": coin, "chains": list(map(network, chains))} for coin, chains in account.chains.items()]


def address(asked, account):
    found = [one for one in account.chains[asked["coin"]] if one.network == asked["chain"]]
    chain = only(found, error("40020", "Parameter chain error"))
    return {"coin": asked["coin"], "chain": chain.network.lower(), "address": chain.address, "tag": chain.memo}


def records(kind, days, cursor, txid_field, time_field):
    def reply(asked, account):
        if not {"startTime", "endTime"} <= asked.keys():
            raise error("400172", "Parameter verification failed")
        return [
            {"orderId": str(one.id), "coin": one.coin, "chain": one.network, "size": one.amount + one.fee}
            | {"dest": "internal_transfer" if one.is_internal else "on_chain", "toAddress": one.address}
            | {"status": {"done": "success", "review": "pending", "rejected": "fail"}[one.status]}
            | {txid_field: one.txid, time_field: str(one.time)}
            | ({"fee": -one.fee, "tag": one.memo or ""} if kind == "withdrawals" else {})
            for one in paged(in_span(getattr(account, kind), asked, account, days), asked, cursor, usual=20)
        ]

    return reply


def funding(asked, account):
    return [{"coin": coin, "available": n, "frozen": "0"} for coin, n in account.funding.items()]


def classic_order(one):
    """The list of open orders has its own meanings for the prices."""
    prices = {"priceAvg": one.price} | ({"basePrice": "0"} if one.status == "open" else {"price": one.price})
    filled = {"baseVolume": one.filled, "quoteVolume": one.filled * one.price, "tpslType": "normal"}
    return order_terms(one) | prices | filled | {"size": one.size, "status": status(one), "cTime": str(one.time)}


def classic_open(asked, account):
    found = of_pair(ordinary(account, "open"), asked)[::-1] if asked.get("tpslType", "normal") == "normal" else []
    return list(map(classic_order, paged(found, asked, "idLessThan")))


def classic_history(asked, account):
    found = in_span(of_pair(ordinary(account, "filled", "cancelled"), asked), asked, account, 90)
    return list(map(classic_order, paged(found, asked, "idLessThan")))


def plans(asked, account):
    rows = [
        order_terms(one)
        | {"size": one.size, "planType": "amount", "executePrice": one.price, "triggerPrice": one.trigger}
        | {"status": "live", "cTime": str(one.time)}
        for one in of_pair(account.orders, asked)
        if one.trigger
    ]
    return {"nextFlag": False, "idLessThan": rows[-1]["orderId"] if rows else None, "orderList": rows}


def classic_fills(asked, account):
    found = [one for one in in_span(account.fills, asked, account, 90) if of_pair([one.order], asked)]
    return [
        order_terms(one.order)
        | {"tradeId": str(one.id), "priceAvg": one.order.price, "size": one.size, "tradeScope": "maker"}
        | {"feeDetail": {"deduction": "no", "feeCoin": "USDT", "totalFee": -one.fee}, "cTime": str(one.time)}
        for one in paged(found, asked, "idLessThan")
    ]


def unified_assets(asked, account):
    def row(coin, free, held):
        loan, result = -account.margin.get(coin, 0), account.futures.get(coin, 0)
        amounts = {"balance": free + held, "equity": free + held - loan + result}
        return {"coin": coin, "available": free, "locked": held, "debt": str(loan)} | amounts

    return {"assets": [row(*one) for one in account.spot()]}


def unified_order(one):
    filled = {
        "cumExecQty": one.filled,
        "cumExecValue": one.filled * one.price,
        "avgPrice": one.price * bool(one.filled),
    }
    terms = {"category": "SPOT", "price": one.price, "qty": one.size, "feeDetail": [{"feeCoin": "", "fee": ""}]}
    return order_terms(one) | terms | filled | {"orderStatus": status(one), "posSide": "", "createdTime": str(one.time)}


def unified_fill(one):
    terms = {"category": "SPOT", "execId": str(one.id), "execPrice": one.order.price, "execQty": one.size}
    charge = {"feeDetail": [{"feeCoin": "USDT", "fee": one.fee}], "tradeScope": "maker"}
    return order_terms(one.order) | terms | charge | {"createdTime": str(one.time)}


def unified_page(found, asked, row):
    found = paged(found, asked, "cursor") if asked.get("category") == "SPOT" else []
    return {"list": list(map(row, found)) or None, "cursor": str(found[-1].id) if found else None}


def strategies(asked, account):
    return [
        {"orderId": str(one.id), "category": "SPOT", "symbol": name(one), "side": one.side, "qty": one.size}
        | {"status": "pending", "triggerPrice": one.trigger, "triggerOrderPrice": one.price, "stopLoss": ""}
        | {"createdTime": str(one.time)}
        for one in account.orders
        if one.trigger and (asked["category"], asked.get("type", "tpsl")) == ("SPOT", "trigger")
    ]


def expectations(place, cancel, withdraw, transfer, *, size, force, wallets, paying):
    limit = {"symbol": "BTCUSDT", "side": "buy", "orderType": "limit", "price": "58000.01", size: "0.00123"}
    return {
        "limit": (place, limit | {"clientOid": "a1b2c3d4e5f6a7b800"}),
        "ioc": (place, limit | {force: "IOC" if force == "force" else "ioc"}),
        "post only": (place, limit | {force: "post_only"}),
        "market sell": (place, {"orderType": "market", "side": "sell", size: "0.00123"}),
        "market buy by size": None,
        "market buy by total": (place, {"orderType": "market", "side": "buy", size: "500.25"}),
        "cancel": (cancel[0], {"orderId": "7003"}),
        "cancel trigger": (cancel[1], {"orderId": "7004"}),
        "withdraw": (withdraw, {"chain": "TRC20", "address": COLD, "size": "250.5", "accountType": paying}),
        "withdraw with memo": (withdraw, {"coin": "XRP", "chain": "XRP", "tag": COLD_MEMO}),
        "transfer": (transfer, {"fromType": wallets[0], "toType": wallets[1], "amount": "100.5"}),
    }


SETTINGS, SPOT_ASSETS = "GET /api/v3/account/settings", "GET /api/v2/spot/account/assets"
EARN = "GET /api/v2/earn/account/assets"
PLACED, WITHDRAWN = {"orderId": str(NEW_ORDER)}, {"orderId": str(NEW_WITHDRAWAL)}
PUBLIC = {
    "GET /api/v2/public/time": lambda _, account: {"serverTime": str(account.now)},
    "GET /api/v2/spot/public/coins": coins,
    "GET /api/v2/spot/public/symbols": lambda _, account: list(map(listing, account.pairs)),
    "GET /api/v2/margin/currencies": [],
    "GET /api/v3/market/instruments": [],
    "GET /api/v2/spot/market/tickers": tickers,
    "GET /api/v2/spot/market/orderbook": {"bids": [["59999.99", "2"]], "asks": [["60000.01", "3"]], "ts": "1"},
}
ERRORS = (
    ("limit", error("40010", "Request timed out"), OutcomeUnknown, "timed out"),
    ("limit", error("40015", "System is abnormal, please try again later"), OutcomeUnknown, "abnormal"),
    ("limit", error("45001", "Unknown error"), OutcomeUnknown, "Unknown error"),
    ("limit", error("43120", "Symbol is not open trade"), Refused, "not open"),
    ("limit", error("40018", "Invalid IP"), KeyRejected, "IP addresses"),
    ("withdraw", error("11000", "withdraw address is not in addressBook"), NotPermitted, "allow-list"),
    ("withdraw", error("40027", "Withdrawals in this account area must be kyc"), Refused, "kyc"),
)

PLACE, WITHDRAW = "POST /api/v2/spot/trade/place-order", "POST /api/v2/spot/wallet/withdrawal"
CANCELS = ("POST /api/v2/spot/trade/cancel-order", "POST /api/v2/spot/trade/cancel-plan-order")
TRANSFER = "POST /api/v2/spot/wallet/transfer"
CLASSIC = Table(
    ids=("bitget",),
    kind="classic",
    wrap=lambda data: {"code": "00000", "msg": "success", "requestTime": 1773146096000, "data": data},
    replies=PUBLIC
    | {
        SETTINGS: IS_CLASSIC,
        "GET /api/v2/spot/account/info": {"userId": USER_ID, "ips": SERVER_IP, "authorities": ["stow", "wwow", "wtor"]},
        SPOT_ASSETS: lambda _, account: [
            {"coin": coin, "available": free, "frozen": held, "locked": "0"} for coin, free, held in account.spot()
        ],
        "GET /api/v2/account/funding-assets": funding,
        EARN: lambda _, account: [{"coin": coin, "amount": n} for coin, n in account.earn.items()],
        "GET /api/v2/margin/crossed/account/assets": lambda _, account: [
            {"coin": coin, "totalAmount": "0", "borrow": -n, "net": n} for coin, n in account.margin.items()
        ],
        "GET /api/v2/margin/isolated/account/assets": error("50021", "The margin trading account does not exist"),
        "GET /api/v2/mix/account/accounts": lambda asked, account: [
            {"marginCoin": coin, "accountEquity": n}
            for coin, n in account.futures.items()
            if asked["productType"] == f"{coin}-FUTURES"
        ],
        PLACE: PLACED,
        CANCELS[0]: lambda asked, account: {"orderId": str(named(asked, account, NO_CLASSIC_ORDER).id)},
        CANCELS[1]: {"result": "success"},
        "GET /api/v2/spot/trade/orderInfo": lambda asked, account: [
            classic_order(named(asked, account, NO_CLASSIC_ORDER))
        ],
        "GET /api/v2/spot/trade/unfilled-orders": classic_open,
        "GET /api/v2/spot/trade/current-plan-order": plans,
        "GET /api/v2/spot/trade/history-orders": classic_history,
        "GET /api/v2/spot/trade/fills": classic_fills,
        "GET /api/v2/spot/wallet/deposit-address": address,
        "GET /api/v2/spot/wallet/deposit-records": records("deposits", 90, "idLessThan", "tradeId", "cTime"),
        "GET /api/v2/spot/wallet/withdrawal-records": records("withdrawals", 90, "idLessThan", "tradeId", "cTime"),
        WITHDRAW: WITHDRAWN,
        TRANSFER: {"transferId": "9003"},
    },
    sends=expectations(
        PLACE, CANCELS, WITHDRAW, TRANSFER, size="size", force="force", wallets=("p2p", "spot"), paying=None
    ),
    errors=(
        *ERRORS,
        ("limit", error("43012", "Insufficient balance"), InsufficientFunds, "enough"),
        ("cancel", NO_CLASSIC_ORDER, NotFound, "no such open order"),
    ),
    bad_key=error("40037", "Apikey does not exist"),
    wallets=("spot", "funding", "earn", "margin", "futures"),
    key_info=lambda _: KeyInfo(
        user_id=USER_ID,
        can_trade=True,
        can_transfer=False,
        can_withdraw=True,
        is_ip_bound=True,
        ip_addresses=(SERVER_IP,),
    ),
)

V3_PLACE, V3_WITHDRAW = "POST /api/v3/trade/place-order", "POST /api/v3/account/withdrawal"
V3_CANCELS = ("POST /api/v3/trade/cancel-order", "POST /api/v3/trade/cancel-strategy-order")
V3_TRANSFER = "POST /api/v3/account/transfer"
V3_KEY = {"userId": USER_ID, "ips": "", "permType": "read-and-write", "permissions": ["uta_mgt", "uta_trade"]}
UNIFIED = replace(
    CLASSIC,
    kind="unified",
    replies=PUBLIC
    | {
        SETTINGS: {"uid": USER_ID, "accountMode": "unified"},
        SPOT_ASSETS: IS_UNIFIED,
        EARN: IS_UNIFIED,
        "GET /api/v3/account/info": V3_KEY,
        "GET /api/v3/account/assets": unified_assets,
        "GET /api/v3/account/funding-assets": funding,
        V3_PLACE: PLACED,
        V3_CANCELS[0]: lambda asked, account: {"orderId": str(named(asked, account, NO_UNIFIED_ORDER).id)},
        V3_CANCELS[1]: None,
        "GET /api/v3/trade/order-info": lambda asked, account: unified_order(named(asked, account, NO_UNIFIED_ORDER)),
        "GET /api/v3/trade/unfilled-orders": lambda asked, account: unified_page(
            of_pair(ordinary(account, "open"), asked)[::-1], asked, unified_order
        ),
        "GET /api/v3/trade/unfilled-strategy-orders": strategies,
        "GET /api/v3/trade/history-orders": lambda asked, account: unified_page(
            in_span(ordinary(account, "filled", "cancelled"), asked, account, 30), asked, unified_order
        ),
        "GET /api/v3/trade/fills": lambda asked, account: unified_page(
            in_span(account.fills, asked, account, 30), asked, unified_fill
        ),
        "GET /api/v3/account/deposit-address": address,
        "GET /api/v3/account/deposit-records": records("deposits", 30, "cursor", "recordId", "createdTime"),
        "GET /api/v3/account/withdrawal-records": records("withdrawals", 30, "cursor", "recordId", "createdTime"),
        V3_WITHDRAW: WITHDRAWN,
        V3_TRANSFER: {"transferId": "9003"},
    },
    sends=expectations(
        V3_PLACE,
        V3_CANCELS,
        V3_WITHDRAW,
        V3_TRANSFER,
        size="qty",
        force="timeInForce",
        wallets=("spot", "uta"),
        paying="uta",
    ),
    errors=(
        *ERRORS,
        ("limit", error("25202", "Insufficient balance"), InsufficientFunds, "enough"),
        ("cancel", NO_UNIFIED_ORDER, NotFound, "no such open order"),
    ),
    refused_wallets=("earn",),
    key_info=lambda _: KeyInfo(
        user_id=USER_ID, can_trade=True, can_transfer=True, can_withdraw=False, is_ip_bound=False
    ),
)
TABLES = [CLASSIC, UNIFIED]
