from typing import Annotated

import typer

from bot.cli.common import changing, print_table, reading, warn
from bot.desk.accounts import accounts
from bot.desk.funds import addresses
from bot.desk.text.message import show_time
from exchanges.networks import network_title
from storage.audit import CLI

app = typer.Typer(help="Keep the addresses that withdrawals may go to.", no_args_is_help=True)


@app.command()
def add(
    account: str,
    label: Annotated[str, typer.Argument(help="What the team will call it, such as cold.")],
    coin: str,
    network: Annotated[str, typer.Argument(help="A usual name: TRC20, ERC20, BEP20, bitcoin, XRP…")],
    address: str,
    memo: Annotated[str | None, typer.Option(help="The memo or destination tag.")] = None,
    no_memo: Annotated[bool, typer.Option("--no-memo", help="State that the address needs none.")] = False,
    name: Annotated[str | None, typer.Option(help="What it is saved as at the exchange, for Kraken.")] = None,
) -> None:
    """Save an address. It can be used at once."""
    with changing("address add", account) as tx:
        to = addresses.Destination.checked(label, coin, network, address.strip(), memo, no_memo, name)
        addresses.add(tx, CLI, accounts.named(tx, account), to, usable_at=tx.now)
    typer.echo(f"Saved {to.label}: {to.coin} on {network_title(to.network)} to {to.address}")
    warn(to.warning)


@app.command("list")
def list_(account: Annotated[str | None, typer.Argument()] = None) -> None:
    """Show the saved addresses."""
    with reading() as tx:
        rows = [
            (
                *(one.name, entry.label, entry.coin, entry.network, entry.address, entry.memo or ""),
                f"from {show_time(entry.usable_at)}" if entry.usable_at > tx.now else "now",
            )
            for one in ([accounts.named(tx, account)] if account else accounts.all_accounts(tx))
            for entry in addresses.saved(tx, one.id)
        ]
    print_table(
        ("ACCOUNT", "LABEL", "COIN", "NETWORK", "ADDRESS", "MEMO", "USABLE"), rows, if_empty="No saved addresses."
    )


@app.command()
def remove(account: str, label: str) -> None:
    """Remove an address, and stop the withdrawals that wait to go to it."""
    with changing("address remove", account) as tx:
        addresses.remove(tx, CLI, accounts.named(tx, account), label)
    typer.echo(f"Removed {label}.")
