"""Small real proxies on loopback, and a certificate for servers behind them."""

import asyncio
import ssl
from base64 import b64encode
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cache
from ipaddress import ip_address
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote, urlsplit

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from exchanges.http.transport import tls_context

KINDS = ("http", "socks5")
USER, PASSWORD = "teller", "marker-proxy p@ss/#word"
HIDDEN_HOST = "exchange.invalid"  # No resolver knows it.


class ProxyServer:
    """Takes every host for 127.0.0.1. `asked` has the host and port of each connection that it let through.

    Its `fault` can be "hang" or "hang up", before it has passed anything on.
    """

    def __init__(self, kind, password=PASSWORD):
        self.kind, self.password = kind, password
        self.asked, self.fault = [], None
        self._tasks = set()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._accept, "127.0.0.1", 0)
        self.port = self._server.sockets[0].getsockname()[1]
        self.url = self.url_with(self.password)
        return self

    async def __aexit__(self, *_):
        await self.stop()

    def url_with(self, password):
        login = f"{USER}:{quote(password, safe='')}@" if password else ""
        return f"{self.kind}://{login}127.0.0.1:{self.port}"

    async def stop(self):
        self._server.close()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _accept(self, reader, writer):
        task = asyncio.create_task(self._serve(reader, writer))
        task.add_done_callback(lambda _: writer.close())
        self._tasks.add(task)

    async def _serve(self, reader, writer):
        with suppress(OSError, asyncio.IncompleteReadError):
            if self.fault == "hang":
                await reader.read()
            elif not self.fault:
                await (self._http if self.kind == "http" else self._socks5)(reader, writer)

    async def _http(self, reader, writer):
        head = await reader.readuntil(b"\r\n\r\n")
        method, target, _ = head.decode().split(" ", 2)
        if self.password and b"Basic " + b64encode(f"{USER}:{self.password}".encode()) not in head:
            writer.write(b"HTTP/1.1 407 Proxy Authentication Required\r\nContent-Length: 0\r\n\r\n")
        elif method == "CONNECT":
            url = urlsplit(f"//{target}")
            await self._relay(reader, writer, url.hostname, url.port, to_client=b"HTTP/1.1 200 OK\r\n\r\n")
        else:
            url = urlsplit(target)
            await self._relay(reader, writer, url.hostname, url.port, to_server=head)

    async def _socks5(self, reader, writer):
        async def counted():
            return await reader.readexactly((await reader.readexactly(1))[0])

        await reader.readexactly(1)
        method = b"\2" if self.password else b"\0"
        if method not in await counted():
            writer.write(b"\5\xff")
            return
        writer.write(b"\5" + method)
        if self.password:
            await reader.readexactly(1)
            is_right = (await counted(), await counted()) == (USER.encode(), self.password.encode())
            writer.write(b"\1\0" if is_right else b"\1\1")
            if not is_right:
                return
        is_name = (await reader.readexactly(4))[3] == 3
        host = (await counted()).decode() if is_name else str(ip_address(await reader.readexactly(4)))
        port = int.from_bytes(await reader.readexactly(2))
        await self._relay(reader, writer, host, port, to_client=b"\5\0\0\1" + bytes(6))

    async def _relay(self, reader, writer, host, port, to_client=b"", to_server=b""):
        server_reader, server_writer = await asyncio.open_connection("127.0.0.1", port)
        self.asked.append((host, port))
        writer.write(to_client)
        server_writer.write(to_server)
        await asyncio.gather(_copy(reader, server_writer), _copy(server_reader, writer))


async def _copy(reader, writer):
    try:
        while data := await reader.read(2**16):
            writer.write(data)
            await writer.drain()
    finally:
        writer.close()


@cache
def server_tls():
    """For a server at `HIDDEN_HOST`. Teller's own context is made to trust it."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string(f"CN={HIDDEN_HOST}")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(days=1), now + timedelta(days=1))
        .add_extension(x509.SubjectAlternativeName([x509.DNSName(HIDDEN_HOST)]), critical=False)
        .sign(key, hashes.SHA256())
        .public_bytes(Encoding.PEM)
    )
    tls_context().load_verify_locations(cadata=certificate.decode())
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    with TemporaryDirectory() as folder:
        file = Path(folder, "server.pem")
        file.write_bytes(certificate + key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
        context.load_cert_chain(file)
    return context
