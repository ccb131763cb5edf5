"""Turns stored accounts into adapters."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import datetime

from bot.desk.accounts import key_permissions
from bot.desk.accounts.accounts import adapter_options, connection_of
from bot.desk.refusal import Refusal
from exchanges.base import Exchange
from exchanges.errors import ExchangeError, KeyRejected, OutcomeUnknown, Refused
from exchanges.http.host import Hosts
from exchanges.registry import Connection, Listing, connect, listing
from storage.tables import Account
from storage.vault import Vault

log = logging.getLogger(__name__)


class Connections:
    def __init__(
        self,
        hosts: Hosts,
        vault: Vault,
        on_unseal: Callable[[Connection], None],
        only_urls: Mapping[str, str] | None = None,
    ) -> None:
        """`only_urls`, by exchange, keeps a demo from connecting to anything real."""
        self._only_urls = only_urls
        self._hosts = hosts
        self._vault = vault
        self._on_unseal = on_unseal
        self._open: dict[tuple[str, bool], tuple[object, Exchange]] = {}

    def to(self, account: Account, *, background: bool = False) -> Exchange:
        """A background adapter gives way to people's commands."""
        key, version = (account.id, background), (account.sealed, account.bound_to())
        if key not in self._open or self._open[key][0] != version:
            self._open[key] = (version, self._connect(connection_of(account, self._vault), background))
        return self._open[key][1]

    def usual_address(self, listing: Listing, accounts: Iterable[Account]) -> tuple[str, Mapping[str, str]]:
        """The URL and options for an account that chat connects: what the operator chose before, or the default."""
        chosen = {account.url: adapter_options(account) for account in accounts if account.exchange == listing.name}
        default = listing.default_url if self._only_urls is None else self._only_urls.get(listing.name)
        if len(chosen) == 1 and listing.default_url:
            return chosen.popitem()
        if not chosen and default is None and self._only_urls:
            raise Refusal(f"The demo connects only to its own sandboxes: {', '.join(self._only_urls)}.")
        if chosen or default is None:
            raise Refusal(
                f"Teller cannot tell which address of {listing.title} is meant, and chat never sets one. "
                f"The operator can run: teller account add NAME {listing.name} --url URL"
            )
        return default, {}

    async def prove(self, connection: Connection) -> Connection:
        """Raises unless the key works. Returns the connection with any options that had to be detected."""
        chosen = {key.lower().replace("_", "-"): value for key, value in connection.options.items()}
        guesses = list(
            {str(options := {**guess, **chosen}): options for guess in listing(connection.exchange).guesses}.values()
        )
        failures: list[ExchangeError] = []
        for options in guesses:
            try:
                await self._try(guessed := replace(connection, options=options), is_a_guess=len(guesses) > 1)
            except (Refused, OutcomeUnknown) as error:
                failures.append(error)
            else:
                return guessed
        raise next((error for error in failures if isinstance(error, KeyRejected)), failures[-1])

    async def key_report(self, connection: Connection, now: datetime) -> key_permissions.KeyReport:
        """Never raises, since a key that works may be used without one."""
        exchange = self._connect(connection, background=False)
        try:
            return await key_permissions.report(exchange, now)
        except Exception:
            log.exception("Reading what a key may do failed")
            return key_permissions.KeyReport(
                (), ("Teller could not read what the key may do.",), key_permissions.limits_of(exchange)
            )

    async def _try(self, connection: Connection, *, is_a_guess: bool) -> None:
        """The public call comes first, so that a wrong address is shown no key."""
        exchange = self._connect(connection, background=False)
        markets = await exchange.markets()
        await exchange.balances()
        likeliest = sorted(markets.values(), key=lambda market: (not market.active, market.symbol != "BTC/USDT"))
        for market in likeliest[:1] if is_a_guess else ():
            await exchange.open_orders(market)
            await exchange.prices([market])

    def _connect(self, connection: Connection, background: bool) -> Exchange:
        self._on_unseal(connection)
        return connect(self._hosts, connection, background=background)
