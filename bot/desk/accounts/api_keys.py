"""One API key is one account. Its limits and its unknown outcomes stay with it, under whatever name it comes back."""

import json
from urllib.parse import urlsplit

from sqlmodel import col

from bot.desk.refusal import Refusal
from exchanges.registry import Connection
from exchanges.urls import is_loopback
from storage.tables import Account, Request, Spend, TrustedSetting
from storage.transaction import Tx

_LIMITS = ("large-withdrawal", "daily-withdraw-limit", "order-limit", "daily-order-limit")


def key_id(tx: Tx, connection: Connection) -> str:
    """A real exchange answers at many addresses, so there the key alone counts. Local servers differ by their ports."""
    address = urlsplit(connection.url)
    port = address.port if address.hostname and is_loopback(address.hostname) else None
    return tx.chain.fingerprint(f"{port} {connection.credentials.key.strip().casefold()}")


def refuse_if_in_use(tx: Tx, connection: Connection, but_not: Account | None = None) -> None:
    others = [Account.id != but_not.id] if but_not else []
    if other := tx.first(Account, Account.key_id == key_id(tx, connection), *others):
        raise Refusal(f"That API key is already in use, as {other.name}. A second name would double its limits.")


def attach(tx: Tx, account: Account, connection: Connection) -> None:
    """For a new account, or a new key. What the account has spent with its last key goes on counting."""
    old, account.key_id = account.key_id, key_id(tx, connection)
    for spend in tx.seals.intact(tx.all(Spend, Spend.key_id == old)):
        tx.put(Spend.model_validate(spend.model_dump() | {"key_id": account.key_id}))
    for request in tx.all(Request, Request.key_id == account.key_id, col(Request.state).in_(Request.UNSETTLED)):
        if tx.get(Account, request.account_id) is None:
            request.account_id, request.account_name = account.id, account.name
            request.deadline = tx.now if request.state == "unknown" else request.deadline  # It is looked up again.
    for kept in tx.all(TrustedSetting, TrustedSetting.key == _limits_key(account)):
        account.policy = (json.loads(kept.value) if tx.seals.is_intact(kept) else {}) | account.policy
        tx.delete(kept)


def detach(tx: Tx, account: Account) -> None:
    if limits := {key: value for key, value in account.policy.items() if key in _LIMITS}:
        tx.put(TrustedSetting(key=_limits_key(account), value=json.dumps(limits)))
    for request in tx.all(Request, Request.account_id == account.id, col(Request.state).in_(Request.UNSETTLED)):
        request.key_id = account.key_id  # It may have been sent with an earlier key.


def _limits_key(account: Account) -> str:
    return f"limits {account.key_id}"
