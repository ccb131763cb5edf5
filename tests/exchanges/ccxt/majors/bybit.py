"""Bybit's replies for a unified account, from its API documents and the samples in ccxt's source."""

from datetime import UTC, datetime

from exchanges.errors import InsufficientFunds, NotFound, NotPermitted, OutcomeUnknown, Refused, RegionBlocked
from exchanges.model import KeyInfo
from tests.exchanges.ccxt.majors.account import COLD, COLD_MEMO, NEW_ORDER, NEW_WITHDRAWAL, USER_ID
from tests.exchanges.ccxt.majors.table import Reply, Table, iso, only, page, within

NETWORKS = {"TRC20": "TRX", "ERC20": "ETH", "XRP": "XRP"}


def envelope(result, code=0, message="OK"):
    return {"retCode": code, "retMsg": message, "result": result, "retExtInfo": {}, "time": 1773146096000}


def error(code, message):
    return Reply(envelope({}, code, message))


def name(one):
    return one.base + one.quote


def paged(rows, asked, field="list", usual=20, most=50):
    rows, cursor = page(rows, asked.get("cursor"), asked.get("limit"), usual=usual, most=most)
    return {field: rows, "nextPageCursor": str(cursor or "")}


def in_span(records, asked, account, days):
    refusal = error(10001, f"The time range between startTime and endTime cannot exceed {days} days.")
    return within(records, account.now, asked.get("startTime"), asked.get("endTime"), days=days, refusal=refusal)


def listing(one):
    lot = {"basePrecision": one.size_step, "quotePrecision": "0.0000001", "minOrderQty": one.size_step}
    terms = {"lotSizeFilter": lot | {"minOrderAmt": "0.0001"}, "priceFilter": {"tickSize": one.price_step}}
    status = "Trading" if one.is_trading else "Closed"
    return {"symbol": name(one), "baseCoin": one.base, "quoteCoin": one.quote, "status": status} | terms


def tickers(asked, account):
    rows = [
        dict.fromkeys(("lastPrice", "prevPrice24h", "highPrice24h", "lowPrice24h"), one.last)
        | {"symbol": name(one), "volume24h": one.volume, "turnover24h": one.volume * one.last}
        for one in account.pairs
        if asked.get("symbol") in (None, name(one))
    ]
    return {"category": "spot", "list": rows} if rows else error(10001, "Not supported symbols")


def unified(asked, account):
    def row(coin, free, held):
        loan, result = -account.margin.get(coin, 0), account.futures.get(coin, 0)
        amounts = {"walletBalance": free + held, "locked": held, "equity": free + held - loan + result}
        return {
            "coin": coin,
            "availableToWithdraw": "",
            "spotBorrow": str(loan),
            "unrealisedPnl": str(result),
        } | amounts

    return {"list": [{"accountType": asked["accountType"], "coin": [row(*one) for one in account.spot()]}]}


def order(one):
    status = {
        "open": "Untriggered" if one.trigger else "New",
        "filled": "Filled",
        "cancelled": "PartiallyFilledCanceled",
    }
    return {
        "orderId": str(one.id),
        "orderLinkId": one.client_id or "",
        "symbol": name(one),
        "price": one.price,
        "qty": one.size,
        "side": one.side.title(),
        "orderStatus": status[one.status],
        "cumExecQty": one.filled,
        "cumExecValue": one.filled * one.price,
        "timeInForce": "GTC",
        "orderType": "Limit",
        "stopOrderType": "tpslOrder" if one.trigger else "",
        "triggerPrice": one.trigger or "0.00",
        "createdTime": str(one.time),
    }


def orders(found, asked):
    rows = map(order, found)
    narrowing = ("symbol", "orderId", "orderLinkId")
    return paged([row for row in rows if all(asked.get(by) in (None, row[by]) for by in narrowing)], asked)


def cancel(asked, account):
    kind = {"Order": False, "tpslOrder": True}.get(asked["orderFilter"])
    found = [one for one in account.orders if str(one.id) == asked["orderId"] and bool(one.trigger) is kind]
    return {"orderId": str(only(found, error(170213, "Order does not exist.")).id), "orderLinkId": ""}


