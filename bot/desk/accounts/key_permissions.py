"""What an account's API key may do, and what Teller cannot do on its exchange, in plain sentences."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from bot.desk.text.message import counted, listed
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError, Unsupported
from exchanges.model import KeyInfo

EXPIRY_NOTICE = timedelta(days=7)
_MOST_ADDRESSES = 30


@dataclass(frozen=True, slots=True)
class KeyReport:
    facts: tuple[str, ...]
    warnings: tuple[str, ...]
    limits: tuple[str, ...]  # What Teller cannot do on the exchange, whatever the key.
    user_id: str | None = None
    error: ExchangeError | None = None  # Why the key could not be asked about. The facts or the warnings say so too.


async def report(exchange: Exchange, now: datetime, *, with_addresses: bool = True) -> KeyReport:
    """Never raises for an exchange's error. Without `with_addresses`, IP addresses are counted but not named."""
    limits = limits_of(exchange)
    try:
        key = await exchange.key_info()
    except Unsupported as error:
        fact = (
            f"Teller cannot ask {exchange.title} what the key may do, which IP addresses it is bound to or when it "
            "expires. Check those on the exchange's site."
        )
        return KeyReport((fact,), (), limits, error=error)
    except ExchangeError as error:
        return KeyReport((), (f"Teller could not read what the key may do. {error}",), limits, error=error)
    facts = (*_permissions(key), _binding(key, with_addresses), expiry(key, now))
    return KeyReport(facts, _warnings(key, now), limits, key.user_id)


def expiry(key: KeyInfo, now: datetime) -> str:
    if key.expires_at is None:
        return {
            True: "The key expires, but the exchange does not say when.",
            False: "The key does not expire.",
            None: "The exchange does not say whether the key expires.",
        }[key.expires]
    end = key.expires_at.astimezone(UTC)
    date = f"{end.day} {end:%b %Y}"
    if end <= now:
        return f"The key expired on {date}."
    if end - now < timedelta(days=1):
        return f"The key expires on {date} at {end:%H:%M} UTC, in less than a day."
    return f"The key expires on {date}, in {counted(round((end - now) / timedelta(days=1)), 'day')}."


def limits_of(exchange: Exchange) -> tuple[str, ...]:
    abilities = {
        "withdraw": Can.WITHDRAW,
        "move funds between wallets": Can.TRANSFER,
        "list past orders": Can.PAST_ORDERS,
        "list fills": Can.FILLS,
    }
    lacking = [what for what, capability in abilities.items() if not exchange.can(capability)]
    limits = [f"On {exchange.title}, Teller cannot {_series(lacking, 'or')}."] if lacking else []
    if not exchange.can(Can.FUNDING_RECORDS):
        limits.append(
            f"Teller cannot see deposits or withdrawals on {exchange.title}. That weakens the alarm, "
            "which can notice a withdrawal there only as a fall in the balance."
        )
    return (*limits, *exchange.caveats)


def _permissions(key: KeyInfo) -> list[str]:
    rights = {"read": True, "trade": key.can_trade, "transfer": key.can_transfer, "withdraw": key.can_withdraw}
    sentences = (
        (True, "The key can {}.", "and"),
        (False, "It cannot {}.", "or"),
        (None, "The exchange does not say whether it can {}.", "or"),
    )
    return [
        sentence.format(_series(names, conjunction))
        for answer, sentence, conjunction in sentences
        if (names := [name for name, is_given in rights.items() if is_given is answer])
    ]


def _binding(key: KeyInfo, with_addresses: bool) -> str:
    if key.ip_addresses and key.is_ip_bound is not False:
        bound = f"The key is bound to {counted(len(key.ip_addresses), 'IP address', 'IP addresses')}"
        return f"{bound}: {listed(key.ip_addresses, _MOST_ADDRESSES)}." if with_addresses else f"{bound}."
    return {
        True: "The key is bound to IP addresses, but the exchange does not say which.",
        False: "The key is not bound to any IP address.",
        None: "The exchange does not say whether the key is bound to IP addresses.",
    }[key.is_ip_bound]


def _warnings(key: KeyInfo, now: datetime) -> tuple[str, ...]:
    warnings = []
    if key.can_withdraw and key.is_ip_bound is False:
        warnings.append(
            "The key can withdraw from any IP address, so whoever steals it can take the funds. "
            "On the exchange's site, bind it to this server's IP address or turn its withdrawals off."
        )
    if key.can_trade is False:
        warnings.append(
            "The key cannot trade, so orders will be refused. To place them, allow spot trading on the exchange's site."
        )
    if key.expires_at and key.expires_at - now <= EXPIRY_NOTICE:
        state = "has expired" if key.expires_at <= now else "expires within a week"
        warnings.append(f"The key {state}. Make a new one, and have the operator run: teller account rekey")
    return tuple(warnings)


def _series(words: Sequence[str], conjunction: str) -> str:
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else words[0]
