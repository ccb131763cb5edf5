"""One API key is one account. Its limits and its unknown outcomes stay with it, under whatever name it comes back."""

import json
from urllib.parse import urlsplit

from sqlmodel import col

from bot.desk.controls.policy import KEYS
from bot.desk.refusal import Refusal
from exchanges.registry import Connection
from exchanges.urls import is_loopback
from storage.tables import Account, Request, Spend, TrustedSetting
from storage.transaction import Tx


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
        account.policy = _tighter(account, json.loads(kept.value) if tx.seals.is_intact(kept) else {})
        tx.delete(kept)


def detach(tx: Tx, account: Account) -> None:
    """Keeps the parts of its policy that are tighter than the default, so that reconnecting loosens nothing."""
    current = {key: key.current(account) for key in KEYS.values()} if tx.seals.is_intact(account) else {}
    if limits := {key.name: value for key, value in current.items() if key.loosens(value, key.default)}:
        tx.put(TrustedSetting(key=_limits_key(account), value=json.dumps(limits)))
    for request in tx.all(Request, Request.account_id == account.id, col(Request.state).in_(Request.UNSETTLED)):
        request.key_id = account.key_id  # It may have been sent with an earlier key.


def _tighter(account: Account, kept: dict[str, str]) -> dict[str, str]:
    return account.policy | {
        name: old for name, old in kept.items() if KEYS[name].loosens(old, KEYS[name].current(account))
    }


def _limits_key(account: Account) -> str:
    return f"limits {account.key_id}"
