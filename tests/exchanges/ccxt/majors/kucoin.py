"""KuCoin's replies for its three kinds of account, from its API documents and the samples in ccxt's source."""

from dataclasses import replace
from datetime import UTC, datetime

from exchanges.errors import InsufficientFunds, NotFound, NotPermitted, OutcomeUnknown, Refused, RegionBlocked
from exchanges.model import KeyInfo
from tests.exchanges.ccxt.majors.account import COLD, COLD_MEMO, NEW_ORDER, NEW_WITHDRAWAL, SERVER_IP, USER_ID
from tests.exchanges.ccxt.majors.table import Reply, Table, only, page, within

NETWORKS = {"TRC20": "trx", "ERC20": "eth", "XRP": "xrp"}
NANOSECONDS = 1_000_000  # In a millisecond.


def error(code, message, status=200):
    return Reply({"code": str(code), "msg": message}, status)


NO_ORDER = error(400100, "order_not_exist_or_not_allow_to_cancel")


def name(one):
    return f"{one.base}-{one.quote}"


def numbered(rows, asked, field="currentPage", most=500):
    number, size = int(asked.get(field, 1)), int(asked.get("pageSize", 50))
    if not 10 <= size <= most:
        raise error(400100, f"pageSize should not greater than {most}")
    counts = {field: number, "pageSize": size, "totalNum": len(rows), "totalPage": -(-len(rows) // size)}
    return counts | {"items": rows[(number - 1) * size :][:size]}


def after_last_id(rows, asked, size="limit"):
    items, _ = page(rows, asked.get("lastId"), asked.get(size), usual=20, most=100)
    return {"lastId": int(asked.get("lastId", 0)) + len(items), "items": items}


def in_span(records, asked, account):
    refusal = error(400100, "The time range cannot exceed 7 days")
    return within(records, account.now, asked.get("startAt"), asked.get("endAt"), days=7, refusal=refusal)


def needs_pair(reply):
    return lambda asked, account: reply(asked, account) if "symbol" in asked else error(400100, "symbol is required")


def listing(one):
    steps = {"baseIncrement": one.size_step, "priceIncrement": one.price_step, "quoteIncrement": "0.000001"}
    return {"symbol": name(one), "minFunds": "0.1", "quoteMinSize": "0.01", "enableTrading": one.is_trading} | steps


def ticker(one):
    return dict.fromkeys(("last", "high", "low"), one.last) | {"symbol": name(one), "vol": one.volume}


def stats(asked, account):
    found = [ticker(one) for one in account.pairs if name(one) == asked["symbol"]]
    return found[0] if found else {"symbol": asked["symbol"], "last": None}


def coins(asked, account):
    def network(chain):
        terms = {"chainId": NETWORKS[chain.network], "withdrawalMinFee": chain.fee, "withdrawalMinSize": chain.minimum}
        flags = {"isWithdrawEnabled": True, "isDepositEnabled": True, "needTag": bool(chain.memo)}
        return terms | flags | {"withdrawPrecision": 6, "withdrawFeeRate": "0"}

    return [{"currency": coin, "precision": 8, "chains": list(map(network, on))} for coin, on in account.chains.items()]


def balances(spot_wallet):
    def reply(asked, account):
        wallets = {spot_wallet: account.spot(), "main": [(coin, n, 0) for coin, n in account.funding.items()]}
        return [
            {"currency": coin, "type": asked["type"], "balance": free + held, "available": free, "holds": str(held)}
            for coin, free, held in wallets.get(asked["type"], ())
        ]

    return reply


def cross_margin(asked, account):
    amounts = {"totalBalance": "50", "availableBalance": "50", "holdBalance": "0"}
    return {"accounts": [amounts | {"currency": coin, "liability": 50 - n} for coin, n in account.margin.items()]}


def futures(asked, account):
    return {"currency": asked["currency"], "accountEquity": float(account.futures.get(asked["currency"], 0))}


def order(one, flag="isActive"):
    terms = {"id": str(one.id), "symbol": name(one), "type": "limit", "side": one.side, "clientOid": one.client_id}
    terms |= {"price": one.price, "size": one.size, "createdAt": one.time, "tradeType": "TRADE"}
    if one.trigger:
        return terms | {"status": "NEW", "stop": "loss", "stopPrice": one.trigger}
    state = {flag: one.status == "open", "cancelExist": one.status == "cancelled", "stop": "", "stopPrice": "0"}
    return terms | state | {"funds": "0", "dealSize": one.filled, "dealFunds": one.filled * one.price}


def fast_order(one):
    return order(one, "active")


def unified_order(one):
    status = {"open": 0 if one.trigger else 2, "filled": 3, "cancelled": 6}[one.status]
    terms = {"orderId": str(one.id), "symbol": name(one), "orderType": "LIMIT", "side": one.side.upper()}
    terms |= {"clientOid": one.client_id or "", "price": one.price, "size": one.size, "sizeUnit": "BASECCY"}
    state = {"status": status, "filledSize": one.filled, "avgPrice": one.price if one.filled else "0"}
    return terms | state | {"triggerPrice": one.trigger or "", "orderTime": one.time * NANOSECONDS}


def live(asked, account, *, triggers=False):
    found = (one for one in reversed(account.orders) if one.status == "open" and bool(one.trigger) is triggers)
    return [one for one in found if asked.get("symbol") in (None, name(one))]


def ended(asked, account):
    return [one for one in in_span(account.orders, asked, account) if one.status != "open"]


def orders(asked, account):
    return numbered(list(map(order, (live if asked["status"] == "active" else ended)(asked, account))), asked)


def one_order(form, *, triggers=False):
    def reply(asked, account):
        found = [
            form(one)
            for one in account.orders
            if (asked.get("orderId") == str(one.id) or asked.get("clientOid", "") == one.client_id)
            and (triggers or not one.trigger)
        ]
        return None if not found and form is fast_order else only(found, error(400100, "order not exist."))

    return reply


def cancelled(asked, account, *, triggers=False):
    return str(
        only([one for one in live({}, account, triggers=triggers) if str(one.id) == asked["orderId"]], NO_ORDER).id
    )


def fills(asked, account):
    return [
        {"symbol": name(one.order), "tradeId": str(one.id), "orderId": str(one.order.id), "side": one.order.side}
        | {"price": one.order.price, "size": one.size, "fee": one.fee, "feeCurrency": "USDT", "createdAt": one.time}
        for one in in_span(account.fills, asked, account)
        if asked["symbol"] == name(one.order)
    ]


def unified_fills(asked, account):
    rows = [
        row
        | {"side": row["side"].upper(), "liquidityRole": "MAKER", "executionTime": row.pop("createdAt") * NANOSECONDS}
        for row in fills(asked, account)
    ]
    return after_last_id(rows, asked, "pageSize")


def unified_balances(asked, account):
    def row(coin, free, held):
        loan, result = -account.margin.get(coin, 0), account.futures.get(coin, 0)
        amounts = {"available": free, "hold": held, "balance": free + held, "equity": free + held - loan + result}
        return amounts | {"currency": coin, "liability": str(loan)}

    return {"accountType": "UNIFIED", "accounts": [{"currencies": [row(*one) for one in account.spot()]}]}


def unified_funding(asked, account):
    rows = [{"currency": coin, "available": n, "hold": "0", "balance": n} for coin, n in account.funding.items()]
    return {"accountType": asked["accountType"], "accounts": [{"currencies": rows}]}


def addresses(asked, account):
    return [
        {
            "address": one.address,
            "memo": one.memo or "",
            "chainId": NETWORKS[one.network],
            "currency": asked["currency"],
        }
        for one in account.chains[asked["currency"]]
        if one.address and asked.get("chain") in (None, NETWORKS[one.network])
    ]


def record(one):
    status = {"review": "REVIEW", "rejected": "FAILURE", "done": "SUCCESS"}[one.status]
    terms = {"currency": one.coin, "chain": NETWORKS[one.network], "address": one.address, "memo": one.memo or ""}
    terms |= {"amount": one.amount, "fee": one.fee, "isInner": one.is_internal, "walletTxId": one.txid or None}
    return terms | {"status": status, "createdAt": one.time}


def withdrawals(asked, account):
    return numbered([record(one) | {"id": str(one.id)} for one in in_span(account.withdrawals, asked, account)], asked)


def key(asked, account):
    terms = {"apiKey": "table-key", "permission": "General,Spot,Unified,InnerTransfer", "ipWhitelist": SERVER_IP}
    return terms | {"uid": int(USER_ID), "expiredAt": account.key_expires}


STOP, WITHDRAW = "DELETE /api/v1/stop-order/{orderId}", "POST /api/v3/withdrawals"
PLACED = {"orderId": str(NEW_ORDER)}
LIMIT = {"symbol": "BTC-USDT", "price": "58000.01", "size": "0.00123", "clientOid": "a1b2c3d4e5f6a7b800"}
COMMON = {
    "GET /api/v1/timestamp": lambda _, account: account.now,
    "GET /api/v2/symbols": lambda _, account: list(map(listing, account.pairs)),
    "GET /api/v3/currencies": coins,
    "GET /api/v1/market/stats": stats,
    "GET /api/v1/market/allTickers": lambda _, account: {"ticker": list(map(ticker, account.pairs))},
    "GET /api/v1/market/orderbook/level2_100": {"bids": [["59999.99", "2"]], "asks": [["60000.01", "3"]], "time": 1},
    "GET /api/v1/user/api-key": key,
    "GET /api/v1/earn/hold-assets": lambda asked, account: numbered(
        [{"orderId": coin, "currency": coin, "holdAmount": n} for coin, n in account.earn.items()], asked
    ),
    "GET /api/v1/deposits": lambda asked, account: numbered(
        list(map(record, in_span(account.deposits, asked, account))), asked
    ),
    "GET /api/v1/withdrawals": withdrawals,
    WITHDRAW: {"withdrawalId": str(NEW_WITHDRAWAL)},
    **{f"POST /api/{one}": error(500000, "No streams here") for one in ("v1/bullet-private", "v2/bullet-private")},
    "POST /api/v1/bullet-public": error(500000, "No streams here"),
}
NOT_UNIFIED = COMMON | {
    "GET /api/ua/v2/account/mode": {"selfAccountMode": "CLASSIC"},
    "GET /api/v1/margin/account": cross_margin,
    "GET /api/v3/isolated/accounts": error(101030, "You haven't yet enabled the margin trading"),
    "GET /api/v1/account-overview": futures,
    "GET /api/v1/stop-order": lambda asked, account: numbered(
        list(map(order, live(asked, account, triggers=True))), asked
    ),
    STOP: lambda asked, account: {"cancelledOrderIds": [cancelled(asked, account, triggers=True)]},
    "GET /api/v1/deposit-addresses": lambda asked, account: next(iter(addresses(asked, account)), None),
}


def sends(place, cancel):
    return {
        "limit": (place, LIMIT | {"type": "limit", "side": "buy"}),
        "ioc": (place, LIMIT | {"timeInForce": "IOC"}),
        "post only": (place, LIMIT | {"postOnly": True}),
        "market sell": (place, {"type": "market", "side": "sell", "size": "0.00123"}),
        "market buy by size": (place, {"type": "market", "size": "0.00123", "funds": None}),
        "market buy by total": (place, {"type": "market", "size": None, "funds": "500.25"}),
        "cancel": (cancel, {"orderId": "7003"}),
        "cancel trigger": (STOP, {"orderId": "7004"}),
        "withdraw": (WITHDRAW, {"chain": "trx", "toAddress": COLD, "amount": "250.5", "feeDeductType": "EXTERNAL"}),
        "withdraw with memo": (WITHDRAW, {"currency": "XRP", "chain": "xrp", "memo": COLD_MEMO}),
    }


PLACE, CANCEL = "POST /api/v1/orders", "DELETE /api/v1/orders/{orderId}"
TRANSFER = "POST /api/v3/accounts/universal-transfer"
CLASSIC = Table(
    ids=("kucoin",),
    wrap=lambda data: {"code": "200000", "data": data},
    replies=NOT_UNIFIED
    | {
        "GET /api/v1/hf/accounts/opened": False,
        "GET /api/v1/accounts": balances("trade"),
        PLACE: PLACED,
        CANCEL: lambda asked, account: {"cancelledOrderIds": [cancelled(asked, account)]},
        "GET /api/v1/orders": orders,
        "GET /api/v1/orders/{orderId}": one_order(order),
        "GET /api/v1/order/client-order/{clientOid}": one_order(order),
        "GET /api/v1/fills": lambda asked, account: numbered(fills(asked, account), asked),
        TRANSFER: {"orderId": "1"},
    },
    sends=sends(PLACE, CANCEL)
    | {"transfer": (TRANSFER, {"fromAccountType": "MAIN", "toAccountType": "TRADE", "amount": "100.5"})},
    errors=(
        ("limit", error(200004, "Balance insufficient!"), InsufficientFunds, "enough"),
        ("limit", error(200001, "Order creation for this pair suspended"), NotPermitted, "only cancels"),
        ("limit", error(408000, "Network problem, please try again"), OutcomeUnknown, "Network"),
        ("limit", error(230005, "The system is busy"), OutcomeUnknown, "busy"),
        ("limit", error(400302, "Our services are currently unavailable there"), RegionBlocked, "region"),
        ("cancel", NO_ORDER, NotFound, "no such open order"),
        ("withdraw", error(260325, "This address is not favorite address"), NotPermitted, "allow-list"),
        ("withdraw", error(400007, "Access denied, require more permission", 403), NotPermitted, "permissions"),
        ("withdraw", error(400100, "The withdrawal amount is below the minimum requirement."), Refused, "minimum"),
    ),
    bad_key=error(400003, "KC-API-KEY not exists", 401),
    wallets=("spot", "funding", "earn", "margin", "futures"),
    key_info=lambda account: KeyInfo(
        user_id=USER_ID,
        can_trade=True,
        can_transfer=True,
        can_withdraw=False,
        is_ip_bound=True,
        ip_addresses=(SERVER_IP,),
        expires=True,
        expires_at=datetime.fromtimestamp(account.key_expires / 1000, UTC),
    ),
)

PLACE, CANCEL = "POST /api/v1/hf/orders", "DELETE /api/v1/hf/orders/{orderId}"
TRANSFER = "POST /api/v2/accounts/inner-transfer"
HIGH_FREQUENCY = replace(
    CLASSIC,
    kind="high-frequency",
    replies=NOT_UNIFIED
    | {
        "GET /api/v1/hf/accounts/opened": True,
        "GET /api/v1/accounts": balances("trade_hf"),
        PLACE: PLACED,
        CANCEL: needs_pair(lambda asked, account: {"orderId": cancelled(asked, account)}),
        "GET /api/v1/hf/orders/active/symbols": lambda _, account: {"symbols": [*{*map(name, live({}, account))}]},
        "GET /api/v1/hf/orders/active": needs_pair(lambda asked, account: list(map(fast_order, live(asked, account)))),
        "GET /api/v1/hf/orders/done": needs_pair(
            lambda asked, account: after_last_id(list(map(fast_order, ended(asked, account))), asked)
        ),
        "GET /api/v1/hf/orders/{orderId}": needs_pair(one_order(fast_order)),
        "GET /api/v1/hf/orders/client-order/{clientOid}": needs_pair(one_order(fast_order)),
        "GET /api/v1/hf/fills": needs_pair(lambda asked, account: after_last_id(fills(asked, account), asked)),
        TRANSFER: {"orderId": "1"},
    },
    sends=sends(PLACE, CANCEL) | {"transfer": (TRANSFER, {"from": "main", "to": "trade_hf", "amount": "100.5"})},
    errors=(),
    wallets=(*CLASSIC.wallets, "trading"),
)

PLACE, CANCEL = "POST /api/ua/v1/unified/order/place", "POST /api/ua/v1/unified/order/cancel"
TRANSFER = "POST /api/ua/v1/account/transfer"
UNIFIED = replace(
    CLASSIC,
    kind="unified",
    replies=COMMON
    | {
        "GET /api/ua/v2/account/mode": {"selfAccountMode": "UNIFIED"},
        "GET /api/ua/v1/unified/account/balance": unified_balances,
        "GET /api/ua/v1/account/balance": unified_funding,
        PLACE: PLACED | {"tradeType": "SPOT"},
        CANCEL: lambda asked, _: {"orderId": asked["orderId"], "tradeType": "SPOT"},
        "GET /api/ua/v1/unified/order/open-list": needs_pair(
            lambda asked, account: numbered(
                list(map(unified_order, live(asked, account, triggers=asked.get("orderFilter") == "ADVANCED"))),
                asked,
                "pageNumber",
                most=200,
            )
        ),
        "GET /api/ua/v1/unified/order/history": needs_pair(
            lambda asked, account: after_last_id(list(map(unified_order, ended(asked, account))), asked, "pageSize")
        ),
        "GET /api/ua/v1/unified/order/detail": needs_pair(one_order(unified_order, triggers=True)),
        "GET /api/ua/v1/unified/order/execution": needs_pair(unified_fills),
        "GET /api/ua/v1/asset/deposit/address": addresses,
        TRANSFER: {"orderId": "1"},
    },
    sends=sends(PLACE, CANCEL)
    | {
        "limit": (PLACE, LIMIT | {"tradeType": "SPOT", "orderType": "LIMIT", "side": "BUY"}),
        "market sell": (PLACE, {"orderType": "MARKET", "side": "SELL", "size": "0.00123"}),
        "market buy by size": (PLACE, {"orderType": "MARKET", "sizeUnit": "BASECCY", "size": "0.00123"}),
        "market buy by total": (PLACE, {"orderType": "MARKET", "sizeUnit": "QUOTECCY", "size": "500.25"}),
        "cancel trigger": (CANCEL, {"orderId": "7004"}),
        "transfer": (TRANSFER, {"fromAccountType": "FUNDING", "toAccountType": "UNIFIED", "amount": "100.5"}),
    },
    errors=(),
)
TABLES = [CLASSIC, HIGH_FREQUENCY, UNIFIED]
