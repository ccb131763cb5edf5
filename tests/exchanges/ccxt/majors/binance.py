"""Binance's replies, from its API documents and the samples in ccxt's source."""

import json
from dataclasses import replace

from exchanges.errors import InsufficientFunds, InvalidRequest, NotFound, NotPermitted, OutcomeUnknown, Refused
from exchanges.model import KeyInfo
from tests.exchanges.ccxt.majors.account import COLD, COLD_MEMO, DAY, NEW_ORDER, NEW_WITHDRAWAL, D, Pair
from tests.exchanges.ccxt.majors.table import Reply, Table, iso, only, page, within

NETWORKS = {"TRC20": "TRX", "ERC20": "ETH", "XRP": "XRP"}


def error(code, message, status=400):
    return Reply({"code": code, "msg": message}, status)


def name(one):
    return one.base + one.quote


def pair(symbol, account):
    return only([one for one in account.pairs if name(one) == symbol], error(-1121, "Invalid symbol."))


def listing(one):
    return {
        "symbol": name(one),
        "status": "TRADING" if one.is_trading else "BREAK",
        "baseAsset": one.base,
        "baseAssetPrecision": 8,
        "quoteAsset": one.quote,
        "quotePrecision": 8,
        "orderTypes": ["LIMIT", "LIMIT_MAKER", "MARKET", "STOP_LOSS_LIMIT", "TAKE_PROFIT_LIMIT"],
        "filters": [
            {
                "filterType": "PRICE_FILTER",
                "minPrice": one.price_step,
                "maxPrice": "1000000",
                "tickSize": one.price_step,
            },
            {"filterType": "LOT_SIZE", "minQty": one.size_step, "maxQty": "9000", "stepSize": one.size_step},
            {"filterType": "NOTIONAL", "minNotional": "0.0001", "maxNotional": "9000000"},
        ],
    }


def ticker(one):
    prices = dict.fromkeys(("lastPrice", "openPrice", "highPrice", "lowPrice", "bidPrice", "askPrice"), one.last)
    return prices | {"symbol": name(one), "bidQty": "2", "volume": one.volume, "quoteVolume": one.volume * one.last}


def tickers(asked, account):
    if "symbol" in asked:
        return ticker(pair(asked["symbol"], account))
    return [ticker(pair(one, account)) for one in json.loads(asked.get("symbols", "null")) or map(name, account.pairs)]


def balances(asked, account):
    rows = [{"asset": coin, "free": free, "locked": held} for coin, free, held in account.spot()]
    return {"accountType": "SPOT", "balances": rows}


def balances_with_earn(asked, account):
    earn = [{"asset": f"LD{coin}", "free": amount, "locked": "0"} for coin, amount in account.earn.items()]
    return {"accountType": "SPOT", "balances": [*balances(asked, account)["balances"], *earn]}


def order(one):
    return {
        "symbol": name(one),
        "orderId": one.id,
        "clientOrderId": one.client_id or f"web_{one.id}",
        "price": one.price,
        "origQty": one.size,
        "executedQty": one.filled,
        "cummulativeQuoteQty": one.filled * one.price,
        "status": {"open": "NEW", "filled": "FILLED", "cancelled": "CANCELED"}[one.status],
        "timeInForce": "GTC",
        "type": "STOP_LOSS_LIMIT" if one.trigger else "LIMIT",
        "side": one.side.upper(),
        "stopPrice": one.trigger or "0.00000000",
        "time": one.time,
    }


def one_order(asked, account):
    wanted = asked.get("origClientOrderId") or asked["orderId"]
    found = [one for one in account.orders if wanted in (str(one.id), one.client_id)]
    return order(only(found, error(-2013, "Order does not exist.")))


def oldest_since(records, asked):
    if "endTime" in asked and int(asked["endTime"]) - int(asked["startTime"]) > DAY:
        raise error(-1127, "More than 24 hours between startTime and endTime.")
    return [one for one in records if one.time >= int(asked["startTime"])][: min(int(asked.get("limit", 500)), 1000)]


def fill(one):
    terms = {
        "symbol": name(one.order),
        "id": one.id,
        "orderId": one.order.id,
        "price": one.order.price,
        "qty": one.size,
    }
    return terms | {
        "commission": one.fee,
        "commissionAsset": "USDT",
        "time": one.time,
        "isBuyer": one.order.side == "buy",
    }


def coins(asked, account):
    def network(chain):
        terms = {"network": NETWORKS[chain.network], "withdrawFee": chain.fee, "withdrawMin": chain.minimum}
        return terms | {"depositEnable": True, "withdrawEnable": True, "withdrawIntegerMultiple": "0.000001"}

    return [{"coin": coin, "networkList": list(map(network, chains))} for coin, chains in account.chains.items()]


