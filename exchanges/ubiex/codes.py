"""What UBIEX's error codes mean."""

from functools import partial

from exchanges.common import error_codes
from exchanges.common.error_codes import Meaning
from exchanges.errors import InvalidRequest, NotFound, RateLimited

_LOCK_SECONDS = 600

_LOCKED = Meaning(
    partial(RateLimited, retry_after=_LOCK_SECONDS),
    "The exchange got too many requests, and locks an account for ten minutes after that. Wait, or use its site.",
)
_NO_SUCH_KIND = Meaning(InvalidRequest, "This pair does not take that kind of order. Place a plain limit order.")

CODES = {
    "101": _NO_SUCH_KIND,
    "102": error_codes.MALFORMED,
    "103": error_codes.NO_FUNDS,
    "104": error_codes.SERVER_FAULT,
    "105": error_codes.TOO_SMALL,
    "106": _LOCKED,
    "107": error_codes.MARKET_CLOSED,
    "108": Meaning(InvalidRequest, "The exchange does not accept the trigger price. Place a plain limit order."),
    "109": _NO_SUCH_KIND,
    "110": _NO_SUCH_KIND,
    "111": error_codes.PRICE_TOO_FAR,
    "121": error_codes.NO_ORDER,
    "122": Meaning(NotFound, "The order has already filled or been cancelled. See /orders."),
    "123": error_codes.SERVER_FAULT,
    "124": _LOCKED,
    "307": error_codes.BAD_KEY,
    "308": error_codes.BAD_SIGNATURE,
    "400": error_codes.MALFORMED,
    "404": error_codes.UNEXPLAINED,
}
