"""What Teller must make of each major exchange's replies, and what must reach its wire."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from exchanges.base import Can
from exchanges.common.paging import newest_first
from exchanges.errors import (
    ExchangeError,
    KeyRejected,
    NotFound,
    NotSent,
    OutcomeUnknown,
    Refused,
    RegionBlocked,
    Unsupported,
)
from exchanges.model import (
    FUNDING,
    SPOT,
    Address,
    MovementStatus,
    NewOrder,
    OrderStatus,
    Side,
    TimeInForce,
    why_partial,
)
from exchanges.registry import connect
from tests.exchanges.ccxt.majors import account as facts
from tests.exchanges.ccxt.majors.account import DAY, MINUTE, D, Fill, Order, Pair, Record
from tests.exchanges.ccxt.majors.conftest import PARENTS, on
from tests.exchanges.ccxt.majors.table import Reply

COLD = Address(coin="USDT", network="TRC20", address=facts.COLD)
TAGGED = Address(coin="XRP", network="XRP", address=facts.COLD_XRP, memo=facts.COLD_MEMO)
CLIENT_ID = "a1b2c3d4e5f6a7b800"
LIMIT = NewOrder(side=Side.BUY, client_id=CLIENT_ID, price=D("58000.01"), size=D("0.00123"))
ORDERS = {
    "limit": LIMIT,
    "ioc": replace(LIMIT, time_in_force=TimeInForce.IOC),
    "post only": replace(LIMIT, time_in_force=TimeInForce.POST),
    "market sell": NewOrder(side=Side.SELL, client_id=CLIENT_ID, size=D("0.00123")),
    "market buy by size": NewOrder(side=Side.BUY, client_id=CLIENT_ID, size=D("0.00123")),
    "market buy by total": NewOrder(side=Side.BUY, client_id=CLIENT_ID, total=D("500.25")),
    "sell stop": replace(LIMIT, side=Side.SELL, trigger_price=D("55000.5"), price=D(54000)),
    "buy stop": replace(LIMIT, trigger_price=D(65000), price=D("66000.5")),
}
WITHDRAWALS = {"withdraw": (COLD, D("250.5")), "withdraw with memo": (TAGGED, D(30))}
STATUSES = {"done": MovementStatus.DONE, "review": MovementStatus.REVIEW, "rejected": MovementStatus.FAILED}


@pytest.fixture
def send(exchange, market, table, account):
    """Does one of a table's `sends`."""

    async def send(what):
        if what in ORDERS:
            assert await exchange.place(market, ORDERS[what]) == table.id(facts.NEW_ORDER)
        elif what in WITHDRAWALS:
            to, amount = WITHDRAWALS[what]
            receipt = await exchange.withdraw(to, amount, (await exchange.withdrawal_terms(to)).route)
            assert receipt.id == table.id(facts.NEW_WITHDRAWAL)
        elif what == "transfer":
            await exchange.transfer("USDT", D("100.5"), FUNDING, SPOT, CLIENT_ID)
        else:
            order = {"cancel": account.resting, "cancel trigger": account.stop}[what]
            await exchange.cancel(market, table.id(order.id))

    return send


def at(milliseconds):
    return datetime.fromtimestamp(milliseconds / 1000, UTC)


async def of_every_coin(exchange, kind, since=None):
    """Coinbase lists one coin at a time."""
    if exchange.can(Can.ANY_COIN):
        return await getattr(exchange, f"all_{kind}")(since)
    lists = [await getattr(exchange, kind)(coin, since) for coin in ("USDT", "XRP", "AIRDROP")]
    assert not any(map(why_partial, lists))
    return newest_first(record for records in lists for record in records)


async def test_markets_and_prices(exchange, market):
    markets = await exchange.markets()
    assert {symbol for symbol, one in markets.items() if one.active} == {"BTC/USDT", "ETH/BTC", "XRP/USDT"}
    assert (market.price_step, market.size_step) == (D("0.01"), D("0.00001"))
    lasts = {"BTC/USDT": 60000, "ETH/BTC": D("0.05"), "XRP/USDT": D("0.5")}
    assert await exchange.prices(markets.values()) == lasts
    tickers = await exchange.tickers(markets.values())
    assert {symbol: ticker.last for symbol, ticker in tickers.items()} == lasts
    assert (tickers["BTC/USDT"].volume, (await exchange.ticker(market)).last) == (1500, 60000)
    book = await exchange.depth(market)
    assert (book.bids[0], book.asks[0]) == ((D("59999.99"), 2), (D("60000.01"), 3))


async def test_every_wallet(exchange, table, account):
    spot = {one.coin: (one.free, one.held) for one in await exchange.balances() if not one.form_of}
    assert spot == {coin: (free, held) for coin, free, held in account.spot()}
    assert tuple(await exchange.all_wallets()) == table.wallets
    for wallet in table.refused_wallets:
        with pytest.raises(Refused):
            await exchange.balances(wallet)
    for wallet in set(table.wallets[1:]) - set(table.refused_wallets):
        assert {one.coin: one.total for one in await exchange.balances(wallet)} == getattr(account, wallet, {}), wallet


