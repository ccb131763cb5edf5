"""How an exchange call can fail, grouped by what the caller may conclude.

ExchangeError
├── Refused               the exchange clearly said no
│   ├── KeyRejected
│   ├── ClockRejected
│   ├── RateLimited
│   ├── RegionBlocked
│   ├── NotPermitted
│   ├── InsufficientFunds
│   ├── InvalidRequest
│   └── NotFound
├── NotSent               the call never left this machine
│   └── Unsupported
└── OutcomeUnknown        anything else: the exchange may have acted
"""


class ExchangeError(Exception):
    """Its text is for people: what happened and what to do. It never holds a secret or a URL."""

    def __init__(self, message: str, *, code: str | None = None) -> None:
        super().__init__(message)
        self.code = code


class Refused(ExchangeError):
    """The exchange clearly said no, so nothing changed."""


class KeyRejected(Refused):
    """The key is wrong, disabled, expired or used from an address that it is not bound to."""


class ClockRejected(Refused):
    """The request's time is too far from the exchange's."""


class RateLimited(Refused):
    def __init__(self, message: str, *, code: str | None = None, retry_after: float | None = None) -> None:
        super().__init__(message, code=code)
        self.retry_after = retry_after


class RegionBlocked(Refused):
    def __init__(self) -> None:
        super().__init__(
            "The exchange is blocked in the region that this server calls it from. Run Teller from a country that "
            "the exchange serves, or use the exchange's own version for your region."
        )


class NotPermitted(Refused):
    """The key works, but the account, coin or market may not do this."""


class InsufficientFunds(Refused):
    pass


class InvalidRequest(Refused):
    """A size, price, address or other value breaks the exchange's rules."""


class NotFound(Refused):
    """No such order, market or coin."""


class NotSent(ExchangeError):
    """The call never reached the exchange, so nothing changed."""


class Unsupported(NotSent):
    def __init__(self, what: str) -> None:
        super().__init__(f"This exchange's API cannot do that ({what}). Use the exchange's own site.")


class OutcomeUnknown(ExchangeError):
    """No clear answer came. A call that moves money may have gone through, and must not be repeated."""
