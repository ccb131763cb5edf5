"""Connecting and disconnecting an account."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from urllib.parse import urlsplit

from bot.desk.accounts import accounts, api_keys
from bot.desk.guarded_changes.change import Change
from bot.desk.requests.plan import Draft, account_of
from bot.desk.text.message import Text, text
from exchanges.model import Credentials
from exchanges.registry import Connection, listing
from storage.tables import Account, Request, RequestSecret
from storage.transaction import Tx


class Connect(Change):
    kind = "connect request"

    name: str
    exchange: str

    @classmethod
    def draft(cls, name: str, connection: Connection, warnings: Sequence[str] = ()) -> Draft:
        summary = text(
            f"Connect {name} ({listing(connection.exchange).title})",
            f"A new account at {urlsplit(connection.url).netloc or 'its usual address'}, with the default policy",
            "Telegram has seen its key, so it cannot withdraw until the operator gives it a new one.",
            *(f"⚠️ {warning}" for warning in warnings),
        )
        plan = cls(name=name, exchange=connection.exchange)
        return Draft(plan, summary, None, secret=json.dumps(asdict(connection)).encode())

    def check_still_applies(self, tx: Tx, request: Request) -> None:
        accounts.unused_name(tx, self.name)
        if secret := tx.get(RequestSecret, request.id):  # At the preview it is not stored yet.
            api_keys.refuse_if_in_use(tx, _connection_in(tx, secret))

    def apply(self, tx: Tx, request: Request) -> Text:
        connection = _connection_in(tx, tx.session.get_one(RequestSecret, request.id))
        accounts.add(tx, request.author_id, self.name, connection, key_from_chat=True)
        return text(
            f"Connected {self.name}", f"To let it withdraw, the operator runs: teller account rekey {self.name}"
        )

    def as_cli(self, request: Request) -> str:
        return f"teller account add {self.name} {self.exchange}"


class Disconnect(Change):
    kind = "disconnect request"

    @classmethod
    def draft(cls, account: Account) -> Draft:
        summary = text(
            f"Disconnect {account.name} ({listing(account.exchange).title})",
            "Teller forgets its key, roles and addresses, and stops watching it.",
            "Its open orders and its audit trail stay. Its limits return if the key is connected again.",
        )
        return Draft(cls(), summary, account)

    def apply(self, tx: Tx, request: Request) -> Text:
        accounts.remove(tx, request.author_id, account_of(tx, request))
        request.account_id = None  # Or the message would be withheld, as being about an account that nobody may see.
        return text(f"Disconnected {request.account_name}", "Its key still works until you delete it at the exchange.")

    def as_cli(self, request: Request) -> str:
        return f"teller account remove {request.account_name}"


def _connection_in(tx: Tx, secret: RequestSecret) -> Connection:
    fields = json.loads(tx.vault.open(secret))
    return Connection(**fields | {"credentials": Credentials(**fields["credentials"])})
