import pytest

from storage.database import Database

MASTER_KEY = bytes(range(32))


@pytest.fixture
def db(database_url):
    with Database(database_url, MASTER_KEY) as db:
        yield db
