"""Sorts ccxt's errors by what the caller may conclude."""

import re

import ccxt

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
)
from exchanges.model import Credentials

_UNCLEAR = (OutcomeUnknown, "The exchange gave no clear answer.")
_TOO_FAST = (RateLimited, "The exchange is getting too many requests. Try again shortly.")
# The first that fits counts, so each comes before the classes that it inherits from.
_MEANINGS: tuple[tuple[type[Exception], tuple[type[ExchangeError], str]], ...] = (
    (ccxt.DuplicateOrderId, _UNCLEAR),
    (ccxt.InvalidNonce, (ClockRejected, "The exchange refused the request's time. Is the key in use elsewhere?")),
    (ccxt.RateLimitExceeded, _TOO_FAST),
    (ccxt.DDoSProtection, _TOO_FAST),
    (ccxt.PermissionDenied, (NotPermitted, "The key may not do that. Check its permissions at the exchange.")),
    (ccxt.AccountSuspended, (NotPermitted, "The exchange has suspended the account. See its own site.")),
    (ccxt.AuthenticationError, (KeyRejected, "The exchange refused the key. Check it, and its IP addresses.")),
    (ccxt.InsufficientFunds, (InsufficientFunds, "The account does not have enough. See /balance.")),
    (ccxt.OrderNotFound, (NotFound, "The exchange has no such open order. See /orders.")),
    (ccxt.BadSymbol, (NotFound, "The exchange has no such pair or coin. See /markets.")),
    (ccxt.InvalidOrder, (InvalidRequest, "The exchange refused the order.")),
    (ccxt.InvalidAddress, (InvalidRequest, "The exchange refused the address.")),
    (ccxt.BadRequest, (InvalidRequest, "The exchange refused the request.")),
    (ccxt.OperationRejected, (NotPermitted, "The exchange will not do that now.")),
)
# ccxt files some of these under invalid orders, such as Bybit's "Order creation timeout".
_NOT_A_NO = re.compile(r"time[ -]?out|timed out|duplicat|internal|system (error|busy)", re.IGNORECASE)
_LONGEST_QUOTE = 200


def what_the_exchange_said(error: Exception, credentials: Credentials) -> ExchangeError:
    kind, sentence = next((meaning for theirs, meaning in _MEANINGS if isinstance(error, theirs)), _UNCLEAR)
    kind, sentence = _UNCLEAR if _NOT_A_NO.search(str(error)) else (kind, sentence)
    return kind(f"{sentence} It said: {_quote(error, credentials)}")


def stopped_by_ccxt(error: Exception, credentials: Credentials) -> ExchangeError:
    """For an error that came before any request."""
    reason = _quote(error, credentials) if isinstance(error, ccxt.BaseError) else type(error).__name__
    if isinstance(error, ccxt.BadSymbol):
        return NotFound(f"The exchange has no such pair or coin: {reason}")
    return NotSent(f"ccxt cannot make that request: {reason}")


def _quote(error: Exception, credentials: Credentials) -> str:
    text = re.sub(r"\w+://\S+", "", credentials.scrub(str(error)))
    _exchange_id, _, words = text.partition(" ")
    said = re.search(r'"(?:msg|message|retMsg|sMsg|error)": ?\[?"([^"]+)', words)
    return " ".join(re.sub(r"[\w%+/=-]{40,}", "…", said[1] if said else words).split())[:_LONGEST_QUOTE]
