"""Checks a deployment, and says how to fix what is wrong."""

import asyncio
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
from bot.desk.team import access, totp
from bot.desk.text.message import counted, listed
from bot.desk.text.numbers import show_duration
from bot.service.logs import configure_logging
from bot.settings import ENV_FILE, Settings, SettingsError, load_settings, with_telegram_proxy
from exchanges.errors import ExchangeError, KeyRejected, NotPermitted
from storage.database import Database
from storage.errors import BrokenSeal, StorageError, Unavailable, WrongMasterKey
from storage.tables import Account
from storage.transaction import Tx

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
    """Check the token, database, master key, audit trail, clocks, every account, and the team."""
    if asyncio.run(_report(with_telegram_proxy(load_settings()))):
        raise typer.Exit(1)


async def _report(settings: Settings) -> bool:
    has_failed = False
    async for finding in _examine(settings):
        typer.echo(
            f"{typer.style(f'{finding.grade.name:<4}', fg=finding.grade.value)}  {finding.subject}: {finding.words}"
        )
        has_failed |= finding.grade is Grade.FAIL
    return has_failed


async def _examine(settings: Settings) -> AsyncIterator[Finding]:
    redactor = configure_logging(settings)
    if ENV_FILE.is_file() and ENV_FILE.stat().st_mode & 0o077:
        yield Finding(Grade.WARN, "Settings", f"others on this host can read {ENV_FILE}. Run: chmod 600 {ENV_FILE}")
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
        if not everything:
            yield Finding(Grade.WARN, "Accounts", "there are none. Run: teller account add NAME EXCHANGE")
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


def _storage_failure(error: StorageError) -> Finding:
    if isinstance(error, WrongMasterKey):
        return Finding(
            Grade.FAIL, "Master key", f"{error} Put back the key that was in use; after a rotation, the new one."
        )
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
