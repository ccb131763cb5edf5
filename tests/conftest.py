import logging

import pytest
from hypothesis import settings

from tests.office import Office

pytest_plugins = ["tests.command_line"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def database_url(tmp_path):
    return f"sqlite:///{tmp_path}/teller.db"


@pytest.fixture
async def office(database_url, caplog):
    """Whatever a test does, the bot must break no rule of Telegram's or of an exchange, and hit no bug of its own."""
    async with Office(database_url) as office:
        yield office
    assert office.api.violations == []
    assert [violation for sandbox in office.sandboxes.values() for violation in sandbox.violations] == []
    crashes = [record for record in caplog.get_records("call") if record.exc_info and record.levelno >= logging.ERROR]
    assert crashes == [] or office.expects_crashes
