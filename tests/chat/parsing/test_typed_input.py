import codecs
import json
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from bot.chat.parsing.order_syntax import read_order
from bot.chat.parsing.words import Words, split, tidy
from bot.cli.credentials import parse_credentials
from bot.desk.markets.pairs import find_market
from bot.desk.refusal import Refusal
from bot.settings import read_env_file
from exchanges.model import Credentials, Market
from tests.office import OWNER

STEP = Decimal("0.0001")
MARKETS = {
    f"{base}/{quote}": Market(id="", base=base, quote=quote, price_step=STEP, size_step=STEP, total_step=STEP)
    for base, quote in (("BTC", "USDT"), ("ETH", "BTC"), ("ETH", "USDT"))
}
ENCODINGS = [
    ("utf-8", b""),
    ("utf-8", codecs.BOM_UTF8),
    ("utf-16-le", codecs.BOM_UTF16_LE),
    ("utf-16-be", codecs.BOM_UTF16_BE),
    ("utf-16-le", b""),
]


def read(typed):
    words = read_order(Words(split(tidy(typed))))
    market = find_market(MARKETS, words.pair or "")
    return market.symbol, words.sized(market), words.limit_price(market, Decimal(60000))


@st.composite
def dressed_up(draw):
    words = [
        draw(st.sampled_from(forms))
        for forms in (
            ["0.5", "0,5", ".5", "0.50"],
            ["BTC/USDT", "btcusdt", "btc-usdt", "BTC_USDT", "btc / usdt", "BTC"],
            ["at", "@"],
            ["58000", "58k", "$58000", "58,000.00", "58.000,00", "58\u00a0000"],
        )
    ]
    plain = "".join(word + draw(st.sampled_from([" ", "  ", "\u00a0", "\n", "\u3000"])) for word in words)

    def forms_of(char):
        return [char, char.swapcase(), char + "\u200b", chr(ord(char) + 0xFEE0) if "!" <= char <= "~" else char]

    return "".join(draw(st.sampled_from(forms_of(char))) for char in plain)


@given(dressed_up())
def test_an_order_reads_the_same_however_it_is_dressed(typed):
    assert read(typed) == read("0.5 BTC/USDT at 58000")


@given(st.lists(st.sampled_from([*"01.,-$%@/ek", " ", " at ", " for ", "btc", "nan", "all", "²", "\0"])).map("".join))
def test_any_order_is_positive_and_finite_or_refused(typed):
    try:
        _, amount, price = read(f"btc {typed}")
    except Refusal:
        return
    numbers = [price, *([amount.size, amount.total, amount.share] if amount else [])]
    assert all(number is None or 0 < number < 10**15 for number in numbers)


async def test_in_chat_every_form_gives_the_same_preview_and_no_slip_gives_one(office):
    await office.account()
    office.start()
    clean = await office.ask(OWNER, "/sell 0.5 BTC/USDT at 61000.5 on main", button="Confirm")
    for typed in ("/SELL 0,5 btc / usdt @61.000,50 usdt ON Main", "/sell\u00a0．５ BTC\u200b AT $61,000.50"):
        assert (await office.ask(OWNER, typed, button="Confirm")).text == clean.text
    for typed, answer in {
        "/buy 1,000 XRP": "Do you mean 1000 or 1?",
        "/buy nan BTC": "not a number",
        "/buy 0.01 BTC at inf": "not a number",
        "/buy -1 BTC": "cannot be negative",
        "/buy 0 BTC": "more than zero",
        "/buy 1e999999999 BTC": "too large",
        "/buy 0.01 BTC/USTD": "Did you mean BTC/USDT?",
        "/buy 0.01 BTC on mian": "Did you mean main?",
        "/sell BTC 1 USDT at 61000": "did not understand “USDT”",
        "/transfer $1 BTC from spot to finance": "not in dollars",
        "/byu 0.01 BTC": "Did you mean /buy?",
    }.items():
        await office.refused(OWNER, typed, answer)


values = st.text("abcXYZ019_-:=/+", min_size=1, max_size=30)
spaces = st.sampled_from(["", " ", "\t", "  "])
files = st.tuples(st.sampled_from(ENCODINGS), st.sampled_from(["\n", "\r\n"]))


def saved(text, how):
    (encoding, mark), newline = how
    return mark + text.replace("\n", newline).encode(encoding)


@given(values, st.sampled_from(["", "export "]), st.sampled_from(["", "'", '"']), spaces, files)
def test_an_env_file_reads_the_same_however_it_was_saved(tmp_path_factory, value, export, quote, space, how):
    path = tmp_path_factory.getbasetemp() / "variant.env"
    path.write_bytes(
        saved(f"{space}{export}TELLER_A{space}={space}{quote}{value}{quote}{space}\n\n# B\nTELLER_B=1\n", how)
    )
    assert read_env_file(path) == {"TELLER_A": value, "TELLER_B": "1"}


@given(values, values, spaces, files)
def test_credentials_read_the_same_however_they_were_saved(key, secret, space, how):
    text = json.dumps({"key": f"{space}{key}", "secret": f"{secret}{space}"}, indent=2)
    assert parse_credentials(saved(f"{space}{text}\n", how)) == Credentials(key, secret)
