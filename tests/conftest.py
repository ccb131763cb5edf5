import gc
import logging

import pytest
from hypothesis import settings

from tests.office import Office

pytest_plugins = ["tests.command_line", "tests.postgres"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # Keeps each test's collection quick.


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_databases") and "database_kind" in metafunc.fixturenames:
        metafunc.parametrize("database_kind", ["sqlite", "postgresql"])


@pytest.fixture
def database_kind():
    return "sqlite"


@pytest.fixture
def database_url(database_kind, tmp_path, new_postgres):
    return f"sqlite:///{tmp_path}/teller.db" if database_kind == "sqlite" else new_postgres()


@pytest.fixture
async def office(database_url, caplog):
    """Whatever a test does, the bot must break no rule of Telegram's or of an exchange, and hit no bug of its own."""
    gc.collect()  # What an earlier test left may log as it goes, and is not this test's doing.
    async with Office(database_url) as office:
        yield office
    assert office.api.violations == []
    assert [violation for sandbox in office.sandboxes.values() for violation in sandbox.violations] == []
    crashes = [record for record in caplog.get_records("call") if record.exc_info and record.levelno >= logging.ERROR]
    assert crashes == [] or office.expects_crashes
