"""The exchanges that Teller knows, and how to connect to one. A new adapter needs one entry in `_LISTINGS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from ipaddress import ip_address
from typing import Any

import httpx

from exchanges.base import Exchange
from exchanges.chainup.adapter import ChainUp
from exchanges.chainup.wire import UniDaxOptions, UpexOptions
from exchanges.common.adapter import Link
from exchanges.common.options import Options, ScaledRates
from exchanges.hibt.adapter import Hibt
from exchanges.hibt.wire import HibtOptions
from exchanges.http.host import Hosts
from exchanges.model import Credentials
from exchanges.ubiex.adapter import Ubiex
from exchanges.ubitex.adapter import UbitEx
from exchanges.ubitex.wire import UbitExOptions

_PORTS = range(1, 2**16)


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

    @property
    def caution(self) -> str | None:
        if self.last_seen is None:
            return None
        return (
            f"{self.title} was last seen operating in {self.last_seen}, and a lapsed domain can change hands. "
            "Make sure that this address is still the exchange's before you give it a key."
        )

    def check_options(self, options: Mapping[str, str]) -> None:
        self.options.parse(options)


_LISTINGS = (
    Listing("ubitex", "UbitEx", "https://api.ubxai.vip", UbitEx, UbitExOptions, 2025),
    Listing("ubiex", "UBIEX", "https://api.fibtc.com", Ubiex, ScaledRates, 2021, "Fund password"),
    Listing("hibt", "Hibt", "https://api.hibt0.com/user-open-api", Hibt, HibtOptions),
    Listing("upex", "Upex", "https://apiv3.upex.io/exchange-open-api", ChainUp, UpexOptions, 2020),
    Listing("unidax", "UniDax", "https://api.unidax.com", ChainUp, UniDaxOptions, 2019),
)


def names() -> list[str]:
    return [entry.name for entry in _LISTINGS]


def listing(name: str) -> Listing:
    wanted = name.strip().lower()
    for entry in _LISTINGS:
        if entry.name == wanted:
            return entry
    hint = "".join(f" Did you mean {nearest}?" for nearest in get_close_matches(wanted, names(), n=1))
    raise ValueError(f"There is no exchange named {name!r}.{hint} The exchanges are: {', '.join(names())}.")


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
    entry, url = listing(connection.exchange), check_url(connection.url)
    link = Link(entry.title, hosts.get(url), url, connection.credentials, background)
    return entry.adapter(link, entry.options.parse(connection.options))


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
