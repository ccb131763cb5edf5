"""Kraken's replies, from its API documents and the samples in ccxt's source."""

from datetime import UTC, datetime

from exchanges.errors import InsufficientFunds, NotFound, NotPermitted, OutcomeUnknown, Refused
from exchanges.model import KeyInfo
from tests.exchanges.ccxt.majors.account import COLD, COLD_MEMO, COLD_XRP, NEW_ORDER, NEW_WITHDRAWAL, SERVER_IP, D
from tests.exchanges.ccxt.majors.table import Reply, Table, page

ASSETS = {"BTC": "XXBT", "ETH": "XETH", "XRP": "XXRP", "LUNA": "LUNA2"}
SHORT = {"BTC": "XBT", "LUNA": "LUNA2"}
NETWORKS = {"TRC20": "Tron", "ERC20": "Ethereum", "XRP": "Ripple"}
SAVED = {"USDT": ("TRC20", COLD, None), "XRP": ("XRP", COLD_XRP, COLD_MEMO)}


def txid(number):
    return f"OQ7RTE-K4WZB-{number:06}"


def error(text):
    return Reply({"error": [text]})


def asset(coin):
    return ASSETS.get(coin, coin)


def altname(one):
    return SHORT.get(one.base, one.base) + SHORT.get(one.quote, one.quote)


def name(one):
    """An old pair has a longer id, by which its fills go. Its orders go by the short one."""
    return "XETHXXBT" if altname(one) == "ETHXBT" else altname(one)


def method(coin, network):
    return "Ripple XRP" if network == "XRP" else f"{coin} ({network})".replace("USDT", "Tether USD")


def chains(asked, account):
    return [(coin, one) for coin, each in account.chains.items() for one in each if asset(coin) == asked["asset"]]


def assets(asked, account):
    coins = {*account.chains, "DOT", *(coin for one in account.pairs for coin in (one.base, one.quote))}
    return {asset(coin): {"altname": SHORT.get(coin, coin), "decimals": 10, "status": "enabled"} for coin in coins}


def listing(one):
    places = {"pair_decimals": -one.price_step.adjusted(), "lot_decimals": -one.size_step.adjusted()}
    sides = {"altname": altname(one), "base": asset(one.base), "quote": asset(one.quote)}
    return sides | places | {"tick_size": one.price_step, "status": "online" if one.is_trading else "cancel_only"}


def tickers(asked, account):
    rows = {
        name(one): {field: [one.last] * 3 for field in "abchlp"} | {"v": ["1", one.volume], "o": one.last}
        for one in account.pairs
    }
    wanted = asked["pair"].split(",") if "pair" in asked else rows
    return {pair: rows[pair] for pair in wanted} if rows.keys() >= set(wanted) else error("EQuery:Unknown asset pair")


def balances(asked, account):
    rows = {asset(coin): {"balance": free + held, "hold_trade": held} for coin, free, held in account.spot()}
    return rows | {f"{coin}.S": {"balance": amount, "hold_trade": "0"} for coin, amount in account.earn.items()}


def order(one):
    terms = f"stop loss {one.trigger} -> limit {one.price}" if one.trigger else f"limit {one.price}"
    prices = {"price": one.trigger or one.price, "price2": one.price if one.trigger else "0"}
    description = {"pair": altname(one), "type": one.side, "ordertype": "stop-loss-limit" if one.trigger else "limit"}
    return {
        "userref": 0,
        "cl_ord_id": one.client_id,
        "status": {"open": "open", "filled": "closed", "cancelled": "canceled"}[one.status],
        "opentm": one.time / 1000,
        "descr": description | prices | {"order": f"{one.side} {one.size} {altname(one)} @ {terms}"},
        "vol": one.size,
        "vol_exec": one.filled,
        "cost": one.filled * one.price,
        "fee": "0",
        "price": one.price if one.filled else "0",
        "oflags": "fciq",
    }


def newest(records, asked):
    return [one for one in reversed(records) if one.time >= D(asked.get("start", 0)) * 1000]


