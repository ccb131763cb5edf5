"""Empties the outbox: each chat in order and on its own, so that a slow or closed one holds up no other."""

import asyncio
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

from bot.chat.outbound import fallback
from bot.chat.outbound.send import Messenger, Silenced, length_of
from bot.chat.telegram.api import BadToken, ChatClosed, ChatMoved, Rejected, TryLater
from bot.chat.views import request_cards
from bot.chat.views.digest import show_digest
from bot.chat.views.reply import Block, Reply, Run, blocks_of, lines, rows
from bot.desk.desk import Desk
from bot.desk.requests import pipeline
from bot.desk.requests.states import State
from bot.desk.team import access, groups, notices
from bot.desk.team.notices import Delete, Say, ShowCard, ShowDigest
from bot.desk.text.message import text
from bot.tasks import KeyedTasks, repeat, until_stored
from bot.watch.digest import Digest, for_subscribers
from storage import outbox
from storage.errors import Unavailable
from storage.outbox import Fate
from storage.tables import OutboxEntry, Request
from storage.transaction import Tx

log = logging.getLogger(__name__)

_LOOK_AHEAD = 100
_MERGED_LENGTH = 3800
_LONGEST_NAP_SECONDS = 0.25  # While a routine message waits its turn, an urgent one may come.


@dataclass(slots=True)
class OutgoingMessage:
    """One message for one or more outbox entries. If it has nothing to send, edit or delete, they are withheld."""

    place: access.Place
    urgent: bool
    entry_ids: list[int] = field(default_factory=list)
    reply: Reply | None = None
    edits: int | None = None
    deletes: int | None = None
    digest: Digest | None = None


class OutboxDelivery:
    def __init__(self, desk: Desk, messenger: Messenger) -> None:
        self._desk, self._db = desk, desk.db
        self._messenger = messenger
        self._chats = KeyedTasks()

    async def run(self) -> None:
        await repeat(self._start_chats, lambda: self._db.woken(outbox.TOPIC, at_latest=0.5))

    async def finish(self) -> None:
        await self._start_chats()
        await self._chats.join()

    async def cancel(self) -> None:
        await self._chats.cancel()

    async def _start_chats(self) -> None:
        for chat_id in await self._db.read(outbox.chats_with_messages):
            self._chats.start(chat_id, self._empty, chat_id)

    async def _empty(self, chat_id: int) -> None:
        while outgoing := await self._next(chat_id):
            if not (outgoing.reply or outgoing.deletes or outgoing.digest):
                await self._db.write(_give_up, outgoing, Fate.WITHHELD)
            elif (wait := self._messenger.flood_limiter.wait_for(chat_id, urgent=outgoing.urgent)) > 0:
                await asyncio.sleep(min(wait, _LONGEST_NAP_SECONDS))
            elif not await self._deliver(outgoing):
                return
        self._db.wake(outbox.TOPIC)  # More may have come since that last read.

    async def _next(self, chat_id: int) -> OutgoingMessage | None:
        """An entry that cannot be drawn is marked as failed, so that it does not hold up those behind it."""
        look_ahead = _LOOK_AHEAD
        while True:
            try:
                return await self._db.read(_next_message, chat_id, look_ahead)
            except Unavailable:
                raise
            except Exception as error:
                if look_ahead == 1:
                    await self._db.write(outbox.fail_next, chat_id, _report_undrawable(chat_id, error))
                look_ahead = 1  # The fault may lie in a later entry, so the first gets a try on its own.

    async def _deliver(self, outgoing: OutgoingMessage) -> bool:
        """False if the chat takes no more for now."""
        chat_id = outgoing.place.chat_id
        try:
            message_id = await self._hand_over(outgoing)
        except (TryLater, BadToken):
            return False
        except ChatMoved as moved:
            await self._db.write(groups.follow, chat_id, moved.new_chat_id)
        except Silenced as silenced:
            if outgoing.edits or outgoing.deletes:
                await self._db.write(_give_up, outgoing, Fate.WITHHELD, str(silenced))
            else:
                await self._db.write(fallback.reroute, outgoing.place, outgoing.entry_ids, str(silenced))
        except ChatClosed as closed:
            log.warning("Paused chat %s: %s", chat_id, closed)
            await self._db.write(_pause, outgoing.place, str(closed))
            return False
        except Rejected as rejection:  # An edit is refused when its message was deleted, and then nothing is lost.
            log.warning("Telegram refused a message for chat %s: %s", chat_id, rejection)
            await self._db.write(
                _give_up, outgoing, Fate.WITHHELD if outgoing.edits or outgoing.deletes else Fate.FAILED, str(rejection)
            )
        except Unavailable:
            raise
        except Exception as error:
            await self._db.write(_give_up, outgoing, Fate.FAILED, _report_undrawable(chat_id, error))
        else:
            await until_stored(lambda: self._db.write(_delivered, outgoing, message_id))
        return True

    async def _hand_over(self, outgoing: OutgoingMessage) -> int | None:
        if outgoing.deletes:
            await self._messenger.delete(outgoing.place, outgoing.deletes)
            return outgoing.deletes
        if outgoing.digest:
            outgoing.reply = await show_digest(outgoing.digest, self._desk)
        assert outgoing.reply
        if outgoing.edits:
            await self._messenger.edit(outgoing.place, outgoing.edits, outgoing.reply)
        return outgoing.edits or await self._messenger.send(outgoing.place, outgoing.reply)


