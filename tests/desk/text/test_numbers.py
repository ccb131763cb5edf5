from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from bot.desk.refusal import Refusal
from bot.desk.text.numbers import (
    parse_amount,
    parse_duration,
    parse_percent,
    plain,
    round_down,
    round_up,
    show,
    show_duration,
    show_percent,
    show_value,
)

seeded = settings(derandomize=True, deadline=None, max_examples=200)
LARGEST = "999999999999999.999999999999999999"
amounts = st.builds(
    lambda digits, places: Decimal(f"{digits}e-{places}"), st.integers(1, 10**15 - 1), st.integers(0, 18)
)
amounts |= st.integers(1, 10**33 - 1).map(lambda digits: Decimal(f"{digits}e-18"))

SPELLINGS = {
    "0.5": ["0,5", ".5", ",5", "0.50", "+0.5", " 0.5\n", "０．５", "0,500"],
    "58000": ["58k", "58K", "58 k", "$58000", "58000$", "$58k", "58'000", "58’000", "58_000", "58000.", "5.8E4"],
    "58000.5": ["58,000.50", "58.000,50", "58\u00a0000,5", "58\u202f000.5", "58 000,500", "\ufeff58\u200b000.5"],
    "1500000": ["1.5m", "1,5M", "1,500,000", "1.500.000", "１，５００，０００"],
    "1250.5": ["۱۲۵۰٫۵", "١٬٢٥٠٫٥", "۱۲۵۰،۵", "१,२५०.५", "১২৫০.৫", "๑๒๕๐.๕", "\u061c١٢٥٠.٥"],
    "1000": ["۱٬۰۰۰", "۱k"],
    "0.001": ["0,001", "1e-3"],
    "1": ["1.000", "1,00", "1,0000", "01"],
    "58.123": ["58.123"],
    LARGEST: [LARGEST, "999999999999.999999999999999999999k"],
}


@pytest.mark.parametrize(("clean", "typed"), [(clean, typed) for clean in SPELLINGS for typed in SPELLINGS[clean]])
def test_an_amount_reads_as_its_clean_form(clean, typed):
    assert str(parse_amount(typed)) == clean


@pytest.mark.parametrize(
    ("typed", "choices"),
    [
        ("1,000", "1000 or 1"),
        ("$58,123", "58123 or 58.123"),
        ("1,500k", "1500000 or 1500"),
        ("１，５００", "1500 or 1.5"),
        ("۱،۵۰۰", "1500 or 1.5"),
    ],
)
def test_one_comma_before_three_digits_gets_a_question(typed, choices):
    with pytest.raises(Refusal, match=rf"Do you mean {choices}\?"):
        parse_amount(typed)


BAD_AMOUNTS = {
    "not a number": ["", ".", "k", "NaN", "inf", "Infinity", "0x10", "1e", "1e3k", "5%", "5,", "1/2", "5\n5"],
    "is not a": ["10²", "½", "1½", "①", "۱۰²", "₅", "𝟓", "5\u202e01", "_5"],
    "negative": ["-5", "−0.5", "-$5", "$-5"],
    "more than zero": ["0", "0.000", "0,000", "0k", "0e5"],
    "grouped": ["1,00,000", "1.2.3", "1 5", "58_00", "1,000 000", "1,000,5", "0,001,000", "1234,567.5", "1..5", ".5.5"],
    "too large": ["1e15", "1" + "0" * 15, "1000000000m", "1e999999999", "1,000e999999999", "1e" + "9" * 60],
    "too small": ["1e-999999999"],
    "too many decimals": ["1e-19", "1.0000000000000000001"],
    "too long": ["9" * 65],
}


@pytest.mark.parametrize(("cause", "typed"), [(cause, typed) for cause in BAD_AMOUNTS for typed in BAD_AMOUNTS[cause]])
def test_a_bad_amount_is_refused_with_its_cause(cause, typed):
    with pytest.raises(Refusal, match=cause):
        parse_amount(typed)


@seeded
@given(amounts, st.sampled_from([",.", ".,", " ,", "'.", "_.", "\u202f,"]))
def test_an_amount_reads_back_in_any_convention(value, marks):
    assert parse_amount(plain(value)) == value
    whole, _, decimals = show(value).partition(".")
    group, point = marks
    assert parse_amount(whole.replace(",", group) + point + decimals.ljust(4, "0")) == value