def fills(asked, account):
    rows = [
        {"symbol": name(one.order), "orderId": str(one.order.id), "side": one.order.side.title(), "execId": str(one.id)}
        | {"execPrice": one.order.price, "execQty": one.size, "execFee": one.fee, "feeCurrency": "USDT"}
        | {"execType": "Trade", "execTime": str(one.time), "isMaker": True}
        for one in in_span(account.fills, asked, account, 7)
    ]
    return paged(rows, asked, usual=50, most=100)


def coins(asked, account):
    def network(chain):
        terms = {"chain": NETWORKS[chain.network], "withdrawFee": chain.fee, "withdrawMin": chain.minimum}
        return terms | {"chainDeposit": "1", "chainWithdraw": "1", "minAccuracy": "4", "withdrawPercentageFee": "0"}

    return {"rows": [{"coin": coin, "chains": list(map(network, chains))} for coin, chains in account.chains.items()]}


def addresses(asked, account):
    chains = [
        {"chain": NETWORKS[one.network], "addressDeposit": one.address, "tagDeposit": one.memo or ""}
        for one in account.chains[asked["coin"]]
        if one.address
    ]
    return {"coin": asked["coin"], "chains": chains}


def record(one):
    terms = {"coin": one.coin, "chain": NETWORKS[one.network], "amount": one.amount, "txID": one.txid}
    return terms | {"toAddress": one.address, "tag": one.memo or ""}


def deposits(asked, account):
    rows = [
        record(one) | {"id": str(one.id), "status": 3, "depositFee": "", "successAt": str(one.time)}
        for one in in_span(account.deposits, asked, account, 30)
        if not one.is_internal
    ]
    return paged(rows, asked, "rows", usual=50)


