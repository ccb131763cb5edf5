"""Reads the words of /buy, /sell and /ladder."""

import re
from dataclasses import dataclass
from decimal import Decimal

from bot.chat.parsing.words import Coin, NotUnderstood, Words, is_keyword
from bot.desk.markets.pairs import DOLLARS
from bot.desk.orders.sizing_and_preview import Amount
from bot.desk.orders.stops.triggers import Triggers
from bot.desk.refusal import Refusal
from bot.desk.text.numbers import parse_amount, parse_percent
from exchanges.model import Market, TimeInForce

AT_MARKET = "market"
_LOOKS_LIKE_AMOUNT = re.compile(
    r"all|max|half|nan|[+-]?inf(inity)?|[-+−$]*[\d.,][\d\s.,'’_]*(e[-+]?\d+)?[km]?[%$]?", re.IGNORECASE
)
_TRIGGERS = ("stop", "target", "trail")
_SIGNS = {"+": 1, "-": -1, "−": -1, "–": -1}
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
    triggers: dict[str, str]  # By keyword.

    def sized(self, market: Market) -> Amount | None:
        for unit in self.units:
            if unit.upper() != market.quote:
                raise NotUnderstood(f"Prices and totals on {market.symbol} are in {market.quote}, not “{unit}”.")
        if self.amount and self.total:
            raise NotUnderstood("Give a size or a total, not both.")
        if self.total:
            return Amount(total=quote_amount(self.total, market))
        return amount_of(self.amount, market) if self.amount else None

    @property
    def has_limit(self) -> bool:
        return self.price is not None and self.price.lower() != AT_MARKET

    def limit_price(self, market: Market, last: Decimal) -> Decimal | None:
        """A percentage is measured from the stop, if there is one."""
        stop = self.triggered_by(market, last).stop
        return price_of(self.price, market, stop or last) if self.price and self.has_limit else None

    def triggered_by(self, market: Market, last: Decimal) -> Triggers:
        stop, target, trail = map(self.triggers.get, _TRIGGERS)
        if trail and not trail.endswith("%"):
            raise NotUnderstood("A trail is a percentage, as in: trail 3%")
        if self.triggers and self.lasting is not TimeInForce.GTC:
            raise Refusal(f"An order with a stop, target or trail cannot be {self.lasting}.")
        return Triggers(
            stop=price_of(stop, market, last) if stop else None,
            target=price_of(target, market, last) if target else None,
            trail=parse_percent(trail) / 100 if trail else None,
        )

    @property
    def terms(self) -> list[str | None]:
        """All but the size and the pair, to be typed again."""
        given = self.triggers | ({"at": self.price} if self.price else {})
        return [*(word for pair in given.items() for word in pair), self.time_in_force]

    @property
    def lasting(self) -> TimeInForce:
        return TimeInForce(self.time_in_force or TimeInForce.GTC)


def read_order(words: Words) -> OrderWords:
    words.left = [part for word in words.left for part in (re.split("(@)", word) if "@" in word else [word]) if part]
    words.left = ["at" if word == "@" else word for word in words.left]
    time_in_force = words.flag(*TimeInForce)
    triggers = {keyword: _with_unit(words, keyword) for keyword in _TRIGGERS}
    (price, price_unit), (total, total_unit) = _with_unit(words, "at"), _with_unit(words, "for")
    amount, pair = amount_and_pair(words)
    if bare := words.flag(*_TRIGGERS):
        raise NotUnderstood(f"Give one {bare}, with its {'percentage' if bare == 'trail' else 'price'} after it.")
    words.end()
    units = tuple(filter(None, (price_unit, total_unit, *(unit for _, unit in triggers.values()))))
    given = {keyword: number for keyword, (number, _) in triggers.items() if number}
    return OrderWords(amount, pair, total, price, time_in_force, units, given)


def _with_unit(words: Words, keyword: str) -> tuple[str | None, str | None]:
    """The number after the keyword, and any coin straight after that. A coin anywhere else is not a unit."""
    index = max((index for index, word in enumerate(words.left[:-1]) if is_keyword(word, keyword)), default=None)
    number, following = words.after(keyword), words.left[index : index + 1] if index else []
    has_unit = following and following[0].isalpha() and not is_keyword(following[0], "at", "for", *_TRIGGERS)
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


def price_of(typed: str, market: Market, start: Decimal) -> Decimal:
    """A price, or one such as -2% that is measured from `start`."""
    if not typed.endswith("%"):
        return quote_amount(typed, market)
    if typed[0] not in _SIGNS:
        raise NotUnderstood("Say which way, as in -2% for below the price or +2% for above it.")
    if (price := start * (1 + _SIGNS[typed[0]] * parse_percent(typed[1:]) / 100)) <= 0:
        raise Refusal("A price cannot be 100% or more below the market.")
    return price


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
