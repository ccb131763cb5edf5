"""Checks a deployment, and says how to fix what is wrong."""

import asyncio
import os
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass
from datetime import timedelta
from enum import Enum

import typer
from telegram.constants import ChatAction

from bot.app import open_connections, open_telegram
from bot.chat.telegram.api import ChatClosed, TelegramApi, TelegramFailure, translated
from bot.cli.common import database
from bot.desk.accounts import accounts
from bot.desk.accounts.connections import Connections
from bot.desk.controls import after_upgrade, policy, tampering
from bot.desk.refusal import did_you_mean
from bot.desk.team import access, totp
from bot.desk.text.message import counted, listed, show_time
from bot.desk.text.numbers import show_duration
from bot.service.logs import configure_logging
from bot.settings import (
    ENV_FILE,
    PREFIX,
    SECRETS,
    Settings,
    SettingsError,
    load_settings,
    read_env_file,
    variable,
    with_telegram_proxy,
)
from exchanges.errors import ExchangeError, KeyRejected, NotPermitted
from storage.database import Database
from storage.errors import BrokenSeal, StorageError, Unavailable, WrongMasterKey
from storage.tables import Account
from storage.transaction import Tx

_LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # noqa: S104
_CLOCK_TOLERANCE = timedelta(seconds=20)  # One-time codes begin to fail at 30 seconds.


class Grade(Enum):
    OK = "green"
    WARN = "yellow"
    FAIL = "red"


@dataclass(frozen=True, slots=True)
class Finding:
    grade: Grade
    subject: str
    words: str


def doctor() -> None:
    """Check the settings, token, database, master key, audit trail, clocks, every account, and the team."""
    for finding in _unknown_settings():  # First, since a misspelt name may be why the settings do not load.
        _print(finding)
    if asyncio.run(_report(with_telegram_proxy(load_settings()))):
        raise typer.Exit(1)


async def _report(settings: Settings) -> bool:
    has_failed = False
    for findings in (_host(settings), _examine(settings)):
        async for finding in findings:
            _print(finding)
            has_failed |= finding.grade is Grade.FAIL
    return has_failed


def _print(finding: Finding) -> None:
    grade = typer.style(f"{finding.grade.name:<4}", fg=finding.grade.value)
    typer.echo(f"{grade}  {finding.subject}: {finding.words}")


def _unknown_settings() -> Iterator[Finding]:
    known = {*map(variable, Settings.model_fields), *(f"{variable(name)}_FILE" for name in SECRETS)}
    for where, names in (("the environment", os.environ), (str(ENV_FILE), read_env_file(ENV_FILE))):
        for name in sorted(set(names) - known):
            if name.upper().startswith(PREFIX):
                # The prefix alone would make any two names look alike.
                hint = did_you_mean(name[len(PREFIX) :], (one.removeprefix(PREFIX) for one in known))
                hint = hint.replace("mean ", f"mean {PREFIX}") or " The settings are listed in .env.example."
                yield Finding(Grade.WARN, "Settings", f"{name}, in {where}, is no setting, so it is ignored.{hint}")


async def _host(settings: Settings) -> AsyncIterator[Finding]:
    if ENV_FILE.is_file() and ENV_FILE.stat().st_mode & 0o077:
        yield Finding(Grade.WARN, "Settings", f"others on this host can read {ENV_FILE}. Run: chmod 600 {ENV_FILE}")
    if settings.webhook_url:
        yield await _listener(settings)


