"""The transport, through real HTTP and SOCKS5 proxies."""

import traceback
from types import SimpleNamespace

import httpx
import pytest
from aiohttp import web

from exchanges.errors import NotSent, OutcomeUnknown
from exchanges.http.host import Hosts
from exchanges.http.proxy import Proxy
from tests.exchanges.canned import hang_up
from tests.proxies import HIDDEN_HOST, KINDS, PASSWORD, ProxyServer, server_tls

both_paths = pytest.mark.parametrize("repeatable", [True, False])


@pytest.fixture(params=KINDS)
async def proxy(request):
    async with ProxyServer(request.param) as proxy:
        yield proxy


@pytest.fixture(params=["http", "https"])
async def server(request):
    async def serve(request):
        paths.append(request.path)
        if request.path == "/drop":
            return await hang_up(request)
        if request.path != "/stream":
            return web.json_response({})
        stream = web.WebSocketResponse()
        await stream.prepare(request)
        await stream.send_str("tick")
        return stream

    paths, runner = [], web.ServerRunner(web.Server(serve, access_log=None))
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0, ssl_context=server_tls() if request.param == "https" else None).start()
    port = runner.addresses[0][1]
    yield SimpleNamespace(url=f"{request.param}://{HIDDEN_HOST}:{port}", port=port, paths=paths)
    await runner.cleanup()


@pytest.fixture
async def hosts():
    hosts = Hosts()
    yield hosts
    await hosts.aclose()


def call(transport, url, repeatable):
    return transport.send(httpx.Request("GET", url), repeatable=repeatable)


@both_paths
async def test_calls_go_through_the_proxy_which_resolves_the_name(hosts, proxy, server, repeatable):
    for _ in range(2):
        assert (await call(hosts.get(server.url, proxy.url).transport, server.url, repeatable)).body == {}
    assert proxy.asked == [(HIDDEN_HOST, server.port)] * (1 if repeatable else 2)


async def test_a_call_that_moves_money_is_not_repeated_and_its_loss_is_unknown(hosts, proxy, server):
    transport = hosts.get(server.url, proxy.url).transport
    await call(transport, server.url, False)
    with pytest.raises(OutcomeUnknown):
        await call(transport, f"{server.url}/drop", False)
    assert server.paths == ["/", "/drop"]


@both_paths
@pytest.mark.parametrize("fault", ["wrong password", "no password", "stopped"])
async def test_a_proxy_that_fails_is_named_and_not_bypassed(hosts, proxy, server, repeatable, fault):
    url = proxy.url_with({"wrong password": "marker-wrong", "no password": None}.get(fault, PASSWORD))
    if fault == "stopped":
        await proxy.stop()
    reachable = server.url.replace(HIDDEN_HOST, "127.0.0.1")
    with pytest.raises(NotSent, match="through the proxy") as caught:
        await call(hosts.get(reachable, url).transport, reachable, repeatable)
    assert server.paths == []
    assert "marker-" not in "".join(traceback.format_exception(caught.value))


@both_paths
@pytest.mark.parametrize("fault", ["hang", "hang up"])
async def test_nothing_is_sent_until_the_tunnel_is_open(hosts, proxy, repeatable, fault):
    proxy.fault, transport = fault, hosts.get("any", proxy.url).transport
    transport.timeout = 0.3
    with pytest.raises(NotSent, match="through the proxy"):
        await call(transport, f"https://{HIDDEN_HOST}", repeatable)


async def test_a_stream_goes_through_the_proxy(hosts, proxy, server):
    url, session = f"ws{server.url[4:]}/stream", hosts.get(server.url, proxy.url).transport.websocket_session()
    async with session.ws_connect(url) as stream:
        assert await stream.receive_str() == "tick"
    assert proxy.asked == [(HIDDEN_HOST, server.port)]
    with pytest.raises(NotSent, match="through the proxy"):
        await hosts.get(server.url, proxy.url_with("wrong")).transport.websocket_session().ws_connect(url)
    await hosts.aclose()
    assert session.closed


@pytest.mark.parametrize("kind", KINDS)
async def test_plain_http_goes_only_through_a_proxy_on_loopback(hosts, canned, kind):
    transport = hosts.get(canned.url, f"{kind}://proxy.invalid:1080").transport
    stream = transport.websocket_session().ws_connect(canned.url.replace("http", "ws"))
    for attempt in (call(transport, canned.url, True), call(transport, canned.url, False), stream):
        with pytest.raises(NotSent, match="only through a proxy on loopback"):
            await attempt
    assert canned.sent == []


async def test_accounts_share_a_host_only_if_they_share_a_proxy():
    hosts = Hosts(proxy="socks5://127.0.0.1")
    assert hosts.get("ccxt:okx") is hosts.get("ccxt:okx", "SOCKS5h://127.0.0.1:1080/")
    assert hosts.get("ccxt:okx") is not hosts.get("ccxt:okx", "socks5://127.0.0.1:1081")
    await hosts.aclose()


@pytest.mark.parametrize(
    ("typed", "url"),
    [
        (" http://me:p@ss/#:@Host:8080 ", "http://me:p%40ss%2F%23%3A@host:8080"),
        ("socks5://[::1]", "socks5://[::1]:1080"),
    ],
)
def test_a_proxy_gets_one_spelling(typed, url):
    assert Proxy.parse(typed).url == Proxy.parse(url).url == url


@pytest.mark.parametrize(
    "url", ["", "me:hunter2@host:1", "socks4://host", "http://me:hunter2@", "http://host:99999", "http://host/hunter2"]
)
def test_a_bad_proxy_is_refused_and_not_repeated(url):
    with pytest.raises(ValueError, match="http:// or socks5://") as caught:
        Proxy.parse(url)
    assert "hunter2" not in str(caught.value)
