"""Handles stored updates: one person's in order, and different people's at once."""

import logging
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from bot.chat.inbound.response import Response
from bot.chat.inbound.route import Router
from bot.chat.inbound.store import Stored
from bot.chat.outbound.send import Courier
from bot.chat.telegram.api import Rejected, TelegramTrouble, patiently
from bot.chat.telegram.update import Incoming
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
    "Teller cannot write to its database, and does nothing that it cannot put on record. "
    "Tell the operator. Once it is back, check /pending and /orders before you ask again, "
    "since a restart can still take this up."
)
SET_ASIDE = "Teller kept failing on one of your messages, and has set it aside. /pending shows what is under way."


class Dispatcher:
    def __init__(
        self, db: Database, router: Router, courier: Courier, on_handled: Callable[[str, str, float], None]
    ) -> None:
        """`on_handled` is told each update's action and outcome, and the seconds until it was answered."""
        self._on_handled = on_handled
        self._db = db
        self._router = router
        self._courier = courier
        self._queues: defaultdict[int, deque[Stored]] = defaultdict(deque)
        self._workers = KeyedTasks()

    async def dispatch(self, updates: Sequence[Stored]) -> None:
        """Every /freeze among them is in force before any of the others is looked at."""
        for stored in updates:
            if stored.incoming.is_freeze:
                started = time.monotonic()
                response = await until_stored(partial(self._respond, stored.incoming))
                self._workers.start(stored.incoming.key, self._conclude, stored, response, started)
        for stored in updates:
            if not stored.incoming.is_freeze:
                self._queues[stored.incoming.user_id].append(stored)
                self._workers.start(stored.incoming.user_id, self._work_through, stored.incoming.user_id)

    def apologise(self, incoming: Incoming, reason: str) -> None:
        """Answers an update that will not be handled."""
        self._workers.start(incoming.key, self._show, incoming, _refusal(reason))

    def tell(self, place: Place, news: Text) -> None:
        """For when the outbox cannot be written."""
        self._workers.start(object(), patiently, partial(self._courier.send, place, say(*blocks_of(news))))

    async def finish(self) -> None:
        await self._workers.join()

    async def cancel(self) -> None:
        await self._workers.cancel()

    async def _work_through(self, user_id: int) -> None:
        while self._queues[user_id]:
            await logged(self._handle, self._queues[user_id].popleft())
        del self._queues[user_id]

    async def _handle(self, stored: Stored) -> None:
        started = time.monotonic()
        try:
            response = await self._respond(stored.incoming)
        except Unavailable as error:
            log.error("%s", error)
            response = _refusal(NO_RECORDS)
        await self._conclude(stored, response, started)

    async def _respond(self, incoming: Incoming) -> Response:
        try:
            return await self._router.respond(incoming)
        except Unavailable:
            raise
        except Exception:
            log.exception("Set aside an update from user %s", incoming.user_id)
            await self._db.write(lambda tx: tx.audit(incoming.user_id, "update", None, "set aside", incoming.key))
            return _refusal(SET_ASIDE)

    async def _conclude(self, stored: Stored, response: Response, started: float) -> None:
        shown = await self._show(stored.incoming, response)
        self._on_handled(response.action, response.outcome, time.monotonic() - started)
        await until_stored(lambda: self._db.write(_finish, stored, shown))

    async def _show(self, incoming: Incoming, response: Response) -> dict[int, Reply]:
        """Returns what was sent, by message id."""
        shown = {}
        if incoming.press_id:
            await self._courier.acknowledge(incoming.press_id, response.popup, is_refusal=response.outcome != "ok")
        try:
            for reply in response.replies:
                shown[await patiently(partial(self._put, incoming, reply, response.replaces_message))] = reply
        except TelegramTrouble as trouble:
            log.warning("The answer to %s did not reach chat %s: %s", response.action, incoming.place.chat_id, trouble)
        return shown

    async def _put(self, incoming: Incoming, reply: Reply, in_place: bool) -> int:
        if in_place and not (reply.picture or reply.file):
            with suppress(Rejected):  # The message may be gone.
                await self._courier.edit(incoming.place, incoming.message_id, reply)
                return incoming.message_id
        return await self._courier.send(incoming.place, reply)


def _refusal(reason: str) -> Response:
    response = Response("update")
    response.refuse(reason)
    return response


def _finish(tx: Tx, stored: Stored, shown: dict[int, Reply]) -> None:
    inbox.finish(tx, stored.entry_id)
    if shown or stored.incoming.press_id:
        outbox.resume(tx, stored.incoming.place.chat_id)
    for message_id, reply in shown.items():
        if reply.shows:
            request_cards.remember(tx, stored.incoming.place, message_id, reply.shows)
        if reply.once_sent:
            reply.once_sent(tx, message_id)
