"""Receives updates by webhook. Any process can store an update, and the active process handles it."""

import asyncio
import hmac
import logging
import secrets
import time
from collections.abc import Sequence
from http import HTTPStatus

from aiohttp import web

from bot.chat.inbound.backlog import Backlog
from bot.chat.inbound.polling import drain
from bot.chat.inbound.store import UpdateStore
from bot.chat.telegram.api import IF_NOT_YOURS, UPDATE_KINDS, Rejected, TelegramApi, translated
from bot.chat.telegram.update import Json
from bot.settings import SettingsError
from bot.tasks import until_stored
from storage import inbox
from storage.database import Database
from storage.errors import Unavailable
from storage.tables import StoredKey
from storage.transaction import Tx

log = logging.getLogger(__name__)

LARGEST_BODY = 2**20
_HEADER = "X-Telegram-Bot-Api-Secret-Token"
_COLLECT_SECONDS = 0.1  # Another process cannot wake this one.
_CHECK_SECONDS = 10
_PAUSES_UNTIL_STALLED = (0.02, 0.05, 0.1, 0.3, 0.5, 1)  # An update counts as waiting until Telegram has read the 200.
_STALLS_IF_BROKEN = 2

_CHANGED = f"Another program removed or changed this bot's webhook, which Teller is setting again. {IF_NOT_YOURS}"
_BROKEN = (
    "Telegram cannot deliver to the webhook, so Teller fetches messages late. Check the proxy and its certificate."
)


class Webhook:
    def __init__(self, db: Database, api: TelegramApi, update_store: UpdateStore, url: str) -> None:
        self._db = db
        self._api = api
        self._update_store = update_store
        self._url = url

    async def receive(self, request: web.Request) -> web.Response:
        """Telegram sends an update again until it gets a 200."""
        try:
            secret = await self._db.read(_secret)
            if not (secret and hmac.compare_digest(request.headers.get(_HEADER, "").encode(errors="replace"), secret)):
                return web.Response(status=HTTPStatus.FORBIDDEN)
            if not self._api.username:
                return web.Response(status=HTTPStatus.SERVICE_UNAVAILABLE)
            if not isinstance(update := await request.json(), dict):
                return web.Response(status=HTTPStatus.BAD_REQUEST)
            await self._update_store.store(self._db, self._update_store.read([update]))
        except (ValueError, RecursionError, ConnectionError, web.RequestPayloadError):
            return web.Response(status=HTTPStatus.BAD_REQUEST)
        except Unavailable:
            return web.Response(status=HTTPStatus.SERVICE_UNAVAILABLE)
        return web.Response()

    async def feed(self, db: Database, backlog: Backlog) -> None:
        secret = (await until_stored(lambda: db.write(_secret_or_new))).decode()
        await backlog.recover()
        feed = _Feed(db, self._api, self._update_store, backlog, self._url, secret)
        await self._api.keep_listening(lambda: until_stored(feed.advance))


class _Feed:
    """Keeps the webhook set, and releases updates only when Telegram has no more waiting.

    After any failure Telegram retries each chat on a timer of its own, so a /freeze can come minutes behind a later
    message. The only way to get it sooner is to remove the webhook and poll. An update that also arrives by webhook
    meanwhile, at any process, is stored once.
    """

    def __init__(
        self, db: Database, api: TelegramApi, update_store: UpdateStore, backlog: Backlog, url: str, secret: str
    ) -> None:
        self._db, self._api, self._update_store, self._backlog = db, api, update_store, backlog
        self._url, self._secret = url, secret
        self._is_set = False
        self._next_check = 0.0
        self._stalls = 0  # Since the webhook last delivered anything.

    async def advance(self) -> None:
        with self._backlog.listening():
            await self._release_what_came()
        await self._db.woken(inbox.TOPIC, at_latest=_COLLECT_SECONDS)

    async def _release_what_came(self) -> None:
        if await self._backlog.collect() and self._is_set:
            if self._stalls >= _STALLS_IF_BROKEN:
                self._api.symptoms.misrouting.gone()
            self._stalls = 0
        await self._backlog.release_freezes()
        is_idle = self._is_set and self._backlog.is_empty and self._backlog.is_up_to_date
        if not (is_idle and time.monotonic() < self._next_check):
            await self._catch_up()

    async def _catch_up(self) -> None:
        if not (self._is_set and await self._has_delivered_all()):
            self._is_set = False
            await self._api.bot.delete_webhook()
            await drain(self._api, self._store)
            await self._backlog.collect()
            await self._backlog.release_freezes()  # Telegram may make the next call wait.
            await self._set()
        if self._stalls >= _STALLS_IF_BROKEN:
            self._api.symptoms.misrouting.seen(_BROKEN)
        self._api.symptoms.hearing.gone()
        self._next_check = time.monotonic() + _CHECK_SECONDS
        await self._backlog.collect()
        await self._backlog.release()

    async def _has_delivered_all(self) -> bool:
        for pause in _PAUSES_UNTIL_STALLED:
            info = await self._api.bot.get_webhook_info()
            if info.url != self._url or not set(UPDATE_KINDS) <= set(info.allowed_updates or UPDATE_KINDS):
                log.error("%s", _CHANGED)
                self._api.symptoms.misrouting.seen(_CHANGED)
                return False
            if not info.pending_update_count:
                return True
            await asyncio.sleep(pause)
        if info.last_error_message:
            log.error("Telegram could not deliver to TELLER_WEBHOOK_URL: %s", info.last_error_message)
            self._stalls += 1
        return False

    async def _store(self, updates: Sequence[Json]) -> None:
        await self._update_store.store(self._db, self._update_store.read(updates))

    async def _set(self) -> None:
        try:
            with translated():  # One connection keeps each person's updates in order.
                await self._api.bot.set_webhook(
                    self._url, max_connections=1, allowed_updates=UPDATE_KINDS, secret_token=self._secret
                )
        except Rejected as rejection:
            failure = Rejected if self._backlog.caught_up.is_set() else SettingsError  # It ends only a start.
            raise failure(f"Telegram does not accept TELLER_WEBHOOK_URL: {rejection}") from None
        self._is_set = True


def _secret(tx: Tx) -> bytes | None:
    row = tx.get(StoredKey, StoredKey.WEBHOOK)
    return tx.vault.open(row) if row else None


def _secret_or_new(tx: Tx) -> bytes:
    """Random, so that a stolen bot token cannot forge updates. All processes share it."""
    if (secret := _secret(tx)) is None:
        tx.vault.seal(row := StoredKey(name=StoredKey.WEBHOOK), secret := secrets.token_urlsafe(32).encode())
        tx.add(row)
    return secret
