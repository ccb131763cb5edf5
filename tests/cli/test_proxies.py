import json

import pytest

from exchanges.sandbox import Sandbox
from tests.office import KEY, OWNER, SECRET
from tests.proxies import KINDS, ProxyServer

CREDENTIALS = {"key": KEY, "secret": SECRET}


@pytest.fixture
async def sandbox():
    async with Sandbox("hibt") as sandbox:
        sandbox.open_account(KEY, SECRET)
        yield sandbox


@pytest.mark.parametrize("kind", KINDS)
async def test_an_accounts_own_proxy_is_sealed_and_never_bypassed(office, operator, sandbox, tmp_path, kind):
    async with ProxyServer(kind) as proxy:
        add = ("account", "add", "main", "hibt", "--url", sandbox.url, "--stdin")
        results = [await operator(*add, stdin=json.dumps(CREDENTIALS | {"proxy": proxy.url}))]
        proxy.asked.clear()
        office.start()
        await office.ask(OWNER, "/balance", "Empty")
        assert proxy.asked
    calls = sandbox.calls.copy()
    await office.ask(OWNER, "/balance", "through the proxy")
    results += [await operator("account", "rekey", "main", "--stdin", stdin=json.dumps(CREDENTIALS), ok=False)]
    results += [await operator("doctor", ok=False), await operator("account", "list")]
    assert sandbox.calls == calls
    assert "proxy=sealed" in results[-1].out
    written = [office.shown(OWNER.id).encode(), *((result.out + result.err).encode() for result in results)]
    written += [file.read_bytes() for file in tmp_path.glob("teller.db*")]
    assert not any(b"marker-proxy" in content or f":{proxy.port}".encode() in content for content in written)


async def test_an_accounts_proxy_replaces_the_shared_one_until_it_is_dropped(operator, environment, sandbox):
    async def used_by(*arguments):
        for proxy in (shared, first, second):
            proxy.asked.clear()
        await operator("account", *arguments, "--stdin", stdin=json.dumps(CREDENTIALS))
        return [proxy for proxy in (shared, first, second) if proxy.asked]

    async with ProxyServer("http") as shared, ProxyServer("socks5", None) as first, ProxyServer("http") as second:
        environment.setenv("TELLER_EXCHANGE_PROXY", shared.url)
        assert await used_by("add", "main", "hibt", "--url", sandbox.url, "--option", f"proxy={first.url}") == [first]
        assert await used_by("rekey", "main") == [first]
        assert await used_by("rekey", "main", "--option", f"proxy={second.url}") == [second]
        assert await used_by("rekey", "main") == [second]
        assert await used_by("rekey", "main", "--option", "proxy=none") == [shared]
    assert "proxy" not in (await operator("account", "list")).out


@pytest.mark.parametrize("option", ["proxy=", "proxy=ftp://me:marker@127.0.0.1", "socks5://me:marker=@127.0.0.1"])
async def test_a_bad_proxy_option_is_refused_and_not_repeated(office, operator, sandbox, option):
    add = ("account", "add", "main", "hibt", "--url", sandbox.url, "--option", option, "--stdin")
    refused = await operator(*add, stdin=json.dumps(CREDENTIALS), ok=False)
    assert "should be" in refused.err
    assert "marker" not in refused.err + office.audit()[-1].detail
