"""The exchanges that Teller knows, and how to connect to one. A new adapter needs one entry in `_LISTINGS`."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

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
from exchanges.urls import check_url

_LONGEST_ACRONYM = 3
_TESTNET = ":testnet"
MAJORS = ("binance", "okx", "bybit", "coinbase", "kraken", "kucoin", "bitget", "gate", "htx", "mexc")
# Those that are not just the id with a capital letter.
_CCXT_TITLES = {
    "bigone": "BigONE", "binanceus": "Binance.US", "bingx": "BingX", "bitflyer": "bitFlyer", "bitopro": "BitoPro",
    "bittrade": "BitTrade", "blockchaincom": "Blockchain.com", "blofin": "BloFin", "btcmarkets": "BTC Markets",
    "btcturk": "BtcTurk", "btse": "BTSE", "bybiteu": "Bybit EU", "bybitid": "Bybit Indonesia", "cex": "CEX.IO",
    "coinbaseexchange": "Coinbase Exchange", "coinbaseinternational": "Coinbase International", "coinex": "CoinEx",
    "coinsph": "Coins.ph", "coinspot": "CoinSpot", "cryptocom": "Crypto.com", "digifinex": "DigiFinex",
    "fmfwio": "FMFW.io", "gateeu": "Gate EU", "hashkey": "HashKey Global", "hitbtc": "HitBTC", "hollaex": "HollaEx",
    "independentreserve": "Independent Reserve", "kucoin": "KuCoin", "lbank": "LBank", "mercado": "Mercado Bitcoin",
    "mexc": "MEXC", "myokx": "OKX EEA", "ndax": "NDAX", "okxus": "OKX US", "onetrading": "One Trading",
    "revolutx": "Revolut X", "whitebit": "WhiteBIT", "woo": "WOO X",
}  # fmt: skip


@dataclass(frozen=True)
class Connection:
    exchange: str
    url: str
    options: Mapping[str, str]
    credentials: Credentials
    proxy: str | None = field(default=None, repr=False)  # The account's own, which replaces that of the `Hosts`.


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
    """The exchanges whose protocols Teller speaks itself."""
    return [entry.name for entry in _LISTINGS]


def listing(name: str) -> Listing:
    """A bare ccxt id means `ccxt:ID`. This does not load ccxt, so that is known only by its id until it is examined."""
    wanted = name.strip().lower()
    for entry in _LISTINGS:
        if entry.name == wanted:
            return entry
    if re.fullmatch(rf"{ccxt.PREFIX}[a-z0-9]{{1,30}}", wanted) or wanted in _ccxt_ids():
        exchange_id = wanted.removeprefix(ccxt.PREFIX)
        plain = exchange_id.upper() if len(exchange_id) <= _LONGEST_ACRONYM else exchange_id.capitalize()
        title, full_name = _CCXT_TITLES.get(exchange_id, plain), ccxt.PREFIX + exchange_id
        return Listing(full_name, title, full_name, partial(ccxt.open_adapter, exchange_id), ccxt.CcxtOptions)
    raise ValueError(f"There is no exchange named {name!r}.{suggestions(wanted)}")


def suggestions(typed: str) -> str:
    """Sentences for an unknown name, with a space before them. They do not repeat it."""
    hint = _did_you_mean(typed.strip().lower(), [*names(), *_ccxt_ids()])
    return f"{hint} The exchanges are: {', '.join([*MAJORS, *names()])}, and any other id that ccxt knows."


@cache
def _ccxt_ids() -> list[str]:
    """ccxt has a module for each, and importing it would take a second."""
    package = find_spec("ccxt")
    modules = Path(package.origin).with_name("async_support").glob("[!_]*.py") if package and package.origin else ()
    return sorted(module.stem for module in modules)


@dataclass(frozen=True)
class Candidate:
    """An exchange that an account is about to be connected to."""

    listing: Listing
    url: str
    host: str  # Where the key would go.


def examine(name: str, url: str | None, options: Mapping[str, str]) -> Candidate:
    """Checks what a person chose, without I/O. Raises `ValueError`."""
    try:
        return _examine(name, url, options)
    except NotSent as error:  # ccxt cannot serve this exchange.
        raise ValueError(str(error)) from None


def _examine(name: str, url: str | None, options: Mapping[str, str]) -> Candidate:
    if name.strip().lower().rstrip(":") == "ccxt":
        raise ValueError(f"Name the exchange by its id in ccxt. The ids are: {', '.join(ccxt.exchange_ids())}.")
    entry = listing(name)
    parsed = entry.options.parse({**entry.guesses[0], **options})
    if isinstance(parsed, ccxt.CcxtOptions):
        return _examine_ccxt(entry, url, parsed)
    if (address := check_url(url) if url else entry.default_url) is None:
        raise ValueError(f"{entry.name} needs --url, the exchange's API address.")
    return Candidate(entry, address, urlsplit(address).netloc)


def _examine_ccxt(entry: Listing, url: str | None, options: ccxt.CcxtOptions) -> Candidate:
    # Accounts at one address share its markets and prices, so the test network needs an address of its own.
    usual = f"{entry.name}{_TESTNET}" if options.testnet else entry.name
    address = check_url(url) if url and url not in (entry.name, usual) else usual
    exchange_id, ids = entry.name.removeprefix(ccxt.PREFIX), ccxt.exchange_ids()
    if exchange_id not in ids:
        hint = _did_you_mean(exchange_id, ids, ccxt.PREFIX)
        raise ValueError(f"ccxt has no exchange {exchange_id}.{hint} Its ids are: {', '.join(ids)}.")
    found = ccxt.about(exchange_id, address, options)
    label = "Passphrase" if found.needs_password else None
    return Candidate(replace(entry, password_label=label, needs_password=found.needs_password), address, found.host)


def connect(hosts: Hosts, connection: Connection, *, background: bool = False) -> Exchange:
    """Does no I/O. A background adapter's calls give way to the others'."""
    entry = listing(connection.exchange)
    is_ccxts_own = entry.name.startswith(ccxt.PREFIX) and connection.url.removesuffix(_TESTNET) == entry.name
    url = connection.url if is_ccxts_own else check_url(connection.url)
    link = Link(entry.title, hosts.get(url, connection.proxy), url, connection.credentials, background)
    return entry.adapter(link, entry.options.parse(connection.options))


def _did_you_mean(typed: str, known: Sequence[str], prefix: str = "") -> str:
    return "".join(f" Did you mean {prefix}{nearest}?" for nearest in get_close_matches(typed, known, n=1))
