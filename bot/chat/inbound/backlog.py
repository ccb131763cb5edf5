"""Hands stored updates to the dispatcher, once no more are waiting at Telegram."""

import asyncio
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from pydantic import ValidationError

from bot.chat.inbound.dispatch import NO_RECORDS, SET_ASIDE, Dispatcher
from bot.chat.inbound.open_questions import OpenQuestions
from bot.chat.inbound.store import Event, StoredUpdate, UpdateStore
from bot.chat.telegram.update import Json, Update
from bot.tasks import until_stored
from storage import inbox
from storage.audit import SYSTEM
from storage.database import Database
from storage.errors import BrokenSeal, Unavailable
from storage.tables import InboxEntry
from storage.transaction import Tx

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 3


class Backlog:
    def __init__(
        self, db: Database, update_store: UpdateStore, dispatcher: Dispatcher, questions: OpenQuestions
    ) -> None:
        self._db = db
        self._update_store = update_store
        self._dispatcher = dispatcher
        self._questions = questions
        self._held: list[StoredUpdate] = []
        self._last_id = 0
        self.caught_up = asyncio.Event()  # For the first time.
        self.is_up_to_date = False  # No update has been kept away since the last release.

    @contextmanager
    def listening(self) -> Iterator[None]:
        """After any failure to get updates, a /freeze may be waiting."""
        try:
            yield
        except Exception:
            self.is_up_to_date = False
            raise

    async def recover(self) -> None:
        """Loads the updates that the last process stored but did not finish."""
        kept, set_aside = await until_stored(lambda: self._db.write(_unhandled))
        await self._hold(kept)
        for update in set_aside:
            self._dispatcher.apologise(update, SET_ASIDE)

    async def store(self, updates: Sequence[Json]) -> None:
        """Stores the updates. Once this returns, Telegram may be told that they arrived."""
        events = [event for event in self._update_store.read(updates) if not self._can_be_ignored(event)]
        try:
            self._held += await self._update_store.store(self._db, events)
        except Unavailable as error:
            log.error("%s", error)
            self.is_up_to_date = False
            await self._without_records(events)

    @property
    def is_empty(self) -> bool:
        return not self._held

    async def collect(self) -> bool:
        """Loads the updates that came by webhook, to this process or another. Returns whether there were any."""

        def newly_stored(tx: Tx) -> list[StoredUpdate]:
            entries = inbox.unhandled(tx, self._last_id)
            return [StoredUpdate(entry.id, update) for entry in entries if (update := _opened(tx, entry))]

        await self._hold(updates := await self._db.read(newly_stored))
        return bool(updates)

    async def release_freezes(self) -> None:
        """A /freeze need not wait for what is behind it."""
        freezes = [stored for stored in self._held if stored.update.is_freeze]
        self._held = [stored for stored in self._held if not stored.update.is_freeze]
        await self._dispatcher.dispatch(freezes)

    async def release(self) -> None:
        """Call this when no more updates are waiting, so that a late /freeze can still go first."""
        held, self._held = self._held, []
        await self._dispatcher.dispatch(held)
        self.is_up_to_date = True
        self.caught_up.set()

    async def _hold(self, updates: Sequence[StoredUpdate]) -> None:
        for stored in updates:
            if self._can_be_ignored(stored.update):
                await until_stored(partial(self._db.write, inbox.finish, stored.entry_id))
            else:
                self._held.append(stored)
            self._last_id = stored.entry_id

    def _can_be_ignored(self, event: Event) -> bool:
        return isinstance(event, Update) and event.is_group_talk and self._questions.completed_by(event) is None

    async def _without_records(self, events: Sequence[Event]) -> None:
        """The database is down: drops updates, so that none acts later by surprise. Keeps those that stop something."""
        for event in events:
            if isinstance(event, Update) and self._update_store.may_be_answered(event.user_id):
                self._dispatcher.apologise(event, NO_RECORDS)
        kept = [event for event in events if not isinstance(event, Update) or event.stops_something]
        self._held += await until_stored(lambda: self._update_store.store(self._db, kept))


def _opened(tx: Tx, entry: InboxEntry) -> Update | None:
    try:
        return Update.model_validate_json(tx.vault.open(entry))
    except (BrokenSeal, ValidationError):
        return None


def _unhandled(tx: Tx) -> tuple[list[StoredUpdate], list[Update]]:
    kept: list[StoredUpdate] = []
    set_aside = []
    for entry in inbox.unhandled(tx):
        update = _opened(tx, entry)
        is_behind = update and any(other.update.user_id == update.user_id for other in kept)  # So it was never tried.
        if update and (is_behind or inbox.count_attempt(tx, entry.id) <= MOST_ATTEMPTS):
            kept.append(StoredUpdate(entry.id, update))
            continue
        inbox.finish(tx, entry.id)
        tx.audit(update.user_id if update else SYSTEM, "update", None, "set aside", entry.key)
        set_aside += [update] if update else []
    return kept, set_aside
