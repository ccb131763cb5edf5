"""Lets only one bot act on a database at a time."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager

from storage.database import Database
from storage.engines import Sqlite
from storage.errors import StorageError


@contextmanager
def run_lock(database: Database) -> Iterator[None]:
    backend = database.backend
    if not isinstance(backend, Sqlite):
        raise StorageError("`teller run` needs a SQLite database.")
    path = backend.path.resolve()
    with path.with_name(f"{path.name}.lock").open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StorageError(f"Another Teller is already running on {path}. Stop it first.") from None
        yield
