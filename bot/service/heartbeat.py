"""Calls an outside monitor while Teller is healthy. The monitor raises the alarm when the calls stop."""

import asyncio
import logging
from http import HTTPStatus

import aiohttp

from bot.service.health import Health
from bot.tasks import repeat
from exchanges.http.proxy import open_session
from exchanges.http.transport import tls_context

log = logging.getLogger(__name__)

_BEAT_SECONDS = 60
_TIMEOUT = aiohttp.ClientTimeout(total=10)


async def beat(url: str, health: Health, caught_up: asyncio.Event) -> None:
    """For the active process only: a standby's calls would hide that the active one is ill."""

    async def beat_if_healthy() -> None:
        if await health.illness() is None:
            await _fetch(url)

    await caught_up.wait()  # A bot that keeps failing to start must not pass for a live one.
    await repeat(beat_if_healthy, lambda: asyncio.sleep(_BEAT_SECONDS))


async def _fetch(url: str) -> None:
    try:
        async with open_session(None, tls_context()) as session, session.get(url, timeout=_TIMEOUT) as response:
            if response.status >= HTTPStatus.BAD_REQUEST:
                log.warning("TELLER_HEARTBEAT_URL answered with status %d.", response.status)
    except (aiohttp.ClientError, OSError, ValueError) as error:  # Its text could quote the URL.
        log.warning("TELLER_HEARTBEAT_URL cannot be reached (%s).", type(error).__name__)
