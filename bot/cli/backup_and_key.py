"""Backups and the master key."""

from pathlib import Path
from typing import Annotated

import typer

from bot.app import open_database
from bot.cli.common import database, warn, warn_if_edited
from bot.desk.controls import after_restore, after_upgrade, tampering
from bot.desk.refusal import Refusal
from bot.desk.text.message import counted
from bot.settings import key_bytes, load_settings
from storage import backups, key_rotation

key_app = typer.Typer(help="Manage the master key.", no_args_is_help=True)


def backup(file: Annotated[Path, typer.Argument(help="The file to write. It must not exist yet.")]) -> None:
    """Copy the database, even while the bot runs. Credentials stay encrypted in the copy."""
    with database() as db:
        backups.back_up(db, file)
        with db.reading() as tx:
            warn_if_edited(tx)
    typer.echo(f"Wrote {file}. Restoring it needs the current master key, so keep that too, in another place.")


def restore(file: Annotated[Path, typer.Argument(help="What `teller backup` wrote.")]) -> None:
    """Fill a new database from a backup. It starts frozen, and sends nothing that was unfinished."""
    settings = load_settings()
    with backups.opened(file, key_bytes(settings.master_key)) as source, open_database(settings) as db:
        with source.writing() as tx:
            verdict, edited = tx.chain.verify(tx.session), tampering.findings(tx)
            ended = after_restore.make_safe(tx, file.name)
            was_sealed_on_trust = after_upgrade.is_unannounced(tx)
        backups.restore(source, db)
    warn(after_upgrade.NOTICE if was_sealed_on_trust else None)
    warn(verdict.problem and f"The backup's audit trail is broken. {verdict.problem}")
    warn(f"The backup was edited outside Teller. {' '.join(edited)} See: teller doctor" if edited else None)
    typer.echo(f"Restored {file}. Every account is frozen, and {counted(ended, 'waiting request')} ended.")
    typer.echo("Check `teller member list`, `address list` and `policy show` for later changes, then: teller unfreeze")


@key_app.command()
def rotate() -> None:
    """Encrypt every stored secret again with TELLER_NEW_MASTER_KEY. Stop the bot first."""
    settings = load_settings()
    settings.require("new_master_key")
    assert settings.new_master_key
    if (new := key_bytes(settings.new_master_key)) == key_bytes(settings.master_key):
        raise Refusal("TELLER_NEW_MASTER_KEY is already the master key. If the rotation is done, unset it.")
    with database(settings) as db:
        count = key_rotation.rotate(db, new)
    typer.echo(f"Resealed {counted(count, 'secret')}. Now make the new key the master key, and start the bot.")
    typer.echo("Earlier backups still open with the old key, and only with that. Take a new one.")
