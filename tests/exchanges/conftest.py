import pytest

from tests.exchanges.canned import Canned


@pytest.fixture
async def canned():
    async with Canned() as canned:
        yield canned
