"""Gate's replies for a classic and a unified account, from its API documents and the samples in ccxt's source."""

from dataclasses import replace
from itertools import groupby

from exchanges.errors import InsufficientFunds, KeyRejected, NotFound, NotPermitted, OutcomeUnknown, Refused
from exchanges.model import KeyInfo
from tests.exchanges.ccxt.majors.account import COLD, COLD_MEMO, NEW_ORDER, NEW_WITHDRAWAL, SERVER_IP, USER_ID
from tests.exchanges.ccxt.majors.table import Reply, Table, only, within

NETWORKS = {"TRC20": "TRX", "ERC20": "ETH", "XRP": "XRP"}


def error(label, message, status=400):
    return Reply({"label": label, "message": message}, status)


NO_ORDER = error("ORDER_NOT_FOUND", "Order not found", 404)


def name(one):
    return f"{one.base}_{one.quote}"


def paged(rows, asked, most=100):
    if (size := int(asked.get("limit", 100))) > most:
        raise error("INVALID_PARAM_VALUE", "Invalid request parameter `limit` value")
    return rows[int(asked.get("offset", (int(asked.get("page", 1)) - 1) * size)) :][:size]


def in_span(records, asked, account):
    """With only one end named, it covers a week."""
    start, end, refusal = asked.get("from"), asked.get("to"), error("INVALID_PARAM_VALUE", "invalid time range")
    return within(records, account.now, start, end, days=30 if start and end else 7, refusal=refusal, unit=1000)


def on_pair(rows, asked, field="currency_pair"):
    return [row for row in rows if asked.get(field) in (None, row[field])]


def listing(one):
    places = {"precision": -one.price_step.adjusted(), "amount_precision": -one.size_step.adjusted()}
    return places | {"id": name(one), "fee": "0.2", "trade_status": "tradable" if one.is_trading else "untradable"}


def tickers(asked, account):
    rows = [
        dict.fromkeys(("last", "high_24h", "low_24h"), one.last)
        | {"currency_pair": name(one), "base_volume": one.volume}
        for one in account.pairs
    ]
    return on_pair(rows, asked) or error("INVALID_CURRENCY_PAIR", "Invalid currency pair")


def coins(asked, account):
    return [
        {"currency": coin, "chains": [{"name": NETWORKS[one.network], "withdraw_disabled": False} for one in chains]}
        for coin, chains in account.chains.items()
    ]


def isolated_margin(asked, account):
    def side(coin, loan=0):
        return {"currency": coin, "available": "0", "locked": "0", "borrowed": str(loan), "interest": "0"}

    return [{"base": side("BTC"), "quote": side(coin, -n)} for coin, n in account.margin.items()]


def futures(asked, account):
    if (coin := asked["settle"].upper()) not in account.futures:
        return error("USER_NOT_FOUND", "please transfer funds first to create futures account")
    return {"currency": coin, "total": account.futures[coin] - 10, "unrealised_pnl": "10", "available": "0"}


def unified_balances(asked, account):
    def row(coin, free, held):
        loan, result = -account.margin.get(coin, 0), account.futures.get(coin, 0)
        return {"available": free, "freeze": held, "borrowed": str(loan), "equity": free + held - loan + result}

    return {"user_id": int(USER_ID), "balances": {one[0]: row(*one) for one in account.spot()}}


def order(one):
    status, reason = {"open": ("open", "open"), "filled": ("closed", "filled"), "cancelled": ("cancelled", "stp")}[
        one.status
    ]
    terms = {"id": str(one.id), "currency_pair": name(one), "type": "limit", "account": "spot", "side": one.side}
    terms |= {"text": f"t-{one.client_id}" if one.client_id else "3", "amount": one.size, "price": one.price}
    state = {"status": status, "finish_as": reason, "left": one.size - one.filled, "filled_amount": one.filled}
    return terms | state | {"filled_total": one.filled * one.price, "create_time_ms": one.time}


def open_orders(asked, account):
    found = sorted((one for one in account.orders if one.status == "open" and not one.trigger), key=name)
    pairs = ((pair, list(map(order, orders))) for pair, orders in groupby(found, name))
    return [{"currency_pair": pair, "total": len(rows), "orders": paged(rows, asked)} for pair, rows in pairs]


def past_orders(asked, account):
    return paged(
        on_pair([order(one) for one in in_span(account.orders, asked, account) if one.status != "open"], asked), asked
    )


