"""Keeps the list of accounts between transactions. Every command needs it, and a large desk has hundreds."""

import secrets
from collections.abc import Sequence

from sqlalchemy import Connection, delete, event, insert
from sqlmodel import Session, col, select

from storage.tables import Account, Setting

_VERSION = "accounts-version"
_READ_VERSION = select(Setting.value).where(Setting.key == _VERSION)


class AccountCache:
    def __init__(self) -> None:
        self._kept: tuple[str | None, Sequence[Account]] = (None, ())

    def get(self, connection: Connection) -> Sequence[Account]:
        """Exactly as the transaction would read them, whichever process changed them last."""
        version, (kept_version, accounts) = connection.scalar(_READ_VERSION), self._kept
        if version is None or version != kept_version:
            with Session(connection) as own:  # So that no change in the transaction can reach the kept rows.
                accounts = tuple(own.exec(select(Account).order_by(Account.name)))
            self._kept = version, accounts
        return accounts


@event.listens_for(Account, "after_insert")
@event.listens_for(Account, "after_update")
@event.listens_for(Account, "after_delete")
def _new_version(_: object, connection: Connection, __: Account) -> None:
    connection.execute(delete(Setting).where(col(Setting.key) == _VERSION))
    connection.execute(insert(Setting), {"key": _VERSION, "value": secrets.token_hex(8)})
