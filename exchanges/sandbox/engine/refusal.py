"""Why the exchange says no. Each protocol has its own code for these."""

from enum import StrEnum


class Reason(StrEnum):
    MALFORMED = "Invalid parameter"
    UNKNOWN_KEY = "The API key does not exist"
    DISABLED_KEY = "The API key is disabled"
    BAD_SIGNATURE = "Wrong signature"
    STALE_TIME = "The request time has expired"
    WRONG_PASSWORD = "Wrong fund password"  # noqa: S105
    TOO_FAST = "Too many requests"
    FORBIDDEN = "Not allowed at present"
    BUSY = "System busy"

    UNKNOWN_MARKET = "No such market"
    UNKNOWN_ORDER = "No such order"
    CLOSED_ORDER = "The order is already closed"
    NO_FUNDS = "Insufficient balance"
    TOO_PRECISE = "Too many decimal places"
    TOO_SMALL = "The amount is below the minimum"
    TOO_LARGE = "The amount is above the maximum"
    TOO_CHEAP = "The order's value is below the minimum"
    BUY_TOO_HIGH = "The price is too far above the market"
    SELL_TOO_LOW = "The price is too far below the market"

    UNKNOWN_COIN = "No such coin"
    UNKNOWN_CHAIN = "The coin is not on that chain"
    UNCERTIFIED = "The address is not certified"
    NO_MEMO = "A memo is required"
    SAME_WALLET = "The two wallets are the same"
    DUPLICATE = "Duplicate request"


class Refusal(Exception):
    """Nothing was changed. `code` overrides the protocol's usual code for the reason."""

    def __init__(self, reason: Reason, detail: str | None = None, *, code: str | None = None) -> None:
        super().__init__(f"{reason}: {detail}" if detail else str(reason))
        self.reason = reason
        self.code = code
