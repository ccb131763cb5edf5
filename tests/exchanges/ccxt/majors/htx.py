"""HTX's replies, from its API documents and the samples in ccxt's source."""

from datetime import UTC, datetime

from exchanges.errors import ClockRejected, InsufficientFunds, NotFound, NotPermitted, OutcomeUnknown, Refused
from exchanges.model import KeyInfo
from tests.exchanges.ccxt.majors.account import COLD, COLD_MEMO, DAY, HOUR, NEW_ORDER, NEW_WITHDRAWAL, USER_ID
from tests.exchanges.ccxt.majors.table import Reply, Table, only, within

SPOT_ACCOUNT, MARGIN_ACCOUNT = 31001, 31002
BASE_CHAINS = {"TRC20": "TRX", "ERC20": "ETH"}


def error(code, message):
    return Reply({"status": "error", "err-code": code, "err-msg": message, "data": None})


def v2(data, **more):
    return Reply({"code": 200, "data": data, **more})


def v2_error(code, message):
    return Reply({"code": code, "message": message})


def tick(data):
    return Reply({"status": "ok", "ts": 1773146096000, "tick": data})


NO_RECORD = error("base-record-invalid", "record invalid")


def name(one):
    return (one.base + one.quote).lower()


def chain_id(coin, network):
    return {"TRC20": f"trc20{coin}", "ERC20": f"{coin}erc20"}.get(network, f"{coin}1").lower()


def paged(rows, asked, most):
    """Takes the newest first. `from` is the id of a row, and is included."""
    if (size := int(asked.get("size", 100))) > most:
        raise error("invalid-parameter", "invalid size")
    ids = [str(row["id"]) for row in rows]
    return rows[ids.index(asked["from"]) if asked.get("from", "0") != "0" else 0 :][:size]


def in_span(records, asked, account):
    refusal = error("invalid-interval", "The query window is more than 48 hours")
    if int(asked.get("end-time", 0)) > account.now:
        raise error("invalid-end-time", "The end time is in the future")
    return within(records, account.now, asked.get("start-time"), asked.get("end-time"), days=2, refusal=refusal)


def listing(one):
    places = {"price-precision": one.price_step, "amount-precision": one.size_step}
    return {field: -step.adjusted() for field, step in places.items()} | {
        "base-currency": one.base.lower(),
        "quote-currency": one.quote.lower(),
        "symbol": name(one),
        "state": "online" if one.is_trading else "offline",
        "value-precision": 8,
        "min-order-amt": float(one.size_step),
        "min-order-value": 0.0001,
    }


def ticker(one):
    prices = dict.fromkeys(("open", "close", "high", "low"), float(one.last))
    return prices | {"amount": float(one.volume), "vol": float(one.volume * one.last)}


def one_ticker(asked, account):
    found = [one for one in account.pairs if name(one) == asked["symbol"]]
    return tick(ticker(only(found, error("invalid-parameter", "invalid symbol"))))


def depth(asked, account):
    if asked.get("depth") not in (None, "5", "10", "20"):
        raise error("invalid-parameter", "invalid depth")
    return tick({"bids": [[59999.99, 2]], "asks": [[60000.01, 3]]})


def coins(asked, account):
    def network(coin, one):
        base = {"baseChain": BASE_CHAINS[one.network]} if one.network in BASE_CHAINS else {}
        terms = {"withdrawFeeType": "fixed", "transactFeeWithdraw": one.fee, "minWithdrawAmt": one.minimum}
        states = {"depositStatus": "allowed", "withdrawStatus": "allowed", "withdrawPrecision": 6}
        return {"chain": chain_id(coin, one.network), "displayName": one.network} | base | terms | states

    return v2(
        [
            {"currency": coin.lower(), "assetType": 1, "chains": [network(coin, one) for one in chains]}
            for coin, chains in account.chains.items()
            if asked.get("currency") in (None, coin.lower())
        ]
    )


def balance(asked, account):
    spot = [(coin, *part) for coin, free, held in account.spot() for part in (("trade", free), ("frozen", held))]
    parts = [("trade", 850, 0), ("loan", -849, 1), ("interest", -1, 0), ("loan-available", 5000, 0)]
    margin = [(coin, kind, n + net * count) for coin, net in account.margin.items() for kind, n, count in parts]
    rows = {SPOT_ACCOUNT: spot, MARGIN_ACCOUNT: margin}[int(asked["account"])]
    return {"list": [{"currency": coin.lower(), "type": kind, "balance": n} for coin, kind, n in rows]}