def internal_deposits(asked, account):
    rows = [
        {"id": str(one.id), "coin": one.coin, "amount": one.amount, "status": 2, "createdTime": str(one.time // 1000)}
        for one in in_span(account.deposits, asked, account, 30)
        if one.is_internal
    ]
    return paged(rows, asked, "rows", usual=50)


def withdrawals(asked, account):
    statuses = {"review": "SecurityCheck", "rejected": "Reject", "done": "success"}
    rows = [
        record(one)
        | {
            "withdrawId": str(one.id),
            "status": statuses[one.status],
            "withdrawFee": one.fee,
            "createTime": str(one.time),
        }
        for one in in_span(account.withdrawals, asked, account, 30)
        if asked.get("withdrawType", "0") in ("2", str(int(one.is_internal)))
    ]
    return paged(rows, asked, "rows", usual=50)


def key(asked, account):
    permissions = {"Spot": ["SpotTrade"], "Wallet": ["AccountTransfer"], "ContractTrade": []}
    terms = {"apiKey": "table-key", "readOnly": 0, "permissions": permissions, "ips": ["*"], "userID": int(USER_ID)}
    return terms | {"expiredAt": iso(account.key_expires), "unified": 0, "uta": 1}


PLACE, CANCEL, WITHDRAW = "POST /v5/order/create", "POST /v5/order/cancel", "POST /v5/asset/withdraw/create"
TRANSFER = "POST /v5/asset/transfer/inter-transfer"
LIMIT = {"category": "spot", "symbol": "BTCUSDT", "side": "Buy", "price": "58000.01", "qty": "0.00123"}
FIREWALL = "{error:The Amazon CloudFront distribution is configured to block access from your country}"

BYBIT = Table(
    ids=("bybit", "bybiteu", "bybitid"),
    wrap=envelope,
    replies={
        "GET /v5/market/time": lambda _, account: Reply(envelope({}) | {"time": account.now}),
        "GET /v5/market/instruments-info": lambda _, account: {"list": list(map(listing, account.pairs))},
        "GET /v5/market/tickers": tickers,
        "GET /v5/market/orderbook": {"s": "BTCUSDT", "b": [["59999.99", "2"]], "a": [["60000.01", "3"]], "ts": 1},
        "GET /v5/user/query-api": key,
        "GET /v5/account/info": {"marginMode": "REGULAR_MARGIN", "unifiedMarginStatus": 5},
        "GET /v5/account/wallet-balance": unified,
        "GET /v5/asset/transfer/query-account-coins-balance": lambda _, account: {
            "balance": [{"coin": coin, "walletBalance": n, "transferBalance": n} for coin, n in account.funding.items()]
        },
        "GET /v5/earn/position": lambda asked, account: {
            "list": [{"coin": coin, "amount": n} for coin, n in account.earn.items() if asked["category"] == "OnChain"]
        },
        PLACE: {"orderId": str(NEW_ORDER), "orderLinkId": ""},
        CANCEL: cancel,
        "GET /v5/order/realtime": lambda asked, account: orders(
            [one for one in reversed(account.orders) if one.status == "open"], asked
        ),
        "GET /v5/order/history": lambda asked, account: orders(
            [one for one in in_span(account.orders, asked, account, 7) if one.status != "open"], asked
        ),
        "GET /v5/execution/list": fills,
        "GET /v5/asset/coin/query-info": coins,
        "GET /v5/asset/deposit/query-address": addresses,
        "GET /v5/asset/deposit/query-record": deposits,
        "GET /v5/asset/deposit/query-internal-record": internal_deposits,
        "GET /v5/asset/withdraw/query-record": withdrawals,
        WITHDRAW: {"id": str(NEW_WITHDRAWAL)},
        TRANSFER: lambda asked, _: {"transferId": asked["transferId"], "status": "SUCCESS"},
    },
    sends={
        "limit": (PLACE, LIMIT | {"orderType": "Limit", "orderLinkId": "a1b2c3d4e5f6a7b800"}),
        "ioc": (PLACE, LIMIT | {"timeInForce": "IOC"}),
        "post only": (PLACE, LIMIT | {"timeInForce": "PostOnly"}),
        "market sell": (PLACE, {"orderType": "Market", "side": "Sell", "qty": "0.00123"}),
        "market buy by size": (PLACE, {"orderType": "Market", "marketUnit": "baseCoin", "qty": "0.00123"}),
        "market buy by total": (PLACE, {"orderType": "Market", "marketUnit": "quoteCoin", "qty": "500.25"}),
        "cancel": (CANCEL, {"orderId": "7003", "orderFilter": "Order"}),
        "cancel trigger": (CANCEL, {"orderId": "7004", "orderFilter": "tpslOrder"}),
        "withdraw": (
            WITHDRAW,
            {"chain": "TRX", "address": COLD, "amount": "250.5", "accountType": "FUND", "feeType": 0},
        ),
        "withdraw with memo": (WITHDRAW, {"coin": "XRP", "chain": "XRP", "tag": COLD_MEMO}),
        "transfer": (TRANSFER, {"fromAccountType": "FUND", "toAccountType": "UNIFIED", "amount": "100.5"}),
    },
    errors=(
        ("limit", error(170131, "Insufficient balance."), InsufficientFunds, "enough"),
        ("limit", error(170146, "Order creation timeout"), OutcomeUnknown, "timeout"),
        ("limit", error(170149, "Create order failed"), OutcomeUnknown, "failed"),
        ("limit", error(10016, "Server error."), OutcomeUnknown, "Server error"),
        ("limit", Reply(FIREWALL, 403), RegionBlocked, "region"),
        ("cancel", error(170213, "Order does not exist."), NotFound, "no such open order"),
        ("withdraw", error(131093, "withdraw address not in the whitelist"), NotPermitted, "allow-list"),
        ("withdraw", error(131097, "Withdrawal of this currency has been closed"), Refused, "closed"),
        ("withdraw", error(131002, "Param error: beneficiary info is required"), NotPermitted, "travel rule"),
        ("transfer", Reply(envelope({"transferId": "1", "status": "FAILED"})), Refused, "failed"),
        ("transfer", Reply(envelope({"transferId": "1", "status": "PENDING"})), OutcomeUnknown, "not yet"),
    ),
    bad_key=error(10003, "API key is invalid."),
    wallets=("spot", "funding", "earn", "margin", "futures"),
    key_info=lambda account: KeyInfo(
        user_id=USER_ID,
        can_trade=True,
        can_transfer=True,
        can_withdraw=False,
        is_ip_bound=False,
        expires=True,
        expires_at=datetime.fromtimestamp(account.key_expires / 1000, UTC),
    ),
)
TABLES = [BYBIT]