async def test_open_orders_include_triggers(exchange, market, table, account):
    wanted = {table.id(account.resting.id): (Side.BUY, 58000, D("0.01"), False, None)}
    wanted |= {table.id(account.stop.id): (Side.SELL, 54900, D("0.1"), True, 55000)} if table.has_trigger_orders else {}
    for where in (market, *[None] * exchange.can(Can.ALL_OPEN_ORDERS)):
        orders = await exchange.open_orders(where)
        assert {
            one.id: (one.side, one.price, one.size, one.is_trigger_order, one.trigger_price) for one in orders
        } == wanted
        assert ({(one.symbol, one.status) for one in orders}, why_partial(orders)) == ({("BTC/USDT", "open")}, None)
        assert {order.id for order in await exchange.orders(market, list(wanted))} == set(wanted)


async def test_past_orders_and_fills(exchange, market, table, account):
    filled, cancelled = table.id(account.filled.id), table.id(account.cancelled.id)
    for where in (market, *[None] * exchange.can(Can.ANY_MARKET)):
        since = at(account.now - 5 * DAY)
        past = [(cancelled, OrderStatus.CANCELLED, D("0.01")), (filled, OrderStatus.FILLED, D("0.02"))]
        assert [(one.id, one.status, one.filled) for one in await exchange.past_orders(where, since)] == past
        assert [(one.id, one.status, one.filled) for one in await exchange.orders(where, [cancelled, filled])] == past
        fills = await exchange.fills(where, since)
        assert [(one.order_id, one.symbol, one.side, one.size, one.price, one.fee, one.fee_coin) for one in fills] == [
            (cancelled, "BTC/USDT", Side.BUY, D("0.01"), 59000, D("0.59"), "USDT"),
            (filled, "BTC/USDT", Side.SELL, D("0.02"), 61000, D("1.22"), "USDT"),
        ]
    with pytest.raises(NotFound):
        await exchange.order(market, table.id(404))


async def test_an_order_is_found_by_its_client_id(exchange, market, table, account):
    assert exchange.can(Can.CLIENT_IDS) == table.finds_client_ids
    if table.finds_client_ids:
        for order in (account.resting, account.filled):
            assert (await exchange.order_by_client_id(market, order.client_id)).id == table.id(order.id)
        with pytest.raises(NotFound):
            await exchange.order_by_client_id(market, CLIENT_ID)
    else:
        assert account.resting.client_id in {order.client_id for order in await exchange.open_orders(market)}


async def test_what_reaches_the_wire(send, server, table):
    for what in (*ORDERS, *WITHDRAWALS, "transfer", "cancel", *["cancel trigger"] * table.has_trigger_orders):
        server.asked.clear()
        if table.sends.get(what) is None:
            with pytest.raises(NotFound if what == "transfer" else Unsupported):
                await send(what)
            assert not server.to(table.sends["limit"][0])
            continue
        await send(what)
        route, wanted = table.sends[what]
        assert {name: server.to(route)[-1].get(name) for name in wanted} == wanted, what
        assert len(server.to(route)) == 1 or what == "cancel trigger", what  # That follows a refusal.


@on("binance", "kraken", "htx")
@pytest.mark.parametrize("misread_as", [None, "takeProfitPrice"])
async def test_a_stop_that_ccxt_would_garble_is_not_sent(exchange, send, server, table, monkeypatch, misread_as):
    library, param = exchange.session.library, exchange.quirks.stop_limit.param
    create_order = library.create_order

    def garbled(*arguments):
        *terms, params = arguments
        trigger = params.pop(param)
        return create_order(*terms, params | ({misread_as: trigger} if misread_as else {}))

    monkeypatch.setattr(library, "create_order", garbled)
    with pytest.raises(NotSent, match="stop price and its direction"):
        await send("sell stop")
    assert not server.to(table.sends["limit"][0])


async def test_deposit_addresses(exchange):
    tron = Address(coin="USDT", network="TRC20", address=facts.OUR_TRON)
    assert await exchange.deposit_addresses("USDT") == await exchange.deposit_addresses("USDT", "tron") == [tron]
    assert [(one.address, one.memo) for one in await exchange.deposit_addresses("XRP")] == [
        (facts.OUR_XRP, facts.OUR_MEMO)
    ]
    with pytest.raises(NotFound, match="TRC20"):
        await exchange.deposit_addresses("USDT", "SOL")


async def test_withdrawal_terms(exchange):
    terms = await exchange.withdrawal_terms(COLD)
    assert terms.fee is None or (terms.fee, terms.fee_from_amount is None) == (D("1.3"), False)
    with pytest.raises(ExchangeError, match="TRC20"):
        await exchange.withdrawal_terms(replace(COLD, network="SOL"))