def order(one, done="field"):
    """Every list but that of open orders has "field" for "filled"."""
    states = {"open": "created" if one.trigger else "submitted", "filled": "filled", "cancelled": "partial-canceled"}
    return ({"stop-price": one.trigger, "operator": "lte"} if one.trigger else {}) | {
        "id": one.id,
        "client-order-id": one.client_id or "",
        "symbol": name(one),
        "amount": one.size,
        "price": one.price,
        "created-at": one.time,
        "type": f"{one.side}-{'stop-' * bool(one.trigger)}limit",
        f"{done}-amount": one.filled,
        f"{done}-cash-amount": one.filled * one.price,
        "source": "spot-api",
        "state": states[one.status],
    }


def open_orders(asked, account):
    rows = [order(one, "filled") for one in reversed(account.orders) if one.status == "open"]
    return paged([row for row in rows if asked.get("symbol") in (None, row["symbol"])], asked, 500)


def past_orders(asked, account):
    rows = map(order, in_span(account.orders, asked, account))
    states = asked["states"].split(",")
    return paged([row for row in rows if row["symbol"] == asked["symbol"] and row["state"] in states], asked, 100)


def by_client_id(asked, account):
    recent = [one for one in account.orders if one.status == "open" or one.time > account.now - 2 * HOUR]
    return order(only([one for one in recent if one.client_id == asked["clientOrderId"]], NO_RECORD))


def by_id(asked, account):
    return order(only([one for one in account.orders if str(one.id) == asked["id"]], NO_RECORD))


def fills(asked, account):
    rows = [
        {"id": one.id + 500_000, "trade-id": one.id, "order-id": one.order.id, "symbol": name(one.order)}
        | {"type": f"{one.order.side}-limit", "price": one.order.price, "filled-amount": one.size, "role": "maker"}
        | {"filled-fees": one.fee, "fee-currency": "usdt", "filled-points": "0", "fee-deduct-currency": ""}
        | {"created-at": one.time, "source": "spot-api"}
        for one in in_span(account.fills, asked, account)
    ]
    return paged(rows, asked, 500)


def addresses(asked, account):
    coin = asked["currency"]
    return v2(
        [
            {"currency": coin, "chain": chain_id(coin, one.network), "address": one.address}
            | {"addressTag": one.memo or ""}
            for one in account.chains[coin.upper()]
            if one.address
        ]
    )


def records(asked, account):
    is_deposit = asked["type"] == "deposit"
    states = {"done": "safe" if is_deposit else "confirmed", "review": "reexamine", "rejected": "failed"}
    rows = [
        {"id": one.id, "type": asked["type"], "sub-type": "FAST" if one.is_internal else "NORMAL"}
        | {"currency": one.coin.lower(), "chain": chain_id(one.coin, one.network), "tx-hash": one.txid}
        | {"amount": float(one.amount), "fee": float(one.fee), "address": one.address, "address-tag": one.memo or ""}
        | {"state": states[one.status], "created-at": one.time}
        for one in (account.deposits if is_deposit else account.withdrawals)
    ]
    return paged(rows[::-1] if asked.get("direct") == "next" else rows, asked, 500)


