"""`teller init`. It asks only for what is missing and replaces nothing, so it can be interrupted and run again."""

import asyncio
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import typer

from bot.app import open_telegram
from bot.chat.telegram.api import BadToken, TelegramFailure, translated
from bot.cli import accounts as account_commands
from bot.cli.common import database, warn
from bot.cli.hidden_input import hidden_prompts
from bot.cli.members import show_enrolment
from bot.cli.owner_link import owner_by_link
from bot.desk.accounts import accounts
from bot.desk.refusal import Refusal
from bot.desk.team import totp
from bot.settings import (
    ENV_FILE,
    FROM_INIT,
    Settings,
    SettingsError,
    find,
    load_settings,
    read_env_file,
    source_of,
    variable,
    with_telegram_proxy,
)
from bot.text_encodings import decode
from exchanges.registry import MAJORS
from storage.audit import CLI
from storage.errors import WrongMasterKey
from storage.tables import Account, Authenticator
from storage.vault import new_master_key

_FIRST_ACCOUNT = "main"


def init() -> None:
    """Set up a new bot: its token, its owner, their one-time codes and the first account."""
    if not (ENV_FILE.exists() and is_set_up()):
        set_up()
    elif sys.stdin.isatty() and not _has_rows(Account):
        _offer_account()
    else:
        raise Refusal(f"{ENV_FILE} already exists, and the bot is set up. Start it with: {_teller()} run")
    typer.echo(f"\nStart the bot, and then send it /start to see what is left to do:\n  {_teller()} run")


def is_set_up() -> bool:
    saved = read_env_file(ENV_FILE)
    return all(find(name, os.environ, saved) for name in FROM_INIT) and _has_rows(Account, Authenticator)


def set_up() -> None:
    saved = read_env_file(ENV_FILE)
    known_key = find("master_key", os.environ, saved)
    values = {"master_key": known_key or new_master_key()}
    # A script sends every answer, in order, whatever its environment holds.
    sources = (os.environ, saved) if sys.stdin.isatty() else (saved,)
    load_settings(**values, bot_token=None, owners=())  # Another setting's fault should show before the questions.
    values["bot_token"] = _known_token(values, sources) or _ask_token(values)
    values["owners"] = find("owners", *sources) or _ask_owners(values)
    while (people := typer.prompt("How many people are on the team, you included", type=int, default=2)) < 1:
        typer.echo("Type a number that is 1 or more.", err=True)

    settings = load_settings(**values)
    with _saved_unless_key_is_wrong(values, saved), database(settings) as db, db.writing() as tx:
        typer.echo(f"Wrote {ENV_FILE}. Keep a safe copy of the master key: stored keys cannot be read without it.\n")
        accounts.declare_team_size(tx, people)
        if not totp.is_enrolled(tx, owner := settings.owners[0]):
            # Shown before the commit, so that an interruption cannot enrol a key that nobody has seen.
            show_enrolment(totp.enrol(tx, CLI, owner, totp.Stage.ACTIVE), owner)
    if sys.stdin.isatty() and not _has_rows(Account):
        _offer_account()


def _has_rows(*tables: type[Account | Authenticator]) -> bool:
    with database() as db, db.reading() as tx:
        return any(tx.count(table) for table in tables)


def _known_token(values: dict[str, str], sources: Sequence[Mapping[str, str]]) -> str | None:
    token = find("bot_token", *sources)
    if token and _is_refused(load_settings(**values, bot_token=token, owners=())):
        where = "the environment" if source_of("bot_token", *sources) is os.environ else ENV_FILE
        raise Refusal(f"Telegram does not accept the token in {where}. Correct or remove it, and run this again.")
    return token


def _ask_token(values: dict[str, str]) -> str:
    question = "Bot token from @BotFather"
    while True:
        if sys.stdin.isatty():
            with hidden_prompts() as ask:
                token = ask(question)
        else:
            token = typer.prompt(question).strip()
        try:
            settings = load_settings(**values, bot_token=token, owners=())
        except SettingsError as error:
            typer.echo(str(error), err=True)
            continue
        if not _is_refused(settings):
            return settings.token
        typer.echo("Telegram does not accept that token. Copy it from @BotFather again.", err=True)


