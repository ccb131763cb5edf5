"""Decides whether Teller can hear, speak and keep records, and tells the admins what it can when it cannot."""

import asyncio
import logging
import math
import time
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

from bot.chat.outbound.send import Messenger
from bot.chat.telegram.api import TelegramFailure, with_retries
from bot.chat.telegram.symptoms import Symptoms
from bot.chat.views.reply import blocks_of, say
from bot.desk.team import access
from bot.desk.team.access import Place, Role
from bot.desk.text.message import Text, text
from bot.tasks import KeyedTasks, repeat
from storage import audit
from storage.database import Database
from storage.errors import Unavailable
from storage.tables import Setting
from storage.transaction import Tx

log = logging.getLogger(__name__)

_CHECK_SECONDS = 10
_READ_SECONDS, _WRITE_SECONDS = 5, 30
_FAILED_WRITES_IN_AN_OUTAGE = 2
_REMINDER_SECONDS = 3600
_LAST_CHECK = "last-health-check"

_OUTAGE = text(
    "🚨 Teller cannot write to its database",
    "Until it can, it sends no order or withdrawal and raises no alarm. Tell the operator.",
)
_OUTAGE_OVER = text("Teller's database is back", "Check /pending and /orders before you ask for anything again.")


@dataclass(frozen=True, slots=True)
class Illness:
    status: str
    cause: str


_NO_DATABASE = Illness("no database", "Teller cannot write to its database. The log says why.")


class Health:
    """It lasts as long as the process, because losing PostgreSQL also ends the process's turn as the active one."""

    def __init__(self, db: Database, symptoms: Symptoms, messenger: Messenger, owners: Collection[int]) -> None:
        self.is_active = False
        self.is_starting = True  # Telegram has yet to say whose token this is.
        self._db, self._symptoms, self._messenger, self._owners = db, symptoms, messenger, owners
        self._admins: list[int] = []
        self._failed_writes = 0
        self._was_active = False  # When the database last worked. Only that process announces an outage.
        self._is_outage_announced = False
        self._warned_at: dict[str, float] = {}
        self._announcements = KeyedTasks()
        self._turns: defaultdict[int, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def illness(self) -> Illness | None:
        if self._failed_writes or not await self._can_read():
            return _NO_DATABASE
        if self.is_active or self.is_starting:
            if cause := self._symptoms.misrouting.cause or self._symptoms.hearing.lasting_cause:
                return Illness("cannot hear", cause)
            if cause := self._symptoms.speaking.lasting_cause:
                return Illness("cannot speak", cause)
        return None

    def became_active(self) -> None:
        self.is_active = self._was_active = True

    async def watch(self) -> None:
        try:
            await repeat(self._check, lambda: asyncio.sleep(_CHECK_SECONDS))
        finally:
            await self._announcements.cancel()

    async def _can_read(self) -> bool:
        try:
            async with asyncio.timeout(_READ_SECONDS):
                await self._db.read(lambda tx: audit.last_seq(tx.session))
        except (Unavailable, TimeoutError):
            return False
        return True

    async def _check(self) -> None:
        self._warn_of_misrouting()
        if await self._can_write():
            self._failed_writes, self._was_active = 0, self.is_active
        else:
            self._failed_writes += 1
        is_outage = self._was_active and self._failed_writes >= _FAILED_WRITES_IN_AN_OUTAGE
        if is_outage != self._is_outage_announced:
            self._is_outage_announced = is_outage
            self._announce(_OUTAGE if is_outage else _OUTAGE_OVER)
        if not self._failed_writes:
            self._admins = await self._db.read(_admins)

    async def _can_write(self) -> bool:
        """Takes a real write, since a full or read-only database still answers reads."""
        try:
            async with asyncio.timeout(_WRITE_SECONDS):
                await self._db.write(lambda tx: tx.put(Setting(key=_LAST_CHECK, value=tx.now.isoformat())))
        except (Unavailable, TimeoutError) as error:
            log.error("%s", str(error) or "The database does not answer.")
            return False
        return True

    def _warn_of_misrouting(self) -> None:
        cause, now = self._symptoms.misrouting.cause, time.monotonic()
        if cause and self.is_active and now - self._warned_at.get(cause, -math.inf) >= _REMINDER_SECONDS:
            self._warned_at[cause] = now
            advice = "Tell the operator. If you sent a command and got no answer, send it again."
            self._announce(text("🚨 Messages to Teller may be going astray", cause, advice))

    def _announce(self, message: Text) -> None:
        """Past the outbox, which is in the database."""
        for user_id in {*self._owners, *self._admins}:
            self._announcements.start(object(), self._tell, user_id, message)

    async def _tell(self, user_id: int, message: Text) -> None:
        async with self._turns[user_id]:  # The end of an outage must not overtake its start.
            try:
                await with_retries(partial(self._messenger.send, Place(user_id), say(*blocks_of(message))))
            except TelegramFailure as failure:
                log.warning("An announcement did not reach admin %s: %s", user_id, failure)


def _admins(tx: Tx) -> list[int]:
    return [member.id for member in access.members(tx) if member.may_anywhere(Role.ADMIN)]