def orders(asked, account, *, are_open):
    found = [
        one
        for one in newest(account.orders, asked)
        if (one.status == "open") == are_open and asked.get("cl_ord_id") in (None, one.client_id)
    ]
    return {txid(one.id): order(one) for one in (found if are_open else found[int(asked.get("ofs", 0)) :][:50])}


def named_orders(asked, account):
    rows, wanted = {txid(one.id): order(one) for one in account.orders}, asked["txid"].split(",")
    if len(wanted) > 50:
        return error("EGeneral:Invalid arguments")
    return {id_: rows[id_] for id_ in wanted} if rows.keys() >= set(wanted) else error("EOrder:Invalid order")


def fills(asked, account):
    return {
        "trades": {
            f"T{one.id}": {"ordertxid": txid(one.order.id), "pair": name(one.order), "time": one.time / 1000}
            | {"type": one.order.side, "price": one.order.price, "vol": one.size, "fee": one.fee}
            for one in newest(account.fills, asked)[int(asked.get("ofs", 0)) :][:50]
        }
    }


def records(found, asked, field, usual):
    statuses = {"done": "Success", "review": "Initial", "rejected": "Failure"}
    rows = [
        {"refid": f"FT{one.id}", "asset": asset(one.coin), "method": method(one.coin, one.network)}
        | {"txid": one.txid or None, "info": one.address, "amount": one.amount, "fee": one.fee}
        | {"time": one.time // 1000, "status": statuses[one.status]}
        | ({"network": NETWORKS[one.network]} if field == "withdrawals" else {})
        for one in newest(found, asked)
    ]
    cursor = asked.get("cursor")
    rows, further = page(rows, None if cursor == "true" else cursor, asked.get("limit"), usual=usual, most=500)
    return {field: rows} | ({"next_cursor": str(further)} if further else {}) if cursor else rows


def addresses(asked, account):
    return [
        {"address": one.address, "expiretm": "0"} | ({"tag": one.memo} if one.memo else {})
        for coin, one in chains(asked, account)
        if one.address and method(coin, one.network) == asked["method"]
    ]


def withdrawal_methods(asked, account):
    return [
        {"method": method(coin, one.network), "network": NETWORKS[one.network], "minimum": one.minimum}
        | {"fee": {"asset": asked["asset"], "fee": one.fee}}
        for coin, one in chains(asked, account)
    ]


def saved(asked, account):
    return [
        {"key": f"cold {coin}", "address": address, "method": method(coin, network), "tag": tag, "verified": True}
        for coin, (network, address, tag) in SAVED.items()
        if asset(coin) == asked["asset"]
    ]


def key(asked, account):
    terms = {"apiKey": "table-key", "permissions": ["query-funds", "withdraw-funds", "modify-trades"]}
    return terms | {"validUntil": str(account.key_expires // 1000), "ipAllowlist": [SERVER_IP]}


PRIVATE = "POST /0/private"
PLACE, CANCEL, WITHDRAW = f"{PRIVATE}/AddOrder", f"{PRIVATE}/CancelOrder", f"{PRIVATE}/Withdraw"
LIMIT = {"pair": "XBTUSDT", "type": "buy", "ordertype": "limit", "price": "58000.01", "volume": "0.00123"}

KRAKEN = Table(
    ids=("kraken",),
    id=txid,
    wrap=lambda result: {"error": [], "result": result},
    replies={
        "GET /0/public/Time": lambda _, account: {"unixtime": account.now // 1000},
        "GET /0/public/Assets": assets,
        "GET /0/public/AssetPairs": lambda _, account: {name(one): listing(one) for one in account.pairs},
        "GET /0/public/Ticker": tickers,
        "GET /0/public/Depth": {"XBTUSDT": {"bids": [["59999.99", "2", 1]], "asks": [["60000.01", "3", 1]]}},
        f"{PRIVATE}/GetApiKeyInfo": key,
        f"{PRIVATE}/GetWebSocketsToken": error("EGeneral:Permission denied"),
        f"{PRIVATE}/BalanceEx": balances,
        PLACE: {"txid": [txid(NEW_ORDER)], "descr": {"order": "buy 0.00123 XBTUSDT @ limit 58000.01"}},
        CANCEL: {"count": 1},
        f"{PRIVATE}/OpenOrders": lambda asked, account: {"open": orders(asked, account, are_open=True)},
        f"{PRIVATE}/ClosedOrders": lambda asked, account: {"closed": orders(asked, account, are_open=False)},
        f"{PRIVATE}/QueryOrders": named_orders,
        f"{PRIVATE}/TradesHistory": fills,
        f"{PRIVATE}/DepositMethods": lambda asked, account: [
            {"method": method(coin, one.network), "limit": False} for coin, one in chains(asked, account)
        ],
        f"{PRIVATE}/DepositAddresses": addresses,
        f"{PRIVATE}/DepositStatus": lambda asked, account: records(account.deposits, asked, "deposits", 25),
        f"{PRIVATE}/WithdrawStatus": lambda asked, account: records(account.withdrawals, asked, "withdrawals", 100),
        f"{PRIVATE}/WithdrawMethods": withdrawal_methods,
        f"{PRIVATE}/WithdrawAddresses": saved,
        WITHDRAW: {"refid": txid(NEW_WITHDRAWAL)},
    },
    sends={
        "limit": (PLACE, LIMIT | {"cl_ord_id": "a1b2c3d4e5f6a7b800"}),
        "ioc": (PLACE, LIMIT | {"timeinforce": "IOC"}),
        "post only": (PLACE, LIMIT | {"oflags": "post"}),
        "market sell": (PLACE, {"ordertype": "market", "type": "sell", "volume": "0.00123"}),
        "market buy by size": (PLACE, {"ordertype": "market", "type": "buy", "volume": "0.00123", "oflags": None}),
        "market buy by total": (PLACE, {"ordertype": "market", "volume": "500.25", "oflags": "viqc"}),
        "sell stop": (PLACE, {"ordertype": "stop-loss-limit", "type": "sell", "price": "55000.5", "price2": "54000"}),
        "buy stop": (PLACE, {"ordertype": "stop-loss-limit", "type": "buy", "price": "65000", "price2": "66000.5"}),
        "cancel": (CANCEL, {"txid": txid(7003)}),
        "cancel trigger": (CANCEL, {"txid": txid(7004)}),
        "withdraw": (WITHDRAW, {"asset": "USDT", "key": "cold USDT", "address": COLD, "amount": "250.5"}),
        "withdraw with memo": (WITHDRAW, {"asset": "XXRP", "key": "cold XRP", "address": COLD_XRP}),
        "transfer": None,
    },
    errors=(
        ("limit", error("EOrder:Insufficient funds"), InsufficientFunds, "enough"),
        ("limit", error("EOrder:Cost minimum not met"), Refused, "Cost minimum"),
        ("limit", error("EService:Market in cancel_only mode"), NotPermitted, "only cancels"),
        ("limit", error("EService:Market in post_only mode"), NotPermitted, "post_only"),
        ("limit", error("EAccount:Invalid permissions:USDT trading restricted for DE."), Refused, "restricted"),
        ("limit", error("EService:Deadline elapsed"), OutcomeUnknown, "Deadline"),
        ("limit", error("EGeneral:Internal error"), OutcomeUnknown, "Internal"),
        ("cancel", error("EOrder:Unknown order"), NotFound, "no such open order"),
        ("withdraw", error("EFunding:Unknown withdraw key"), NotPermitted, "allow-list"),
        ("withdraw", error("EFunding:Max fee exceeded"), Refused, "Max fee"),
        ("withdraw", error("EService:Busy"), OutcomeUnknown, "Busy"),
    ),
    bad_key=error("EAPI:Invalid signature"),
    key_info=lambda account: KeyInfo(
        can_trade=True,
        can_withdraw=True,
        is_ip_bound=True,
        ip_addresses=(SERVER_IP,),
        expires=True,
        expires_at=datetime.fromtimestamp(account.key_expires / 1000, UTC),
    ),
    records_have_memos=False,
)
TABLES = [KRAKEN]
