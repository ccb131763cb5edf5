"""OKX's replies, from its API documents and the samples in ccxt's source."""

from exchanges.errors import InsufficientFunds, KeyRejected, NotFound, NotPermitted, OutcomeUnknown, Refused
from exchanges.model import KeyInfo
from tests.exchanges.ccxt.majors.account import (
    COLD,
    COLD_MEMO,
    COLD_XRP,
    DAY,
    NEW_ORDER,
    NEW_WITHDRAWAL,
    SERVER_IP,
    USER_ID,
)
from tests.exchanges.ccxt.majors.table import Reply, Table, only

NETWORKS = {"TRC20": "TRC20", "ERC20": "ERC20", "XRP": "Ripple"}
TRIGGER_KINDS = ("conditional", "oco", "trigger", "move_order_stop", "iceberg", "twap")


def error(code, message, status=200):
    return Reply({"code": code, "msg": message, "data": []}, status)


def order_error(code, message):
    return Reply({"code": "1", "msg": "All operations failed", "data": [{"ordId": "", "sCode": code, "sMsg": message}]})


NOT_CANCELLED = order_error("51400", "Cancellation failed as the order has been filled, canceled or does not exist.")


def name(one):
    return f"{one.base}-{one.quote}"


def paged(records, asked, pair=lambda one: one):
    """By id, newest first. A span with only a start gives its oldest."""
    found = [
        one
        for one in records
        if asked.get("instId") in (None, name(pair(one)))
        and int(asked.get("begin", 0)) <= one.time <= int(asked.get("end", one.time))
        and one.id < int(asked.get("after", one.id + 1))
    ]
    return (found[:100] if "begin" in asked and "end" not in asked else found[-100:])[::-1]


def history(records, asked, **how):
    if "instType" not in asked:
        raise error("50014", "Parameter instType can not be empty.", 400)
    return paged(records, asked, **how)


def listing(one):
    terms = {"instType": "SPOT", "instId": name(one), "baseCcy": one.base, "quoteCcy": one.quote, "settleCcy": ""}
    steps = {"tickSz": one.price_step, "lotSz": one.size_step, "minSz": one.size_step}
    return terms | steps | {"state": "live" if one.is_trading else "suspend"}


def tickers(asked, account):
    return [
        dict.fromkeys(("last", "open24h", "high24h", "low24h"), one.last)
        | {"instType": "SPOT", "instId": name(one), "vol24h": one.volume, "volCcy24h": one.volume * one.last}
        for one in account.pairs
        if asked.get("instId") in (None, name(one))
    ] or error("51001", "Instrument ID doesn't exist.")


def trading(asked, account):
    def row(coin, free, held):
        loan, result = -account.margin.get(coin, 0), account.futures.get(coin, 0)
        amounts = {"cashBal": free + held, "availBal": free, "frozenBal": held, "eq": free + held - loan + result}
        return {"ccy": coin, "availEq": free + result, "liab": loan or "", "upl": result or "", "stgyEq": "0"} | amounts

    return [{"details": [row(*one) for one in account.spot()]}]


def order(one):
    terms = {"instType": "SPOT", "instId": name(one), "side": one.side, "sz": one.size, "cTime": str(one.time)}
    terms |= {"state": {"open": "live", "filled": "filled", "cancelled": "canceled"}[one.status], "tgtCcy": ""}
    if one.trigger:
        legs = {"slTriggerPx": one.trigger, "slOrdPx": one.price, "tpTriggerPx": "", "triggerPx": "", "ordPx": ""}
        return terms | legs | {"algoId": str(one.id), "ordId": "", "ordType": "conditional"}
    ids = {"ordId": str(one.id), "algoId": "", "clOrdId": one.client_id or ""}
    fill = {"accFillSz": one.filled, "avgPx": one.price if one.filled else "", "fee": "0", "feeCcy": "USDT"}
    return terms | ids | fill | {"ordType": "limit", "px": one.price}


def ordinary(account, *statuses):
    return [one for one in account.orders if one.status in statuses and not one.trigger]


def one_order(asked, account):
    rows = map(order, ordinary(account, "open", "filled", "cancelled"))
    by = "ordId" if "ordId" in asked else "clOrdId"
    found = [row for row in rows if (row["instId"], row[by]) == (asked["instId"], asked[by])]
    return [only(found, error("51603", "Order does not exist"))]


