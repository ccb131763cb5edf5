"""ccxt's classes, with their own HTTP taken out.

ccxt's retries, and aiohttp's beneath them, could send an order twice; its errors and logs hold signed URLs; and it has
no limit on a reply's size. So every request that it makes comes to the `CallTracker` of the task that is calling it.
"""

import asyncio
import re
from functools import cache
from typing import Any

import ccxt.async_support
import ccxt.pro

from exchanges.ccxt import PREFIX, About, Library
from exchanges.ccxt.call_tracker import CURRENT_CALL
from exchanges.common.wire import to_milliseconds
from exchanges.errors import NotSent
from exchanges.model import SPOT, Credentials

_FOR_SPOT_ONLY = {
    "defaultType": "spot",
    "fetchMargins": False,
    "withdrawTagRequiredCurrencies": [],  # Teller has asked, and a private wallet needs no memo.
    "maxRetriesOnFailure": 0,
}
_CREDENTIALS = {"apiKey", "secret", "password"}


class _OverOurTransport:
    """A mixin that overrides ccxt's class, so it must come first among the bases."""

    counts_calls = False  # Each call's nonce must be higher than the last one that the exchange saw.
    timeout_on_exit = 0  # ccxt otherwise sleeps as it closes.

    async def fetch2(
        self, path: str, api: Any = "public", method: str = "GET", params: Any = None, config: Any = None
    ) -> Any:
        return await CURRENT_CALL.get().request(self, path, api, method, params or {}, config or {})

    async def fetch(self, *_: object, **__: object) -> Any:
        raise NotSent("ccxt wanted to make a request that Teller cannot check.")

    def watch(self, url: str, *arguments: Any, **keywords: Any) -> Any:
        """ccxt makes futures that nobody may await. When a stream drops, asyncio would log each as an error."""
        for future in self.client(url).futures.values():  # type: ignore[attr-defined]
            future.remove_done_callback(_mark_as_seen)  # So that they do not pile up on one that lasts.
            future.add_done_callback(_mark_as_seen)
        return super().watch(url, *arguments, **keywords)  # type: ignore[misc]

    def milliseconds(self) -> int:
        call = CURRENT_CALL.get(None)
        return to_milliseconds(call.now()) if call else int(ccxt.Exchange.milliseconds())

    def seconds(self) -> int:
        return self.milliseconds() // 1000

    def incrementing_nonce(self) -> Any:
        self.counts_calls = True
        return super().incrementing_nonce()  # type: ignore[misc]


def exchange_ids() -> list[str]:
    return list(ccxt.async_support.exchanges)


def open_library(exchange_id: str, url: str, credentials: Credentials | None, *, testnet: bool) -> Library:
    """`url` replaces the origin of every address, unless it is the exchange's name."""
    config: dict[str, object] = {"options": _FOR_SPOT_ONLY}
    if credentials:
        config |= {"apiKey": credentials.key, "secret": credentials.secret, "password": credentials.password}
    library = _class_for(exchange_id)(config)
    library.number = str  # So that no amount is ever a float.
    library.turnstile = asyncio.Lock()  # Where it counts calls, they go through this one at a time.
    listing = library.options.get("fetchMarkets")
    if isinstance(listing, dict) and isinstance(listing.get("types"), list) and "spot" in listing["types"]:
        listing["types"] = ["spot"]
    if testnet:
        if not library.urls.get("test") and not library.has.get("sandbox"):
            raise NotSent(f"ccxt knows no test network for {library.name}.")
        library.set_sandbox_mode(True)
    if not url.startswith(PREFIX):
        library.urls["api"] = _moved(library.urls["api"], url)
    return library


def about(exchange_id: str, url: str, *, testnet: bool) -> About:
    library = open_library(exchange_id, url, None, testnet=testnet)
    if not library.has.get("spot"):
        raise NotSent(f"{library.name} has no spot markets, and Teller trades nothing else.")
    if others := {name for name, is_needed in library.requiredCredentials.items() if is_needed} - _CREDENTIALS:
        raise NotSent(f"{library.name} signs with a {', '.join(sorted(others))}, which Teller does not hold.")
    urls = re.findall(r"https?://([^/']+)", library.implode_hostname(str(library.urls["api"])))
    return About(urls[0] if urls else exchange_id, bool(library.requiredCredentials.get("password")))


def lineage(exchange_id: str) -> list[str]:
    """Its own id, and then those of the exchanges that it is a version of."""
    return [ancestor.__name__ for ancestor in _class_for(exchange_id).__mro__]


def spot_features(library: Library) -> dict[str, Any]:
    return (library.features or {}).get(SPOT) or {}


@cache
def _class_for(exchange_id: str) -> type:
    if exchange_id not in exchange_ids():
        raise NotSent(f"The installed ccxt has no exchange {exchange_id}.")
    theirs = getattr(ccxt.pro if exchange_id in ccxt.pro.exchanges else ccxt.async_support, exchange_id)
    return type(exchange_id, (_OverOurTransport, theirs), {})


def _mark_as_seen(future: asyncio.Future[Any]) -> None:
    if not future.cancelled():
        future.exception()


def _moved(urls: Any, origin: str) -> Any:
    if isinstance(urls, dict):
        return {name: _moved(url, origin) for name, url in urls.items()}
    if not isinstance(urls, str):
        return urls
    to = origin.replace("http", "ws", 1) if urls.startswith("ws") else origin
    return re.sub(r"^(https?|wss?)://[^/]+", lambda _: to, urls)
