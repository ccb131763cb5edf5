"""Logging that shows no secret, at any level."""

import json
import logging
from datetime import UTC, datetime
from urllib.parse import quote, quote_plus

from bot.settings import Settings
from exchanges.http.proxy import Proxy
from exchanges.registry import Connection

# Below WARNING these log URLs, headers or whole updates, and so tokens, keys and codes.
_TALKATIVE = (
    "aiohttp",
    "alembic",
    "asyncio",
    "ccxt",
    "httpcore",
    "httpx",
    "matplotlib",
    "PIL",
    "psycopg",
    "sqlalchemy",
    "telegram",
)
_SHORTEST_SECRET = 6


class Redactor(logging.Formatter):
    """The second line of defence: no code should log a secret, but a traceback can quote anything."""

    def __init__(self, *, as_json: bool = False) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")
        self._as_json = as_json
        self._secrets: set[str] = set()

    def hide(self, *secrets: str | None) -> None:
        for secret in secrets:
            if secret and len(secret) >= _SHORTEST_SECRET:
                self._secrets = self._secrets | {secret, quote(secret), quote_plus(secret)}

    def hide_connection(self, connection: Connection) -> None:
        credentials = connection.credentials
        pem_lines = [line for line in credentials.secret.splitlines() if not line.startswith("-----")]
        self.hide(credentials.key, credentials.secret, credentials.password, *pem_lines)
        if connection.proxy:
            self.hide(connection.proxy, *Proxy.parse(connection.proxy).secrets)

    def format(self, record: logging.LogRecord) -> str:
        if not self._as_json:
            return self._scrub(super().format(record))
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        fields = {"time": time, "level": record.levelname, "logger": record.name, "message": record.getMessage()}
        fields |= {"traceback": self.formatException(record.exc_info)} if record.exc_info else {}
        return json.dumps({name: self._scrub(value) for name, value in fields.items()})

    def _scrub(self, line: str) -> str:
        for secret in sorted(self._secrets, key=len, reverse=True):
            line = line.replace(secret, "[hidden]")
        return line


def configure_logging(settings: Settings) -> Redactor:
    redactor = Redactor(as_json=settings.log_format == "json")
    redactor.hide(
        settings.master_key.get_secret_value(), settings.token.partition(":")[2] if settings.bot_token else None
    )
    if settings.heartbeat_url:
        redactor.hide(settings.heartbeat_url.get_secret_value())
    for proxy in filter(None, (settings.telegram_proxy, settings.exchange_proxy)):
        redactor.hide(*proxy.secrets)
    handler = logging.StreamHandler()
    handler.setFormatter(redactor)
    logging.basicConfig(level=settings.log_level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    quieten_libraries()
    return redactor


def quieten_libraries() -> None:
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(logging.WARNING)
