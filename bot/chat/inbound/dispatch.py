"""Handles stored updates: one person's in order, and different people's at once."""

import asyncio
import logging
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from weakref import WeakValueDictionary

from bot.chat.inbound.route import Router, RouteResult
from bot.chat.inbound.store import StoredUpdate
from bot.chat.outbound import fallback
from bot.chat.outbound.send import Messenger, Silenced
from bot.chat.telegram.api import Rejected, TelegramFailure, TryLater, with_retries
from bot.chat.telegram.update import Update
from bot.chat.views import request_cards
from bot.chat.views.reply import Reply, blocks_of, say
from bot.desk.team.access import Place
from bot.desk.text.message import Text, text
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


@dataclass(slots=True)
class _Answer:
    """An update's replies on their way out, and what became of them."""

    update: Update
    result: RouteResult
    sent: list[tuple[Place, int | None, Reply]] = field(default_factory=list)
    silenced: Silenced | None = None  # Why the group would not take them.
    sent_or_delayed: asyncio.Event = field(default_factory=asyncio.Event)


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
        self._turns: WeakValueDictionary[tuple[int, int], asyncio.Lock] = WeakValueDictionary()
        self._unanswered: dict[int, int] = {}  # By person, the inbox entry whose answer is still on its way.

    async def dispatch(self, updates: Sequence[StoredUpdate]) -> None:
        """Every /freeze among them is in force before any of the others is looked at."""
        for stored in updates:
            if stored.update.is_freeze:
                started = time.monotonic()
                result = await until_stored(partial(self._route, stored.update))
                self._workers.start(stored.update.key, self._conclude, stored, _Answer(stored.update, result), started)
        for stored in updates:
            if not stored.update.is_freeze:
                self._queues[stored.update.user_id].append(stored)
                self._workers.start(stored.update.user_id, self._work_through, stored.update.user_id)

    def apologise(self, update: Update, reason: str) -> None:
        """Answers an update that will not be handled."""
        self._workers.start(update.key, self._show, _Answer(update, _refusal(reason)))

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
        """Returns once the answer is sent or has to wait, so that one chat's flood wait holds up nothing else."""
        started, update = time.monotonic(), stored.update
        try:
            if overtaken := self._unanswered.pop(update.user_id, None):  # A restart must not run it after this one.
                await self._db.write(inbox.finish, overtaken)
            result = await self._route(update)
        except Unavailable as error:
            log.error("%s", error)
            result = _refusal(NO_RECORDS)
        answer = _Answer(update, result)
        self._unanswered[update.user_id] = stored.entry_id
        self._workers.start(object(), self._conclude, stored, answer, started)
        await answer.sent_or_delayed.wait()

    async def _route(self, update: Update) -> RouteResult:
        try:
            return await self._router.route(update)
        except Unavailable:
            raise
        except Exception:
            log.exception("Set aside an update from user %s", update.user_id)
            await self._db.write(lambda tx: tx.audit(update.user_id, "update", None, "set aside", update.key))
            return _refusal(SET_ASIDE)

    async def _conclude(self, stored: StoredUpdate, answer: _Answer, started: float) -> None:
        try:
            await self._show(answer)
            self._on_handled(answer.result.action, answer.result.outcome, time.monotonic() - started)
            await until_stored(lambda: self._db.write(_finish, stored, answer))
            if self._unanswered.get(stored.update.user_id) == stored.entry_id:
                del self._unanswered[stored.update.user_id]
        finally:
            answer.sent_or_delayed.set()

    async def _show(self, answer: _Answer) -> None:
        """One person's answers in one chat keep their order."""
        update, result, replies = answer.update, answer.result, answer.result.replies
        is_refusal = result.outcome != "ok"
        if update.press_id and not await self._messenger.acknowledge(
            update.press_id, result.popup, is_refusal=is_refusal
        ):
            replies = [*result.instead_of_popup, *replies]
        if not replies:
            return
        turn = self._turns.setdefault((update.user_id, update.place.chat_id), asyncio.Lock())
        if turn.locked():
            answer.sent_or_delayed.set()
        async with turn:
            try:
                for reply in replies:
                    await self._put_or_divert(answer, reply)
            except TelegramFailure as trouble:
                log.warning("The answer to %s did not reach chat %s: %s", result.action, update.place.chat_id, trouble)

    async def _put_or_divert(self, answer: _Answer, reply: Reply) -> None:
        """What the group will not take goes to the person in private. It shows only accounts that they may see."""
        update = answer.update
        try:
            await with_retries(partial(self._put, answer, update.place, reply))
        except Silenced as silenced:
            if reply.file:
                advice = text(
                    "This chat does not allow files", "Look in your private chat with me, or ask again there."
                )
                answer.sent_or_delayed.set()
                if not await self._messenger.try_to_tell(update.place, advice):
                    answer.silenced = silenced
            else:
                answer.silenced = silenced
            if not update.anonymous:
                self._router.questions.move_to_private(update)
                why = f"I could not answer in the group. {silenced}"
                private = reply if answer.sent else replace(reply, blocks=[why, "", *reply.blocks])
                await with_retries(partial(self._put, answer, Place(update.user_id), private))

    async def _put(self, answer: _Answer, place: Place, reply: Reply) -> None:
        if self._messenger.flood_limiter.held_for(place.chat_id):
            answer.sent_or_delayed.set()
        try:
            answer.sent.append((place, await self._edit_or_send(answer, place, reply), reply))
        except TryLater:
            answer.sent_or_delayed.set()
            raise

    async def _edit_or_send(self, answer: _Answer, place: Place, reply: Reply) -> int | None:
        update, fits_an_edit = answer.update, not (reply.picture or reply.file or reply.forces_reply)
        if answer.result.replaces_message and place == update.place and fits_an_edit:
            with suppress(Rejected):  # The message may be gone.
                await self._messenger.edit(place, update.message_id, reply)
                return update.message_id
        return await self._messenger.send(place, reply)


def _refusal(reason: str) -> RouteResult:
    result = RouteResult("update")
    result.refuse(reason)
    return result


def _finish(tx: Tx, stored: StoredUpdate, answer: _Answer) -> None:
    inbox.finish(tx, stored.entry_id)
    if answer.sent or stored.update.press_id:
        outbox.resume(tx, stored.update.place.chat_id)
    if answer.silenced:
        fallback.warn_admins(tx, stored.update.place, str(answer.silenced), fallback.GOES_ELSEWHERE)
    for place, message_id, reply in answer.sent:
        if message_id and reply.shows:
            request_cards.remember(tx, place, message_id, reply.shows)
        if message_id and reply.once_sent:
            reply.once_sent(tx, message_id)