async def test_deposits_and_withdrawals_of_every_coin(exchange, table, account):
    """They are read before anything else, since ccxt reads some only once it has loaded the coins."""

    def kept(records):
        return [one for one in reversed(records) if one.time > account.now - table.days_of_records * DAY]

    withdrawals, deposits = await of_every_coin(exchange, "withdrawals"), await of_every_coin(exchange, "deposits")
    assert (why_partial(withdrawals), why_partial(deposits)) == (None, None)
    assert [(one.coin, one.amount, one.status, one.time) for one in deposits] == [
        (one.coin, one.amount, MovementStatus.DONE, at(one.time)) for one in kept(account.deposits)
    ]
    assert [(one.coin, one.amount, one.status, one.address, one.time) for one in withdrawals] == [
        (one.coin, one.amount + one.fee * table.records_include_fee, STATUSES[one.status], one.address, at(one.time))
        for one in kept(account.withdrawals)
    ]
    latest = withdrawals[0]
    assert (latest.network, latest.fee) == ("XRP", D("0.2"))
    assert latest.memo == facts.COLD_MEMO or not table.records_have_memos
    assert [one.amount for one in await exchange.deposits("AIRDROP")] == [75]
    account.withdrawals[-1].status = "done"
    [done] = await exchange.withdrawals("XRP", at(account.now - DAY))
    assert (done.id, done.status, done.transaction_id) == (latest.id, MovementStatus.DONE, account.withdrawals[-1].txid)


@on(*PARENTS)
async def test_long_lists_are_read_to_their_end(exchange, market, account):
    """Records come three to a second, so that a page can end between two of the same time."""
    times = [account.now - 50 * MINUTE + number // 3 * 1000 for number in range(260)]
    for number, time in enumerate(times, 100_000):
        account.orders += [Order(number, "buy", D(50000), D("0.001"), time)]
        account.fills += [Fill(number, account.cancelled, D("0.001"), D("0.05"), time)]
        account.withdrawals += [Record(number, D(number), time, facts.COLD)]
        account.deposits += [Record(number + len(times), D(number), time, facts.OUR_TRON)]
    since = at(times[0]) - timedelta(minutes=1)
    for records in (
        await exchange.fills(market, since),
        await of_every_coin(exchange, "withdrawals", since),
        await of_every_coin(exchange, "deposits", since),
        [order for order in await exchange.open_orders(market) if order.price == 50000],
    ):
        assert (len({record.id for record in records}), why_partial(records)) == (len(times), None)


@on(*PARENTS)
async def test_a_new_listing_and_a_delisting(exchange, market, account, monkeypatch):
    monkeypatch.setattr("exchanges.ccxt.session.JUST_READ_SECONDS", 0)
    account.pairs = [Pair("NEW", "USDT", D(2)), *account.pairs[1:]]
    markets = await exchange.refresh_markets()
    assert (markets["NEW/USDT"].active, markets["BTC/USDT"].active) == (True, False)
    assert await exchange.prices(markets.values()) == {"NEW/USDT": 2, "ETH/BTC": D("0.05"), "XRP/USDT": D("0.5")}
    if exchange.can(Can.ALL_OPEN_ORDERS):
        account.pairs.append(Pair("NEWER", "USDT", D(3)))
        account.orders.append(Order(7005, "buy", D(1), D(50), account.now, base="NEWER"))
        assert {order.symbol for order in await exchange.open_orders(None)} == {"BTC/USDT", "NEWER/USDT"}


async def test_what_the_key_may_do(exchange, table, account):
    if table.key_info is None:
        with pytest.raises(Unsupported):
            await exchange.key_info()
    else:
        assert await exchange.key_info() == table.key_info(account)


async def test_a_plain_no_is_a_refusal_and_anything_else_is_unknown(send, server, table):
    everywhere = [
        ("limit", Reply({"message": "Unavailable"}, 451), RegionBlocked, "region"),
        ("limit", Reply("<html>Bad gateway</html>", 502), OutcomeUnknown, "502"),
        ("limit", Reply({"surprise": True}), OutcomeUnknown, ""),
        ("withdraw", Reply({"surprise": True}), OutcomeUnknown, ""),
        ("cancel", Reply({"surprise": True}), OutcomeUnknown, ""),
    ]
    for what, reply, error, words in (*everywhere, *table.errors):
        route, _ = table.sends[what]
        server.replies[route], before = reply, len(server.to(route))
        with pytest.raises(error, match=words or None):
            await send(what)
        assert len(server.to(route)) == before + 1, reply.body
        server.replies[route] = table.replies[route]


@on(*PARENTS)
async def test_one_bad_key_is_named_and_holds_up_no_other(exchange, hosts, connection, server, table):
    """The key has worked before, which is when ccxt takes Binance's refusal for a rate limit."""
    other = connect(hosts, replace(connection, credentials=replace(table.credentials, key="other-key")))
    await other.balances()
    server.asked.clear()
    await other.balances()
    server.replies |= {route: table.bad_key for route, _ in server.asked}
    with pytest.raises(KeyRejected):
        await other.balances()
    server.replies |= table.replies
    assert await exchange.balances()
    assert await exchange.markets() is await other.markets()
