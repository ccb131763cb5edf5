"""Every release's database must open whole in every later one. A dump here is never changed."""

import sqlite3
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pytest
from sqlmodel import SQLModel

from bot.app import open_database
from bot.chat.views import request_cards
from bot.desk.accounts import accounts
from bot.desk.controls.policy import policy_of
from bot.desk.requests.plan_kinds import plan_of
from bot.desk.team import access, notices
from bot.desk.team.access import Role
from bot.settings import load_settings
from bot.watch import digest
from bot.watch.accounts.sync_state import SyncState
from storage.tables import OutboxEntry, Request, SealedRow, Watched
from tests.office import KEY, TRADER
from tests.releases.make_dump import MASTER_KEY

DUMPS = sorted(Path(__file__).parent.glob("*.sql"))
ENDED_BY_A_RESTORE = {"invitation", "code_prompt", "request_secret"}


@pytest.mark.parametrize("way", ["in place", "restored into PostgreSQL"])
@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.stem)
async def test_an_earlier_releases_database_opens_whole(teller, environment, new_postgres, dump, way):
    with closing(sqlite3.connect("teller.db")) as connection:
        connection.executescript(dump.read_text(encoding="utf-8"))
        names = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        stored = {name: connection.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in names}
    assert all(stored.values())
    environment.setenv("TELLER_MASTER_KEY", MASTER_KEY)
    if way != "in place":
        environment.setenv("TELLER_DATABASE_URL", new_postgres())
        await teller("restore", "teller.db")
        stored = {name: count for name, count in stored.items() if name not in ENDED_BY_A_RESTORE}
    await teller("audit", "verify")

    with open_database(load_settings()) as db, db.reading() as tx:
        for table in SQLModel.metadata.sorted_tables:
            assert len(tx.connection.execute(table.select()).all()) >= stored.get(table.name, 0), table.name
        assert all(tx.vault.open(row) for table in SealedRow.__subclasses__() for row in tx.all(table) if row.sealed)
        main = accounts.named(tx, "main")
        assert accounts.connection_of(main, tx.vault).credentials.key == f"{KEY}-main"
        assert (policy_of(main).daily_order_limit, policy_of(main).price_band) == (50000, Decimal("0.1"))
        assert access.member(tx, TRADER.id).roles == {main.id: Role.TRADER}
        assert all(
            plan_of(request) and request_cards.card(tx, request, for_approvers=False) for request in tx.all(Request)
        )
        assert plan_of(tx.first(Request, Request.state == "unknown")).amount == 30
        assert all(map(notices.read, tx.all(OutboxEntry)))
        assert SyncState.model_validate(tx.get(Watched, main.id).memory).total("BTC") == Decimal("1.24449")
        assert str(digest.schedule(tx)) == "08:30 Europe/Berlin"


def test_there_is_a_dump_to_open():
    assert DUMPS