def address(asked, account):
    chains = [one for one in account.chains[asked["coin"]] if NETWORKS[one.network] == asked["network"] and one.address]
    chain = only(chains, error(-4019, "The current currency is not open for deposit."))
    return {"coin": asked["coin"], "address": chain.address, "tag": chain.memo or "", "url": ""}


def records(kind, own_fields):
    def reply(asked, account):
        span = asked.get("startTime"), asked.get("endTime")
        found = within(getattr(account, kind), account.now, *span, days=90, refusal=error(-4047, "Time interval"))
        return [
            {"id": str(one.id), "amount": one.amount, "coin": one.coin, "network": NETWORKS[one.network]}
            | {"address": one.address, "addressTag": one.memo or "", "transferType": int(one.is_internal)}
            | ({"txId": one.txid} if one.txid else {})
            | own_fields(one)
            for one in page(found, asked.get("offset"), asked.get("limit"), usual=1000, most=1000)[0]
        ]

    return reply


def withdrawal_fields(one):
    status = {"review": 2, "rejected": 3, "done": 6}[one.status]
    return {"status": status, "transactionFee": one.fee, "applyTime": iso(one.time, "%Y-%m-%d %H:%M:%S")}


def assets(wallet, field):
    return [{"asset": coin, field: amount} for coin, amount in wallet.items()]


def grow(server, coins_held):
    """To Binance's real size: 3,700 pairs, most of them closed, in a list of 17 MB or, if so asked, about 7 MB."""
    account, rates = (
        server.account,
        {"USDT": 1, "USDC": 1, "FDUSD": 1, "TRY": 40, "BNB": D("0.002"), "BTC": D("0.00002")},
    )
    for number in range(3700 - len(account.pairs)):
        coin, quote = f"C{number // len(rates)}X", list(rates)[number % len(rates)]
        account.pairs.append(Pair(coin, quote, D(2) * rates[quote], volume=D(10**6), is_trading=number < 1440))
    account.free |= {f"C{number}X": D(100) for number in range(coins_held)}
    rules = [
        {"filterType": f"RULE_{n}", "minimumOfThisRule": "0.00001000", "maximumOfThisRule": "92141578.00000000"}
        for n in range(13)
    ]
    groups = [f"TRD_GRP_{number:03}" for number in range(4, 190)]

    def market_list(permission_sets):
        rows = [row | {"filters": row["filters"] + rules} for row in map(listing, account.pairs)]
        return Reply(json.dumps({"symbols": [row | {"permissionSets": permission_sets} for row in rows]}, default=str))

    lists = {"true": market_list([groups]), "false": market_list([])}
    server.replies["GET /api/v3/exchangeInfo"] = lambda asked, _: lists[asked.get("showPermissionSets", "true")]
    return len(lists["true"].body), len(lists["false"].body)


PLACE, CANCEL, WITHDRAW = "POST /api/v3/order", "DELETE /api/v3/order", "POST /sapi/v1/capital/withdraw/apply"
SPOT_REPLIES = {
    "GET /api/v3/time": lambda _, account: {"serverTime": account.now},
    "GET /api/v3/exchangeInfo": lambda _, account: {"symbols": list(map(listing, account.pairs))},
    "GET /api/v3/ticker/24hr": tickers,
    "GET /api/v3/ticker/price": lambda _, account: [{"symbol": name(one), "price": one.last} for one in account.pairs],
    "GET /api/v3/depth": {"lastUpdateId": 1, "bids": [["59999.99", "2"]], "asks": [["60000.01", "3"]]},
    "GET /api/v3/account": balances,
    PLACE: lambda asked, _: {"symbol": asked["symbol"], "orderId": NEW_ORDER, "status": "NEW", "fills": []},
    CANCEL: lambda asked, account: one_order(asked, account) | {"status": "CANCELED"},
    "GET /api/v3/order": one_order,
    "GET /api/v3/openOrders": lambda asked, account: [
        order(one) for one in account.orders if one.status == "open" and asked.get("symbol") in (None, name(one))
    ],
    "GET /api/v3/allOrders": lambda asked, account: [
        order(one) for one in oldest_since(account.orders, asked) if name(one) == asked["symbol"]
    ],
    "GET /api/v3/myTrades": lambda asked, account: [
        fill(one) for one in oldest_since(account.fills, asked) if name(one.order) == asked["symbol"]
    ],
    "GET /sapi/v1/capital/config/getall": coins,
    "GET /sapi/v1/capital/deposit/address": address,
    "GET /sapi/v1/capital/deposit/hisrec": records("deposits", lambda one: {"status": 1, "insertTime": one.time}),
    "GET /sapi/v1/capital/withdraw/history": records("withdrawals", withdrawal_fields),
    WITHDRAW: {"id": str(NEW_WITHDRAWAL)},
}
OTHER_REPLIES = {
    "GET /api/v3/account": balances_with_earn,
    "POST /sapi/v1/asset/get-funding-asset": lambda _, account: [
        row | {"locked": "0", "freeze": "0", "withdrawing": "0"} for row in assets(account.funding, "free")
    ],
    "GET /sapi/v1/simple-earn/flexible/position": lambda _, account: {
        "rows": assets(account.earn, "totalAmount"),
        "total": len(account.earn),
    },
    "GET /sapi/v1/simple-earn/locked/position": {"rows": [], "total": 0},
    "GET /sapi/v1/margin/account": lambda _, account: {"userAssets": assets(account.margin, "netAsset")},
    "GET /sapi/v1/margin/isolated/account": error(-11001, "Isolated margin account does not exist."),
    "GET /fapi/v3/account": lambda _, account: {"assets": assets(account.futures, "marginBalance")},
    "GET /dapi/v1/account": {"assets": [{"asset": "BTC", "marginBalance": "0.00000000"}]},
    "POST /sapi/v1/asset/transfer": {"tranId": 13526853623},
    "GET /sapi/v1/account/apiRestrictions": dict.fromkeys(("ipRestrict", "permitsUniversalTransfer"), False)
    | dict.fromkeys(("enableReading", "enableSpotAndMarginTrading", "enableWithdrawals"), True),
}
LIMIT = {"symbol": "BTCUSDT", "side": "BUY", "price": "58000.01", "quantity": "0.00123"}
TO_COLD = {"coin": "USDT", "network": "TRX", "address": COLD, "amount": "250.5"}

