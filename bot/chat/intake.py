"""Takes updates in: drops what is not for Teller, stores the rest, and hands it to the dispatcher."""

import asyncio
import logging
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError
from telegram import Update

from bot.chat.api import TelegramApi
from bot.chat.dispatcher import NO_RECORDS, SET_ASIDE, Dispatcher, Stored
from bot.chat.incoming import Incoming, Moved, Opened, read_update
from bot.chat.questions import Questions
from bot.chat.strangers import StrangerGate
from bot.chat.words import command_in
from bot.desk import joining
from bot.desk.team import access, groups
from bot.desk.text import counted
from bot.tasks import until_stored
from storage import inbox, outbox
from storage.audit import SYSTEM
from storage.database import Database
from storage.errors import BrokenSeal, Unavailable
from storage.transaction import Tx

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
Event = Incoming | Moved | Opened


class Intake:
    def __init__(self, db: Database, api: TelegramApi, dispatcher: Dispatcher, questions: Questions) -> None:
        self._db = db
        self._api = api
        self._dispatcher = dispatcher
        self._questions = questions
        self._gate = StrangerGate()
        self._held: list[Stored] = []
        self._members: set[int] = set()  # As last seen, for when the database cannot say.
        self.caught_up = asyncio.Event()

    async def recover(self) -> None:
        """Takes up what the last process had in hand."""
        kept, set_aside = await until_stored(lambda: self._db.write(_unhandled))
        self._held += kept
        for incoming in set_aside:
            self._dispatcher.apologise(incoming, SET_ASIDE)

    async def store(self, updates: Sequence[Mapping[str, Any]]) -> None:
        """Once this returns, Telegram may be told that they arrived."""
        if events := [event for event in map(self._read, updates) if event]:
            await self._take_in(events)

    async def release(self) -> None:
        """Call this when no more updates are waiting, so that a late /freeze can still go first."""
        held, self._held = self._held, []
        await self._dispatcher.dispatch(held)
        self.caught_up.set()

    async def _take_in(self, events: Sequence[Event]) -> None:
        try:
            self._held += await self._db.write(self._store, events)
        except Unavailable as error:
            log.error("%s", error)
            await self._without_records(events)
        except Exception as error:  # Telegram would send it again for ever, and nothing after it.
            if len(events) == 1:
                log.error("Set aside an update that cannot be stored (%s)", type(error).__name__)
            for event in events if len(events) > 1 else ():
                await self._take_in([event])

    def _read(self, raw: Mapping[str, Any]) -> Event | None:
        try:
            event = read_update(Update.de_json(dict(raw)))
        except Exception as error:  # The error's own text could quote the update.
            log.warning("Set aside update %s, which is not readable (%s)", raw.get("update_id"), type(error).__name__)
            return None
        return event if not isinstance(event, Incoming) or self._is_for_us(event) else None

    def _is_for_us(self, incoming: Incoming) -> bool:
        if incoming.press_id:
            return True
        if command := command_in(incoming.text):
            return command[1] in ("", self._api.username.lower())
        return incoming.place.is_private or self._questions.completed_by(incoming) is not None

    def _store(self, tx: Tx, events: Sequence[Event]) -> list[Stored]:
        stored = []
        for event in events:
            if isinstance(event, Moved):
                groups.follow(tx, event.old_chat_id, event.new_chat_id)
            elif isinstance(event, Opened):
                outbox.resume(tx, event.chat_id)
            elif self._admits(tx, event) and (entry := inbox.store(tx, event.key, event.model_dump_json().encode())):
                stored.append(Stored(entry.id, event))
        if dropped := self._gate.take_dropped(tx.now):
            tx.audit(SYSTEM, "flood", None, "refused", f"{counted(dropped, 'update')} from strangers went unanswered")
        return stored

    def _admits(self, tx: Tx, incoming: Incoming) -> bool:
        is_member = not incoming.anonymous and bool(access.member(tx, incoming.user_id).roles)
        (self._members.add if is_member else self._members.discard)(incoming.user_id)
        is_invited = incoming.invitation is not None and joining.open_invitation(tx, incoming.invitation) is not None
        return is_member or is_invited or self._gate.admits(incoming.user_id, tx.now)

    async def _without_records(self, events: Sequence[Event]) -> None:
        """People are told and their updates dropped, so that none acts later by surprise. What stops things waits."""
        for event in events:
            if not isinstance(event, Incoming):
                continue
            if event.user_id in self._members or self._gate.admits(event.user_id, self._db.now()):
                self._dispatcher.apologise(event, NO_RECORDS)
        if kept := [event for event in events if not isinstance(event, Incoming) or event.stops_something]:
            self._held += await until_stored(lambda: self._db.write(self._store, kept))


def _unhandled(tx: Tx) -> tuple[list[Stored], list[Incoming]]:
    kept: list[Stored] = []
    set_aside = []
    for entry in inbox.unhandled(tx):
        try:
            incoming = Incoming.model_validate_json(tx.vault.open(entry))
        except (BrokenSeal, ValidationError):
            incoming = None
        is_behind = incoming and any(other.incoming.user_id == incoming.user_id for other in kept)  # So never tried.
        if incoming and (is_behind or inbox.count_attempt(tx, entry.id) <= MOST_ATTEMPTS):
            kept.append(Stored(entry.id, incoming))
            continue
        inbox.finish(tx, entry.id)
        tx.audit(incoming.user_id if incoming else SYSTEM, "update", None, "set aside", entry.key)
        set_aside += [incoming] if incoming else []
    return kept, set_aside
