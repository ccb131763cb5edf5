"""Turns an exchange's error code into a typed error, and holds the sentences that several protocols need."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple
from urllib.parse import quote, quote_plus

from exchanges.errors import (
    ClockRejected,
    ExchangeError,
    InsufficientFunds,
    InvalidRequest,
    KeyRejected,
    NotFound,
    NotPermitted,
    OutcomeUnknown,
    RateLimited,
    Refused,
)
from exchanges.model import Credentials

_LONGEST_QUOTE = 160
_LONGEST_CODE = 32
_MARKUP_OR_URL = re.compile(r"<[A-Za-z/!?]|://")


class Meaning(NamedTuple):
    error: Callable[..., ExchangeError]
    sentence: str
    quotes: bool = False  # Whether the exchange's own words are shown beside it.


def vague(sentence: str) -> Meaning:
    """For an error code that does not prove that the call had no effect."""
    return Meaning(OutcomeUnknown, f"{sentence} Check the account before trying again.", quotes=True)


REKEY_ADVICE = "The operator can replace it: teller account rekey"
_CHECK_SITE = "Check the account on the exchange's site."

UNDOCUMENTED = vague("The exchange answered with an error that its documents do not explain.")
SERVER_FAULT = vague("The exchange reported a fault of its own.")
BUSY = vague("The exchange is busy or under maintenance.")
UNEXPLAINED = vague("The exchange reported an error without saying whether it acted.")

BAD_KEY = Meaning(KeyRejected, f"The exchange does not know this API key. {REKEY_ADVICE}")
BAD_SIGNATURE = Meaning(
    KeyRejected, f"The exchange rejected the signature, so the key or secret is wrong. {REKEY_ADVICE}"
)
KEY_DISABLED = Meaning(KeyRejected, f"The API key is disabled or has expired. {REKEY_ADVICE}")
WRONG_IP = Meaning(
    KeyRejected, "The key may not be used from this server. Allow its IP address on the exchange's site."
)
NO_ACCOUNT = Meaning(KeyRejected, f"The exchange does not know the account that this key belongs to. {REKEY_ADVICE}")
STALE_TIME = Meaning(ClockRejected, "The request was too old by the exchange's clock. Try again.")
TOO_FAST = Meaning(RateLimited, "The exchange says that it is getting too many requests. Try again shortly.")

KEY_LACKS_RIGHT = Meaning(NotPermitted, "The API key may not do this. Give it the permission on the exchange's site.")
TRADING_BARRED = Meaning(NotPermitted, f"This account may not trade at present. {_CHECK_SITE}")
MARKET_CLOSED = Meaning(NotPermitted, "This pair is not open for trading. Try later, or use another.")

NO_FUNDS = Meaning(InsufficientFunds, "The free balance is too small for that. Check /balance, and try less.")
NO_MARKET = Meaning(NotFound, "The exchange does not list this pair. See /markets.")
NO_COIN = Meaning(NotFound, "The exchange does not know this coin. Check its name.")
NO_ORDER = Meaning(NotFound, "The exchange has no such order, or it is already closed. See /orders.")

MALFORMED = Meaning(InvalidRequest, "The exchange did not accept the request's form. Check what was typed.", True)
ORDER_REJECTED = Meaning(Refused, f"The exchange turned the order down. {_CHECK_SITE}", quotes=True)
TOO_SMALL = Meaning(InvalidRequest, "The order is under the exchange's minimum. Make it larger.")
TOO_LARGE = Meaning(InvalidRequest, "The order is over the exchange's maximum. Make it smaller.")
TOO_PRECISE = Meaning(InvalidRequest, "The price or size is finer than this pair allows. Use a rounder number.")
PRICE_TOO_FAR = Meaning(InvalidRequest, "The price is too far from the market for the exchange. Choose a nearer one.")


def error_for(codes: Mapping[str, Meaning], code: str, said: object, credentials: Credentials) -> ExchangeError:
    meaning = codes.get(code, UNDOCUMENTED)
    words = _fit_to_show(said, credentials) if meaning.quotes else None
    return meaning.error(
        f"{meaning.sentence} The exchange said: “{words}”" if words else meaning.sentence,
        code=code if code in codes else credentials.scrub(code)[:_LONGEST_CODE],
    )


def _fit_to_show(said: object, credentials: Credentials) -> str | None:
    if not isinstance(said, str) or _MARKUP_OR_URL.search(said):
        return None
    # Exchanges echo parameters, raw or as encoded. Cutting comes last, or it could leave half a secret.
    password = credentials.password or ""
    for spelling in (password, quote_plus(password), quote(password, safe="")):
        said = Credentials(credentials.key, credentials.secret, spelling).scrub(said)
    words = "".join(filter(str.isprintable, " ".join(said.split())[: _LONGEST_QUOTE + 1]))
    return words if len(words) <= _LONGEST_QUOTE else f"{words[: _LONGEST_QUOTE - 1]}…"