BINANCE = Table(
    ids=("binance",),
    replies=SPOT_REPLIES | OTHER_REPLIES,
    sends={
        "limit": (PLACE, LIMIT | {"type": "LIMIT", "timeInForce": "GTC", "newClientOrderId": "a1b2c3d4e5f6a7b800"}),
        "ioc": (PLACE, LIMIT | {"timeInForce": "IOC"}),
        "post only": (PLACE, LIMIT | {"type": "LIMIT_MAKER"}),
        "market sell": (PLACE, {"type": "MARKET", "side": "SELL", "quantity": "0.00123"}),
        "market buy by size": (PLACE, {"type": "MARKET", "quantity": "0.00123", "quoteOrderQty": None}),
        "market buy by total": (PLACE, {"type": "MARKET", "quantity": None, "quoteOrderQty": "500.25"}),
        "sell stop": (PLACE, {"type": "STOP_LOSS_LIMIT", "side": "SELL", "stopPrice": "55000.5", "price": "54000"}),
        "buy stop": (PLACE, {"type": "STOP_LOSS_LIMIT", "side": "BUY", "stopPrice": "65000", "price": "66000.5"}),
        "cancel": (CANCEL, {"symbol": "BTCUSDT", "orderId": "7003"}),
        "cancel trigger": (CANCEL, {"orderId": "7004"}),
        "withdraw": (WITHDRAW, TO_COLD | {"walletType": "0"}),
        "withdraw with memo": (WITHDRAW, {"coin": "XRP", "network": "XRP", "addressTag": COLD_MEMO}),
        "transfer": ("POST /sapi/v1/asset/transfer", {"type": "FUNDING_MAIN", "asset": "USDT", "amount": "100.5"}),
    },
    errors=(
        ("limit", error(-2010, "Account has insufficient balance for requested action."), InsufficientFunds, "enough"),
        ("limit", error(-1013, "Filter failure: NOTIONAL"), InvalidRequest, "NOTIONAL"),
        ("limit", error(-1013, "Market is closed."), Refused, "Market is closed"),
        ("limit", error(-2010, "Duplicate order sent."), OutcomeUnknown, "Duplicate"),
        ("limit", error(-1006, "An unexpected response was received from the message bus."), OutcomeUnknown, "bus"),
        ("limit", error(-1007, "Timeout waiting for response from backend server.", 408), OutcomeUnknown, "Timeout"),
        ("cancel", error(-2011, "Unknown order sent."), NotFound, "no such open order"),
        ("withdraw", error(-4035, "This address is not on the whitelist."), NotPermitted, "allow-list"),
        ("withdraw", error(-4104, "Unavailable due to travel rule restrictions."), NotPermitted, "own site"),
        ("withdraw", error(-4061, "No token was found in this network."), Refused, "No token"),
    ),
    bad_key=error(-2015, "Invalid API-key, IP, or permissions for action.", 401),
    wallets=("spot", "funding", "earn", "margin", "futures"),
    key_info=lambda _: KeyInfo(can_trade=True, can_transfer=False, can_withdraw=True, is_ip_bound=False, expires=False),
)
BINANCE_US = replace(
    BINANCE,
    ids=("binanceus",),
    replies=SPOT_REPLIES,
    sends=BINANCE.sends | {"transfer": None, "withdraw": (WITHDRAW, TO_COLD | {"walletType": None})},
    wallets=("spot",),
    key_info=None,
)
TABLES = [BINANCE, BINANCE_US]
