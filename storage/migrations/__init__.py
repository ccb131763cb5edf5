"""Alembic migrations. Alembic itself is imported only when one has to run, since it is slow to load."""

from pathlib import Path

from sqlalchemy import Connection, inspect

from storage.errors import NewerDatabase, StorageError

HEAD = "0005"


def revision(connection: Connection) -> str | None:
    """The schema that the database has, or `None` if it is empty."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    found: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if not (isinstance(found, str) and found.isdecimal() and len(found) == len(HEAD) and int(found)):
        raise StorageError(
            "This is another program's database, or its alembic_version table was edited outside Teller. "
            "Check TELLER_DATABASE_URL, or restore a backup."
        )
    if found > HEAD:
        raise NewerDatabase(found)
    return found


def upgrade(connection: Connection, to: str = HEAD) -> None:
    from alembic.command import upgrade
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    upgrade(config, to)
