import asyncio
import sys
from typing import Annotated

import typer
from sqlmodel import col

from bot.app import open_connections
from bot.cli.common import changing, database, print_table, reading, refusals_recorded, warn
from bot.cli.credentials import ask_credentials
from bot.desk.accounts import accounts
from bot.desk.accounts.key_permissions import KeyReport
from bot.desk.controls.policy import policy_of
from bot.desk.refusal import Refusal
from bot.desk.requests.states import IN_DOUBT
from bot.desk.text.message import counted
from bot.service.logs import configure_logging
from bot.settings import Settings, load_settings
from exchanges import registry
from exchanges.common.error_codes import REKEY_ADVICE
from exchanges.errors import ExchangeError
from exchanges.http.proxy import Proxy
from exchanges.registry import Connection
from storage.audit import CLI
from storage.database import Database
from storage.errors import BrokenSeal
from storage.tables import Account, Request

app = typer.Typer(help="Connect and remove exchange accounts.", no_args_is_help=True)

_NO_PROXY = "none"
_EXCHANGES = ", ".join([*registry.MAJORS, *registry.names()])

FromStdin = Annotated[
    bool, typer.Option("--stdin", help='Read {"key": …, "secret": …, "password": …, "proxy": …} from standard input.')
]


@app.command()
def add(
    name: Annotated[str, typer.Argument(help="What the team will call it, such as main.")],
    exchange: Annotated[
        str, typer.Argument(help=f"One of: {_EXCHANGES}, or any other id in ccxt. ccxt alone lists those.")
    ],
    url: Annotated[str | None, typer.Option(help="Replaces the exchange's base address.")] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="A setting of the adapter, or proxy=URL. Repeatable.")
    ] = None,
    stdin: FromStdin = False,
) -> None:
    """Connect an account. It is saved only if the exchange accepts its key."""
    settings = load_settings()
    with database(settings) as db, refusals_recorded(db, "account add", name):
        with db.reading() as tx:
            accounts.unused_name(tx, name)
        options, proxy = _parse_options(option or [])
        connection, report = _ask_and_prove(settings, db, exchange, url, options, proxy, stdin)
        with db.writing() as tx:
            account = accounts.add(tx, CLI, name, connection)
    if found := connection.options.keys() - options.keys():
        typer.echo(f"Options: {', '.join(f'{key}={account.options[key]}' for key in sorted(found))}.")
    approvals = counted(policy_of(account).approvals, "other person", "other people")
    typer.echo(f"Added {account.name}. Withdrawals need {approvals} to approve; see: teller policy show {account.name}")
    _show(report)


@app.command("list")
def list_() -> None:
    """Show the accounts."""
    with reading() as tx:
        rows = [(one.name, one.exchange, one.url, ", ".join(_notes(one))) for one in accounts.all_accounts(tx)]
    print_table(
        ("NAME", "EXCHANGE", "URL", "NOTES"),
        rows,
        if_empty="No accounts yet. Add one: teller account add NAME EXCHANGE",
    )


@app.command()
def remove(name: str, yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False) -> None:
    """Forget an account's key, roles, addresses and policy. Its audit trail stays."""
    if not yes and sys.stdin and sys.stdin.isatty():  # Asked outside the change, which would hold up a running bot.
        with database() as db, refusals_recorded(db, "account remove", name), db.reading() as tx:
            account = accounts.named(tx, name)
        if not typer.confirm(f"Remove {account.name}, with its key, roles, addresses and policy?", err=True):
            raise Refusal("Nothing was removed.")
    with changing("account remove", name) as tx:
        account = accounts.named(tx, name)
        unknown = tx.count(Request, Request.account_id == account.id, col(Request.state).in_(IN_DOUBT))
        accounts.remove(tx, CLI, account)
    typer.echo(f"Removed {name}. Its key still works until you delete it at the exchange.")
    if unknown:
        warn(f"It leaves {counted(unknown, 'request')} with an unknown outcome. Adding its key again brings that back.")