@seeded
@given(st.text("0123456789.,'_ $%+-ekmhd²５\u200b", max_size=12) | st.text())
def test_any_text_gives_a_value_in_range_or_a_refusal(text):
    for parse in (parse_amount, parse_percent):
        with suppress(Refusal):
            assert 0 < parse(text) <= Decimal(LARGEST)
    with suppress(Refusal):
        assert timedelta() <= parse_duration(text) <= timedelta(days=365)


@pytest.mark.parametrize(
    ("typed", "clean"), [("5%", "5"), ("5", "5"), ("0,5%", "0.5"), ("５ ％", "5"), ("۵٪", "5"), ("150%", "150")]
)
def test_percentages(typed, clean):
    assert parse_percent(typed) == Decimal(clean)


@pytest.mark.parametrize("typed", ["", "%", "5%%", "0%", "-5%", "5k", "$5", "1,000%", "nan%"])
def test_bad_percentages(typed):
    with pytest.raises(Refusal):
        parse_percent(typed)


@pytest.mark.parametrize(
    ("typed", "seconds", "shown"),
    [
        ("0", 0, "0s"),
        ("0s", 0, "0s"),
        ("90s", 90, "1m30s"),
        ("15M", 900, "15m"),
        ("4 Hours", 14_400, "4h"),
        ("1h30m", 5_400, "1h30m"),
        ("1 hr 30 mins", 5_400, "1h30m"),
        ("1,5h", 5_400, "1h30m"),
        ("۱٫۵h", 5_400, "1h30m"),
        ("1d", 86_400, "24h"),
        ("50h", 180_000, "2d2h"),
        ("1 week", 604_800, "7d"),
        ("365d", 31_536_000, "365d"),
    ],
)
def test_durations(typed, seconds, shown):
    assert parse_duration(typed) == timedelta(seconds=seconds)
    assert show_duration(timedelta(seconds=seconds)) == shown


@pytest.mark.parametrize("typed", ["", "5", "h", "1h30", "1h1h", "-1h", "1mo", "5ms", "0.5s", "365d1s", "9" * 60 + "d"])
def test_bad_durations(typed):
    with pytest.raises(Refusal):
        parse_duration(typed)


@seeded
@given(st.integers(0, 365 * 86_400))
def test_a_shown_duration_reads_back(seconds):
    assert parse_duration(show_duration(timedelta(seconds=seconds))) == timedelta(seconds=seconds)


def test_a_shown_duration_has_no_fraction_or_sign():
    assert show_duration(timedelta(seconds=61.9)) == "1m1s"
    assert show_duration(timedelta(seconds=-5)) == "0s"


@pytest.mark.parametrize(
    ("render", "value", "shown"),
    [
        (show, "25000.7500", "25,000.75"),
        (show, "1E-8", "0.00000001"),
        (show, "5.8E+4", "58,000"),
        (show, "-1000.0", "-1,000"),
        (show, "-0E-8", "0"),
        (show, "0E+3", "0"),
        (plain, LARGEST, LARGEST),
        (show_value, "1234.5", "1,234.50"),
        (show_value, "0", "0.00"),
        (show_value, "0.009", "<0.01"),
        (show_value, "-0.001", ">-0.01"),
        (show_value, "1E+30", "1" + ",000" * 10 + ".00"),
        (show_percent, "0.0333", "3.3%"),
        (show_percent, "0.05", "5%"),
        (show_percent, "0.0004", "0.04%"),
        (show_percent, "-0.126", "-12.6%"),
        (show_percent, "0.000001", "<0.01%"),
        (show_percent, "0", "0%"),
        (show_percent, "1", "100%"),
    ],
)
def test_shown_numbers(render, value, shown):
    assert render(Decimal(value)) == shown


@pytest.mark.parametrize(
    ("value", "step", "down", "up"),
    [
        ("1.237", "0.005", "1.235", "1.24"),
        ("58001", "1E+1", "58000", "58010"),
        ("0.4", "1", "0", "1"),
        ("0", "1", "0", "0"),
    ],
)
def test_rounding(value, step, down, up):
    assert str(round_down(Decimal(value), Decimal(step))) == down
    assert str(round_up(Decimal(value), Decimal(step))) == up


@seeded
@given(amounts, amounts)
@example(Decimal(LARGEST), Decimal("7e-18"))
def test_rounding_gives_the_nearest_multiple_on_each_side(value, step):
    down, up = Fraction(round_down(value, step)), Fraction(round_up(value, step))
    value, step = Fraction(value), Fraction(step)
    assert down % step == up % step == 0
    assert value - step < down <= value <= up < value + step


def test_a_step_must_be_positive():
    with pytest.raises(ValueError, match="positive"):
        round_up(Decimal(1), Decimal(0))
