"""Changes the master key."""

from collections.abc import Callable

from storage.audit import CLI
from storage.database import Database
from storage.engines import Sqlite
from storage.errors import BrokenSeal
from storage.integrity import Sealer
from storage.leader_lock import no_bot_running
from storage.tables import SealedRow, StoredKey
from storage.vault import Vault


def rotate(db: Database, new_master_key: bytes, before_commit: Callable[[], None] | None = None) -> int:
    """Reseals every secret in one transaction, and returns how many there are. `db` is of no use afterwards."""
    new = Vault(new_master_key)
    with no_bot_running(db):
        with db.writing() as tx:
            if tx.seals.all_edits() or not tx.seals.are_current:  # The new key would vouch for the edits.
                raise BrokenSeal("The database was edited outside Teller. Run `teller doctor` and repair it first.")
            tx.delete_all(StoredKey, StoredKey.name == StoredKey.WEBHOOK)
            rows = [row for table in SealedRow.__subclasses__() for row in tx.all(table, table.sealed != "")]
            for row in rows:
                new.seal(row, tx.vault.open(row))
            tx.audit(CLI, "key rotate", None, "done", f"{len(rows)} secrets resealed")
            tx.seals.trust_everything(Sealer(new))
            if before_commit:
                before_commit()
        if isinstance(db.backend, Sqlite):
            with db.backend.engine.connect() as connection:  # The old seals would linger in the write-ahead log.
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
    return len(rows)
