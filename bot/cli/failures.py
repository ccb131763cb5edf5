"""Ends a command with one plain message, and no traceback, when the cause can be foreseen."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer
from sqlalchemy.exc import DBAPIError, IntegrityError, NoResultFound

from bot.chat.telegram.api import TelegramFailure
from bot.desk.refusal import Refusal
from bot.settings import SettingsError
from exchanges.errors import ExchangeError
from storage.errors import StorageError, Unavailable


@contextmanager
def reported_plainly() -> Iterator[None]:
    try:
        yield
    except Unavailable as error:
        _fail(f"{error} Check TELLER_DATABASE_URL, and that the database is running, writable and not held by others.")
    except (Refusal, SettingsError, StorageError, ExchangeError, TelegramFailure) as error:
        _fail(str(error))
    except (IntegrityError, NoResultFound):
        _fail("The database's rows do not fit together, so nothing was changed. Run: teller doctor")
    except DBAPIError as error:
        _fail(f"The database cannot be used: {str(error.orig).strip().splitlines()[0]}.")
    except UnicodeEncodeError:
        _fail("Some text cannot be written in this terminal's encoding. Use a UTF-8 locale, such as LANG=C.UTF-8.")
    except OSError as error:
        _drop_unwritable_output()
        _fail(f"{error.filename or 'Reading or writing failed'}: {error.strerror or type(error).__name__}.")


def _drop_unwritable_output() -> None:
    """Or Python would try again at exit, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str) -> NoReturn:
    typer.secho(message, fg="red", err=True)
    sys.exit(1)
