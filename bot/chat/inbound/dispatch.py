"""Handles stored updates: one person's in order, and different people's at once."""

import logging
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from bot.chat.inbound.route import Router, RouteResult
from bot.chat.inbound.store import StoredUpdate
from bot.chat.outbound.send import Messenger
from bot.chat.telegram.api import Rejected, TelegramFailure, with_retries
from bot.chat.telegram.update import Update
from bot.chat.views import request_cards
from bot.chat.views.reply import Reply, blocks_of, say
from bot.desk.team.access import Place
from bot.desk.text.message import Text
from bot.tasks import KeyedTasks, logged, until_stored
from storage import inbox, outbox
from storage.database import Database
from storage.errors import Unavailable
from storage.transaction import Tx

log = logging.getLogger(__name__)

NO_RECORDS = (
    "Teller cannot write to its database, and it never acts without keeping a record. "
    "Tell the operator. Once it is back, check /pending and /orders before you ask again, "
    "because Teller may still act on this message after a restart."
)
SET_ASIDE = "Teller kept failing on one of your messages, and has set it aside. /pending shows what is under way."


class Dispatcher:
    def __init__(
        self, db: Database, router: Router, messenger: Messenger, on_handled: Callable[[str, str, float], None]
    ) -> None:
        """`on_handled` is called with each update's action and outcome, and the seconds it took to answer."""
        self._on_handled = on_handled
        self._db = db
        self._router = router
        self._messenger = messenger
        self._queues: defaultdict[int, deque[StoredUpdate]] = defaultdict(deque)
        self._workers = KeyedTasks()

    async def dispatch(self, updates: Sequence[StoredUpdate]) -> None:
        """Every /freeze among them is in force before any of the others is looked at."""
        for stored in updates:
            if stored.update.is_freeze:
                started = time.monotonic()
                result = await until_stored(partial(self._route, stored.update))
                self._workers.start(stored.update.key, self._conclude, stored, result, started)
        for stored in updates:
            if not stored.update.is_freeze:
                self._queues[stored.update.user_id].append(stored)
                self._workers.start(stored.update.user_id, self._work_through, stored.update.user_id)

    def apologise(self, update: Update, reason: str) -> None:
        """Answers an update that will not be handled."""
        self._workers.start(update.key, self._show, update, _refusal(reason))

    def tell(self, place: Place, message: Text) -> None:
        """Sends a reply directly, for when the outbox cannot be written."""
        self._workers.start(object(), with_retries, partial(self._messenger.send, place, say(*blocks_of(message))))

    async def finish(self) -> None:
        await self._workers.join()

    async def cancel(self) -> None:
        await self._workers.cancel()

    async def _work_through(self, user_id: int) -> None:
        while self._queues[user_id]:
            await logged(self._handle, self._queues[user_id].popleft())
        del self._queues[user_id]

    async def _handle(self, stored: StoredUpdate) -> None:
        started = time.monotonic()
        try:
            result = await self._route(stored.update)
        except Unavailable as error:
            log.error("%s", error)
            result = _refusal(NO_RECORDS)
        await self._conclude(stored, result, started)

    async def _route(self, update: Update) -> RouteResult:
        try:
            return await self._router.route(update)
        except Unavailable:
            raise
        except Exception:
            log.exception("Set aside an update from user %s", update.user_id)
            await self._db.write(lambda tx: tx.audit(update.user_id, "update", None, "set aside", update.key))
            return _refusal(SET_ASIDE)

    async def _conclude(self, stored: StoredUpdate, result: RouteResult, started: float) -> None:
        shown = await self._show(stored.update, result)
        self._on_handled(result.action, result.outcome, time.monotonic() - started)
        await until_stored(lambda: self._db.write(_finish, stored, shown))

    async def _show(self, update: Update, result: RouteResult) -> dict[int, Reply]:
        """Returns what was sent, by message id."""
        shown = {}
        if update.press_id:
            await self._messenger.acknowledge(update.press_id, result.popup, is_refusal=result.outcome != "ok")
        try:
            for reply in result.replies:
                shown[await with_retries(partial(self._put, update, reply, result.replaces_message))] = reply
        except TelegramFailure as trouble:
            log.warning("The answer to %s did not reach chat %s: %s", result.action, update.place.chat_id, trouble)
        return shown

    async def _put(self, update: Update, reply: Reply, in_place: bool) -> int:
        if in_place and not (reply.picture or reply.file):
            with suppress(Rejected):  # The message may be gone.
                await self._messenger.edit(update.place, update.message_id, reply)
                return update.message_id
        return await self._messenger.send(update.place, reply)


def _refusal(reason: str) -> RouteResult:
    result = RouteResult("update")
    result.refuse(reason)
    return result


def _finish(tx: Tx, stored: StoredUpdate, shown: dict[int, Reply]) -> None:
    inbox.finish(tx, stored.entry_id)
    if shown or stored.update.press_id:
        outbox.resume(tx, stored.update.place.chat_id)
    for message_id, reply in shown.items():
        if reply.shows:
            request_cards.remember(tx, stored.update.place, message_id, reply.shows)
        if reply.once_sent:
            reply.once_sent(tx, message_id)
