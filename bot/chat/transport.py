"""Carries python-telegram-bot's requests over aiohttp, which takes a fraction of the processor time that httpx does."""

from typing import Any
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import aiohttp
from telegram.request import BaseRequest, RequestData

from exchanges.http.transport import tls_context

_CONNECT_SECONDS, _READ_SECONDS, _UPLOAD_SECONDS = 5, 15, 60


class Transport(BaseRequest):
    """The library turns whatever this raises into a `NetworkError`."""

    def __init__(self, origin: str) -> None:
        self._proxy = _proxy_for(origin)  # aiohttp would look it up for every request.

    @property
    def read_timeout(self) -> float:
        return _READ_SECONDS

    async def initialize(self) -> None:
        self._session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(ssl=tls_context(), limit=0),
            cookie_jar=aiohttp.DummyCookieJar(),
            proxy=self._proxy,
        )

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
        form = aiohttp.FormData(request_data.json_parameters if request_data else {}, quote_fields=False)
        files = request_data.multipart_data if request_data else {}
        for name, (file_name, content, kind) in files.items():
            form.add_field(name, content, filename=file_name, content_type=kind)
        seconds = read_timeout if isinstance(read_timeout, int | float) else _READ_SECONDS
        limits = aiohttp.ClientTimeout(total=_UPLOAD_SECONDS if files else seconds, sock_connect=_CONNECT_SECONDS)
        async with self._session.request(method, url, data=form, timeout=limits, allow_redirects=False) as response:
            return response.status, await response.read()


def _proxy_for(origin: str) -> str | None:
    url, proxies = urlsplit(origin), getproxies()
    proxy = proxies.get(url.scheme) or proxies.get("all")
    if not proxy or proxy_bypass(url.netloc):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"
