"""What the commands share: the database, and plain output."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import typer

from bot.app import open_database
from bot.desk.controls import after_upgrade, tampering
from bot.desk.refusal import Refusal
from bot.desk.requests import pipeline
from bot.desk.team import membership
from bot.settings import Settings, load_settings
from exchanges.errors import ExchangeError
from storage.audit import CLI
from storage.database import Database
from storage.tables import Owner
from storage.transaction import Tx


@contextmanager
def database(settings: Settings | None = None, *, create: bool = True) -> Iterator[Database]:
    settings = settings or load_settings()
    with open_database(settings, create=create) as db:
        with db.reading() as tx:
            owners, edits = tx.seals.read(Owner)  # Putting deleted owners back here would hide the edit.
            lacks_owners, is_upgraded = not (owners or edits), after_upgrade.is_unfinished(tx)
        # Only `teller run` changes the owners, or a shell with an old .env could bring a removed one back.
        if lacks_owners and settings.owners:
            with db.writing() as tx:
                membership.set_owners(tx, CLI, settings.owners)
        if is_upgraded:
            with db.writing() as tx:
                after_upgrade.finish(tx)
            warn(after_upgrade.NOTICE)
        yield db


@contextmanager
def reading() -> Iterator[Tx]:
    with database() as db, db.reading() as tx:
        warn_if_edited(tx)
        yield tx


@contextmanager
def refusals_recorded(db: Database, action: str, account: str | None) -> Iterator[None]:
    try:
        yield
    except (Refusal, ExchangeError) as refusal:
        with db.writing() as tx:
            tx.audit(CLI, action, account and account.lower(), "refused", str(refusal))
        raise


@contextmanager
def changing(action: str, account: str | None = None) -> Iterator[Tx]:
    """Runs a change in one transaction, and ends the waiting requests that it makes invalid."""
    with database() as db, refusals_recorded(db, action, account), db.writing() as tx:
        with tx.seals.by_the_operator():
            yield tx
        pipeline.review_waiting(tx)
        warn_if_edited(tx)


def warn_if_edited(tx: Tx) -> None:
    if tampering.findings(tx):
        warn("The database was edited outside Teller, so what it says may be false. Run: teller doctor")


def warn(message: str | None) -> None:
    if message:
        typer.secho(f"Warning: {message}", fg="yellow", err=True)


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]], *, if_empty: str) -> None:
    """Never shortens or wraps a cell, whatever the terminal's width."""
    if not rows:
        typer.echo(if_empty)
        return
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for index, row in enumerate(cells):
        typer.secho(
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip(), bold=not index
        )
