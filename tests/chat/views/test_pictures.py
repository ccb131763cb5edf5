import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from io import BytesIO

import pytest
import segno
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from bot.chat.views.pictures import allocation, candlesticks, qr_code, value_history
from bot.desk.refusal import Refusal
from exchanges.model import Candle

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

START = datetime(2025, 3, 4, 9, tzinfo=timezone(timedelta(hours=9), "JST"))
BLUE, VERMILION = (0x00, 0x72, 0xB2), (0xD5, 0x5E, 0x00)


def history(*values):
    return [(START + timedelta(hours=hour), Decimal(value)) for hour, value in enumerate(values)]


def candles(first, *closes, volume=1):
    opens = map(Decimal, (first, *closes))
    return [
        Candle(time=time, open=start, high=max(start, end), low=min(start, end), close=end, volume=Decimal(volume))
        for (time, end), start in zip(history(*closes), opens, strict=False)
    ]


def colours(png):
    return {colour for _, colour in Image.open(BytesIO(png)).convert("RGB").getcolors(2**24)}


@pytest.fixture
def written(monkeypatch):
    """The text on the pictures drawn so far, each piece checked to lie inside its picture."""
    pieces = []
    save = Figure.savefig

    def save_and_read(figure, *args, **kwargs):
        save(figure, *args, **kwargs)
        for text in figure.findobj(Text):
            if text.get_visible() and text.get_text():
                assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners()), text
                pieces.append(text.get_text())

    monkeypatch.setattr(Figure, "savefig", save_and_read)
    return pieces


def test_candlesticks_show_the_last_price_and_the_change_in_utc(written):
    candlesticks("BTC/USDT", candles("58000", "57000", "60900.50"))
    assert {"BTC/USDT", "60,900.5", "▲ Up 5% since 4 Mar 2025, 00:00 UTC", "01:00\n04 Mar"} <= set(written)


@pytest.mark.parametrize(("close", "used"), [(2, BLUE), ("0.5", VERMILION)])
def test_a_candle_has_the_colour_of_its_direction(close, used):
    assert colours(candlesticks("BTC/USDT", candles(1, close))) & {BLUE, VERMILION} == {used}


def test_tiny_prices_are_written_out(written):
    candlesticks("PEPE/USDT", candles("0.00000120", "0.00000125", "0.00000123"))
    assert {"0.00000123", "0.00000120", "0.00000125"} <= set(written)


@pytest.mark.parametrize("price", ["58000", "0.00000123", "0"])
def test_one_flat_candle_without_volume(written, price):
    candlesticks("Quiet", candles(price, price, volume=0))
    assert "Unchanged since 4 Mar 2025, 00:00 UTC" in written
    assert not any(piece.startswith("-") for piece in written)


def test_small_slices_merge(written):
    allocation([("BTC", Decimal(980)), ("ETH", Decimal(15)), ("SOL", Decimal(5)), ("XRP", Decimal(0))], "1,000 USDT")
    assert set(written) == {"Portfolio", "1,000 USDT", "BTC", "98%", "980.00 USDT", "Other", "2%", "20.00 USDT"}


def test_slices_beyond_the_palette_merge(written):
    allocation([(f"COIN{number}", Decimal(10)) for number in range(10)], "100 USDT")
    assert {"COIN5", "Other", "40%"} <= set(written)
    assert "COIN6" not in written


def test_a_lone_small_slice_keeps_its_name(written):
    allocation([("BTC", Decimal(999)), ("ETH", Decimal(1))], "1,000 USDT")
    assert "ETH" in written


@pytest.mark.parametrize(
    ("values", "change", "last"),
    [(("2000", "1500"), "▼ Down 25%", "1,500.00"), (("0", "7"), "▲ Up", "7.00"), (("5",), "Unchanged", "5.00")],
)
def test_value_history_keeps_its_own_zone(written, values, change, last):
    value_history("Team", history(*values))
    assert {f"{change} since 4 Mar 2025, 09:00 JST", last} <= set(written)


def test_outside_text_is_drawn_literally_and_made_to_fit(written):
    allocation([(r"$\bad$", Decimal(2)), ("X", Decimal(1))], "$3^^$")
    value_history("W" * 500, history(1))
    assert {r"$\bad$", "$3^^$", "W" * 47 + "…"} <= set(written)


def test_a_name_that_no_font_has_is_left_to_the_caption(written):
    name = "\U0002fffd\U0002fffc"  # In a block of Chinese characters, but not yet assigned.
    _, stand_ins = allocation([("BTC", Decimal(2)), (name, Decimal(1))], "3 USDT")
    candlesticks(f"{name}/USDT · 1h", candles(1, 2))
    assert stand_ins == {name: "Coin 2"}
    assert {"Coin 2", "Coin/USDT · 1h"} <= set(written)


def test_a_name_is_drawn_in_another_font_that_has_it(written):
    assert (
        allocation([("Ⓐ", Decimal(1))], "1 USDT")[1] == {}
    )  # matplotlib's STIX fonts have it, and its usual one does not.
    assert "Ⓐ" in written


def test_values_in_bitcoin_keep_their_decimals(written):
    allocation([("ETH", Decimal("0.00123456"))], "0.00123456 BTC", "BTC")
    value_history("Team", history("0.001", "0.00123456"), "BTC")
    assert (written.count("0.00123456 BTC"), written.count("0.00123456")) == (2, 1)


@pytest.mark.parametrize(
    "draw",
    [
        lambda: candlesticks("BTC/USDT", []),
        lambda: allocation([("BTC", Decimal(0))], "0 USDT"),
        lambda: value_history("Team", []),
        lambda: qr_code("x" * 5000),
    ],
)
def test_what_cannot_be_drawn_is_refused(draw):
    with pytest.raises(Refusal):
        draw()


def test_even_short_text_gets_a_full_qr_code_with_a_quiet_zone():
    modules = [dark for row in segno.make_qr("12345", error="m").matrix_iter(border=4) for dark in row]
    image = Image.open(BytesIO(qr_code("12345"))).convert("L").resize((29, 29), Image.Resampling.NEAREST)
    assert [shade == 0 for shade in image.tobytes()] == modules


def test_threads_do_not_disturb_each_other():
    points = [(datetime(2025, 1, day, tzinfo=UTC), Decimal(day)) for day in range(1, 20)]
    with ThreadPoolExecutor(3) as threads:
        assert set(threads.map(value_history, ["Team"] * 3, [points] * 3)) == {value_history("Team", points)}


def test_matplotlib_is_not_imported_at_the_start():
    probe = "import sys, bot.chat.views.pictures; assert 'matplotlib' not in sys.modules"
    subprocess.run([sys.executable, "-c", probe], check=True)
