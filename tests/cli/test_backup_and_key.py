import sqlite3
import stat
from contextlib import closing

import pytest
from sqlmodel import SQLModel

from bot.app import open_database
from bot.settings import load_settings, validate
from exchanges.sandbox import Fault
from storage import key_rotation
from storage.errors import BrokenSeal, StorageError, WrongMasterKey
from storage.tables import SealedRow
from storage.vault import Vault, new_master_key
from tests.office import OWNER, TREASURER

pytestmark = pytest.mark.both_databases


def reopen(office, environment, **values):
    office.values |= values
    for name, value in office.environment.items():
        environment.setenv(name, value)


def counts(db):
    with db.reading() as tx:
        return {
            table.name: len(tx.connection.execute(table.select()).all()) for table in SQLModel.metadata.sorted_tables
        }


@pytest.mark.parametrize("into", ["sqlite", "postgresql"])
async def test_a_backup_of_a_running_bot_is_restored_frozen_and_sends_nothing_twice(
    office, operator, environment, tmp_path, new_postgres, into
):
    customer = await office.treasury()
    office.start()
    await office.ask(OWNER, "/alert BTC above 70000", "Alert 1 set")
    card = await office.request("/withdraw 20 USDT to cold")
    approve = card.button("Approve").data
    office.sandbox.inject("place", Fault.HANG)
    await office.do(OWNER, "/buy 0.01 BTC at 58000")
    await office.until(lambda: customer.orders)
    for _ in range(30):
        office.api.send(OWNER, "/whoami")
    await operator("backup", file := tmp_path / "backup.db")
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert "already exists" in (await operator("backup", file, ok=False)).err
    office.sandbox.release()
    await office.sign(TREASURER, card, "Approve")
    await office.stop()
    assert "already holds data" in (await operator("restore", file, ok=False)).err

    reopen(office, environment, database_url=f"sqlite:///{tmp_path}/new.db" if into == "sqlite" else new_postgres())
    await operator("account", "list")
    assert "1 waiting request ended" in (await operator("restore", file)).out
    await operator("audit", "verify")
    with open_database(validate(office.values), office.clock) as office.db:
        office.start()
        await office.api.expect(OWNER.id, "It did go through")
        assert "expired" in await office.popup(TREASURER, card, data=approve)
        await office.refused(OWNER, "/buy 0.01 BTC", "frozen")
        await office.refused(OWNER, "/unfreeze", "Only the operator", "teller unfreeze")
        await office.ask(OWNER, "/alert BTC above 80000", "Alert 2 set")
        await operator("unfreeze")
        await office.stop()
    assert (len(customer.orders), len(customer.withdrawals)) == (1, 1)


async def test_a_database_that_does_not_exist_is_not_backed_up_or_made(teller, environment, tmp_path, database_url):
    environment.setenv("TELLER_MASTER_KEY", new_master_key())
    environment.setenv("TELLER_DATABASE_URL", database_url)
    for _ in range(2):
        assert "There is no Teller database" in (await teller("backup", "copy.db", ok=False)).err
    if database_url.startswith("postgresql"):
        environment.setenv("TELLER_DATABASE_URL", f"{database_url}_gone")
        assert "does not exist" in (await teller("backup", "copy.db", ok=False)).err
    assert list(tmp_path.iterdir()) == []


async def test_what_is_no_backup_of_ours_changes_nothing(office, operator, environment, tmp_path):
    await operator("backup", good := tmp_path / "good.db")
    (tmp_path / "cut.db").write_bytes(good.read_bytes()[: good.stat().st_size // 2])
    (tmp_path / "empty.db").touch()
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE notes (text)")
    before = counts(office.db)
    for name in ("cut.db", "empty.db", "other.db"):
        assert "not a Teller backup" in (await operator("restore", name, ok=False)).err
    assert "No such file" in (await operator("restore", "missing.db", ok=False)).err
    assert "No such file" in (await operator("backup", "no/such/folder.db", ok=False)).err
    environment.setenv("TELLER_MASTER_KEY", new_master_key())
    assert "not the master key" in (await operator("restore", good, ok=False)).err
    assert counts(office.db) == before


async def test_after_a_rotation_the_old_key_opens_nothing_and_all_else_is_as_it_was(
    office, operator, environment, tmp_path
):
    await office.treasury()
    office.start()
    await office.ask(OWNER, "/whoami", "Owner")
    assert "TELLER_NEW_MASTER_KEY is not set" in (await operator("key", "rotate", ok=False)).err
    environment.setenv("TELLER_NEW_MASTER_KEY", new := new_master_key())
    assert "A Teller is running" in (await operator("key", "rotate", ok=False)).err
    await office.stop()
    head, old_seals = office.audit()[-1].hash, [row.sealed for row in sealed_rows(office.db)]

    await operator("key", "rotate")
    for row in sealed_rows(office.db):
        with pytest.raises(BrokenSeal):
            office.db.vault.open(row)
    files = b"".join(file.read_bytes() for file in tmp_path.glob("teller.db*"))
    assert (len(old_seals), [seal for seal in old_seals if seal.encode() in files]) == (4, [])
    assert "not the master key" in (await operator("account", "list", ok=False)).err
    with pytest.raises(WrongMasterKey, match="not the master key"):
        office.enrol(OWNER)

    reopen(office, environment, master_key=new)
    await operator("audit", "verify", "--head", head)
    with open_database(validate(office.values), office.clock) as office.db:
        office.start()
        await office.carry_out("/withdraw 20 USDT to cold", "Withdrawal accepted")
        await office.stop()


async def test_an_interrupted_rotation_loses_nothing(office, monkeypatch):
    def seal_until_interrupted(vault, row, secret):
        if next(turns) == 3:
            raise KeyboardInterrupt
        seal(vault, row, secret)

    await office.treasury()
    seal, turns = Vault.seal, iter(range(9))
    monkeypatch.setattr(Vault, "seal", seal_until_interrupted)
    with pytest.raises(KeyboardInterrupt):
        key_rotation.rotate(office.db, bytes(32))
    assert len([office.db.vault.open(row) for row in sealed_rows(office.db)]) == 4


def sealed_rows(db):
    with db.reading() as tx:
        return [row for table in SealedRow.__subclasses__() for row in tx.all(table) if row.sealed]


async def test_a_live_file_is_not_restored_and_whoever_opened_the_target_earlier_stops(
    teller, environment, tmp_path, database_url
):
    environment.setenv("TELLER_MASTER_KEY", new_master_key())
    environment.setenv("TELLER_DATABASE_URL", "sqlite:///live.db")
    with open_database(load_settings()):
        await teller("backup", "backup.db")
        environment.setenv("TELLER_DATABASE_URL", database_url)
        assert "live database" in (await teller("restore", "live.db", ok=False)).err
    with open_database(load_settings()) as early:
        await teller("restore", "backup.db")
        with pytest.raises(StorageError, match="was restored"):
            await early.begin_epoch(fenced=True)
