import asyncio
from typing import Annotated
from urllib.parse import urlsplit

import typer

from bot.app import open_connections
from bot.cli.common import changing, database, print_table, reading, refusals_recorded, warn
from bot.cli.credentials import ask_credentials
from bot.desk.refusal import Refusal
from bot.desk.team import accounts
from bot.desk.team.policy import policy_of
from bot.desk.text import counted
from bot.logs import configure_logging
from bot.settings import Settings, load_settings
from exchanges import registry
from exchanges.errors import ExchangeError
from exchanges.registry import Connection, Listing
from storage.audit import CLI
from storage.database import Database
from storage.tables import Account

app = typer.Typer(help="Connect and remove exchange accounts.", no_args_is_help=True)

FromStdin = Annotated[
    bool, typer.Option("--stdin", help='Read {"key": …, "secret": …, "password": …} from standard input.')
]


@app.command()
def add(
    name: Annotated[str, typer.Argument(help="What the team will call it, such as main.")],
    exchange: Annotated[str, typer.Argument(help=f"One of: {', '.join(registry.names())}.")],
    url: Annotated[str | None, typer.Option(help="Replaces the exchange's base address.")] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="A setting of the adapter. Repeatable.")
    ] = None,
    stdin: FromStdin = False,
) -> None:
    """Connect an account. It is saved only after a signed read succeeds."""
    settings = load_settings()
    with database(settings) as db, refusals_recorded(db, "account add", name):
        with db.reading() as tx:
            accounts.unused_name(tx, name)
        listing, address, options = _parse_exchange(exchange, url, option or [])
        typer.echo(f"Connecting to {listing.title} at {urlsplit(address).netloc}.")
        warn(listing.caution)
        connection = Connection(listing.name, address, options, ask_credentials(listing, from_stdin=stdin))
        connection = _proven(settings, db, connection)
        with db.writing() as tx:
            account = accounts.add(tx, CLI, name, connection)
    approvals = counted(policy_of(account).approvals, "other person", "other people")
    typer.echo(f"Added {account.name}. Withdrawals need {approvals} to approve; see: teller policy show {account.name}")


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
def remove(name: str) -> None:
    """Forget an account's key, roles, addresses and policy. Its audit trail stays."""
    with changing("account remove", name) as tx:
        accounts.remove(tx, CLI, accounts.named(tx, name))
    typer.echo(f"Removed {name}. Its key still works until you delete it at the exchange.")


@app.command()
def rekey(name: str, stdin: FromStdin = False) -> None:
    """Replace an account's credentials, and keep all else."""
    settings = load_settings()
    with database(settings) as db, refusals_recorded(db, "account rekey", name):
        with db.reading() as tx:
            account = accounts.named(tx, name)
        typer.echo(f"Connecting to {urlsplit(account.url).netloc}.")
        listing = registry.listing(account.exchange)
        warn(listing.caution)
        credentials = ask_credentials(listing, from_stdin=stdin)
        _proven(settings, db, Connection(account.exchange, account.url, account.options, credentials))
        with db.writing() as tx:
            accounts.rekey(tx, CLI, accounts.named(tx, name), credentials)
    typer.echo(f"{account.name} has its new key. Delete the old one at the exchange.")


def _parse_exchange(exchange: str, url: str | None, typed_options: list[str]) -> tuple[Listing, str, dict[str, str]]:
    if any("=" not in option for option in typed_options):
        raise Refusal("Each --option should be KEY=VALUE.")
    options = {key.strip(): value.strip() for key, _, value in (option.partition("=") for option in typed_options)}
    try:
        listing = registry.listing(exchange)
        listing.check_options(options)
        address = registry.check_url(url) if url else listing.default_url
    except ValueError as error:
        raise Refusal(str(error)) from None
    if address is None:
        raise Refusal(f"{listing.name} needs --url, the exchange's API address.")
    return listing, address, options


def _proven(settings: Settings, db: Database, connection: Connection) -> Connection:
    async def prove() -> None:
        async with open_connections(settings, db, configure_logging(settings)) as connections:
            await connections.prove(connection)

    try:
        asyncio.run(prove())
    except ExchangeError as error:
        raise Refusal(f"Nothing was saved. {error}") from None
    return connection


def _notes(account: Account) -> list[str]:
    notes = [f"{key}={value}" for key, value in account.options.items()]
    notes += ["frozen"] if account.frozen_at else []
    return [*notes, "cannot withdraw until rekeyed"] if account.key_from_chat else notes
