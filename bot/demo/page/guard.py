"""Keeps other web sites away from the page, which has no login."""

from aiohttp import web
from aiohttp.typedefs import Handler

from bot.demo.botapi.loopback import LOOPBACK_NAMES

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",  # Message ids, and so the addresses of pictures, repeat in the next demo.
}


def guard(app: web.Application) -> None:
    app.middlewares.append(_refuse_other_sites)
    app.on_response_prepare.append(_add_headers)


@web.middleware
async def _refuse_other_sites(request: web.Request, handler: Handler) -> web.StreamResponse:
    """The Host header exposes a site that points its name at loopback, and Origin one that calls from its page."""
    own_origin = f"http://{request.host}"
    if not _names_loopback(request) or request.headers.get("Origin", own_origin) != own_origin:
        raise web.HTTPForbidden(text="The demo answers only its own page, at 127.0.0.1 or localhost.")
    return await handler(request)


def _names_loopback(request: web.Request) -> bool:
    try:
        return request.url.host in LOOPBACK_NAMES
    except ValueError:
        return False


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
