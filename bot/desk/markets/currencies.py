"""The coins and fiat currencies that values pass through, and how a value is written in each."""

from decimal import Decimal

from bot.desk.markets.pairs import DOLLARS, MAJOR_COINS
from bot.desk.text.numbers import show_value

# Codes that are also well-known tokens, such as MNT and RON, are left out.
FIAT = (
    *("USD", "EUR", "GBP", "CHF", "AED", "ARS", "AUD", "BRL", "CAD", "CNY", "COP", "CZK", "DKK", "HKD", "IDR", "INR"),
    *("JPY", "KRW", "KZT", "MXN", "NGN", "NOK", "NZD", "PHP", "PLN", "RUB", "SEK", "SGD", "THB", "TRY", "UAH", "VND"),
    "ZAR",
)
# What a route may pass through, in order of preference.
BRIDGES = tuple(dict.fromkeys(("USD", "USDC", *sorted(DOLLARS), *FIAT, "BTC", "ETH")))
# Tickers that mean the same on every exchange.
MAJORS = frozenset({*BRIDGES, *MAJOR_COINS})


def show_in(currency: str, value: Decimal) -> str:
    """Without the currency's name. Money goes to the cent, and a coin far enough that a cent's worth shows."""
    if currency in DOLLARS or currency in FIAT:
        return show_value(value)
    decimals = 8 if currency == "BTC" else 6
    if 0 < abs(value) < (least := Decimal(1).scaleb(-decimals)):
        return f"<{least:f}" if value > 0 else f">-{least:f}"
    return f"{value:z,.{decimals}f}"


def show_money(value: Decimal, currency: str) -> str:
    return f"{show_in(currency, value)} {currency}"
