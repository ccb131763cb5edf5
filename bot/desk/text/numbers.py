"""Numbers and durations, as people type them and as they read them."""

import math
import re
import unicodedata
from datetime import timedelta
from decimal import MAX_PREC, Decimal, localcontext
from fractions import Fraction

from bot.desk.refusal import Refusal

_LONGEST_TEXT = 64
_MOST_WHOLE_DIGITS = 15
_MOST_DECIMALS = 18
_LONGEST_DURATION = timedelta(days=365)

# Narrower than Unicode normalisation, which would read "10²" as 102.
_TO_ASCII: dict[int, str | None] = {
    **{full_width: chr(full_width - 0xFEE0) for full_width in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u061c\u2060\ufeff"), None),
    **dict.fromkeys(map(ord, "\u2212\u2013\u2014"), "-"),
    ord("\u2019"): "'",
}
# Arabic's percent sign, decimal point, thousands separator and comma. An apostrophe can only mean thousands.
_ARABIC_MARKS = str.maketrans("\u066a\u066b\u066c\u060c", "%.',")

_NUMBER = r"(?P<digits>[.,]?[0-9](?:[0-9.,'_ ]*[0-9])?|[0-9]+\.)"
_AMOUNT = re.compile(rf"\+?\$? ?{_NUMBER}(?:e(?P<exponent>[+-]?[0-9]+)| ?(?P<suffix>[km]))? ?\$?")
_PERCENT = re.compile(rf"\+?{_NUMBER} ?%?")
_SUFFIX_EXPONENTS = {"k": 3, "m": 6}

_UNGROUPED = re.compile(r"(?P<whole>[0-9]*)(?:[.,](?P<decimals>[0-9]*))?")
_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<separator>[.,'_ ])[0-9]{3}(?:(?P=separator)[0-9]{3})*)"
    r"(?:(?!(?P=separator))[.,](?P<decimals>[0-9]+))?"
)
_AMBIGUOUS = re.compile(r"[1-9][0-9]*,[0-9]{3}")

_SECONDS_IN = {"w": 604_800, "d": 86_400, "h": 3_600, "m": 60, "s": 1}
_UNIT_ENDINGS = {"w": "eeks?|ks?", "d": "ays?", "h": "ours?|rs?", "m": "inutes?|ins?", "s": "econds?|ecs?"}
_DURATION = re.compile(
    "".join(
        rf"(?:(?P<{unit}>[0-9]+(?:[.,][0-9]{{1,2}})?) ?{unit}(?:{endings})? ?)?"
        for unit, endings in _UNIT_ENDINGS.items()
    )
)


def ascii_digits(text: str) -> str:
    """Turns any keyboard's digits and separators into ASCII. Superscripts and other styled digits stay."""
    if text.isascii():
        return text
    return "".join(
        str(int(char)) if char.isdecimal() and not unicodedata.decomposition(char) else char
        for char in text.translate(_ARABIC_MARKS)
    )


def parse_amount(text: str) -> Decimal:
    """A positive number, such as 0,5 or 58k or $58,000.50. An ambiguous one is refused with a question."""
    typed = _tidy(text)
    match = _AMOUNT.fullmatch(typed)
    if not match:
        raise _unreadable(typed, "a number", "0.5, 58000 or 58k")
    return _read_number(match["digits"], int(match["exponent"] or _SUFFIX_EXPONENTS.get(match["suffix"], 0)))


def parse_percent(text: str) -> Decimal:
    """A positive number of percent: 5 for both "5%" and "5"."""
    typed = _tidy(text)
    match = _PERCENT.fullmatch(typed)
    if not match:
        raise _unreadable(typed, "a percentage", "5% or 0.5%")
    return _read_number(match["digits"], exponent=0)


def parse_duration(text: str) -> timedelta:
    """Whole seconds, from none to a year, typed as 90s or 1h30m or 4 hours."""
    typed = _tidy(text)
    if typed == "0":
        return timedelta()
    match = _DURATION.fullmatch(typed)
    if not typed or not match:
        raise _unreadable(typed, "a length of time", "90s, 15m, 1h30m or 2d")
    seconds = sum(Fraction(count.replace(",", ".")) * _SECONDS_IN[unit] for unit, count in match.groupdict("0").items())
    if seconds > _LONGEST_DURATION.total_seconds():
        raise Refusal(f"That is too long. The most is {_LONGEST_DURATION.days} days.")
    if seconds != int(seconds):
        raise Refusal("A length of time must be a whole number of seconds.")
    return timedelta(seconds=int(seconds))


def show_duration(duration: timedelta) -> str:
    """To the second, as it would be typed. Days start at two, as people say "24h". A time already past is "0s"."""
    seconds = max(0, duration // timedelta(seconds=1))
    shown = ""
    for unit in "dhms" if duration.days >= 2 else "hms":
        count, seconds = divmod(seconds, _SECONDS_IN[unit])
        if count:
            shown += f"{count}{unit}"
    return shown or "0s"


def show(value: Decimal) -> str:
    """Exact and grouped, without trailing zeros or an exponent: "25,000.75"."""
    text = f"{value:z,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def plain(value: Decimal) -> str:
    """Like `show`, but not grouped, so that it can be typed back."""
    return show(value).replace(",", "")


def show_value(value: Decimal) -> str:
    """A valuation in USDT, to the cent."""
    return _under_a_hundredth(value) or f"{value:z,.2f}"


def show_percent(fraction: Decimal) -> str:
    """A fraction as a rounded percentage: one decimal, or two below 1%."""
    percent = fraction * 100
    decimals = 1 if abs(percent) >= 1 else 2
    return f"{_under_a_hundredth(percent) or show(Decimal(f'{percent:.{decimals}f}'))}%"


def round_down(value: Decimal, step: Decimal) -> Decimal:
    """The largest multiple of the step that is not above the value."""
    if step <= 0:
        raise ValueError(f"A rounding step must be positive, not {step}.")
    with localcontext(prec=MAX_PREC):
        return Decimal(plain(math.floor(Fraction(value) / Fraction(step)) * step))


def round_up(value: Decimal, step: Decimal) -> Decimal:
    """The smallest multiple of the step that is not below the value."""
    with localcontext(prec=MAX_PREC):
        return -round_down(-value, step)


def _tidy(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        raise Refusal("That is too long to be a number.")
    return ascii_digits(text.translate(_TO_ASCII)).strip().lower()


def _unreadable(typed: str, wanted: str, examples: str) -> Refusal:
    if re.match(r"\$?-\$? ?[0-9.,]", typed):
        return Refusal(f"That cannot be negative. Type it like {examples}.")
    subject = f"“{typed}”" if typed and typed.isprintable() else "That"
    return Refusal(f"{subject} is not {wanted}. Type it like {examples}.")


def _read_number(digits: str, exponent: int) -> Decimal:
    if _AMBIGUOUS.fullmatch(digits):
        large, small = (plain(_scaled(digits.replace(",", mark), exponent)) for mark in ("", "."))
        raise Refusal(f"A comma there is ambiguous. Do you mean {large} or {small}? Type the one that you mean.")
    match = _UNGROUPED.fullmatch(digits) or _GROUPED.fullmatch(digits)
    if not match:
        raise Refusal(f"The digits of “{digits}” are not grouped in threes. Type it like 58000.5 or 58,000.50.")
    whole = re.sub("[^0-9]", "", match["whole"])
    text = plain(_scaled(f"{whole}.{match['decimals'] or ''}", exponent))

    whole, _, decimals = text.partition(".")
    if text == "0":
        raise Refusal("The number must be more than zero.")
    if len(whole) > _MOST_WHOLE_DIGITS:
        raise Refusal(f"That number is too large. The most is {_MOST_WHOLE_DIGITS} digits before the point.")
    if len(decimals) > _MOST_DECIMALS:
        raise Refusal(f"That number has too many decimals. The most is {_MOST_DECIMALS}.")
    return Decimal(text)


def _scaled(number: str, exponent: int) -> Decimal:
    if abs(exponent) > _LONGEST_TEXT:  # Writing out 1e999999999 would take a gigabyte.
        raise Refusal(f"That number is too {'large' if exponent > 0 else 'small'}.")
    return Decimal(f"{number}e{exponent}")


def _under_a_hundredth(value: Decimal) -> str | None:
    if not 0 < abs(value) < Decimal("0.01"):
        return None
    return "<0.01" if value > 0 else ">-0.01"