async def _examine(settings: Settings) -> AsyncIterator[Finding]:
    redactor = configure_logging(settings)
    async with AsyncExitStack() as stack:
        api = None
        try:
            settings.require("bot_token", "owners")
            api = await stack.enter_async_context(open_telegram(settings))
            yield await _telegram(api, settings)
        except (SettingsError, TelegramFailure) as error:
            api = None
            yield Finding(Grade.FAIL, "Telegram", f"{error} Check the settings, and this host's network.")
        try:
            db = stack.enter_context(database(settings))
        except StorageError as error:
            yield _storage_failure(error)
            return
        yield Finding(Grade.OK, "Database", "it opens, and the master key matches it.")
        yield await db.read(_audit_trail)
        for finding in (seals := await db.read(_seals)):
            yield finding
        if any(finding.grade is Grade.FAIL for finding in seals):
            return  # The rest would go by what the edited rows say.

        everything = await db.read(accounts.all_accounts)
        for finding in _unusable(everything):
            yield finding
        connections = await stack.enter_async_context(open_connections(settings, db, redactor))
        for findings in await asyncio.gather(*(_account(db, connections, account) for account in everything)):
            for finding in findings:
                yield finding
        unreachable = await _unreachable(api, await db.read(_approvers)) if api else []
        for finding in await db.read(lambda tx: list(_team(tx, unreachable))):
            yield finding


async def _telegram(api: TelegramApi, settings: Settings) -> Finding:
    with translated():
        await api.identify()
        webhook = await api.bot.get_webhook_info() if settings.webhook_url else None
    if webhook and webhook.pending_update_count and webhook.last_error_message:
        fix = "Check that the proxy at TELLER_WEBHOOK_URL passes requests to TELLER_LISTEN, and that Teller runs."
        return Finding(Grade.FAIL, "Telegram", f"it cannot deliver updates ({webhook.last_error_message}). {fix}")
    return Finding(Grade.OK, "Telegram", f"the token is that of @{api.username}.")


async def _listener(settings: Settings) -> Finding:
    if not settings.listen:
        fix = "Set it to where the proxy sends requests, such as 127.0.0.1:8080, or unset TELLER_WEBHOOK_URL to poll."
        return Finding(Grade.FAIL, "Webhook", f"TELLER_LISTEN is not set, so Teller will not start. {fix}")
    host, port = settings.listen
    try:
        async with asyncio.timeout(settings.http_timeout_seconds):
            _, connection = await asyncio.open_connection(_LOOPBACK_FOR.get(host, host), port)
    except OSError:
        fix = "Start the bot, unless it runs in another container or on another host."
        return Finding(Grade.WARN, "Webhook", f"nothing listens at TELLER_LISTEN, {host}:{port}. {fix}")
    connection.close()
    return Finding(Grade.OK, "Webhook", f"a process listens at {host}:{port}.")


def _storage_failure(error: StorageError) -> Finding:
    if isinstance(error, WrongMasterKey):
        return Finding(Grade.FAIL, "Master key", f"{error} Otherwise, put back the key that was in use.")
    fix = " Check TELLER_DATABASE_URL, and that the server runs." if isinstance(error, Unavailable) else ""
    return Finding(Grade.FAIL, "Database", f"{error}{fix}")


def _audit_trail(tx: Tx) -> Finding:
    verdict = tx.chain.verify(tx.session)
    if verdict.problem:
        fix = "Someone has edited the database. Keep a copy, and restore a backup from before."
        return Finding(Grade.FAIL, "Audit trail", f"{verdict.problem} {fix}")
    return Finding(Grade.OK, "Audit trail", f"intact, with {counted(verdict.rows, 'row')}.")


def _seals(tx: Tx) -> list[Finding]:
    if edited := tampering.findings(tx):
        fix = "Find out who can write to the database, and keep a copy of it. Then run: teller repair"
        return [*(Finding(Grade.FAIL, "Seals", edit) for edit in edited), Finding(Grade.FAIL, "Seals", fix)]
    if after_upgrade.is_unannounced(tx):
        return [Finding(Grade.WARN, "Seals", after_upgrade.NOTICE)]
    return [Finding(Grade.OK, "Seals", "no role, address, policy or request was edited outside Teller.")]


