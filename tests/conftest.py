import gc
import logging
import shutil
from base64 import urlsafe_b64decode

import pytest
from hypothesis import settings

from storage.database import Database
from storage.vault import new_master_key
from tests.office import Office

pytest_plugins = ["tests.command_line", "tests.postgres", "tests.watching"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    # Spares the collector from walking imported code, and from running so often.
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_databases") and "database_kind" in metafunc.fixturenames:
        metafunc.parametrize("database_kind", ["sqlite", "postgresql"])


@pytest.fixture
def database_kind():
    return "sqlite"


@pytest.fixture
def database_url(database_kind, tmp_path, new_postgres):
    return f"sqlite:///{tmp_path}/teller.db" if database_kind == "sqlite" else new_postgres()


@pytest.fixture(scope="session")
def new_sqlite(tmp_path_factory):
    """A master key and a migrated database, since copying one is far quicker than making it."""
    master_key, path = new_master_key(), tmp_path_factory.mktemp("template") / "teller.db"
    Database(f"sqlite:///{path}", urlsafe_b64decode(master_key)).close()
    return master_key, path


@pytest.fixture
async def office(database_url, new_sqlite, caplog):
    """Whatever a test does, the bot must break no rule of Telegram's or of an exchange, and hit no bug of its own."""
    master_key, template = new_sqlite
    if database_url.startswith("sqlite"):
        shutil.copy(template, database_url.removeprefix("sqlite:///"))
    async with Office(database_url, master_key=master_key) as office:
        yield office
    assert office.api.violations == []
    assert [violation for sandbox in office.sandboxes.values() for violation in sandbox.violations] == []
    assert list(filter(_is_a_crash, caplog.get_records("call"))) == [] or office.expects_crashes


def _is_a_crash(record):
    """asyncio reports an error that nobody retrieved when it is collected, which can be during any later test."""
    return record.exc_info and record.levelno >= logging.ERROR and "never retrieved" not in record.getMessage()
