"""Serves /healthz, /metrics and the webhook."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http import HTTPStatus

from aiohttp import web

from bot.chat.inbound.webhook import LARGEST_BODY, Webhook
from bot.service.health import Health
from bot.service.metrics import Metrics
from bot.settings import SettingsError
from storage.database import Database


@asynccontextmanager
async def listening(
    address: tuple[str, int], db: Database, health: Health, metrics: Metrics, webhook: Webhook | None
) -> AsyncIterator[None]:
    async def check(_: web.Request) -> web.Response:
        if illness := await health.illness():
            body = {"status": illness.status, "cause": illness.cause}
            return web.json_response(body, status=HTTPStatus.SERVICE_UNAVAILABLE)
        return web.json_response({"status": "ok", "role": "active" if health.is_active else "standby"})

    async def scrape(_: web.Request) -> web.Response:
        return web.Response(body=await metrics.exposition(db), content_type="text/plain", charset="utf-8")

    app = web.Application(client_max_size=LARGEST_BODY)
    app.add_routes([web.get("/healthz", check), web.get("/metrics", scrape)])
    if webhook:
        app.router.add_post("/{path:.*}", webhook.receive)  # A proxy may keep or strip the URL's path.
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=2)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, *address).start()
        except OSError as error:
            raise SettingsError(f"Cannot listen on TELLER_LISTEN: {error.strerror}.") from None
        with metrics.counting_errors():
            yield
    finally:
        await runner.cleanup()
