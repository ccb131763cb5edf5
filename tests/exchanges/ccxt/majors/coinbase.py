"""Coinbase's replies, from its API documents and the samples in ccxt's source."""

from datetime import datetime

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from exchanges.errors import InsufficientFunds, NotFound, NotPermitted, OutcomeUnknown, Refused, RegionBlocked
from exchanges.model import Credentials, KeyInfo
from tests.exchanges.ccxt.majors.account import COLD, COLD_MEMO, NEW_ORDER, NEW_WITHDRAWAL, D
from tests.exchanges.ccxt.majors.table import Reply, Table, iso, only, page

# Coinbase has no Tron. It stands here for any network that Teller learns of from a wallet's addresses.
NETWORKS = {"TRC20": "tron", "ERC20": "ethereum", "XRP": "ripple"}
PEM = ec.generate_private_key(ec.SECP256R1()).private_bytes(
    Encoding.PEM, PrivateFormat.TraditionalOpenSSL, NoEncryption()
)
V3 = "/api/v3/brokerage"


def uuid(number):
    return f"5f0c1d2e-3a4b-4c5d-8e6f-{number:012}"


def error(status, code, message):
    return Reply({"error": code, "error_details": message, "message": message}, status)


def wallet_error(status, code, message):
    return Reply({"errors": [{"id": code, "message": message}]}, status)


def not_placed(code="UNKNOWN_FAILURE_REASON", message="", preview="UNKNOWN_PREVIEW_FAILURE_REASON"):
    return Reply(
        {"success": False, "error_response": {"error": code, "message": message, "preview_failure_reason": preview}}
    )


def not_cancelled(reason):
    return Reply({"results": [{"success": False, "failure_reason": reason, "order_id": uuid(7003)}]})


def name(one):
    return f"{one.base}-{one.quote}"


def coins(account):
    return list({**account.free, **account.chains})


def product(one):
    steps = {"base_increment": one.size_step, "quote_increment": one.price_step, "price_increment": one.price_step}
    sides = {"product_id": name(one), "base_currency_id": one.base, "quote_currency_id": one.quote}
    state = {"status": "online", "trading_disabled": False, "cancel_only": not one.is_trading, "limit_only": False}
    return sides | steps | state | {"product_type": "SPOT", "price": one.last, "volume_24h": one.volume}


def products(asked, account):
    """The server keeps one value of a parameter that repeats, so this lists more than was asked for."""
    return {"products": list(map(product, account.pairs)) if asked.get("product_type") != "FUTURE" else []}


def ticker(asked, account):
    pair = only([one for one in account.pairs if name(one) == asked["product"]], error(404, "NOT_FOUND", "No product"))
    trade = {"trade_id": "1", "product_id": name(pair), "price": pair.last, "size": "1", "time": iso(account.now)}
    return {"trades": [trade], "best_bid": pair.last - pair.price_step, "best_ask": pair.last + pair.price_step}


def paged(rows, asked, field, most=1000):
    rows, cursor = page(rows, asked.get("cursor"), asked.get("limit"), usual=49, most=most)
    return {field: rows, "has_next": bool(cursor), "cursor": str(cursor or "")}


def wallets(asked, account):
    rows = [
        {"uuid": f"wallet-{coin}", "name": f"{coin} Wallet", "currency": coin, "type": "ACCOUNT_TYPE_CRYPTO"}
        | {"available_balance": {"value": account.free.get(coin, D(0)), "currency": coin}}
        | {"hold": {"value": account.held.get(coin, D(0)), "currency": coin}}
        for coin in coins(account)
    ]
    return paged(rows, asked, "accounts", most=250)


def portfolio(asked, account):
    kinds = {"ACCOUNT_TYPE_WALLET": account.free, "ACCOUNT_TYPE_STAKED_FUNDS": account.earn}
    positions = [
        {"asset": coin, "account_type": kind, "total_balance_crypto": float(amount)}
        for kind, amounts in kinds.items()
        for coin, amount in amounts.items()
    ]
    return {"breakdown": {"spot_positions": positions}}


def futures(asked, account):
    [(coin, amount)] = account.futures.items()
    amounts = {"total_usd_balance": amount + 5000, "cfm_usd_balance": amount + 20, "unrealized_pnl": D(-20)}
    return {"balance_summary": {field: {"value": value, "currency": coin} for field, value in amounts.items()}}


def order(one):
    terms = {"base_size": one.size, "limit_price": one.price}
    stop = {"stop_limit_stop_limit_gtc": terms | {"stop_price": one.trigger}}
    return {
        "order_id": uuid(one.id),
        "client_order_id": one.client_id or "",
        "product_id": name(one),
        "side": one.side.upper(),
        "status": one.status.upper(),
        "order_type": "STOP_LIMIT" if one.trigger else "LIMIT",
        "order_configuration": stop if one.trigger else {"limit_limit_gtc": terms},
        "created_time": iso(one.time),
        "filled_size": one.filled,
        "filled_value": one.filled * one.price,
        "average_filled_price": one.price if one.filled else "0",
        "total_fees": "0",
    }


