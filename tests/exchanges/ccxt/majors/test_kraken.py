"""What only Kraken does."""

from exchanges.model import MovementStatus
from tests.exchanges.ccxt.majors import kraken
from tests.exchanges.ccxt.majors.account import D, Order
from tests.exchanges.ccxt.majors.conftest import on
from tests.exchanges.ccxt.majors.kraken import PRIVATE, error, txid

pytestmark = on("kraken")


async def test_earn_and_staked_forms_are_their_coin(exchange, server):
    amounts = {"XXBT": "0.1", "XBT.F": "2", "XBT.M": "3", "DOT28.S": "4", "ETH2": "5", "LUNA2.S": "6", "AAPLx.T": "7"}
    rows = {name: {"balance": amount, "hold_trade": "0"} for name, amount in amounts.items()}
    rows["XXBT"]["hold_trade"] = "0.5"  # An order may hold more than the plain balance, since XBT.F can be spent.
    server.replies[f"{PRIVATE}/BalanceEx"] = rows
    assert {one.coin: (one.free, one.held, one.form_of) for one in await exchange.balances()} == {
        "BTC": (D("1.6"), D("0.5"), None),
        "BTC.M": (0, 3, "BTC"),
        "DOT28.S": (0, 4, "DOT"),
        "ETH2": (0, 5, "ETH"),
        "LUNA.S": (0, 6, "LUNA"),
        "AAPLX.T": (7, 0, None),
    }


async def test_a_pair_that_takes_only_limit_orders_is_open(exchange, server, account):
    pair = kraken.listing(account.pairs[0]) | {"status": "post_only", "tick_size": "0.05"}
    server.replies["GET /0/public/AssetPairs"] = {"XBTUSDT": pair}
    [market] = (await exchange.markets()).values()
    assert (market.takes_market_orders, market.price_step) == (False, D("0.05"))
    assert await exchange.prices([market]) == {"BTC/USDT": 60000}


async def test_many_orders_are_read_in_few_calls(exchange, server, account):
    account.orders += [Order(number, "buy", D(1), D(1), account.now, "cancelled") for number in range(60)]
    ids = list(map(txid, range(60)))
    assert [order.id for order in await exchange.orders(None, ids)] == ids
    assert len(server.to(f"{PRIVATE}/QueryOrders")) == 2
    assert [order.id for order in await exchange.orders(None, [txid(404), txid(7)])] == [txid(7)]


async def test_a_trailing_stop_shows_its_price_and_not_its_distance(exchange, server, account):
    row = kraken.order(account.stop) | {"stopprice": "57000", "limitprice": "0.00000"}
    row["descr"] |= {
        "ordertype": "trailing-stop",
        "price": "+3000.0",
        "order": "sell 0.1 XBTUSDT @ trailing stop +3000",
    }
    server.replies[f"{PRIVATE}/OpenOrders"] = {"open": {txid(1): row}}
    [order] = await exchange.open_orders(None)
    assert (order.is_trigger_order, order.trigger_price, order.price, order.client_id) == (True, 57000, None, None)


async def test_deposit_addresses_keep_their_memo_and_their_own_network(exchange, server):
    methods = ("Ether (Hex)", "ETH - Arbitrum One (Unified)", "Ethereum (Polygon)", "ETH - Arbitrum Nova", "Lightning")
    server.replies[f"{PRIVATE}/DepositMethods"] = [{"method": method} for method in methods]
    server.replies[f"{PRIVATE}/DepositAddresses"] = lambda asked, _: (
        error("EGeneral:Invalid arguments") if asked["method"] == "Lightning" else [{"address": "0xabc", "memo": "77"}]
    )
    assert [(one.network, one.memo) for one in await exchange.deposit_addresses("ETH")] == [
        (network, "77") for network in ("ERC20", "ARBITRUM", "POLYGON", "ETH - ARBITRUM NOVA")
    ]


async def test_a_cancelled_withdrawal_in_a_list_without_pages(exchange, server, account):
    row = kraken.records(account.withdrawals, {}, "withdrawals", 1)[0]
    cancelled = {"status": "Failure", "status-prop": "canceled", "network": "Arbitrum Nova"}
    server.replies[f"{PRIVATE}/WithdrawStatus"] = [row | cancelled]
    [record] = await exchange.all_withdrawals()
    assert (record.status, record.network) == (MovementStatus.CANCELLED, "ARBITRUM NOVA")