def key(asked, account):
    terms = {"accessKey": asked["accessKey"], "status": "normal", "permission": "readOnly,trade", "ipAddresses": ""}
    return v2([terms | {"validDays": (account.key_expires - account.now) // DAY}] * (asked["uid"] == USER_ID))


PLACE, CANCEL = "POST /v1/order/orders/place", "POST /v1/order/orders/{id}/submitcancel"
WITHDRAW = "POST /v1/dw/withdraw/api/create"
LIMIT = {"account-id": str(SPOT_ACCOUNT), "symbol": "btcusdt", "price": "58000.01", "amount": "0.00123"}
STALE = "Signature not valid: Invalid submission time or incorrect time format"

HTX = Table(
    ids=("htx",),
    wrap=lambda data: {"status": "ok", "data": data},
    replies={
        "GET /v1/common/timestamp": lambda _, account: account.now,
        "GET /v1/common/symbols": lambda _, account: list(map(listing, account.pairs)),
        "GET /v2/reference/currencies": coins,
        "GET /market/tickers": lambda _, account: [ticker(one) | {"symbol": name(one)} for one in account.pairs],
        "GET /market/detail/merged": one_ticker,
        "GET /market/depth": depth,
        "GET /v2/user/uid": v2(int(USER_ID)),
        "GET /v2/user/api-key": key,
        "GET /v1/account/accounts": [
            {"id": MARGIN_ACCOUNT, "type": "super-margin", "subtype": "", "state": "working"},
            {"id": SPOT_ACCOUNT, "type": "spot", "subtype": "", "state": "working"},
        ],
        "GET /v1/account/accounts/{account}/balance": balance,
        "GET /v1/earn/order/user/assets/list": lambda _, account: v2(
            {"total": len(account.earn), "items": [{"currency": c, "totalAmount": n} for c, n in account.earn.items()]}
        ),
        "GET /v5/account/balance": lambda _, account: v2(
            {"details": [{"currency": c, "equity": n, "available_margin": n - 10} for c, n in account.futures.items()]}
        ),
        PLACE: str(NEW_ORDER),
        CANCEL: lambda asked, account: str(by_id(asked, account)["id"]),
        "GET /v1/order/openOrders": open_orders,
        "GET /v1/order/orders": past_orders,
        "GET /v1/order/orders/{id}": by_id,
        "GET /v1/order/orders/getClientOrder": by_client_id,
        "GET /v1/order/matchresults": fills,
        "GET /v2/algo-orders/opening": v2([]),
        "GET /v2/algo-orders/specific": v2_error(2002, "invalid field value in clientOrderId"),
        "GET /v2/account/deposit/address": addresses,
        "GET /v1/query/deposit-withdraw": records,
        WITHDRAW: NEW_WITHDRAWAL,
    },
    sends={
        "limit": (PLACE, LIMIT | {"type": "buy-limit", "client-order-id": "a1b2c3d4e5f6a7b800"}),
        "ioc": (PLACE, LIMIT | {"type": "buy-ioc"}),
        "post only": (PLACE, LIMIT | {"type": "buy-limit-maker"}),
        "market sell": (PLACE, {"type": "sell-market", "amount": "0.00123"}),
        "market buy by size": None,
        "market buy by total": (PLACE, {"type": "buy-market", "amount": "500.25"}),
        "sell stop": (PLACE, {"type": "sell-stop-limit", "operator": "lte", "stop-price": "55000.5", "price": "54000"}),
        "buy stop": (PLACE, {"type": "buy-stop-limit", "operator": "gte", "stop-price": "65000", "price": "66000.5"}),
        "cancel": (CANCEL, {"id": "7003"}),
        "cancel trigger": (CANCEL, {"id": "7004"}),
        "withdraw": (WITHDRAW, {"currency": "usdt", "chain": "trc20usdt", "address": COLD, "amount": "250.5"}),
        "withdraw with memo": (WITHDRAW, {"currency": "xrp", "chain": "xrp1", "addr-tag": COLD_MEMO}),
        "transfer": None,
    },
    errors=(
        ("limit", error("order-accountbalance-error", "account balance insufficient"), InsufficientFunds, "enough"),
        ("limit", error("order-disabled", "The symbol is pending"), NotPermitted, "not do that now"),
        ("limit", error("order-orderamount-precision-error", "amount precision error"), Refused, "precision"),
        ("limit", error("base-system-error", "Please try again later"), OutcomeUnknown, "no clear answer"),
        ("limit", error("invalid-client-order-id", "invalid.client.order.id"), OutcomeUnknown, "no clear answer"),
        ("limit", error("bad-request", "request timeout"), OutcomeUnknown, "timeout"),
        ("limit", error("api-signature-not-valid", STALE), ClockRejected, "time"),
        ("cancel", error("order-orderstate-error", "Incorrect order state"), NotFound, "no such open order"),
        ("cancel", error("order-update-error", "order update error"), OutcomeUnknown, "no clear answer"),
        ("withdraw", error("api-not-support-temp-addr", "API does not support it"), NotPermitted, "allow-list"),
        ("withdraw", error("dw-withdraw-unsafe-deposit-only", "Deposits are unconfirmed"), Refused, "unconfirmed"),
        ("withdraw", error("api-signature-not-valid", "API key has no permission"), NotPermitted, "permissions"),
    ),
    bad_key=error("api-signature-not-valid", "Signature not valid: Incorrect Access key"),
    wallets=("spot", "earn", "margin", "futures"),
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
TABLES = [HTX]
