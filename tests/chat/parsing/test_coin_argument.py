"""Tickers that are also keywords or numbers, and digits of other scripts."""

from decimal import Decimal

import pytest

from bot.chat.parsing.coin_argument import account_place, with_coin_added, with_coin_marked
from bot.chat.parsing.order_syntax import amount_and_pair, read_order
from bot.chat.parsing.words import Words
from bot.demo.world import COLD
from tests.office import OWNER, TREASURER

KEYWORDS = "ON AT IN FOR TO FROM ALL MAX POST IOC BUY SELL NOT ABOVE REPEAT BALANCE MARKET NAN INF HALF INTERNAL"
TICKERS = [
    *KEYWORDS.split(),
    "STOP",
    "TARGET",
    "TRAIL",
    "1INCH",
    "1000SATS",
    "4",
    "00",
    "2Z",
    "0G",
    "10K",
    "1M",
    "K",
    "M",
    "E",
    "币安人生",
]
PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")


def read(typed):
    """The account that is named, and the words that the handler gets."""
    command, *words = typed.split()
    place, name = account_place(command, words, {"main"}), None
    if place is not None:
        name, words = words[place + 1], words[:place] + words[place + 2 :]
    return name, Words(with_coin_marked(command, words))


@pytest.mark.parametrize("ticker", TICKERS)
def test_any_ticker_is_the_coin_where_the_coin_stands(ticker):
    for coin in (ticker, ticker.lower()):
        for before, after, account in (("", "", None), ("", "on main", "main"), ("on mian", "", "mian")):

            def words_of(command, arguments, before=before, after=after, account=account):
                name, words = read(f"{command} {before} {arguments} {after}")
                assert name == account, (command, before, arguments, after)
                return words

            for arguments, parts in {
                f"10 {coin}": ("10", coin, None, None, None),
                f"10 {coin} at 1.05": ("10", coin, None, "1.05", None),
                f"50 % {coin} @1.05 usdt post": ("50%", coin, None, "1.05", "post"),
                f"all {coin} at market": ("all", coin, None, "market", None),
                f"10 {coin} at oops": ("10", coin, None, "oops", None),
                f"{coin} for 100": (None, coin, "100", None, None),
                f"10 {coin} / USDT at 2": ("10", f"{coin}/USDT", None, "2", None),
            }.items():
                order = read_order(words_of("sell", arguments))
                assert (order.amount, order.pair, order.total, order.price, order.time_in_force) == parts

            order = read_order(words_of("sell", f"10 {coin} stop 2 at 1.9 target 3 usdt"))
            assert (order.pair, order.price, order.triggers) == (coin, "1.9", {"stop": "2", "target": "3"})

            words = words_of("ladder", f"buy 10 {coin} from 2 to 1 in 3")
            assert [words.flag("buy", "sell"), *map(words.after, ("from", "to", "in"))] == ["buy", "2", "1", "3"]
            assert amount_and_pair(words) == ("10", coin)

            words = words_of("withdraw", f"10 {coin} to cold")
            assert (words.after("to"), words.flag("internal"), words.rest()) == ("cold", None, ["10", coin])

            words = words_of("transfer", f"10 {coin} to earn")
            assert (words.after("from"), words.after("to"), words.rest()) == (None, "earn", ["10", coin])

            for kind in (None, "balance"):
                words = words_of("alert", f"{kind or ''} {coin} above 5")
                assert (words.flag("repeat"), words.flag("balance"), words.rest()) == (None, kind, [coin, "above", "5"])

            words = words_of("balance", f"{coin} in EUR")
            assert (words.after("in"), words.rest()) == ("EUR", [coin])

            words = words_of("cancel", f"all {coin}")
            assert (words.flag("all"), words.rest()) == ("all", [coin])

            for command, arguments in (
                ("price", coin),
                ("chart", f"{coin} 4h"),
                ("deposit", f"{coin} bnb smart chain"),
                ("address", f"add cold {coin} ERC20"),
                ("address", f"add cold {coin} NEWCHAIN {COLD.address} no memo"),
            ):
                assert words_of(command, arguments).rest() == arguments.split()


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("sell 10 on mian", "mian"),
        ("sell 10 on 2", "2"),
        ("sell 10 BTC on at", "at"),
        ("sell 10 BTC at 5 on post", "post"),
        ("sell 10 ON on mian", "mian"),
        ("deposit on mian", "mian"),
        ("deposit USDT on tron", "tron"),
        (f"address add cold on mian USDT TRC20 {COLD.address}", "mian"),
        ("withdraw 10 on mian USDT to cold", "mian"),
        ("policy on 5", "5"),
    ],
)
def test_a_mistyped_account_is_never_taken_for_the_coin_on(typed, name):
    assert read(typed)[0] == name


