"""The exchanges that Teller knows, and how to connect to one. A new adapter needs one entry in `_LISTINGS`."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

import httpx

from exchanges import ccxt
from exchanges.base import Exchange
from exchanges.chainup.adapter import ChainUp
from exchanges.chainup.wire import GUESSES, ChainUpOptions, UniDaxOptions, UpexOptions
from exchanges.common.adapter import Link
from exchanges.common.options import Options, ScaledRates
from exchanges.errors import NotSent
from exchanges.hibt.adapter import Hibt
from exchanges.hibt.wire import HibtOptions
from exchanges.http.host import Hosts
from exchanges.model import Credentials
from exchanges.ubiex.adapter import Ubiex
from exchanges.ubitex.adapter import UbitEx
from exchanges.ubitex.wire import UbitExOptions

_PORTS = range(1, 2**16)
_ACRONYM = 3


@dataclass(frozen=True)
class Connection:
    exchange: str
    url: str
    options: Mapping[str, str]
    credentials: Credentials


@dataclass(frozen=True)
class Listing:
    name: str
    title: str
    default_url: str | None
    adapter: Callable[[Link, Any], Exchange]  # Takes an instance of `options`.
    options: type[Options]
    last_seen: int | None = None  # The year, for an exchange that has not been seen operating lately.
    password_label: str | None = None
    needs_password: bool = False  # For every call.
    guesses: Sequence[Mapping[str, str]] = ({},)  # Options to try in turn, when an account is added.

    @property
    def caution(self) -> str | None:
        if self.last_seen is None:
            return None
        return (
            f"{self.title} was last seen operating in {self.last_seen}, and a lapsed domain can change hands. "
            "Make sure that this address is still the exchange's before you give it a key."
        )


_LISTINGS = (
    Listing("ubitex", "UbitEx", "https://api.ubxai.vip", UbitEx, UbitExOptions, 2025),
    Listing("ubiex", "UBIEX", "https://api.fibtc.com", Ubiex, ScaledRates, 2021, "Fund password"),
    Listing("hibt", "Hibt", "https://api.hibt0.com/user-open-api", Hibt, HibtOptions),
    Listing("upex", "Upex", "https://apiv3.upex.io/exchange-open-api", ChainUp, UpexOptions, 2020),
    Listing("unidax", "UniDax", "https://api.unidax.com", ChainUp, UniDaxOptions, 2019),
    Listing("chainup", "ChainUp", None, ChainUp, ChainUpOptions, guesses=GUESSES),
)


def names() -> list[str]:
    return [entry.name for entry in _LISTINGS]


def listing(name: str) -> Listing:
    """It does not load ccxt, so a `ccxt:ID` is known only by its id until it is examined."""
    wanted = name.strip().lower()
    if re.fullmatch(rf"{ccxt.PREFIX}[a-z0-9]{{1,30}}", wanted):
        exchange_id = wanted.removeprefix(ccxt.PREFIX)
        title = exchange_id.upper() if len(exchange_id) <= _ACRONYM else exchange_id.title()
        return Listing(wanted, title, wanted, partial(ccxt.open_adapter, exchange_id), ccxt.CcxtOptions)
    for entry in _LISTINGS:
        if entry.name == wanted:
            return entry
    hint = "".join(f" Did you mean {nearest}?" for nearest in get_close_matches(wanted, names(), n=1))
    raise ValueError(
        f"There is no exchange named {name!r}.{hint} The exchanges are: {', '.join(names())}, and ccxt:ID."
    )


@dataclass(frozen=True)
class Candidate:
    """An exchange that an account is about to be connected to."""

    listing: Listing
    url: str
    host: str  # Where the key would go.


def examine(name: str, url: str | None, options: Mapping[str, str]) -> Candidate:
    """Checks what a person chose, without I/O. Raises `ValueError`."""
    if name.strip().lower().rstrip(":") == "ccxt":
        raise ValueError(f"Name the exchange as ccxt:ID. The ids are: {', '.join(_ccxt_ids())}.")
    entry = listing(name)
    parsed = entry.options.parse({**entry.guesses[0], **options})
    if (address := _checked(url) if url else entry.default_url) is None:
        raise ValueError(f"{entry.name} needs --url, the exchange's API address.")
    if not isinstance(parsed, ccxt.CcxtOptions):
        return Candidate(entry, address, urlsplit(address).netloc)

    exchange_id, ids = entry.name.removeprefix(ccxt.PREFIX), _ccxt_ids()
    if exchange_id not in ids:
        hint = "".join(f" Did you mean ccxt:{nearest}?" for nearest in get_close_matches(exchange_id, ids, n=1))
        raise ValueError(f"ccxt has no exchange {exchange_id}.{hint} Its ids are: {', '.join(ids)}.")
    from exchanges.ccxt.library import about

    # Accounts at one address share its markets and prices, so the test network needs an address of its own.
    address = f"{address}:testnet" if parsed.testnet and address == entry.name else address
    try:
        found = about(exchange_id, address, testnet=parsed.testnet)
    except NotSent as error:
        raise ValueError(str(error)) from None
    label = "Passphrase" if found.needs_password else None
    return Candidate(replace(entry, password_label=label, needs_password=found.needs_password), address, found.host)


def _ccxt_ids() -> list[str]:
    try:
        ccxt.require_ccxt()
    except NotSent as error:
        raise ValueError(str(error)) from None
    from exchanges.ccxt.library import exchange_ids

    return exchange_ids()


def _checked(url: str) -> str:
    return url if re.fullmatch(rf"{ccxt.PREFIX}[a-z0-9]+(:testnet)?", url) else check_url(url)


def check_url(url: str) -> str:
    """The address in one spelling, with no final slash. Errors do not repeat it, since it could hold a password."""
    text = url.strip()
    try:
        parsed = httpx.URL(text)
        is_address = bool(parsed.host) and "%" not in parsed.host and (parsed.port is None or parsed.port in _PORTS)
    except (httpx.InvalidURL, ValueError):
        is_address = False
    if not is_address or parsed.scheme not in ("https", "http"):
        raise ValueError("The exchange's address should be a URL such as https://api.example.com.")
    if any(mark in text for mark in "@?#"):
        raise ValueError("The exchange's address cannot have a user name, a password, a query or a fragment.")
    if parsed.scheme == "http" and not _is_loopback(parsed.host):
        raise ValueError("The exchange's address must use https. Plain http is for loopback only.")
    return str(parsed.copy_with(scheme=parsed.scheme)).rstrip("/")


def connect(hosts: Hosts, connection: Connection, *, background: bool = False) -> Exchange:
    """Does no I/O. A background adapter's calls give way to the others'."""
    entry, url = listing(connection.exchange), _checked(connection.url)
    link = Link(entry.title, hosts.get(url), url, connection.credentials, background)
    return entry.adapter(link, entry.options.parse(connection.options))


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
