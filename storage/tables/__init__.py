"""Every table. Table models do not validate, so values are checked before they get here."""

from storage.tables.audit import AuditEvent, AuditHead, RowSeal, StoredKey
from storage.tables.books import BookedFill, BookedMovement, Books, Incident
from storage.tables.columns import SealedRow
from storage.tables.messages import InboxEntry, OutboxEntry, PausedChat
from storage.tables.requests import (
    Approval,
    Card,
    CodePrompt,
    HeldTotal,
    KnownMarket,
    PlacedOrder,
    Request,
    RequestSecret,
    Spend,
)
from storage.tables.team import (
    Account,
    Authenticator,
    Grant,
    Invitation,
    Link,
    Owner,
    Person,
    SavedAddress,
    Setting,
    TrustedSetting,
)
from storage.tables.watching import Alert, Snapshot, Subscription, Watched

__all__ = [
    "Account",
    "Alert",
    "Approval",
    "AuditEvent",
    "AuditHead",
    "Authenticator",
    "BookedFill",
    "BookedMovement",
    "Books",
    "Card",
    "CodePrompt",
    "Grant",
    "HeldTotal",
    "InboxEntry",
    "Incident",
    "Invitation",
    "KnownMarket",
    "Link",
    "OutboxEntry",
    "Owner",
    "PausedChat",
    "Person",
    "PlacedOrder",
    "Request",
    "RequestSecret",
    "RowSeal",
    "SavedAddress",
    "SealedRow",
    "Setting",
    "Snapshot",
    "Spend",
    "StoredKey",
    "Subscription",
    "TrustedSetting",
    "Watched",
]