def since(records, start):
    first = datetime.fromisoformat(start).timestamp() * 1000 if start else 0
    return [one for one in reversed(records) if one.time >= first]


def orders(asked, account):
    rows = [
        row
        for row in map(order, since(account.orders, asked.get("start_date")))
        if asked.get("product_id") in (None, row["product_id"]) and asked.get("order_status") in (None, row["status"])
    ]
    return paged(rows, asked, "orders")


def one_order(asked, account):
    missing = error(404, "NOT_FOUND", "order with this orderID was not found")
    return {"order": order(only([one for one in account.orders if uuid(one.id) == asked["id"]], missing))}


def fills(asked, account):
    rows = [
        {"entry_id": f"{one.id:064x}", "trade_id": uuid(one.id), "order_id": uuid(one.order.id)}
        | {"product_id": name(one.order), "side": one.order.side.upper(), "trade_time": iso(one.time)}
        | {"price": one.order.price, "size": one.size, "size_in_quote": False, "commission": one.fee}
        for one in since(account.fills, asked.get("start_sequence_timestamp"))
    ]
    return paged(rows, asked, "fills")


def addresses(asked, account):
    rows = [
        {"address": one.address, "network": NETWORKS[one.network], "destination_tag": one.memo or ""}
        for one in account.chains.get(asked["wallet"].removeprefix("wallet-"), ())
        if one.address
    ]
    return {"pagination": {"next_uri": None}, "data": rows}


def transaction(id_, kind, coin, change, time, status="completed"):
    amount = {"amount": change, "currency": coin}
    terms = {"id": id_, "type": kind, "status": status, "amount": amount, "created_at": iso(time)}
    return terms | {"resource": "transaction"}


def send(one, sign):
    status = {"done": "completed", "review": "pending", "rejected": "failed"}[one.status]
    row = transaction(uuid(one.id), "send", one.coin, sign * (one.amount + one.fee), one.time, status)
    network = {"network_name": NETWORKS[one.network]} | ({"hash": one.txid} if one.txid else {})
    if sign > 0:
        return row | {"network": network}
    amounts = {"transaction_fee": one.fee, "transaction_amount": one.amount}
    network |= {field: {"amount": amount, "currency": one.coin} for field, amount in amounts.items()}
    to = {"resource": "address", "address": one.address, "address_info": {"destination_tag": one.memo}}
    return row | {"network": {"status": "off_blockchain"} if one.is_internal else network, "to": to}


def transactions(asked, account):
    rows = [send(one, 1) for one in account.deposits] + [send(one, -1) for one in account.withdrawals]
    for fill in account.fills:  # Each side of a trade is listed in its own wallet.
        bought = fill.size if fill.order.side == "buy" else -fill.size
        for coin, change in ((fill.order.base, bought), (fill.order.quote, -bought * fill.order.price)):
            rows += [transaction(f"{coin}-{fill.id}", "advanced_trade_fill", coin, change, fill.time)]
    rows = [row for row in rows if f"wallet-{row['amount']['currency']}" == asked["wallet"]]
    rows.sort(key=lambda row: row["created_at"], reverse=True)
    first = [None, *(row["id"] for row in rows)].index(asked.get("starting_after"))
    rows, more = page(rows, first, asked.get("limit"), usual=25, most=100)
    return {"pagination": {"next_starting_after": more and rows[-1]["id"]}, "data": rows}


def withdraw(asked, account):
    fee = {"transaction_fee": {"amount": "1.3", "currency": asked["currency"]}}
    row = transaction(uuid(NEW_WITHDRAWAL), "send", asked["currency"], -D(asked["amount"]) - D("1.3"), account.now)
    return Reply({"data": row | {"status": "pending", "network": fee}}, 201)


PLACE, CANCEL = f"POST {V3}/orders", f"POST {V3}/orders/batch_cancel"
WITHDRAW, RECORDS = "POST /v2/accounts/{wallet}/transactions", "GET /v2/accounts/{wallet}/transactions"
LIMIT = {"base_size": "0.00123", "limit_price": "58000.01"}


def placing(side, **configuration):
    terms = {"client_order_id": "a1b2c3d4e5f6a7b800", "product_id": "BTC-USDT", "side": side}
    return PLACE, terms | {"order_configuration": configuration}


