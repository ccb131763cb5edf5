"""PNG pictures, sized to be read on a phone.

Drawing blocks, so call these in a worker thread. They leave matplotlib's global state alone, and import it on
first use because it is slow to load.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from io import BytesIO
from typing import TYPE_CHECKING, Any

from bot.desk.markets.currencies import show_in, show_money
from bot.desk.markets.pairs import USDT
from bot.desk.refusal import Refusal
from bot.desk.text.numbers import show, show_percent
from exchanges.model import Candle

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

# The Okabe-Ito palette, whose colours stay apart in the common kinds of colour blindness.
_UP, _DOWN = "#0072B2", "#D55E00"
_SLICE_COLOURS = (_UP, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", _DOWN)
_INK, _MUTED, _OTHER, _GRID = "#1B2430", "#5B6675", "#B4BCC7", "#E6E9EE"

_INCHES, _DPI = (6, 5), 200
_MARGIN = 0.04
_TITLE_POINTS, _TEXT_POINTS, _TICK_POINTS = 20, 15, 13
_SMALLEST_SLICE = Decimal("0.02")
_FEWEST_CANDLE_SLOTS = 12
_USUAL_FONT = "DejaVu Sans"  # It comes with matplotlib.
_NOT_LETTERS = ("Last Resort", "cm")  # So do these, which draw a box or a formula's sign in a character's place.


def candlesticks(title: str, candles: Sequence[Candle]) -> bytes:
    """Prices over a strip of volumes. Candles come oldest first."""
    if not candles:
        raise Refusal("There are no prices to draw yet.")
    first, last = candles[0], candles[-1]
    times = [candle.time.astimezone(UTC) for candle in candles]
    figure = _figure(title, f"{_change(first.open, last.close)}{_since(times[0])}")
    prices, volumes = figure.subplots(2, sharex=True, height_ratios=(5, 1))

    slots = range(len(candles))
    colours = [_colour(candle.open, candle.close) for candle in candles]
    lows, highs = [float(candle.low) for candle in candles], [float(candle.high) for candle in candles]
    bottom, top = _value_axis(prices, min(lows), max(highs))
    thinnest = (top - bottom) / 130  # A candle that closed where it opened still shows.
    prices.vlines(slots, lows, highs, colors=colours, linewidth=min(1.5, 70 / len(candles)))
    prices.bar(
        slots,
        [max(float(abs(candle.close - candle.open)), thinnest) for candle in candles],
        bottom=[float(min(candle.open, candle.close)) for candle in candles],
        width=0.7,
        color=colours,
    )
    _mark_last(prices, last.close, show(last.close), _colour(first.open, last.close))

    volumes.bar(slots, [float(candle.volume) for candle in candles], width=0.7, color=colours, alpha=0.45)
    _strip(volumes)
    volumes.set_ylim(0, float(max(candle.volume for candle in candles)) or 1)
    volumes.set_yticks([])
    volumes.set_xlim(min(0, len(candles) - _FEWEST_CANDLE_SLOTS) - 1, len(candles))
    caption = "Volume" if any(candle.volume for candle in candles) else "No volume"
    volumes.text(1.02, 0.3, caption, transform=volumes.transAxes, **_type(_TICK_POINTS, _MUTED))
    _time_axis(volumes, slots, times)
    return _png(figure)


def allocation(shares: Sequence[tuple[str, Decimal]], total: str, currency: str = USDT) -> tuple[bytes, dict[str, str]]:
    """A ring of coins by value, largest first. The total is shown as it is given.

    Also returns what stands in for each name that no font can draw, for the caption to explain.
    """
    slices = _slices(shares)
    if not slices:
        raise Refusal("There is nothing of value to draw.")
    names, values, colours = zip(*slices, strict=True)
    stand_ins = {name: f"Coin {row}" for row, name in enumerate(names, 1) if not _can_draw(name)}
    figure = _figure("Portfolio", total)
    ring, legend = figure.subplots(1, 2)
    ring.pie(
        [float(value) for value in values],
        colors=colours,
        radius=1.2,
        startangle=90,
        counterclock=False,
        wedgeprops={"width": 0.5, "edgecolor": "white", "linewidth": 2 if len(slices) > 1 else 0},
    )

    rows = len(_SLICE_COLOURS) + 1
    top = (len(slices) - rows) / 2 - 0.4
    legend.set(xlim=(0, 1), ylim=(top + rows, top))
    legend.set_axis_off()
    for row, (name, value, colour) in enumerate(slices):
        legend.plot(0.08, row - 0.12, "o", color=colour, markersize=12)
        _shrink(
            legend.text(0.17, row, **_lettering(stand_ins.get(name, name), 16), **_type(_TEXT_POINTS), weight="bold"),
            0.24,
        )
        legend.text(1, row, show_percent(value / sum(values)), **_type(_TEXT_POINTS), ha="right")
        worth = _lettering(show_money(value, currency), 40)
        _shrink(legend.text(0.17, row + 0.4, **worth, **_type(_TICK_POINTS, _MUTED)), 0.36)
    return _png(figure), stand_ins


def value_history(title: str, points: Sequence[tuple[datetime, Decimal]], currency: str = USDT) -> bytes:
    """A line of values, oldest first. Times are shown in their own zone."""
    if not points:
        raise Refusal("There is no history to draw yet.")
    times = [time for time, _ in points]
    first, last = points[0][1], points[-1][1]
    colour = _colour(first, last)
    figure = _figure(title, f"{_change(first, last)}{_since(times[0])}")
    axes = figure.subplots()

    seconds, values = [time.timestamp() for time in times], [float(value) for _, value in points]
    bottom, _ = _value_axis(axes, min(values), max(values))
    axes.plot(seconds, values, color=colour, linewidth=2.5, marker="o", markersize=8, markevery=[-1])
    axes.fill_between(seconds, values, bottom, color=colour, alpha=0.1, linewidth=0)
    _mark_last(axes, last, show_in(currency, last), colour)
    _time_axis(axes, seconds, times)
    return _png(figure)


def qr_code(text: str) -> bytes:
    import segno

    try:
        code = segno.make_qr(text, error="m")  # Not `make`, which may pick a Micro QR code that phones cannot scan.
    except segno.DataOverflowError:
        raise Refusal("That is too long for a QR code.") from None
    png = BytesIO()
    code.save(png, kind="png", scale=16)
    return png.getvalue()


def _slices(shares: Sequence[tuple[str, Decimal]]) -> list[tuple[str, Decimal, str]]:
    """Name, value and colour of each slice, with the small ones merged."""
    held = [(coin, value) for coin, value in shares if value > 0]
    smallest = sum(value for _, value in held) * _SMALLEST_SLICE
    slices = [
        (coin, value, colour) for (coin, value), colour in zip(held, _SLICE_COLOURS, strict=False) if value >= smallest
    ]
    if rest := held[len(slices) :]:
        slices.append(("Other" if len(rest) > 1 else rest[0][0], Decimal(sum(value for _, value in rest)), _OTHER))
    return slices


def _colour(first: Decimal, last: Decimal) -> str:
    return _UP if last >= first else _DOWN


def _change(first: Decimal, last: Decimal) -> str:
    if first == last:
        return "Unchanged"
    direction = "▲ Up" if last > first else "▼ Down"
    return f"{direction} {show_percent(abs(last - first) / first)}" if first > 0 else direction


def _since(time: datetime) -> str:
    return f" since {time.day} {time:%b %Y, %H:%M %Z}"


def _figure(title: str, subtitle: str) -> Figure:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    layout = ConstrainedLayoutEngine(rect=(_MARGIN, 0.02, 1 - 1.5 * _MARGIN, 0.81))
    figure = Figure(figsize=_INCHES, dpi=_DPI, facecolor="white", layout=layout)
    FigureCanvasAgg(figure)
    headings = (
        figure.text(_MARGIN, 0.92, **_lettering(title, 48), **_type(_TITLE_POINTS), weight="bold"),
        figure.text(_MARGIN, 0.855, **_lettering(subtitle, 64), **_type(_TEXT_POINTS, _MUTED)),
    )
    for heading in headings:
        _shrink(heading, 1 - 2 * _MARGIN)
    return figure


def _shrink(text: Text, share_of_width: float) -> None:
    room = _INCHES[0] * _DPI * share_of_width
    if (width := text.get_window_extent().width) > room:
        text.set_fontsize(float(text.get_fontsize()) * room / width)


def _type(points: int, colour: str = _INK) -> dict[str, Any]:
    # With parse_math on, whatever stands between two dollar signs is set as a formula, or fails as one.
    return {"size": points, "color": colour, "parse_math": False}


def _lettering(text: str, longest: int) -> dict[str, Any]:
    """Outside text cut to length, and the fonts for it. A word that none can draw is left to the caption."""
    text = re.sub(r"[^\s/]+", lambda word: word[0] if _can_draw(word[0]) else "Coin", " ".join(text.split()))
    if len(text) > longest:
        text = f"{text[: longest - 1]}…"
    return {"s": text, "family": list(dict.fromkeys(filter(None, [_USUAL_FONT, *map(_font_with, text)])))}


def _can_draw(text: str) -> bool:
    return all(map(_font_with, text))


@lru_cache(maxsize=4096)
def _font_with(character: str) -> str | None:
    """The family of an installed font that has the character, in the bold face if it has one."""
    from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

    def has_it(path: str) -> bool:
        return bool(get_font(path).get_char_index(ord(character)))

    for font in sorted(fontManager.ttflist, key=lambda font: (font.name != _USUAL_FONT, font.name)):
        with suppress(OSError, RuntimeError, ValueError):  # A font may be broken, or gone since it was listed.
            bold = FontProperties(family=[font.name], weight="bold")
            if not font.name.startswith(_NOT_LETTERS) and has_it(font.fname) and has_it(findfont(bold)):
                return font.name
    return None


def _strip(axes: Axes) -> None:
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, pad=7, labelsize=_TICK_POINTS, labelcolor=_MUTED)


def _value_axis(axes: Axes, low: float, high: float) -> tuple[float, float]:
    """Scale and label the right-hand axis, with no offset or exponent. Return its limits."""
    from matplotlib.ticker import MaxNLocator

    room = (high - low) * 0.08 or abs(high) * 0.01 or 1
    bottom, top = low - room, high + room
    ticks = MaxNLocator(nbins=6, steps=(1, 2, 5, 10)).tick_values(bottom, top)
    decimals = max(0, -math.floor(math.log10((ticks[1] - ticks[0]) * 1.01)))
    shown = [tick for tick in ticks if bottom <= tick <= top and (tick >= 0 or low < 0)]
    axes.yaxis.tick_right()
    axes.set_yticks(shown, [f"{tick:z,.{decimals}f}" for tick in shown])
    axes.set_ylim(bottom, top)
    axes.grid(axis="y", color=_GRID)
    axes.set_axisbelow(True)
    _strip(axes)
    return bottom, top


def _mark_last(axes: Axes, value: Decimal, label: str, colour: str) -> None:
    """Put a tag on the value axis, in place of any tick label that it would cover."""
    level = float(value)
    bottom, top = axes.get_ylim()
    for tick, tick_label in zip(axes.get_yticks(), axes.get_yticklabels(), strict=True):
        tick_label.set_visible(abs(tick - level) > (top - bottom) * 0.075)
    axes.axhline(level, color=colour, linewidth=0.8, linestyle=(0, (4, 3)))
    axes.annotate(
        label,
        (1, level),
        xycoords=axes.get_yaxis_transform(),
        xytext=(7, 0),
        textcoords="offset points",
        va="center",
        weight="bold",
        bbox={"boxstyle": "round,pad=0.25", "facecolor": colour, "linewidth": 0},
        **_type(_TICK_POINTS, "white"),
    )


def _time_axis(axes: Axes, positions: Sequence[float], times: Sequence[datetime]) -> None:
    """Label up to four of the points, well apart and clear of the left edge."""
    left, right = axes.get_xlim()
    width = right - left
    labelled = [len(positions) - 1]
    for index in reversed(range(len(positions))):
        if left + width * 0.04 <= positions[index] <= positions[labelled[-1]] - width * 0.28:
            labelled.append(index)
    span = times[-1] - times[0]
    pattern = "%d %b\n%Y" if span > timedelta(days=180) else "%d %b" if span > timedelta(days=6) else "%H:%M\n%d %b"
    axes.set_xticks([positions[index] for index in labelled], [times[index].strftime(pattern) for index in labelled])


def _png(figure: Figure) -> bytes:
    png = BytesIO()
    figure.savefig(png, format="png", dpi=_DPI)
    return png.getvalue()
