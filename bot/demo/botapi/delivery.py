"""The methods with which the bot gets its updates: by polling, or at a webhook."""

import asyncio
import re
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from http import HTTPStatus

import aiohttp
from yarl import URL

from bot.demo.botapi.errors import ApiError, Violation
from bot.demo.botapi.loopback import LOOPBACK_NAMES
from bot.demo.botapi.params import Params
from bot.demo.botapi.updates import Updates
from bot.demo.botapi.wire import Json

_WEBHOOK_IS_SET = (
    "Conflict: can't use getUpdates method while webhook is active; use deleteWebhook to delete the webhook first"
)
_MOST_UPDATES = 100
_FIRST_RETRY_SECONDS = 0.02
_LONGEST_RETRY_SECONDS = 1.0
_WEBHOOK_TIMEOUT = aiohttp.ClientTimeout(total=30)


class Delivery:
    def __init__(self, updates: Updates, up: asyncio.Event, now: Callable[[], datetime]) -> None:
        self._updates = updates
        self._up = up
        self._now = now
        self._url = self._secret = ""
        self._last_error: Json = {}
        self._courier: asyncio.Task[None] | None = None

    async def get_updates(self, params: Params) -> list[Json]:
        if self._url:
            raise ApiError(409, _WEBHOOK_IS_SET)
        self._updates.allow(params.sequence("allowed_updates"))
        self._updates.confirm(params.integer("offset"))
        limit = min(max(params.integer("limit", _MOST_UPDATES), 1), _MOST_UPDATES)
        return await self._updates.poll(limit, params.integer("timeout"))

    def set_webhook(self, params: Params) -> bool:
        url, secret = params.text("url"), params.text("secret_token")
        if url and not _is_loopback(url):
            raise Violation("bad webhook: this server delivers only to HTTP URLs on loopback")
        if not re.fullmatch(r"[A-Za-z0-9_-]{0,256}", secret):
            raise Violation("secret token contains unallowed characters")
        self._updates.allow(params.sequence("allowed_updates"))
        if (url, secret) == (self._url, self._secret) and not params.flag("drop_pending_updates"):
            return True  # Setting the same webhook again hurries no retry.
        self.delete_webhook(params)
        if url:
            self._updates.wake(ApiError(409, "Conflict: terminated by setWebhook request"))
            self._url, self._secret = url, secret
            self._courier = asyncio.create_task(self._deliver(url, secret))
        return True

    def delete_webhook(self, params: Params) -> bool:
        if self._courier:
            self._courier.cancel()
        self._url, self._last_error = "", {}
        if params.flag("drop_pending_updates"):
            self._updates.drop()
        return True

    def get_webhook_info(self, _: Params) -> Json:
        info = {"url": self._url, "has_custom_certificate": False, "pending_update_count": len(self._updates)}
        allowed = {"allowed_updates": sorted(self._updates.allowed)} if self._updates.allowed else {}
        return info | allowed | self._last_error

    async def close(self) -> None:
        self._updates.wake()
        if self._courier:
            self._courier.cancel()
            await asyncio.wait([self._courier])

    async def _deliver(self, url: str, secret: str) -> None:
        """Each chat has its own queue and its own back-off, so one chat's updates can overtake another's."""
        headers = {"X-Telegram-Bot-Api-Secret-Token": secret} if secret else {}
        pauses: dict[int, float] = {}
        retry_at: dict[int, float] = {}
        async with aiohttp.ClientSession(headers=headers, timeout=_WEBHOOK_TIMEOUT) as session:
            while True:
                update = await self._next(retry_at)
                chat_id = _queue_of(update)
                if problem := await self._post(session, url, update):
                    self._last_error = {"last_error_date": int(self._now().timestamp()), "last_error_message": problem}
                    pause = pauses.get(chat_id, _FIRST_RETRY_SECONDS)
                    retry_at[chat_id] = time.monotonic() + pause
                    pauses[chat_id] = min(2 * pause, _LONGEST_RETRY_SECONDS)
                else:
                    pauses.pop(chat_id, None)
                    self._updates.remove(update)

    async def _next(self, retry_at: dict[int, float]) -> Json:
        """The oldest update whose chat is not waiting for a retry."""
        while True:
            waits = {chat_id: wait for chat_id, due in retry_at.items() if (wait := due - time.monotonic()) > 0}
            for update in self._updates:
                if _queue_of(update) not in waits:
                    return update
            self._updates.arrived.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(min(waits.values(), default=None)):
                    await self._updates.arrived.wait()

    async def _post(self, session: aiohttp.ClientSession, url: str, update: Json) -> str | None:
        """What went wrong, if anything did."""
        await self._up.wait()
        try:
            async with session.post(url, json=update, allow_redirects=False) as response:
                if response.status != HTTPStatus.OK:
                    return f"Wrong response from the webhook: {response.status} {response.reason}"
        except TimeoutError:
            return "Read timeout expired"
        except aiohttp.ClientError:
            return "Connection refused"
        return None


def _queue_of(update: Json) -> int:
    """A message queues under its chat, and a press under the person who made it."""
    match [body for body in update.values() if isinstance(body, dict)]:
        case [{"chat": {"id": int(queue)}} | {"from": {"id": int(queue)}}]:
            return queue
        case _:
            return 0


def _is_loopback(url: str) -> bool:
    try:
        parsed = URL(url)
    except ValueError:
        return False
    return parsed.scheme in ("http", "https") and parsed.host in LOOPBACK_NAMES
