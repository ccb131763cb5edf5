"""Serves the page, its socket, and the files that the bot sent."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import AsyncExitStack
from datetime import datetime
from pathlib import Path
from typing import Self
from urllib.parse import quote

from aiohttp import WSCloseCode, web

from bot.demo.botapi import BotApi
from bot.demo.botapi.api import utc_now
from bot.demo.botapi.loopback import serve
from bot.demo.page.guard import guard
from bot.demo.page.team import Team, Teammate
from bot.demo.page.visit import Visit

# Spelt out, because some systems' own tables call a script plain text, which browsers then refuse to run.
_CONTENT_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class ChatPage:
    """Use it with `async with`, and open `url`. It opens each teammate's chat, and the group, to the bot."""

    url: str

    def __init__(
        self,
        api: BotApi,
        teammates: Iterable[Teammate],
        group_id: int,
        *,
        now: Callable[[], datetime] = utc_now,
        port: int = 0,
    ) -> None:
        self._team = Team(tuple(teammates), group_id)
        if not self._team.teammates or group_id >= 0:
            raise ValueError("The page needs a teammate, and a group whose id is negative")
        self._api = api
        self._now = now
        self._port = port
        static = Path(__file__).with_name("static")
        self._assets = {path.name: path for path in static.iterdir() if path.suffix in _CONTENT_TYPES}
        self._sockets: set[web.WebSocketResponse] = set()
        self._running = AsyncExitStack()

    async def __aenter__(self) -> Self:
        for teammate in self._team.teammates:
            self._api.open_chat(teammate.user)
            self._api.open_chat(teammate.user, self._team.group_id)
        app = web.Application()
        guard(app)
        app.router.add_get("/socket", self._socket)
        app.router.add_get(r"/files/{chat:-?\d{1,20}}/{message:\d{1,20}}", self._file)
        app.router.add_get("/{name:.*}", self._asset)
        app.on_shutdown.append(self._close_sockets)
        self.url = await self._running.enter_async_context(serve(app, self._port))
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._running.aclose()

    async def _asset(self, request: web.Request) -> web.FileResponse:
        path = self._assets.get(request.match_info["name"] or "index.html")
        if path is None:
            raise web.HTTPNotFound
        return web.FileResponse(path, headers={"Content-Type": f"{_CONTENT_TYPES[path.suffix]}; charset=utf-8"})

    async def _file(self, request: web.Request) -> web.Response:
        chat_id = int(request.match_info["chat"])
        message = self._api.message(chat_id, int(request.match_info["message"]))
        if chat_id not in self._team.chat_ids or message is None or message.deleted or message.attachment is None:
            raise web.HTTPNotFound
        file = message.attachment
        if file.pixels:
            is_png = file.content.startswith(b"\x89PNG")
            return web.Response(body=file.content, content_type="image/png" if is_png else "image/jpeg")
        download = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name, safe='')}"}
        return web.Response(body=file.content, content_type="application/octet-stream", headers=download)

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(timeout=1)
        await socket.prepare(request)
        self._sockets.add(socket)
        try:
            await Visit(socket, self._api, self._team, self._now).run()
        finally:
            self._sockets.discard(socket)
        return socket

    async def _close_sockets(self, _: web.Application) -> None:
        await asyncio.gather(*(socket.close(code=WSCloseCode.GOING_AWAY) for socket in self._sockets))