def triggers(asked, account):
    if asked.get("ordType") not in TRIGGER_KINDS:
        raise error("51000", "Parameter ordType error", 400)
    rows = map(order, paged([one for one in account.orders if one.trigger], asked))
    return [row for row in rows if row["ordType"] == asked["ordType"]]


def past(days):
    def reply(asked, account):
        kept = [one for one in ordinary(account, "filled", "cancelled") if one.time > account.now - days * DAY]
        return list(map(order, history(kept, asked)))

    return reply


def cancel(by):
    def reply(asked, account):
        only([row for row in map(order, account.orders) if row[by] == asked[by]], NOT_CANCELLED)
        return [{by: asked[by], "sCode": "0", "sMsg": ""}]

    return reply


def fills(asked, account):
    return [
        {"instType": "SPOT", "instId": name(one.order), "ordId": str(one.order.id), "side": one.order.side}
        | {"billId": str(one.id), "tradeId": str(one.id * 2), "fillPx": one.order.price, "fillSz": one.size}
        | {"fee": -one.fee, "feeCcy": "USDT", "execType": "M", "ts": str(one.time)}
        for one in history(account.fills, asked, pair=lambda fill: fill.order)
    ]


def on_chain(coin, network):
    return {"ccy": coin, "chain": f"{coin}-{NETWORKS[network]}"}


def coins(asked, account):
    return [
        on_chain(coin, one.network)
        | {"canDep": True, "canWd": True, "fee": one.fee, "minWd": one.minimum, "maxWd": "9000000", "wdTickSz": "6"}
        | {"needTag": bool(one.memo), "burningFeeRate": ""}
        for coin, chains in account.chains.items()
        for one in chains
    ]


def addresses(asked, account):
    return [
        on_chain(asked["ccy"], one.network) | {"addr": address, "tag": one.memo or "", "selected": is_current}
        for one in account.chains[asked["ccy"]]
        for address, is_current in ((f"{one.address}old", False), (one.address, True))
        if one.address
    ]


def records(kind, id_field):
    def reply(asked, account):
        found = getattr(account, kind)
        found = [one for one in found if int(asked.get("before", 0)) < one.time < int(asked.get("after", 2**63))]
        return [
            on_chain(one.coin, one.network)
            | {id_field: str(one.id), "amt": one.amount, "to": one.address, "txId": one.txid, "ts": str(one.time)}
            | {"state": {"done": "2", "review": "4", "rejected": "-1"}[one.status]}
            | ({"fee": one.fee, "feeCcy": one.coin, "tag": one.memo or ""} if kind == "withdrawals" else {})
            for one in found[::-1][:100]
        ]

    return reply


PLACE, CANCEL = "POST /api/v5/trade/batch-orders", "POST /api/v5/trade/cancel-order"
CANCEL_TRIGGER = "POST /api/v5/trade/cancel-algos"
WITHDRAW, TRANSFER = "POST /api/v5/asset/withdrawal", "POST /api/v5/asset/transfer"
CONFIG = {"uid": USER_ID, "acctLv": "1", "perm": "read_only,withdraw,trade", "ip": SERVER_IP, "label": "teller"}
LIMIT = {"instId": "BTC-USDT", "tdMode": "cash", "side": "buy", "px": "58000.01", "sz": "0.00123"}
MARKET = {"ordType": "market", "banAmend": True}