def _unusable(everything: Sequence[Account]) -> Iterator[Finding]:
    if not everything:
        yield Finding(Grade.WARN, "Accounts", "there are none. Run: teller account add NAME EXCHANGE")
    for account in everything:
        if account.frozen_at:
            since, fix = show_time(account.frozen_at), f"To lift that: teller unfreeze {account.name}"
            yield Finding(Grade.WARN, f"Account {account.name}", f"it has been frozen since {since}. {fix}")


async def _account(db: Database, connections: Connections, account: Account) -> list[Finding]:
    subject = f"Account {account.name}"
    try:
        exchange = connections.to(account)
        await exchange.balances()
        skew = abs(await exchange.server_time() - db.now())
    except BrokenSeal as error:  # A new key would be sent to whatever address the row now holds.
        return [Finding(Grade.FAIL, subject, f"{error} Remove the account, and add it again.")]
    except (KeyRejected, NotPermitted) as error:
        return [Finding(Grade.FAIL, subject, f"{error} To replace the key: teller account rekey {account.name}")]
    except ExchangeError as error:
        return [Finding(Grade.FAIL, subject, f"{error} Check this host's network, and the exchange's status page.")]
    report = await connections.key_report(accounts.connection_of(account, db.vault), db.now())
    about_key = [
        *(Finding(Grade.OK, subject, sentence) for sentence in (*report.facts, *report.limits)),
        *(Finding(Grade.WARN, subject, warning) for warning in report.warnings),
    ]
    if skew <= _CLOCK_TOLERANCE:
        return [Finding(Grade.OK, subject, "its key works, and the exchange's clock agrees."), *about_key]
    advice = "Teller corrects its calls, but one-time codes go by this host's clock. If that is off, turn on NTP."
    clock = Finding(Grade.WARN, "Clock", f"{exchange.title}'s clock differs by {show_duration(skew)}. {advice}")
    return [Finding(Grade.OK, subject, "its key works."), *about_key, clock]


def _approvers(tx: Tx) -> list[int]:
    return [member.id for member in access.members(tx) if member.may_anywhere(access.Role.TREASURER)]


async def _unreachable(api: TelegramApi, user_ids: Sequence[int]) -> list[int]:
    """Showing "typing" for a moment is the only way to find out without sending a message."""

    async def is_unreachable(user_id: int) -> bool:
        try:
            with translated():
                await api.bot.send_chat_action(user_id, ChatAction.TYPING)
        except TelegramFailure as trouble:
            return isinstance(trouble, ChatClosed)
        return False

    return [user_id for user_id in user_ids if await is_unreachable(user_id)]


def _team(tx: Tx, unreachable: Sequence[int]) -> Iterator[Finding]:
    for user_id in _approvers(tx):
        name = access.name_of(tx, user_id)
        if not totp.is_enrolled(tx, user_id):
            yield Finding(Grade.WARN, "Team", f"{name} has no one-time codes. Run: teller member totp {user_id}")
        if user_id in unreachable:
            yield Finding(Grade.WARN, "Team", f"the bot cannot write to {name}. They should send it /start.")
    ready = [one for one in access.members(tx) if totp.is_enrolled(tx, one.id) and one.id not in unreachable]
    covered = []
    for account in accounts.all_accounts(tx):
        needed = policy.policy_of(account).approvals + 1
        if (able := sum(member.may(access.Role.TREASURER, account.id) for member in ready)) < needed:
            gap = f"a withdrawal from {account.name} needs {counted(needed, 'treasurer')} with codes, but it has {able}"
            yield Finding(Grade.WARN, "Team", f"{gap}. To add one: teller member add USER_ID treasurer")
        else:
            covered.append(account.name)
        if advice := policy.advice(account):
            yield Finding(Grade.WARN, f"Policy of {account.name}", f"{advice} See: teller policy set --help")
    if covered:
        yield Finding(Grade.OK, "Team", f"enough people can approve on {listed(covered)}.")