def _report_undrawable(chat_id: int, error: Exception) -> str:
    reason = f"It cannot be drawn ({type(error).__name__})."  # The error's own text could quote the message.
    log.error("Gave up on a message for chat %s. %s", chat_id, reason)
    return reason


def _next_message(tx: Tx, chat_id: int, look_ahead: int) -> OutgoingMessage | None:
    entries = outbox.next_for(tx, chat_id, look_ahead)
    if not entries:
        return None
    first = entries[0]
    outgoing = OutgoingMessage(access.Place(chat_id, first.thread_id), first.urgent, [first.id])
    notice = notices.read(first)
    if isinstance(notice, Delete):
        outgoing.deletes = notice.message_id
    elif isinstance(notice, ShowDigest):
        if notice.meant_for is None or access.member(tx, chat_id).may(access.Role.ADMIN, None):
            outgoing.digest = for_subscribers(tx, notice.meant_for or outgoing.place, notice.since)
    elif (isinstance(notice, Say) and notice.outlives_roles) or access.may_read(tx, outgoing.place, first.account_id):
        if isinstance(notice, ShowCard):
            _pack_card(tx, outgoing, notice, entries)
        else:
            _pack_text(tx, outgoing, notice, entries)
    return outgoing


def _pack_card(tx: Tx, outgoing: OutgoingMessage, notice: ShowCard, entries: Sequence[OutboxEntry]) -> None:
    request = tx.session.get_one(Request, notice.request_id)
    if notice.message_id:  # One edit, to the current state, covers every queued edit.
        outgoing.entry_ids = [entry.id for entry in entries if entry.body == entries[0].body]
    elif notice.for_approvers and request.state != State.AWAITING_APPROVAL:
        return
    outgoing.reply, outgoing.edits = (
        request_cards.card(tx, request, for_approvers=notice.for_approvers, has_buttons=notice.has_buttons),
        notice.message_id,
    )


def _pack_text(tx: Tx, outgoing: OutgoingMessage, notice: Say, entries: Sequence[OutboxEntry]) -> None:
    """A burst of routine messages goes out as one."""
    blocks: list[Block] = blocks_of(notice.text)
    readable = {entries[0].account_id}
    used = length_of(lines(*blocks))
    for entry in entries[1:] if not (outgoing.urgent or notice.buttons) else ():
        following = notices.read(entry)
        if not isinstance(following, Say) or following.buttons or entry.thread_id != outgoing.place.thread_id:
            break
        more = blocks_of(following.text)
        used += length_of(lines(*more)) + 2
        if used > _MERGED_LENGTH or not (
            entry.account_id in readable or access.may_read(tx, outgoing.place, entry.account_id)
        ):
            break
        readable.add(entry.account_id)
        blocks += ["", *more]
        outgoing.entry_ids.append(entry.id)
    outgoing.reply = Reply(blocks, rows((Run(label, command) for label, command in notice.buttons.items()), 2))


def _delivered(tx: Tx, outgoing: OutgoingMessage, message_id: int | None) -> None:
    outbox.finish(tx, outgoing.entry_ids, Fate.DELIVERED)
    if message_id and outgoing.reply and outgoing.reply.shows and not outgoing.edits:
        request_cards.remember(tx, outgoing.place, message_id, outgoing.reply.shows)


def _give_up(tx: Tx, outgoing: OutgoingMessage, fate: Fate, error: str | None = None) -> None:
    notices.divert(tx, outbox.finish(tx, outgoing.entry_ids, fate, error))
    if outgoing.deletes and "not found" not in (error or ""):
        warning = text("A message here holds a key, and Telegram will not let me delete it", "Delete it yourself.")
        notices.tell(tx, outgoing.place, warning, None)


def _pause(tx: Tx, place: access.Place, reason: str) -> None:
    chat_id = place.chat_id
    fallback.warn_admins(tx, place, "The bot is no longer in that group.", fallback.IS_KEPT)
    outbox.pause(tx, chat_id, reason)
    notices.divert(tx, outbox.urgent_for(tx, chat_id))
    pipeline.chat_is_out_of_reach(tx, chat_id)
