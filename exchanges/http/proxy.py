"""HTTP and SOCKS5 proxies, and aiohttp sessions that go through one."""

import re
from base64 import b64encode
from dataclasses import dataclass, field
from ssl import SSLContext
from typing import Any, Self
from urllib.parse import quote, unquote

import aiohttp
from aiohttp.connector import Connection
from aiohttp_socks import ProxyConnector, ProxyType

from exchanges.errors import NotSent
from exchanges.urls import is_loopback

FORM = "an http:// or socks5:// URL, such as socks5://user:password@host:1080"
PASSWORD_REFUSED = 407

# People rarely escape a password, so all that comes before the last @ is taken as the login.
_URL = re.compile(
    r"(?P<scheme>\w+)://(?:(?P<user>[^:]*)(?::(?P<password>.*))?@)?"
    r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<host>[\w.-]+))(?::(?P<port>\d{1,5}))?/?",
    re.ASCII | re.IGNORECASE,
)
_USUAL_PORTS = {"http": 80, "https": 443, "socks5": 1080}
_LONGEST_SOCKS_LOGIN = 255
_KEEP_ALIVE_SECONDS = 30


class ProxyFailed(NotSent):
    """It never names the proxy's address, since an account's own is sealed."""

    def __init__(self, host: str) -> None:
        super().__init__(
            f"Could not connect to {host} through the proxy. "
            "Check that the proxy is running, and that its address and password are right."
        )


@dataclass(frozen=True, slots=True)
class Proxy:
    scheme: str
    host: str = field(repr=False)
    port: int = field(repr=False)
    user: str = field(repr=False)
    password: str = field(repr=False)

    @classmethod
    def parse(cls, url: str, *, allow_https: bool = False) -> Self:
        """Errors do not repeat the URL."""
        malformed = ValueError(f"The proxy should be {FORM}.")
        if not (match := _URL.fullmatch(url.strip())):
            raise malformed
        scheme = match["scheme"].lower().replace("socks5h", "socks5")  # The proxy always resolves the names.
        if scheme not in _USUAL_PORTS or (scheme == "https" and not allow_https):
            raise malformed
        port = int(match["port"] or _USUAL_PORTS[scheme])
        login = unquote(match["user"] or ""), unquote(match["password"] or "")
        is_too_long = scheme == "socks5" and max(map(len, login)) > _LONGEST_SOCKS_LOGIN
        if not 0 < port < 2**16 or is_too_long or not "".join(login).isascii():
            raise malformed
        return cls(scheme, (match["ipv6"] or match["host"]).lower(), port, *login)

    @property
    def url(self) -> str:
        login = f"{quote(self.user, safe='')}:{quote(self.password, safe='')}@" if self.user or self.password else ""
        return f"{self.scheme}://{login}{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"

    @property
    def secrets(self) -> list[str]:
        """Each form in which its password could be quoted."""
        in_header = b64encode(f"{self.user}:{self.password}".encode()).decode()
        return [self.url, self.password, in_header] if self.password else []

    def carries(self, scheme: str) -> bool:
        """A proxy elsewhere, and the network on the way to it, could read what is not encrypted."""
        return scheme in ("https", "wss") or is_loopback(self.host)

    def check_carries(self, scheme: str) -> None:
        if not self.carries(scheme):
            raise NotSent("Plain http goes only through a proxy on loopback. Use https, or a proxy on this machine.")

    def reads_requests(self, scheme: str) -> bool:
        """If so, an answer may be the proxy's own."""
        return scheme == "http" and self.scheme != "socks5"


def open_session(proxy: Proxy | None, tls: SSLContext, *, for_websockets: bool = False) -> aiohttp.ClientSession:
    """Call it inside the event loop. The session keeps no cookies, and takes no proxy from the environment."""
    pool: dict[str, Any] = {"ssl": tls, "limit": 0, "keepalive_timeout": _KEEP_ALIVE_SECONDS}
    forward_to = None
    if proxy is None:
        connector = aiohttp.TCPConnector(**pool)
    elif proxy.scheme == "socks5" or for_websockets:  # HTTP proxies pass a WebSocket only inside a tunnel.
        connector = _Tunnelling(
            proxy,
            proxy_type=ProxyType[proxy.scheme.upper()],
            host=proxy.host,
            port=proxy.port,
            username=proxy.user,
            password=proxy.password,
            rdns=True,
            **pool,
        )
    else:
        connector, forward_to = _Proxied(proxy, **pool), proxy.url
    return aiohttp.ClientSession(connector=connector, cookie_jar=aiohttp.DummyCookieJar(), proxy=forward_to)


class _Proxied(aiohttp.TCPConnector):
    """Whatever fails before there is a connection was not sent."""

    def __init__(self, proxy: Proxy, **settings: Any) -> None:
        super().__init__(**settings)
        self._through = proxy

    async def connect(self, req: aiohttp.ClientRequest, traces: Any, timeout: Any) -> Connection:  # noqa: ASYNC109
        self._through.check_carries(req.url.scheme)
        try:
            return await super().connect(req, traces, timeout)
        except Exception:
            raise ProxyFailed(req.host) from None  # The libraries' errors can hold the proxy's password.


class _Tunnelling(_Proxied, ProxyConnector):
    pass
