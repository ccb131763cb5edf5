"""Turns stored accounts into adapters."""

from collections.abc import Callable

from bot.desk.team.accounts import connection_of
from exchanges.base import Exchange
from exchanges.http.host import Hosts
from exchanges.model import Credentials
from exchanges.registry import Connection, connect
from storage.tables import Account
from storage.vault import Vault


class Connections:
    def __init__(self, hosts: Hosts, vault: Vault, on_unseal: Callable[[Credentials], None]) -> None:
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

    async def prove(self, connection: Connection) -> None:
        """Raises unless the key works. The public call comes first, so that a wrong address is shown no key."""
        exchange = self._connect(connection, background=False)
        await exchange.markets()
        await exchange.balances()

    def _connect(self, connection: Connection, background: bool) -> Exchange:
        self._on_unseal(connection.credentials)
        return connect(self._hosts, connection, background=background)
