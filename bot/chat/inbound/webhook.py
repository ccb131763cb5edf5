"""Receives updates by webhook. Any process can store an update, and the active process handles it."""

import asyncio
import hmac
import math
import secrets
from contextlib import suppress
from http import HTTPStatus

from aiohttp import web

from bot.chat.inbound.backlog import Backlog
from bot.chat.inbound.store import UpdateStore
from bot.chat.telegram.api import UPDATE_KINDS, Rejected, TelegramApi, with_retries
from bot.tasks import logged, until_stored
from storage import inbox
from storage.database import Database
from storage.errors import Unavailable
from storage.tables import StoredKey
from storage.transaction import Tx

LARGEST_BODY = 2**20
_HEADER = "X-Telegram-Bot-Api-Secret-Token"
_COLLECT_SECONDS = 0.1  # Another process cannot wake this one.
_STALL_SECONDS = 3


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
        try:  # One connection keeps each person's updates in order.
            await with_retries(
                lambda: self._api.bot.set_webhook(
                    self._url, max_connections=1, allowed_updates=UPDATE_KINDS, secret_token=secret
                )
            )
        except Rejected as rejection:
            raise Rejected(f"Telegram does not accept TELLER_WEBHOOK_URL: {rejection}") from None
        await backlog.recover()
        await self._wait_for_backlog()
        await until_stored(backlog.collect)
        while True:
            await backlog.release()
            await db.woken(inbox.TOPIC, at_latest=_COLLECT_SECONDS)
            await logged(backlog.collect)

    async def _wait_for_backlog(self) -> None:
        """For as long as it keeps arriving."""
        least = math.inf
        with suppress(TimeoutError):
            async with asyncio.timeout(_STALL_SECONDS) as limit:
                while waiting := (await with_retries(self._api.bot.get_webhook_info)).pending_update_count:
                    if waiting < least:
                        least = waiting
                        limit.reschedule(asyncio.get_running_loop().time() + _STALL_SECONDS)
                    await asyncio.sleep(_COLLECT_SECONDS)


def _secret(tx: Tx) -> bytes | None:
    row = tx.get(StoredKey, StoredKey.WEBHOOK)
    return tx.vault.open(row) if row else None


def _secret_or_new(tx: Tx) -> bytes:
    """Random, so that a stolen bot token cannot forge updates. All processes share it."""
    if (secret := _secret(tx)) is None:
        tx.vault.seal(row := StoredKey(name=StoredKey.WEBHOOK), secret := secrets.token_urlsafe(32).encode())
        tx.add(row)
    return secret