def one_order(asked, account):
    found = [order(one) for one in account.orders if str(one.id) == asked["id"] and not one.trigger]
    return only([row for row in found if row["currency_pair"] == asked["currency_pair"]], NO_ORDER)


def trigger_orders(asked, account):
    rows = [
        {"id": one.id, "market": name(one), "status": "open", "ctime": one.time // 1000}
        | {"trigger": {"price": one.trigger, "rule": "<="}}
        | {"put": {"type": "limit", "side": one.side, "price": one.price, "amount": one.size}}
        for one in account.orders
        if one.trigger
    ]
    return paged(on_pair(rows, asked, "market"), asked)


def fills(asked, account):
    rows = [
        {"id": str(one.id), "order_id": str(one.order.id), "currency_pair": name(one.order), "side": one.order.side}
        | {"price": one.order.price, "amount": one.size, "create_time_ms": f"{one.time}.000000"}
        | {"fee": one.fee, "fee_currency": "USDT", "gt_fee": "0", "point_fee": "0"}
        for one in in_span(account.fills, asked, account)
    ]
    return paged(on_pair(rows, asked), asked, most=1000)


def addresses(asked, account):
    chains = [
        {"chain": NETWORKS[one.network], "address": one.address or "", "payment_id": one.memo or ""}
        | {"obtain_failed": int(not one.address)}
        for one in account.chains[asked["currency"]]
    ]
    return {"currency": asked["currency"], "multichain_addresses": chains}


def fees(asked, account):
    by_chain = {NETWORKS[one.network]: one.fee for one in account.chains[asked["currency"]]}
    return [{"currency": asked["currency"], "withdraw_percent": "0%", "withdraw_fix_on_chains": by_chain}]


def records(kind):
    def record(one):
        status = {"review": "MANUAL", "rejected": "REJECT", "done": "DONE"}[one.status]
        terms = {"id": f"{kind[0]}{one.id}", "currency": one.coin, "chain": NETWORKS[one.network], "status": status}
        terms |= {"address": one.address, "memo": one.memo or "", "txid": one.txid, "timestamp": str(one.time // 1000)}
        return terms | {"amount": one.amount + one.fee} | ({"fee": one.fee} if kind == "withdrawals" else {})

    return lambda asked, account: paged(list(map(record, in_span(getattr(account, kind), asked, account))), asked)


def detail(mode):
    return {"user_id": int(USER_ID), "ip_whitelist": [SERVER_IP], "currency_pairs": [], "key": {"mode": mode}}


def listed_key(start, **writes):
    return {"key": f"{start}*****", "perms": [{"name": area, "read_only": not may} for area, may in writes.items()]}


PLACE, CANCEL, WITHDRAW = "POST /api/v4/spot/orders", "DELETE /api/v4/spot/orders/{id}", "POST /api/v4/withdrawals"
TRIGGERS, CANCEL_TRIGGER = "GET /api/v4/spot/price_orders", "DELETE /api/v4/spot/price_orders/{id}"
DETAIL = "GET /api/v4/account/detail"
LIMIT = {"currency_pair": "BTC_USDT", "side": "buy", "price": "58000.01", "amount": "0.00123"}
UNVERIFIED = "Error: only used addresses or verified addresses are allowed for api withdrawal"

CLASSIC = Table(
    ids=("gate",),
    replies={
        "GET /api/v4/spot/time": lambda _, account: {"server_time": account.now},
        "GET /api/v4/spot/currency_pairs": lambda _, account: list(map(listing, account.pairs)),
        "GET /api/v4/spot/currencies": coins,
        "GET /api/v4/spot/tickers": tickers,
        "GET /api/v4/spot/order_book": {"current": 1, "bids": [["59999.99", "2"]], "asks": [["60000.01", "3"]]},
        DETAIL: detail(1),
        "GET /api/v4/account/main_keys": [listed_key("another", withdrawal=True), listed_key("table", spot=True)],
        "GET /api/v4/spot/accounts": lambda _, account: [
            {"currency": coin, "available": free, "locked": held} for coin, free, held in account.spot()
        ],
        "GET /api/v4/earn/uni/lends": lambda asked, account: paged(
            [{"currency": coin, "amount": n} for coin, n in account.earn.items()], asked
        ),
        "GET /api/v4/margin/accounts": isolated_margin,
        "GET /api/v4/futures/{settle}/accounts": futures,
        PLACE: lambda asked, _: Reply(asked | {"id": str(NEW_ORDER), "status": "open"}, 201),
        CANCEL: one_order,
        "GET /api/v4/spot/open_orders": open_orders,
        "GET /api/v4/spot/orders": past_orders,
        "GET /api/v4/spot/orders/{id}": one_order,
        TRIGGERS: trigger_orders,
        CANCEL_TRIGGER: lambda asked, account: only(trigger_orders({}, account), NO_ORDER),
        "GET /api/v4/spot/my_trades": fills,
        "GET /api/v4/wallet/deposit_address": addresses,
        "GET /api/v4/wallet/currency_chains": [{"chain": "TRX", "decimal": "6"}],
        "GET /api/v4/wallet/withdraw_status": fees,
        "GET /api/v4/wallet/deposits": records("deposits"),
        "GET /api/v4/wallet/withdrawals": records("withdrawals"),
        "GET /api/v4/wallet/push": [],
        WITHDRAW: lambda asked, _: asked | {"id": f"w{NEW_WITHDRAWAL}", "status": "REQUEST"},
    },
    id=lambda number: f"w{number}" if number == NEW_WITHDRAWAL else str(number),
    sends={
        "limit": (PLACE, LIMIT | {"type": "limit", "account": "spot", "text": "t-a1b2c3d4e5f6a7b800"}),
        "ioc": (PLACE, LIMIT | {"time_in_force": "ioc"}),
        "post only": (PLACE, LIMIT | {"time_in_force": "poc"}),
        "market sell": (PLACE, {"type": "market", "side": "sell", "amount": "0.00123", "time_in_force": "ioc"}),
        "market buy by size": None,
        "market buy by total": (PLACE, {"type": "market", "side": "buy", "amount": "500.25"}),
        "cancel": (CANCEL, {"id": "7003", "currency_pair": "BTC_USDT"}),
        "cancel trigger": (CANCEL_TRIGGER, {"id": "7004"}),
        "withdraw": (WITHDRAW, {"currency": "USDT", "chain": "TRX", "address": COLD, "amount": "250.5"}),
        "withdraw with memo": (WITHDRAW, {"currency": "XRP", "chain": "XRP", "memo": COLD_MEMO}),
        "transfer": None,
    },
    errors=(
        ("limit", error("BALANCE_NOT_ENOUGH", "Not enough balance"), InsufficientFunds, "enough"),
        ("limit", error("FOK_NOT_FILL", "Order cannot be filled completely"), Refused, "completely"),
        ("limit", error("REPEATED_CREATION", "Repeated creation"), OutcomeUnknown, "Repeated"),
        ("limit", error("FORBIDDEN", "Request IP not in whitelist: 203.0.113.9", 403), KeyRejected, "IP addresses"),
        ("cancel", error("ORDER_CLOSED", "Order already finished"), NotFound, "no such open order"),
        ("withdraw", error("INVALID_PARAM_VALUE", UNVERIFIED), NotPermitted, "allow-list"),
        ("withdraw", error("API_WITHDRAW_DISABLED", "API withdrawal is disabled"), NotPermitted, "disabled"),
    ),
    bad_key=error("INVALID_KEY", "Invalid key provided", 401),
    wallets=("spot", "earn", "margin", "futures"),
    key_info=lambda _: KeyInfo(
        user_id=USER_ID, can_trade=True, can_transfer=False, is_ip_bound=True, ip_addresses=(SERVER_IP,)
    ),
    finds_client_ids=False,
)
UNIFIED = replace(
    CLASSIC,
    kind="unified",
    replies={route: reply for route, reply in CLASSIC.replies.items() if not route.endswith("/accounts")}
    | {
        DETAIL: detail(2),
        "GET /api/v4/unified/accounts": unified_balances,
        "GET /api/v4/margin/accounts": [],
        TRIGGERS: lambda asked, account: trigger_orders(asked, account) if asked.get("account") == "unified" else [],
    },
    sends=CLASSIC.sends | {"limit": (PLACE, LIMIT | {"account": "unified"})},
    errors=(),
)
TABLES = [CLASSIC, UNIFIED, replace(CLASSIC, ids=("gateeu",), wallets=("spot", "earn", "margin"), errors=())]
