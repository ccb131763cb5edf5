"""Decides what may be concluded from an error that an exchange, or ccxt, reports."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import ccxt

from exchanges.common.error_codes import Meaning
from exchanges.errors import (
    ClockRejected,
    ExchangeError,
    InsufficientFunds,
    InvalidRequest,
    KeyRejected,
    NotFound,
    NotPermitted,
    NotSent,
    OutcomeUnknown,
    RateLimited,
    Refused,
    RegionBlocked,
)
from exchanges.model import Credentials


class Reported(NamedTuple):
    """An error as the exchange's reply has it."""

    code: str
    message: str


@dataclass(frozen=True, slots=True, kw_only=True)
class ErrorRules:
    """What Teller knows of one exchange's errors. ccxt leaves many unsorted, and sorts some wrongly."""

    envelope: str | None = None  # A field of every reply. ccxt reads a reply of the wrong form as an empty one.
    find: Callable[[Any], Reported | None] = lambda reply: None
    meanings: Mapping[str, Meaning] = field(default_factory=dict)  # By code. These override ccxt's reading.
    is_refusal: Callable[[int, str], bool] = lambda status, code: False  # For a code that ccxt has not sorted.


UNCLEAR = Meaning(OutcomeUnknown, "The exchange gave no clear answer.")
REFUSED = Meaning(Refused, "The exchange refused it.")
TOO_FAST = Meaning(RateLimited, "The exchange is getting too many requests. Try again shortly.")
STALE_TIME = Meaning(ClockRejected, "The exchange refused the request's time. Is the key in use elsewhere?")
BAD_KEY = Meaning(KeyRejected, "The exchange refused the key. Check it, its permissions and its IP addresses.")
KEY_LACKS_RIGHT = Meaning(NotPermitted, "The key may not do that. Check its permissions at the exchange.")
NO_FUNDS = Meaning(InsufficientFunds, "The account does not have enough. See /balance.")
NO_ORDER = Meaning(NotFound, "The exchange has no such open order. See /orders.")
NO_MARKET = Meaning(NotFound, "The exchange has no such pair or coin. See /markets.")
BAD_ORDER = Meaning(InvalidRequest, "The exchange refused the order.")
NOT_NOW = Meaning(NotPermitted, "The exchange will not do that now.")
BLOCKED_REGION = Meaning(lambda *_, **__: RegionBlocked(), "")
ONLY_CANCELS = Meaning(NotPermitted, "The exchange takes only cancels on this pair at present. Try later.")
NOT_ALLOW_LISTED = Meaning(
    NotPermitted, "The exchange sends only to addresses on its own allow-list. Add this one on its site, and ask again."
)
TRAVEL_RULE = Meaning(
    NotPermitted,
    "Under the travel rule, the exchange wants details of the recipient that Teller cannot give. Declare or verify "
    "the address on the exchange's own site, and ask again. If it still refuses, make this withdrawal on that site.",
)

# The first that fits counts, so each comes before the classes that it inherits from.
_BY_CLASS: tuple[tuple[type[Exception], Meaning], ...] = (
    (ccxt.DuplicateOrderId, UNCLEAR),
    (ccxt.InvalidNonce, STALE_TIME),
    (ccxt.RateLimitExceeded, TOO_FAST),
    (ccxt.DDoSProtection, TOO_FAST),
    (ccxt.PermissionDenied, KEY_LACKS_RIGHT),
    (ccxt.AccountSuspended, Meaning(NotPermitted, "The exchange has suspended the account. See its own site.")),
    (ccxt.AuthenticationError, BAD_KEY),
    (ccxt.InsufficientFunds, NO_FUNDS),
    (ccxt.OrderNotFound, NO_ORDER),
    (ccxt.BadSymbol, NO_MARKET),
    (ccxt.InvalidOrder, BAD_ORDER),
    (ccxt.InvalidAddress, Meaning(InvalidRequest, "The exchange refused the address.")),
    (ccxt.BadRequest, Meaning(InvalidRequest, "The exchange refused the request.")),
    (ccxt.OperationRejected, NOT_NOW),
)
_REGION = r"restricted (location|jurisdiction|region)|(from|in) your (country|region|jurisdiction)"
# The first match decides, whatever the code. ccxt classes some of the first group as invalid orders.
_BY_WORDS = {
    r"time[ -]?out|timed out|duplicat|internal (\w+ )?error|system (error|busy)|status unknown": UNCLEAR,
    _REGION: BLOCKED_REGION,
    r"travel[ _-]?rule|questionnaire|\bvasp\b|beneficiary": TRAVEL_RULE,
    r"^(?!.*\bip\b)(?=.*address).*((white|allow)[ _-]?list|address ?book)": NOT_ALLOW_LISTED,
    r"cancel[ _-]only": ONLY_CANCELS,
}
_LONGEST_QUOTE = 200
_LONGEST_SEARCHED = 2000


def what_the_exchange_said(
    rules: ErrorRules, status: int, reported: Reported | None, error: Exception | None, credentials: Credentials
) -> ExchangeError:
    """`error` is what ccxt made of the reply, if it saw an error in it."""
    words = reported.message if reported else _words_in(error)
    meaning = (reported and rules.meanings.get(reported.code)) or _by_words(words) or _by_class(error)
    if meaning is None:
        meaning = REFUSED if reported and rules.is_refusal(status, reported.code) else UNCLEAR
    code = credentials.scrub(reported.code)[:_LONGEST_QUOTE] if reported else None
    quote = _quote(words, credentials) or code
    return meaning.error(f"{meaning.sentence} It said: {quote}" if quote else meaning.sentence, code=code)


def unreadable(status: int, text: str) -> ExchangeError:
    """For a reply that is not JSON. Firewalls turn whole countries away with a page of their own."""
    if status == 403 and re.search(_REGION, text[:_LONGEST_SEARCHED], re.IGNORECASE):
        return RegionBlocked()
    return OutcomeUnknown(f"The exchange's answer was not readable (HTTP {status}).")


def stopped_by_ccxt(error: Exception, credentials: Credentials) -> ExchangeError:
    """For an error that came before any request."""
    reason = _quote(_words_in(error), credentials) if isinstance(error, ccxt.BaseError) else type(error).__name__
    if isinstance(error, ccxt.BadSymbol):
        return NotFound(f"The exchange has no such pair or coin: {reason}")
    return NotSent(f"ccxt cannot make that request: {reason}")


def _by_words(words: str) -> Meaning | None:
    text = words[:_LONGEST_SEARCHED]
    return next((meaning for pattern, meaning in _BY_WORDS.items() if re.search(pattern, text, re.IGNORECASE)), None)


def _by_class(error: Exception | None) -> Meaning | None:
    return next((meaning for theirs, meaning in _BY_CLASS if isinstance(error, theirs)), None)


def _words_in(error: Exception | None) -> str:
    _exchange_id, _, words = str(error or "").partition(" ")
    said = re.search(r'"(?:msg|message|retMsg|sMsg|error)": ?\[?"([^"]+)', words)
    return said[1] if said else words


def _quote(words: str, credentials: Credentials) -> str:
    text = re.sub(r"\w+://\S+", "", credentials.scrub(words))
    return " ".join(re.sub(r"[\w%+/=-]{40,}", "…", text).split())[:_LONGEST_QUOTE]
