"""The team's exchange accounts: names, sealed credentials and policy."""

import json
import re
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import asdict

from bot.desk.accounts import api_keys
from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.team import access
from exchanges.model import Credentials
from exchanges.registry import Connection
from storage.tables import Account, TrustedSetting
from storage.transaction import Tx
from storage.vault import Vault

_NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,31}")
_ONE_PERSON = "one-person-team"
PROXY = "proxy"  # In an account's options, this only flags that a proxy is sealed with its credentials.


def valid_name(typed: str, what: str) -> str:
    if not _NAME.fullmatch(name := typed.lower()):
        raise Refusal(f"{what} takes up to 32 letters, digits, - and _, such as main or cold-2.")
    return name


def all_accounts(tx: Tx) -> Sequence[Account]:
    return tx.all(Account, order_by=Account.name)


def read_only(tx: Tx) -> Sequence[Account]:
    """Quicker than `all_accounts`, but the rows are shared, and must not be changed."""
    tx.session.flush()
    return tx.account_cache.get(tx.connection)


def current(tx: Tx, accounts: Iterable[Account]) -> list[Account]:
    """Accounts that an earlier transaction read, as they are now."""
    return [found for account in accounts if (found := tx.get(Account, account.id))]


def pick(accounts: Iterable[Account], typed: str) -> Account:
    by_name = {account.name: account for account in accounts}
    if typed.lower() not in by_name:
        raise Refusal(f"There is no account {typed}.{did_you_mean(typed, by_name)}")
    return by_name[typed.lower()]


def named(tx: Tx, typed: str) -> Account:
    return pick(all_accounts(tx), typed)


def unused_name(tx: Tx, typed: str) -> str:
    name = valid_name(typed, "An account's name")
    if tx.first(Account, Account.name == name):
        raise Refusal(f"There is already an account {name}. Choose another name.")
    return name


def declare_team_size(tx: Tx, people: int) -> None:
    tx.put(TrustedSetting(key=_ONE_PERSON, value=json.dumps(people == 1)))


def add(tx: Tx, actor: int | str, name: str, connection: Connection, *, key_from_chat: bool = False) -> Account:
    account = Account(
        id=secrets.token_hex(8),
        name=unused_name(tx, name),
        exchange=connection.exchange,
        url=connection.url,
        key_from_chat=key_from_chat,
        policy={"approvals": "0"} if _is_one_person(tx) else {},
        created_at=tx.now,
    )
    api_keys.refuse_if_in_use(tx, connection)
    _seal(tx, account, connection)
    api_keys.attach(tx, tx.add(account), connection)
    tx.audit(actor, "account add", account.name, "done", f"{account.exchange} at {account.url}")
    return account


def rekey(tx: Tx, actor: int | str, account: Account, connection: Connection) -> None:
    api_keys.refuse_if_in_use(tx, connection, but_not=account)
    api_keys.attach(tx, account, connection)
    account.key_from_chat = False
    _seal(tx, account, connection)
    tx.audit(actor, "account rekey", account.name, "done", "with its own proxy" if connection.proxy else "")


def remove(tx: Tx, actor: int | str, account: Account) -> None:
    api_keys.detach(tx, account)
    tx.delete(account)
    tx.audit(actor, "account remove", account.name, "done")


def adapter_options(account: Account) -> dict[str, str]:
    return {name: value for name, value in account.options.items() if name != PROXY}


def connection_of(account: Account, vault: Vault) -> Connection:
    fields = json.loads(vault.open(account))
    proxy = fields.pop(PROXY, None)
    return Connection(account.exchange, account.url, adapter_options(account), Credentials(**fields), proxy)


def _seal(tx: Tx, account: Account, connection: Connection) -> None:
    fields, account.options = asdict(connection.credentials), dict(connection.options)
    if connection.proxy:
        fields[PROXY] = connection.proxy
        account.options = account.options | {PROXY: "sealed"}
    tx.vault.seal(account, json.dumps(fields).encode())


def _is_one_person(tx: Tx) -> bool:
    """A one-person team must be declared, so that a team still being set up keeps its second approver."""
    declared = tx.get(TrustedSetting, _ONE_PERSON)
    return (
        bool(declared and tx.seals.is_intact(declared) and json.loads(declared.value)) and len(access.members(tx)) <= 1
    )
