from datetime import UTC, datetime

import pytest

from storage.errors import BrokenSeal
from storage.tables import Account, InboxEntry, StoredKey
from storage.vault import Vault

VAULT = Vault(bytes(range(32)))


def sealed_account():
    account = Account(id="1", name="main", exchange="hibt", url="https://a.example", created_at=datetime.now(UTC))
    VAULT.seal(account, b"the secret")
    return account


def test_a_secret_opens_and_never_seals_the_same_way_twice():
    first, second = sealed_account(), sealed_account()
    assert VAULT.open(first) == VAULT.open(second) == b"the secret"
    assert first.sealed != second.sealed


@pytest.mark.parametrize(
    "edit",
    [
        {"id": "2"},
        {"name": "other"},
        {"exchange": "upex"},
        {"url": "https://b.example"},
        {"options": {"x": "y"}},
        {"key_from_chat": True},
        {"sealed": "v1:AAAA"},
        {"sealed": ""},
    ],
)
def test_an_edited_row_does_not_open(edit):
    account = sealed_account()
    account.sqlmodel_update(edit)
    with pytest.raises(BrokenSeal):
        VAULT.open(account)


def test_a_secret_does_not_open_under_another_key_or_in_another_table():
    row = StoredKey(name="same")
    VAULT.seal(row, b"the secret")
    with pytest.raises(BrokenSeal):
        Vault(bytes(32)).open(row)
    with pytest.raises(BrokenSeal):
        VAULT.open(InboxEntry(key="same", sealed=row.sealed))
