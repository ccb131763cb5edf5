"""Where the coin stands in each command, so that a ticker such as ON, POST or 4 is not taken for a keyword or amount.

A word is tried as the coin by putting □ before it, and seeing whether the arguments then have one of the command's
forms. Arguments that have none are left to the handler, which takes its keywords wherever it finds them.
"""

import re
from collections.abc import Collection, Sequence

from bot.chat.parsing.words import Coin
from exchanges.networks import is_known

_MOST_WORDS = 24
_TAKE_A_PAIR = frozenset(
    {"buy", "sell", "ladder", "alert", "price", "chart", "depth", "trades", "markets"}
    | {"orders", "cancel", "history", "fills"}
)

# In these patterns every word is in lower case, and has a space after it.
_COIN = r"□\S+ "
_NUMBER = r"[-+−$]*[\d.,]\S* "
_SIZE = r"(all|max|half|\$?(?=[0.,]*[1-9])[\d.,'’_]+(e[-+]?\d+)?[km]?( ?%|\$)?) "
_SIDE = r"(buy|sell) "
_SIZED_COIN = rf"({_SIZE}{_COIN}|□(?!(at|for|from|to|in) )\S+ {_SIZE})"
_UNSIZED_COIN = rf"□(?!{_SIZE})\S+ "
_TRIGGER = rf"(stop|target|trail) ({_NUMBER}.*)?"
_TERMS = rf"((at|for|@) .*|(at)?@\S+ .*|{_TRIGGER}|(gtc|ioc|fok|post) ((at|for|@).*|{_TRIGGER})?)?"
_RUNGS = rf"((from|to|in) {_NUMBER}.*)?"
_CONDITION = rf"(repeat )?((above|over|below|under|moves?|[<>]=?) ({_NUMBER}.*)?)?"

_ORDER = (_SIZED_COIN + _TERMS, _UNSIZED_COIN + _TERMS, rf"{_COIN}for {_NUMBER}.*")
_FORMS = {
    "buy": _ORDER,
    "sell": _ORDER,
    "ladder": (
        rf"({_SIDE}|(?!.*□{_SIDE}))({_SIZED_COIN}|{_UNSIZED_COIN}){_RUNGS}",
        rf"{_SIZE}{_SIDE}{_COIN}{_RUNGS}",
    ),
    "alert": (
        rf"(repeat )?balance {_COIN}{_CONDITION}",
        rf"(?!□(balance|repeat) (balance )?$)(repeat )?{_COIN}(balance )?{_CONDITION}",
        rf"(?!□(balance|repeat) ){_COIN}{_NUMBER}(repeat )?",
    ),
    "balance": (rf"{_COIN}in \S+ ",),
    "chart": (rf"{_COIN}\d+[a-z]+ ",),
    "deposit": (rf"{_COIN}(?P<network>.+)",),
    "transfer": (rf"{_SIZE}{_COIN}((from|to) \S+ ){{0,2}}",),
    "withdraw": (rf"{_SIZE}{_COIN}(internal )?(to \S+ .*)?",),
    "address": (rf"add \S+ {_COIN}(?P<network>\S+ ).*", rf"add \S+ {_COIN}\S+ \S{{12,}} .*"),
}


def coin_places(command: str, words: Sequence[str]) -> list[int]:
    """Which of the words can be the coin. The one that the command's usual order gives comes first."""
    if len(words) > _MOST_WORDS:
        return []
    before_slash = [index for index, word in enumerate(words[1:]) if word[0] == "/" or word == "-"]
    if before_slash and command in _TAKE_A_PAIR:
        return before_slash[:1]
    places = (
        index
        for form in _FORMS.get(command, ())
        for index in reversed(range(len(words)))
        if words[index][0] not in "%@" and _fits(form, words, index)
    )
    return list(dict.fromkeys(places))


def with_coin_marked(command: str, words: Sequence[str]) -> list[str]:
    place = coin_places(command, words)[:1]
    return [Coin(word) if index in place else word for index, word in enumerate(words)]


def with_coin_added(command: str, words: Sequence[str], coin: str) -> list[str]:
    """Adds the coin to arguments that lack it: where it can be read only as the coin, or else at the end."""
    for index in reversed(range(len(words) + 1)):
        if index in coin_places(command, added := [*words[:index], coin, *words[index:]]):
            return added
    return [*words, coin]


def account_place(command: str, words: Sequence[str], names: Collection[str]) -> int | None:
    """Finds the `on` that names the account. It is the coin ON only in the coin's place, with no account after it."""
    places = [index for index, word in enumerate(words[:-1]) if word.lower() == "on"]
    if not places:
        return None
    first, last = places[0], places[-1]
    if words[last + 1].lower() in names:
        return last
    if first + 1 < last and last - 2 in coin_places(command, [*words[:first], *words[first + 2 :]]):
        return first
    return None if last in coin_places(command, words) else last


def _fits(form: str, words: Sequence[str], place: int) -> bool:
    typed = ("".join(word.lower().replace("□", "?").split()) for word in words)
    match = re.fullmatch(form, "".join(f"{'□' * (index == place)}{word} " for index, word in enumerate(typed)))
    return match is not None and ("network" not in match.groupdict() or is_known(match["network"]))