@pytest.mark.parametrize("typed", ["for 500", "at 5", "10 at 5", "10 at 5 post", "all", "50 %", "10 @5"])
def test_an_order_with_no_coin_has_none_until_one_is_added(typed):
    assert read_order(read(f"buy {typed}")[1]).pair is None
    assert read_order(read(" ".join(["buy", *with_coin_added("buy", typed.split(), "POST")]))[1]).pair == "POST"


async def listing(office, *coins):
    await office.treasury(balances={"USDT": "5000", **dict.fromkeys(coins, "100")}, unthrottled=True)
    for coin in coins:
        office.sandbox.add_market(f"{coin}/USDT", Decimal(2))
    office.start()


async def test_such_tickers_work_in_chat_and_on_buttons(office):
    await listing(office, "ON", "SELL", "REPEAT", "币安人生")
    await office.do(OWNER, "/sell 10 ON at 2.05", "Order placed", "Sell 10 ON")
    await office.ask(OWNER, "/cancel all on", "ON/USDT", button="Confirm")
    await office.ask(OWNER, "/ladder buy 30 SELL from 1.9 to 1.8 in 3", "Buy", "30 SELL", button="Confirm")
    await office.ask(OWNER, "/alert repeat above 3", "REPEAT/USDT above 3", "fires once")
    await office.ask(OWNER, "/transfer 10 on from spot to finance", "10 ON", button="Confirm")
    await office.refused(OWNER, "/sell 10 ON at 2.05 on mian", "Did you mean main?")
    prices = await office.press(OWNER, await office.ask(OWNER, "/price 币安人生"), "Sell", "At what price?")
    shares = await office.press(OWNER, prices, "Now, at the market", "How much 币安人生")
    await office.press(OWNER, shares, "25%", "25 币安人生", button="Confirm")


async def test_an_order_that_reads_two_ways_gets_a_question(office):
    await listing(office, "ALL", "4")
    await office.ask(OWNER, "/sell 10 all", "Sell 10 ALL", button="Confirm")
    await office.ask(OWNER, "/sell 10 4", "Sell 10 4", button="Confirm")
    question = await office.refused(OWNER, "/sell all 4", "Which word is the coin")
    await office.press(OWNER, question, "all of 4/USDT", "Sell 100 4", button="Confirm")
    await office.press(OWNER, question, "4 of ALL/USDT", "Sell 4 ALL", button="Confirm")
    await office.press(OWNER, await office.ask(OWNER, "/sell 4", "Which pair?"), "The coin 4", "4/USDT is 2")


async def test_digits_of_other_scripts_work_in_amounts_counts_ids_and_times(office):
    await listing(office)
    await office.ask(OWNER, "/buy ۰٫۰۱ BTC at ۵۸٬۰۰۰", "Buy 0.01 BTC", "58,000", button="Confirm")
    await office.ask(OWNER, "/ladder buy ٥٠٪ BTC from ५८००० to ৫৭০০০ in ๓", "58,000", "57,000", button="Confirm")
    await office.ask(OWNER, "/alert BTC moves ٥٪ in ١h", "moves 5% in 1h")
    await office.ask(OWNER, "/unalert ۱", "Removed")
    await office.refused(OWNER, "/buy 1² BTC")
    for typed in (COLD.address.translate(PERSIAN), f"{COLD.address} memo ۱۲۳"):
        await office.refused(OWNER, f"/address add new USDT TRC20 {typed}", "will not convert")


async def test_a_code_in_such_digits_counts_is_burnt_and_is_not_recorded(office):
    await listing(office)
    stray = office.code(OWNER)
    await office.ask(OWNER, f"/cod {stray.translate(PERSIAN)}", "no such command")
    preview = await office.ask(OWNER, "/withdraw ۱۰۰ USDT to cold", button="Confirm")
    await office.press(OWNER, preview, "Confirm", "Send your code")
    await office.ask(OWNER, f"/code {stray}", "already used")
    code = office.code(OWNER)
    await office.ask(OWNER, code.translate(PERSIAN), "Confirmed")
    await office.api.expect(TREASURER.id, "100 USDT", button="Approve")
    trail = " ".join(event.detail for event in office.audit())
    assert not any(one in trail or one.translate(PERSIAN) in trail for one in (stray, code))