@app.command()
def rekey(
    name: str,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="proxy=URL", help="Changes the account's own proxy. proxy=none drops it."),
    ] = None,
    stdin: FromStdin = False,
) -> None:
    """Replace an account's credentials, and keep its other settings."""
    settings = load_settings()
    with database(settings) as db, refusals_recorded(db, "account rekey", name):
        with db.reading() as tx:
            account = accounts.named(tx, name)
        old = _connection_as_sealed(db, account)
        others, proxy = _parse_options(option or [])
        if others:
            raise Refusal("The only option that rekey changes is proxy. For another, remove the account and add it.")
        options, proxy = dict(old.options), proxy or old.proxy
        try:
            connection, report = _ask_and_prove(settings, db, old.exchange, old.url, options, proxy, stdin)
        except Refusal as refusal:
            again = f"{account.name} still has its old key. To try again: teller account rekey {account.name}"
            raise Refusal(f"{refusal} {again}") from None
        with db.writing() as tx:
            accounts.rekey(tx, CLI, accounts.named(tx, name), connection)
    typer.echo(f"{account.name} has its new key. Delete the old one at the exchange.")
    _show(report)


def _parse_options(typed: list[str]) -> tuple[dict[str, str], str | None]:
    """The adapter's options, and the proxy."""
    options, proxy = {}, None
    for key, equals, value in (option.partition("=") for option in typed):
        if not equals or "://" in key:
            raise Refusal("Each --option should be KEY=VALUE.")
        if key.strip().lower() != accounts.PROXY:
            options[key.strip()] = value.strip()
        elif (parsed := _parse_proxy(proxy := value)) and parsed.password:
            warn('Other users of this host can see arguments. It is safer to send "proxy" with --stdin.')
    return options, proxy


def _parse_proxy(typed: str) -> Proxy | None:
    try:
        return None if typed.strip().lower() == _NO_PROXY else Proxy.parse(typed)
    except ValueError as error:
        raise Refusal(str(error)) from None


def _connection_as_sealed(db: Database, account: Account) -> Connection:
    try:
        return accounts.connection_of(account, db.vault)
    except BrokenSeal as error:  # A new key would be sent to whatever address the row now holds.
        raise Refusal(f"{error} Remove the account, and add it again.") from None


def _ask_and_prove(
    settings: Settings,
    db: Database,
    exchange: str,
    url: str | None,
    options: dict[str, str],
    proxy: str | None,
    stdin: bool,
) -> tuple[Connection, KeyReport]:
    async def prove(connection: Connection) -> tuple[Connection, KeyReport]:
        async with open_connections(settings, db, configure_logging(settings)) as connections:
            proven = await connections.prove(connection)
            return proven, await connections.key_report(proven, db.now())

    try:
        candidate = registry.examine(exchange, url, options)
    except ValueError as error:
        raise Refusal(str(error)) from None
    listing = candidate.listing
    typer.echo(f"Connecting to {listing.title} at {candidate.host}.")
    warn(listing.caution)
    credentials, sent_proxy = ask_credentials(listing, from_stdin=stdin)
    own = _parse_proxy(sent_proxy or proxy or _NO_PROXY)
    if listing.needs_password and not credentials.password:
        raise Refusal(f'{listing.title} needs the key\'s passphrase. With --stdin, send it as "password".')
    try:
        return asyncio.run(
            prove(Connection(listing.name, candidate.url, options, credentials, own.url if own else None))
        )
    except ExchangeError as error:
        # The usual advice is about a saved key, and this one is not.
        advice = "Check the key as you copied it, and the IP addresses that it allows."
        raise Refusal(f"Nothing was saved. {str(error).replace(REKEY_ADVICE, advice)}") from None


def _show(report: KeyReport) -> None:
    for sentence in (*report.facts, *report.limits):
        typer.echo(sentence)
    for warning in report.warnings:
        warn(warning)


def _notes(account: Account) -> list[str]:
    notes = [f"{key}={value}" for key, value in account.options.items()]
    notes += ["frozen"] if account.frozen_at else []
    return [*notes, "cannot withdraw until rekeyed"] if account.key_from_chat else notes
