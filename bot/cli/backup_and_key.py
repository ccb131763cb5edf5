"""Backups and the master key."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from pydantic import SecretStr

from bot.app import open_database
from bot.cli.common import database, warn, warn_if_edited
from bot.cli.key_file import KeyFile, replaceable_key_file
from bot.desk.controls import after_restore, after_upgrade, tampering
from bot.desk.refusal import Refusal
from bot.desk.text.message import counted
from bot.settings import Settings, key_bytes, load_settings
from storage import backups, key_rotation
from storage.database import Database
from storage.errors import WrongMasterKey
from storage.vault import new_master_key

key_app = typer.Typer(help="Manage the master key.", no_args_is_help=True)


def backup(file: Annotated[Path, typer.Argument(help="The file to write. It must not exist yet.")]) -> None:
    """Copy the database, even while the bot runs. Credentials stay encrypted in the copy."""
    with database(create=False) as db:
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
    """Change the master key, to TELLER_NEW_MASTER_KEY or a random one. Stop the bot first. Safe to run again."""
    with replaceable_key_file() as file:
        settings = load_settings()
        old, new = settings.master_key, _new_key(settings, file)
        if key_bytes(new) == key_bytes(old):
            if not (file and file.pending()):
                raise Refusal("TELLER_NEW_MASTER_KEY is already the master key. If the rotation is done, unset it.")
            _check_opens(settings, new)
            file.pending_path.unlink()
            typer.echo(f"An earlier rotation had already saved the new key in {file.path}. Start the bot.")
            return
        outcome = _reseal(settings, new, file)
        retired = file and _save(file, old, new)
    if file:
        typer.echo(f"{outcome} The new key is in {file.path}. Keep a copy of it somewhere else, and start the bot.")
        typer.echo(f"Earlier backups open only with the old key, which is now in {retired}. Take a new backup.")
    else:
        typer.echo(f"{outcome} Now make the new key the master key, and start the bot.")
        typer.echo("Earlier backups still open with the old key, and only with that. Take a new one.")


def _new_key(settings: Settings, file: KeyFile | None) -> SecretStr:
    given = settings.new_master_key
    if file is None:
        if given is None:
            raise Refusal(
                "TELLER_NEW_MASTER_KEY is not set, and Teller cannot save a key of its own making, because the master "
                "key is in the environment or a read-only file. See Changing the master key, in docs/operations.md."
            )
        return given
    pending = file.pending()
    # The database may already need the pending one.
    if given and pending and key_bytes(pending) not in (key_bytes(given), key_bytes(settings.master_key)):
        raise Refusal(
            f"A rotation to the key in {file.pending_path} is unfinished. "
            "Unset TELLER_NEW_MASTER_KEY, and run this again."
        )
    return given or pending or SecretStr(new_master_key())


def _reseal(settings: Settings, new: SecretStr, file: KeyFile | None) -> str:
    try:
        # From the wrong folder, a new database would take the new key, and the real one be left without its own.
        with database(settings, create=file is None) as db:
            count = key_rotation.rotate(db, key_bytes(new), before_commit=partial(file.prepare, new) if file else None)
    except WrongMasterKey:
        _check_opens(settings, new)
        return "An earlier rotation had already resealed the secrets."
    return f"Resealed {counted(count, 'secret')}."


def _check_opens(settings: Settings, key: SecretStr) -> None:
    Database(settings.database_url.get_secret_value(), key_bytes(key), create=False).close()


def _save(file: KeyFile, old: SecretStr, new: SecretStr) -> Path:
    try:
        return file.replace(old, new)
    except OSError as error:
        raise Refusal(
            f"The database now needs the key in {file.pending_path}, but saving it in {file.path} failed: "
            f"{error.strerror}. Put that right, and run this again."
        ) from None
