"""Reads updates and stores those that are for Teller. A standby process does this too."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from bot.chat.inbound.strangers import StrangerLimit
from bot.chat.parsing.words import command_in
from bot.chat.telegram.api import TelegramApi
from bot.chat.telegram.update import ChatOpened, GroupMigrated, Json, Update, read_update
from bot.desk.onboarding import invitations
from bot.desk.team import access, groups
from bot.desk.text.message import counted
from storage import inbox, outbox
from storage.audit import SYSTEM
from storage.database import Database
from storage.errors import Unavailable
from storage.transaction import Tx

log = logging.getLogger(__name__)

Event = Update | GroupMigrated | ChatOpened


@dataclass(frozen=True, slots=True)
class StoredUpdate:
    entry_id: int
    update: Update


class UpdateStore:
    def __init__(self, db: Database, api: TelegramApi) -> None:
        self._db = db
        self._api = api
        self._strangers = StrangerLimit()
        self._members: set[int] = set()  # The last known members, for when the database is down.

    def read(self, raw_updates: Sequence[Json]) -> list[Event]:
        events = filter(None, map(_readable, raw_updates))
        return [event for event in events if not (isinstance(event, Update) and self._is_for_another_bot(event))]

    async def store(self, db: Database, events: Sequence[Event]) -> list[StoredUpdate]:
        """Once this returns, Telegram may be told that they arrived. Raises only `Unavailable`."""
        try:
            return await db.write(self._store, events) if events else []
        except Unavailable:
            raise
        except Exception as error:  # Telegram would send it again for ever, and nothing after it.
            if len(events) > 1:
                return [stored for event in events for stored in await self.store(db, [event])]
            log.error("Set aside an update that cannot be stored (%s)", type(error).__name__)
            return []

    def may_be_answered(self, user_id: int) -> bool:
        """Decides without the database, which may be down."""
        return user_id in self._members or self._strangers.admits(user_id, self._db.now())

    def _is_for_another_bot(self, update: Update) -> bool:
        command = None if update.press_id else command_in(update.text)
        return command is not None and command[1] not in ("", self._api.username.lower())

    def _store(self, tx: Tx, events: Sequence[Event]) -> list[StoredUpdate]:
        stored = []
        for event in events:
            if isinstance(event, GroupMigrated):
                groups.follow(tx, event.old_chat_id, event.new_chat_id)
            elif isinstance(event, ChatOpened):
                outbox.resume(tx, event.chat_id)
            elif self._admits(tx, event) and (id_ := inbox.store(tx, event.key, event.model_dump_json().encode())):
                stored.append(StoredUpdate(id_, event))
        if dropped := self._strangers.take_dropped(tx.now):
            tx.audit(SYSTEM, "flood", None, "refused", f"{counted(dropped, 'update')} from strangers went unanswered")
        return stored

    def _admits(self, tx: Tx, update: Update) -> bool:
        is_member = not update.anonymous and bool(access.member(tx, update.user_id).roles)
        (self._members.add if is_member else self._members.discard)(update.user_id)
        is_invited = update.invitation is not None and invitations.open_invitation(tx, update.invitation) is not None
        return is_member or is_invited or (not update.is_group_talk and self._strangers.admits(update.user_id, tx.now))


def _readable(raw: Json) -> Event | None:
    try:
        return read_update(raw)
    except Exception as error:  # The error's own text could quote the update.
        log.warning("Set aside update %s, which is not readable (%s)", raw.get("update_id"), type(error).__name__)
        return None
