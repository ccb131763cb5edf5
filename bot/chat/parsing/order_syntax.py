"""Reads the words of /buy, /sell and /ladder."""

import re
from dataclasses import dataclass
from decimal import Decimal

from bot.chat.parsing.words import Coin, NotUnderstood, Words, is_keyword
from bot.desk.markets.pairs import DOLLARS
from bot.desk.orders.sizing_and_preview import Amount
from bot.desk.refusal import Refusal
from bot.desk.text.numbers import parse_amount, parse_percent
from exchanges.model import Market, TimeInForce

AT_MARKET = "market"
_LOOKS_LIKE_AMOUNT = re.compile(
    r"all|max|half|nan|[+-]?inf(inity)?|[-+−$]*[\d.,][\d\s.,'’_]*(e[-+]?\d+)?[km]?[%$]?", re.IGNORECASE
)
_SHARES = {"all": "100%", "max": "100%", "half": "50%"}


@dataclass(frozen=True, slots=True)
class OrderWords:
    """Each part as it was typed, since its meaning depends on the market."""

    amount: str | None
    pair: str | None
    total: str | None
    price: str | None
    time_in_force: str | None
    units: tuple[str, ...]  # Coins named after a total or a price.

    def sized(self, market: Market) -> Amount | None:
        for unit in self.units:
            if unit.upper() != market.quote:
                raise NotUnderstood(f"Prices and totals on {market.symbol} are in {market.quote}, not “{unit}”.")
        if self.amount and self.total:
            raise NotUnderstood("Give a size or a total, not both.")
        if self.total:
            return Amount(total=quote_amount(self.total, market))
        return amount_of(self.amount, market) if self.amount else None

    def limit_price(self, market: Market) -> Decimal | None:
        return None if self.price is None or self.price.lower() == AT_MARKET else quote_amount(self.price, market)

    @property
    def lasting(self) -> TimeInForce:
        return TimeInForce(self.time_in_force or TimeInForce.GTC)


def read_order(words: Words) -> OrderWords:
    words.left = [part for word in words.left for part in (re.split("(@)", word) if "@" in word else [word]) if part]
    words.left = ["at" if word == "@" else word for word in words.left]
    time_in_force = words.flag(*TimeInForce)
    (price, price_unit), (total, total_unit) = _with_unit(words, "at"), _with_unit(words, "for")
    amount, pair = amount_and_pair(words)
    words.end()
    return OrderWords(amount, pair, total, price, time_in_force, tuple(filter(None, (price_unit, total_unit))))


def _with_unit(words: Words, keyword: str) -> tuple[str | None, str | None]:
    """The number after the keyword, and any coin straight after that. A coin anywhere else is not a unit."""
    index = max((index for index, word in enumerate(words.left[:-1]) if is_keyword(word, keyword)), default=None)
    number, following = words.after(keyword), words.left[index : index + 1] if index else []
    has_unit = following and following[0].isalpha() and not is_keyword(following[0], "at", "for")
    has_pair = index and not all(map(_is_amount, words.left[:index]))
    return number, words.left.pop(index) if index and has_unit and has_pair else None


def amount_and_pair(words: Words) -> tuple[str | None, str | None]:
    """Reads the size and the pair, which may come in either order. Either may be missing."""
    amount = _take_amount(words)
    pair = words.symbol()
    return amount or _take_amount(words), pair


def amount_of(typed: str, market: Market) -> Amount:
    """`$500` is money to spend, never 500 coins."""
    typed = _SHARES.get(typed.lower(), typed)
    if typed.endswith("%"):
        if (percent := parse_percent(typed)) > 100:
            raise Refusal("You cannot trade more than 100% of what is free.")
        return Amount(share=percent / 100)
    return Amount(total=quote_amount(typed, market)) if "$" in typed else Amount(size=parse_amount(typed))


def quote_amount(typed: str, market: Market) -> Decimal:
    if "$" in typed and market.quote not in DOLLARS:
        raise Refusal(f"{market.symbol} is priced in {market.quote}, not dollars. Leave out the $.")
    return parse_amount(typed.removesuffix("$"))


def _is_amount(word: str) -> bool:
    return bool(_LOOKS_LIKE_AMOUNT.fullmatch(word)) and not isinstance(word, Coin)


def _take_amount(words: Words) -> str | None:
    if not (words and _is_amount(words.left[0])):
        return None
    amount = words.left.pop(0)
    return f"{amount}%" if words.left[:1] == ["%"] and words.next() else amount