def _is_refused(settings: Settings) -> bool:
    """Whether Telegram says that the token is wrong. An outage stops nothing."""
    try:
        typer.echo(f"The bot is @{asyncio.run(_bot_name(with_telegram_proxy(settings)))}.")
    except BadToken:
        return True
    except TelegramFailure as failure:
        warn(f"The token could not be checked. {failure}")
    return False


async def _bot_name(settings: Settings) -> str:
    async with open_telegram(settings) as api:
        with translated():
            await api.identify()
    return api.username


def _ask_owners(values: dict[str, str]) -> str:
    question = "Owners' Telegram user ids, yours first (or Enter, to find yours by a link)"
    while True:
        typed = typer.prompt(question, default="", show_default=False).strip()
        try:
            settings = load_settings(**values, owners=typed)
            if not typed:
                return str(owner_by_link(with_telegram_proxy(settings)))
            settings.require("owners")
        except (Refusal, SettingsError) as error:
            typer.echo(str(error), err=True)
        else:
            return ",".join(map(str, settings.owners))


@contextmanager
def _saved_unless_key_is_wrong(values: dict[str, str], saved: dict[str, str]) -> Iterator[None]:
    """The master key is on the disk before a database is sealed with it."""
    before = ENV_FILE.read_bytes() if ENV_FILE.exists() else None
    kept = [decode(before, "surrogateescape").rstrip("\n")] if before else []
    added = [_line_for(name, value) for name, value in values.items() if not find(name, saved)]
    _replace_env_file("".join(f"{line}\n" for line in (*kept, *added)).encode(errors="surrogateescape"))
    try:
        yield
    except WrongMasterKey:
        if before is None:
            ENV_FILE.unlink()
        else:
            _replace_env_file(before)
        raise Refusal(
            f"A database sealed with another master key is already here, so nothing was saved. Restore its {ENV_FILE}, "
            "or set TELLER_MASTER_KEY_FILE to the file with its key. To start afresh, move the database away."
        ) from None


def _line_for(name: str, value: str) -> str:
    """A secret that has a file of its own stays there alone."""
    pointer = f"{variable(name)}_FILE"
    if pointer in os.environ and find(name, {pointer: os.environ[pointer]}) == value:
        return f"{pointer}={json.dumps(str(Path(os.environ[pointer]).absolute()), ensure_ascii=False)}"
    return f"{variable(name)}={value}"


def _replace_env_file(content: bytes) -> None:
    """Whole or not at all, and with mode 600."""
    target = ENV_FILE.resolve()
    try:
        with tempfile.TemporaryDirectory(prefix=".env-", dir=target.parent) as folder:
            draft = Path(folder, "draft")
            draft.touch(0o600)
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
    except OSError as error:
        raise Refusal(f"{target} cannot be written: {error.strerror}.") from None


def _offer_account() -> None:
    typer.echo(f"\nNow connect an exchange account. The major exchanges are {', '.join(MAJORS)}.")
    while answer := typer.prompt("Exchange (or Enter, to skip)", default="", show_default=False).strip():
        exchange, _, url = answer.partition(" ")
        try:
            account_commands.add(_FIRST_ACCOUNT, exchange, url.strip().removeprefix("--url").strip() or None)
        except Refusal as refusal:
            typer.echo(str(refusal), err=True)
        else:
            return
    typer.echo(f"To connect one later, run: {_teller()} account add {_FIRST_ACCOUNT} binance")


def _teller() -> str:
    """The command as it can be typed here: `make` installs it without putting it on the path."""
    installed = Path(sys.executable).with_name("teller")
    return "teller" if shutil.which("teller") or not installed.exists() else os.path.relpath(installed)
