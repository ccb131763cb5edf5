"""Ways for a call to go wrong, and what each does to the reply."""

import asyncio
from contextlib import suppress
from enum import Enum, auto

from aiohttp import web

_TRICKLE_SECONDS = 0.25
_GATEWAY_PAGE = "<html><head><title>502 Bad Gateway</title></head><body><h1>502 Bad Gateway</h1></body></html>"


class Fault(Enum):
    # The operation takes effect.
    DROP_REPLY = auto()  # The connection closes.
    HANG = auto()  # The reply waits for `Sandbox.release`.
    TRICKLE = auto()  # The reply comes at four bytes a second, until `Sandbox.release`.
    CUT_SHORT = auto()  # The connection closes halfway through the reply.
    GATEWAY_PAGE = auto()  # 502, in HTML.
    WRONG_SHAPE = auto()  # Valid JSON that is not the reply.
    VAGUE_ERROR = auto()  # The protocol's error code that does not mean no.

    # It takes effect `Sandbox.late_by` later.
    LATE = auto()  # The connection closes.

    # It has no effect.
    DROP_REQUEST = auto()  # The connection closes.
    REFUSE = auto()  # The protocol's error code for a clear no.
    TOO_MANY = auto()  # 429, with Retry-After.
    REDIRECT = auto()  # 307. Following it is a violation.

    @property
    def acts_at_once(self) -> bool:
        return self not in (Fault.LATE, Fault.DROP_REQUEST, Fault.REFUSE, Fault.TOO_MANY, Fault.REDIRECT)


def json_reply(body: bytes, status: int = 200) -> web.Response:
    return web.Response(body=body, status=status, content_type="application/json")


def too_many_requests() -> web.Response:
    return web.Response(status=429, text="Too Many Requests", headers={"Retry-After": "1"})


async def spoil(fault: Fault, request: web.Request, body: bytes, released: asyncio.Event) -> web.StreamResponse:
    """Answer with what the fault leaves of `body`."""
    match fault:
        case Fault.DROP_REQUEST | Fault.DROP_REPLY | Fault.LATE:
            _hang_up(request)
        case Fault.HANG:
            await released.wait()
        case Fault.TRICKLE:
            return await _trickle(request, body, released)
        case Fault.CUT_SHORT:
            response = await _begin(request, body)
            await response.write(body[: len(body) // 2])
            _hang_up(request)
            return response
        case Fault.GATEWAY_PAGE:
            return web.Response(status=502, text=_GATEWAY_PAGE, content_type="text/html")
        case Fault.WRONG_SHAPE:
            return json_reply(b'{"result": ["ok"]}')
        case Fault.TOO_MANY:
            return too_many_requests()
        case Fault.REDIRECT:
            return web.Response(status=307, headers={"Location": "/moved"})
    return json_reply(body)


def _hang_up(request: web.Request) -> None:
    if request.transport:
        request.transport.close()


async def _begin(request: web.Request, body: bytes) -> web.StreamResponse:
    response = web.StreamResponse(headers={"Content-Type": "application/json", "Content-Length": str(len(body))})
    await response.prepare(request)
    return response


async def _trickle(request: web.Request, body: bytes, released: asyncio.Event) -> web.StreamResponse:
    response = await _begin(request, body)
    with suppress(ConnectionError):  # The client is expected to give up.
        for byte in body:
            await response.write(bytes([byte]))
            with suppress(TimeoutError):
                async with asyncio.timeout(_TRICKLE_SECONDS):
                    await released.wait()
    return response
