"""Settings, from the environment and then from `.env`."""

import io
import os
import re
from base64 import b64decode
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

from dotenv.parser import parse_stream
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    SecretStr,
    ValidationError,
)

from bot.desk.refusal import Refusal
from bot.desk.team.access import parse_user_id
from bot.text_encodings import decode
from exchanges.http.proxy import FORM, Proxy
from storage.engines import parse_url
from storage.vault import KEY_BYTES

PREFIX = "TELLER_"
ENV_FILE = Path(".env")
FROM_INIT = ("master_key", "bot_token", "owners")
_MISNAMED_ENV_FILES = (".env.txt", "env.txt", "env")  # As editors and browsers save it.


class SettingsError(Exception):
    """One line that names the variable and what it should be. It never shows the value."""


def key_bytes(key: SecretStr) -> bytes:
    text = key.get_secret_value().rstrip("=")
    raw = b64decode(text + "=" * (-len(text) % 4), altchars=b"-_", validate=True)
    if len(raw) != KEY_BYTES:
        raise ValueError
    return raw


def _key(key: SecretStr) -> SecretStr:
    key_bytes(key)
    return key


def _token(token: SecretStr) -> SecretStr:
    if not re.fullmatch(r"\d+:[\w-]+", token.get_secret_value(), re.ASCII):
        raise ValueError
    return token


def _database_url(url: SecretStr) -> SecretStr:
    parse_url(url.get_secret_value())
    return url


def _user_ids(typed: Any) -> Any:
    if not isinstance(typed, str):
        return typed
    try:
        return [parse_user_id(part) for part in re.findall(r"[^\s,;\[\]]+", typed)]
    except Refusal:
        raise ValueError from None


def _origin(url: str) -> str:
    if not re.fullmatch(r"https?://[^\s/@?#]+(/[^\s?#]*)?", url):
        raise ValueError
    return url.rstrip("/").removesuffix("/bot")


def _webhook_url(url: str) -> str:
    _origin(url)
    return url


def _heartbeat_url(url: SecretStr) -> SecretStr:
    if not re.fullmatch(r"https?://[^\s/?#]+\S*", url.get_secret_value()):
        raise ValueError
    return url


def _host_and_port(typed: str) -> tuple[str, int]:
    if (
        not (match := re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+)\]|([\w.-]+)):([0-9]{1,5})", typed))
        or not 0 < int(match[3]) < 2**16
    ):
        raise ValueError
    return match[1] or match[2], int(match[3])


Key = Annotated[SecretStr, AfterValidator(_key)]
ProxyUrl = Annotated[Proxy | None, PlainValidator(lambda url: url and Proxy.parse(url))]
Seconds = Annotated[float, BeforeValidator(lambda value: str(value).replace(",", ".")), Field(gt=0, le=86400)]
_A_KEY = "32 bytes in URL-safe base64, as `teller init` makes it"
_SECONDS = "a number of seconds above 0, and a day at most"


class Settings(BaseModel):
    """Each description says what the value should be."""

    model_config = ConfigDict(frozen=True, hide_input_in_errors=True)

    master_key: Key = Field(description=_A_KEY)
    new_master_key: Key | None = Field(default=None, description=_A_KEY)
    bot_token: Annotated[SecretStr, AfterValidator(_token)] | None = Field(
        default=None, description="the token from BotFather, such as 123456:ABC-DEF"
    )
    owners: Annotated[tuple[int, ...], BeforeValidator(_user_ids)] = Field(
        default=(), description="people's numeric Telegram user ids, separated by commas"
    )
    database_url: Annotated[SecretStr, AfterValidator(_database_url)] = Field(
        default=SecretStr("sqlite:///teller.db"), description="sqlite:///path or postgresql://user@host/name"
    )
    telegram_api_url: Annotated[str, AfterValidator(_origin)] = Field(
        default="https://api.telegram.org", description="the origin of a Bot API server, such as http://127.0.0.1:8081"
    )
    telegram_proxy: ProxyUrl = Field(default=None, description=FORM)
    exchange_proxy: ProxyUrl = Field(default=None, description=FORM)
    poll_seconds: Seconds = Field(default=3, description=_SECONDS)
    http_timeout_seconds: Seconds = Field(default=10, description=_SECONDS)
    confirm_seconds: Seconds = Field(default=120, description=_SECONDS)
    currency: Annotated[str, BeforeValidator(str.upper), Field(pattern=r"^[A-Z0-9]{2,12}$")] = Field(
        default="USDT", description="the ticker of a coin or a fiat currency, such as USDT, EUR or BTC"
    )
    log_level: Annotated[Literal["DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"], BeforeValidator(str.upper)] = Field(
        default="INFO", description="DEBUG, INFO, WARNING or ERROR"
    )
    log_format: Annotated[Literal["text", "json"], BeforeValidator(str.lower)] = Field(
        default="text", description="text or json"
    )
    webhook_url: Annotated[str, AfterValidator(_webhook_url)] | None = Field(
        default=None, description="the public URL that leads to TELLER_LISTEN, such as https://bot.example.com/telegram"
    )
    listen: Annotated[tuple[str, int], BeforeValidator(_host_and_port)] | None = Field(
        default=None, description="host:port, such as 127.0.0.1:8080"
    )
    heartbeat_url: Annotated[SecretStr, AfterValidator(_heartbeat_url)] | None = Field(
        default=None, description="the URL that your monitor gave you, such as https://monitor.example.com/ping/abc"
    )

    def require(self, *names: str) -> None:
        for name in names:
            if not getattr(self, name):
                raise _missing(name)

    @property
    def token(self) -> str:
        if self.bot_token is None:
            raise _missing("bot_token")
        return self.bot_token.get_secret_value()