COINBASE = Table(
    ids=("coinbase",),
    id=uuid,
    credentials=Credentials("organizations/our-team/apiKeys/table-key", PEM.decode()),
    replies={
        "GET /v2/time": lambda _, account: {"data": {"epoch": account.now // 1000}},
        "GET /v2/currencies": {"data": [{"id": "USD", "name": "US Dollar", "min_size": "0.01"}]},
        "GET /v2/currencies/crypto": lambda _, account: {
            "data": [{"asset_id": coin, "code": coin, "name": coin, "exponent": 6} for coin in coins(account)]
        },
        "GET /v2/exchange-rates": {"data": {"currency": "USD", "rates": {}}},
        f"GET {V3}/market/products": products,
        f"GET {V3}/market/products/{{product}}/ticker": ticker,
        f"GET {V3}/market/product_book": {
            "pricebook": {"bids": [{"price": "59999.99", "size": "2"}], "asks": [{"price": "60000.01", "size": "3"}]}
        },
        f"GET {V3}/key_permissions": {"can_trade": True, "can_transfer": True, "portfolio_uuid": uuid(1)},
        f"GET {V3}/accounts": wallets,
        f"GET {V3}/portfolios/{{id}}": portfolio,
        f"GET {V3}/cfm/balance_summary": futures,
        PLACE: {"success": True, "success_response": {"order_id": uuid(NEW_ORDER), "product_id": "BTC-USDT"}},
        CANCEL: lambda asked, _: {"results": [{"success": True, "order_id": asked["order_ids"][0]}]},
        f"GET {V3}/orders/historical/batch": orders,
        f"GET {V3}/orders/historical/fills": fills,
        f"GET {V3}/orders/historical/{{id}}": one_order,
        "GET /v2/accounts/{wallet}/addresses": addresses,
        RECORDS: transactions,
        WITHDRAW: withdraw,
    },
    sends={
        "limit": placing("BUY", limit_limit_gtc=LIMIT | {"post_only": False}),
        "ioc": placing("BUY", sor_limit_ioc=LIMIT),
        "post only": placing("BUY", limit_limit_gtc=LIMIT | {"post_only": True}),
        "market sell": placing("SELL", market_market_ioc={"base_size": "0.00123"}),
        "market buy by size": None,
        "market buy by total": placing("BUY", market_market_ioc={"quote_size": "500.25"}),
        "cancel": (CANCEL, {"order_ids": [uuid(7003)]}),
        "cancel trigger": (CANCEL, {"order_ids": [uuid(7004)]}),
        "withdraw": (
            WITHDRAW,
            {"wallet": "wallet-USDT", "type": "send", "to": COLD, "amount": "250.5", "network": "tron"},
        ),
        "withdraw with memo": (WITHDRAW, {"currency": "XRP", "network": "ripple", "destination_tag": COLD_MEMO}),
        "transfer": None,
    },
    errors=(
        ("limit", not_placed("INSUFFICIENT_FUND", "Insufficient balance"), InsufficientFunds, "enough"),
        ("limit", not_placed(preview="PREVIEW_INVALID_LIMIT_PRICE_POST_ONLY"), Refused, "limit price post only"),
        ("limit", not_placed("ORDER_ENTRY_DISABLED"), NotPermitted, "now"),
        ("limit", not_placed("GEOFENCING_RESTRICTION"), RegionBlocked, "region"),
        ("limit", not_placed("DUPLICATE_CLIENT_ORDER_ID"), OutcomeUnknown, "duplicate"),
        ("limit", Reply({"success": False, "failure_reason": "UNKNOWN_FAILURE_REASON"}), Refused, "no reason"),
        ("limit", error(400, "INVALID_ARGUMENT", "Orderbook is in cancel only mode"), NotPermitted, "only cancels"),
        ("limit", error(403, "PERMISSION_DENIED", "Missing required scopes"), NotPermitted, "permissions"),
        ("limit", error(500, "INTERNAL", "Something went wrong"), OutcomeUnknown, "500"),
        ("cancel", not_cancelled("UNKNOWN_CANCEL_ORDER"), NotFound, "no such open order"),
        ("cancel", not_cancelled("COMMANDER_REJECTED_CANCEL_ORDER"), Refused, "rejected"),
        ("withdraw", wallet_error(400, "validation_error", "Enter a valid address"), Refused, "valid address"),
        ("withdraw", wallet_error(400, "param_required", "Missing travel_rule_data"), NotPermitted, "travel rule"),
        ("withdraw", wallet_error(403, "invalid_scope", "Missing scope"), NotPermitted, "permissions"),
    ),
    bad_key=Reply("Unauthorized\n", 401),
    wallets=("spot", "earn", "futures"),
    key_info=lambda _: KeyInfo(can_trade=True, can_transfer=True, can_withdraw=True),
    finds_client_ids=False,
)
TABLES = [COINBASE]