OKX = Table(
    ids=("okx", "myokx", "okxus"),
    wrap=lambda data: {"code": "0", "msg": "", "data": data},
    replies={
        "GET /api/v5/public/time": lambda _, account: [{"ts": str(account.now)}],
        "GET /api/v5/public/instruments": lambda _, account: list(map(listing, account.pairs)),
        "GET /api/v5/market/tickers": tickers,
        "GET /api/v5/market/ticker": tickers,
        "GET /api/v5/market/books": [{"bids": [["59999.99", "2", "0", "1"]], "asks": [["60000.01", "3", "0", "1"]]}],
        "GET /api/v5/account/config": [CONFIG],
        "GET /api/v5/account/balance": trading,
        "GET /api/v5/asset/balances": lambda _, account: [
            {"ccy": coin, "bal": n, "availBal": n, "frozenBal": "0"} for coin, n in account.funding.items()
        ],
        "GET /api/v5/finance/savings/balance": lambda _, account: [
            {"ccy": coin, "amt": n} for coin, n in account.earn.items()
        ],
        "GET /api/v5/finance/staking-defi/orders-active": lambda _, account: [
            {"state": "1", "investData": [{"ccy": coin, "amt": n}]} for coin, n in account.staking.items()
        ],
        PLACE: lambda asked, _: [{"ordId": str(NEW_ORDER), "clOrdId": asked["clOrdId"], "sCode": "0", "sMsg": ""}],
        CANCEL: cancel("ordId"),
        CANCEL_TRIGGER: cancel("algoId"),
        "GET /api/v5/trade/order": one_order,
        "GET /api/v5/trade/orders-pending": lambda asked, account: [
            order(one) for one in paged(ordinary(account, "open"), asked)
        ],
        "GET /api/v5/trade/orders-algo-pending": triggers,
        "GET /api/v5/trade/orders-history": past(7),
        "GET /api/v5/trade/orders-history-archive": past(90),
        "GET /api/v5/trade/fills-history": fills,
        "GET /api/v5/asset/currencies": coins,
        "GET /api/v5/asset/deposit-address": addresses,
        "GET /api/v5/asset/deposit-history": records("deposits", "depId"),
        "GET /api/v5/asset/withdrawal-history": records("withdrawals", "wdId"),
        "GET /api/v5/fiat/deposit-order-history": [],
        "GET /api/v5/fiat/withdrawal-order-history": [],
        WITHDRAW: lambda asked, _: [{"wdId": str(NEW_WITHDRAWAL), "ccy": asked["ccy"], "amt": asked["amt"]}],
        TRANSFER: lambda asked, _: [asked | {"transId": "9003"}],
    },
    sends={
        "limit": (PLACE, LIMIT | {"ordType": "limit", "clOrdId": "a1b2c3d4e5f6a7b800"}),
        "ioc": (PLACE, LIMIT | {"ordType": "ioc"}),
        "post only": (PLACE, LIMIT | {"ordType": "post_only"}),
        "market sell": (PLACE, MARKET | {"side": "sell", "tgtCcy": "base_ccy", "sz": "0.00123"}),
        "market buy by size": (PLACE, MARKET | {"side": "buy", "tgtCcy": "base_ccy", "sz": "0.00123"}),
        "market buy by total": (PLACE, MARKET | {"side": "buy", "tgtCcy": "quote_ccy", "sz": "500.25"}),
        "cancel": (CANCEL, {"instId": "BTC-USDT", "ordId": "7003"}),
        "cancel trigger": (CANCEL_TRIGGER, {"instId": "BTC-USDT", "algoId": "7004"}),
        "withdraw": (WITHDRAW, {"chain": "USDT-TRC20", "toAddr": COLD, "amt": "250.5", "dest": "4"}),
        "withdraw with memo": (WITHDRAW, {"chain": "XRP-Ripple", "toAddr": f"{COLD_XRP}:{COLD_MEMO}"}),
        "transfer": (TRANSFER, {"from": "6", "to": "18", "amt": "100.5", "type": "0"}),
    },
    errors=(
        ("limit", order_error("51008", "Order failed. Insufficient USDT balance."), InsufficientFunds, "enough"),
        ("limit", order_error("51155", "You can't trade this pair due to local compliance."), Refused, "compliance"),
        ("limit", order_error("51149", "Order timed out."), OutcomeUnknown, "timed out"),
        ("limit", order_error("51016", "Client order ID already exists."), OutcomeUnknown, "already exists"),
        ("limit", error("50004", "API endpoint request timeout.", 400), OutcomeUnknown, "timeout"),
        ("limit", error("50110", "Your IP is not in your API key's IP whitelist.", 401), KeyRejected, "IP addresses"),
        ("cancel", NOT_CANCELLED, NotFound, "no such open order"),
        ("withdraw", error("58207", "Withdrawal address isn't on the verified address list."), NotPermitted, "allow"),
        ("withdraw", error("58237", "Please provide accurate recipient information."), NotPermitted, "travel rule"),
        ("withdraw", error("58214", "Withdrawals suspended due to TRC20 maintenance"), Refused, "maintenance"),
        ("transfer", error("58124", "Your transfer is being processed, transfer id:1."), OutcomeUnknown, "processed"),
    ),
    bad_key=error("50119", "API key doesn't exist", 401),
    wallets=("spot", "funding", "earn", "staking", "margin", "futures"),
    key_info=lambda _: KeyInfo(
        user_id=USER_ID,
        can_trade=True,
        can_transfer=True,
        can_withdraw=True,
        is_ip_bound=True,
        ip_addresses=(SERVER_IP,),
    ),
)
TABLES = [OKX]