SECRETS = (
    "master_key",
    "new_master_key",
    "bot_token",
    "database_url",
    "telegram_proxy",
    "exchange_proxy",
    "heartbeat_url",
)


def variable(name: str) -> str:
    return PREFIX + name.upper()


def load_settings(**fixed: object) -> Settings:
    """Loads the settings. Values given in `fixed` are not read from the environment."""
    sources = (os.environ, read_env_file(ENV_FILE))
    found = {name: value for name in Settings.model_fields if name not in fixed and (value := find(name, *sources))}
    return validate(found | fixed)


def with_telegram_proxy(settings: Settings) -> Settings:
    """Falls back on the environment's usual proxy. Only commands that call Telegram need that to make sense."""
    origin = urlsplit(settings.telegram_api_url)
    name, proxy = variable("telegram_proxy"), settings.telegram_proxy
    if proxy is None and not proxy_bypass(origin.netloc):
        name, proxy = _usual_proxy(origin.scheme)
    if proxy and not proxy.carries(origin.scheme):
        raise SettingsError(f"{name} should be on loopback, since {variable('telegram_api_url')} is plain http.")
    return settings.model_copy(update={"telegram_proxy": proxy})


def _usual_proxy(scheme: str) -> tuple[str, Proxy | None]:
    urls = getproxies()
    for kind in filter(urls.get, (scheme, "all", "https")):
        name, url = f"{kind.upper()}_PROXY", urls[kind]
        try:
            proxy = Proxy.parse(url if "://" in url else f"http://{url}", allow_https=True)
        except ValueError:
            raise SettingsError(f"{name} should be {FORM}.") from None
        # A company's HTTPS_PROXY is not meant for a Bot API server of one's own on plain http.
        if kind != "https" or proxy.carries(scheme):
            return name, proxy
    return "", None


def validate(values: Mapping[str, object]) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        if name not in values:
            raise _missing(name) from None
        raise SettingsError(f"{variable(name)} should be {Settings.model_fields[name].description}.") from None


def read_env_file(path: Path) -> dict[str, str]:
    if not path.is_file():
        return {}
    values = {}
    for binding in parse_stream(io.StringIO(_read(path, str(path), "surrogateescape"))):
        if binding.error:
            raise SettingsError(f"Line {binding.original.line} of {path} should be NAME=value, with any quotes closed.")
        # A comment may be in any code page, but a value in an unknown one could be misread.
        if binding.key and re.search("[\udc80-\udcff]", binding.value or ""):
            raise SettingsError(f"Line {binding.original.line} of {path} is not UTF-8 text. Save the file as UTF-8.")
        if binding.key:
            values[binding.key.upper()] = binding.value or ""
    return values


def find(name: str, *sources: Mapping[str, str]) -> str | None:
    """A setting's text, from the first source that gives it or names its file."""
    if (source := source_of(name, *sources)) is None:
        return None
    if (path := file_of(name, source)) is None:
        return _unquoted(source[variable(name)])
    if not (value := _unquoted(_read(path, f"{variable(name)}_FILE"))) and name in FROM_INIT:
        raise SettingsError(f"{variable(name)}_FILE names an empty file.")
    return value


def source_of(name: str, *sources: Mapping[str, str]) -> Mapping[str, str] | None:
    """The first that gives the setting or names its file."""
    for source in sources:
        value, path = _unquoted(source.get(variable(name), "")), file_of(name, source)
        if value and path:
            raise SettingsError(f"Set {variable(name)} or {variable(name)}_FILE, not both.")
        if value or path:
            return source
    return None


def file_of(name: str, source: Mapping[str, str]) -> Path | None:
    path = _unquoted(source.get(f"{variable(name)}_FILE", "")) if name in SECRETS else ""
    return Path(path) if path else None


def _unquoted(value: str) -> str:
    """`docker run --env-file` and the like pass quotes through."""
    value = value.strip()
    return value[1:-1].strip() if len(value) > 1 and value[0] + value[-1] in ('""', "''", "“”", "‘’") else value


def _read(path: Path, what: str, errors: str = "strict") -> str:
    try:
        return decode(path.read_bytes(), errors)
    except OSError as error:
        raise SettingsError(f"{what} cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise SettingsError(f"{what} {error}.") from None


def _missing(name: str) -> SettingsError:
    fault = f"{variable(name)} is not set. It should be {Settings.model_fields[name].description}."
    if name not in FROM_INIT or ENV_FILE.is_file():
        return SettingsError(fault)
    if misnamed := next(filter(Path.is_file, map(Path, _MISNAMED_ENV_FILES)), None):
        return SettingsError(f"{fault} Teller reads {ENV_FILE}, so rename {misnamed} to that.")
    advice = "Go to the folder that has it or, for a new bot, run: teller init"
    return SettingsError(f"{variable(name)} is not set, and there is no {ENV_FILE} in {Path.cwd()}. {advice}")
