"""Carries python-telegram-bot's requests over aiohttp, which takes a fraction of the processor time that httpx does."""

import json
from contextlib import suppress
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import aiohttp
from telegram.request import BaseRequest, RequestData

from bot.chat.telegram.symptoms import Symptom
from exchanges.http.proxy import PASSWORD_REFUSED, Proxy, ProxyFailed, open_session
from exchanges.http.transport import tls_context

_CONNECT_SECONDS, _PROXY_SECONDS, _READ_SECONDS, _UPLOAD_SECONDS = 5, 8, 15, 60
_SENDS = ("/sendMessage", "/sendPhoto", "/sendDocument", "/editMessageText")


class Transport(BaseRequest):
    """The library turns whatever this raises into a `NetworkError`."""

    def __init__(self, proxy: Proxy | None, speaking: Symptom) -> None:
        self._proxy = proxy
        self._speaking = speaking

    @property
    def read_timeout(self) -> float:
        return _READ_SECONDS

    async def initialize(self) -> None:
        self._session = open_session(self._proxy, tls_context())

    async def shutdown(self) -> None:
        await self._session.close()

    async def do_request(
        self,
        url: str,
        method: str,
        request_data: RequestData | None = None,
        read_timeout: Any = None,
        write_timeout: Any = None,
        connect_timeout: Any = None,
        pool_timeout: Any = None,
    ) -> tuple[int, bytes]:
        if not url.endswith(_SENDS):
            return await self._request(url, method, request_data, read_timeout)
        try:
            status, body = await self._request(url, method, request_data, read_timeout)
        except Exception:
            self._speaking.seen("Telegram does not answer when Teller sends a message.")
            raise
        self._note_send(status, body, request_data)
        return status, body

    def _note_send(self, status: int, body: bytes, request_data: RequestData | None) -> None:
        """What concerns only one chat, such as a block or a group's flood wait, counts neither way."""
        if status == HTTPStatus.OK:
            self._speaking.gone()
        elif status == HTTPStatus.TOO_MANY_REQUESTS:
            if request_data and not request_data.json_parameters.get("chat_id", "").startswith("-"):
                self._speaking.seen("Telegram makes Teller wait to send messages.", next_try_in=_flood_wait(body))
        elif status not in (HTTPStatus.BAD_REQUEST, HTTPStatus.FORBIDDEN, HTTPStatus.REQUEST_ENTITY_TOO_LARGE):
            self._speaking.seen(f"Telegram answers Teller's messages with status {status}.")

    async def _request(
        self, url: str, method: str, request_data: RequestData | None, read_timeout: Any
    ) -> tuple[int, bytes]:
        form = aiohttp.FormData(request_data.json_parameters if request_data else {}, quote_fields=False)
        files = request_data.multipart_data if request_data else {}
        for name, (file_name, content, kind) in files.items():
            form.add_field(name, content, filename=file_name, content_type=kind)
        seconds = read_timeout if isinstance(read_timeout, int | float) else _READ_SECONDS
        limits = aiohttp.ClientTimeout(
            total=_UPLOAD_SECONDS if files else seconds,
            sock_connect=_CONNECT_SECONDS,
            connect=_PROXY_SECONDS if self._proxy else None,
        )
        async with self._session.request(method, url, data=form, timeout=limits, allow_redirects=False) as response:
            if response.status == PASSWORD_REFUSED and self._proxy:
                raise ProxyFailed(urlsplit(url).hostname or "Telegram")
            return response.status, await response.read()


def _flood_wait(body: bytes) -> float:
    with suppress(ValueError, LookupError, TypeError):
        return float(json.loads(body)["parameters"]["retry_after"])
    return 0
