"""Tells an account's admins a week before its key expires, and again on the last day."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from bot.desk.accounts import key_permissions
from bot.desk.desk import Desk
from bot.desk.team import notices
from bot.desk.text.message import text
from exchanges.errors import ExchangeError, NotPermitted, Unsupported
from exchanges.model import KeyInfo
from storage.errors import BrokenSeal
from storage.tables import Account, AuditEvent, Setting
from storage.transaction import Tx

_CHECK_EVERY = timedelta(hours=6)
_RETRY_AFTER = timedelta(minutes=10)
_LAST_DAY = timedelta(days=1)


class KeyExpiry:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._due: dict[tuple[str, object], datetime] = {}  # By account id and sealed key, so a new key is due at once.

    def next_due(self, accounts: Iterable[Account]) -> Account | None:
        now = self._desk.db.now()
        return next((one for one in accounts if self._due.get((one.id, one.sealed), now) <= now), None)

    async def check(self, account: Account) -> None:
        db, which = self._desk.db, (account.id, account.sealed)
        self._due[which] = db.now() + _RETRY_AFTER
        try:
            key = await self._desk.connections.to(account, background=True).key_info()
        except (Unsupported, NotPermitted):
            key = KeyInfo()
        except (ExchangeError, BrokenSeal):
            return  # The account's own polls report a key or an exchange that fails.
        if key.expires_at or key.expires is False:
            await db.write(_tell_once, account, key)
        now = db.now()
        reminders = (
            [key.expires_at - notice for notice in (key_permissions.EXPIRY_NOTICE, _LAST_DAY)] if key.expires_at else []
        )
        soonest = now + _RETRY_AFTER
        self._due[which] = min([now + _CHECK_EVERY, *(max(time, soonest) for time in reminders if time > now)])


def _tell_once(tx: Tx, account: Account, key: KeyInfo) -> None:
    current, name = tx.get(Account, account.id), f"key-expiry {account.id}"
    if current is None or current.sealed != account.sealed:
        return
    if key.expires_at is None or key.expires_at - tx.now > key_permissions.EXPIRY_NOTICE:
        tx.delete_all(Setting, Setting.key == name)  # Its life may have been extended.
        return
    # The audit trail tells one key from the next. The sealed key would not do: a new master key changes it too.
    is_rekey = (AuditEvent.action == "account rekey", AuditEvent.outcome == "done")
    rekeys = tx.count(AuditEvent, *is_rekey, AuditEvent.account == account.name)
    reminder = f"{'day' if key.expires_at - tx.now <= _LAST_DAY else 'week'} {rekeys}"
    if (told := tx.get(Setting, name)) and told.value == reminder:
        return
    tx.put(Setting(key=name, value=reminder))
    command = f"teller account rekey {account.name}"
    warning = text(
        f"🔑 The key of {account.name} {'has expired' if key.expires_at <= tx.now else 'expires soon'}",
        key_permissions.expiry(key, tx.now),
        "Without a working key, Teller cannot trade, withdraw or watch this account.",
        f"Make a new key on the exchange's site, and have the operator run: {command}",
        exact=(command,),
    )
    notices.tell_admins(tx, warning, account.id)
