"""Serves an application to this machine alone."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")


@asynccontextmanager
async def serve(app: web.Application, port: int) -> AsyncIterator[str]:
    """Gives the origin at which the application listens. Port 0 takes any free one."""
    # No access log, because a Bot API path holds the token.
    runner = web.AppRunner(app, access_log=None, handler_cancellation=True, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.TCPSite(runner, "127.0.0.1", port).start()
        yield f"http://127.0.0.1:{runner.addresses[0][1]}"
    finally:
        await runner.cleanup()
