"""How storage can fail. Each error's text is for the operator, and holds no secret.

StorageError
├── Unavailable       it may work later: locked, full, unreachable or gone
├── NoDatabase
├── WrongMasterKey
├── BrokenSeal        a sealed value, or the row that it is bound to, was changed
└── NewerDatabase
"""


class StorageError(Exception):
    pass


class Unavailable(StorageError):
    pass


class NoDatabase(StorageError):
    def __init__(self, where: object) -> None:
        super().__init__(f"There is no Teller database at {where}. Check the working folder, and TELLER_DATABASE_URL.")


class WrongMasterKey(StorageError):
    def __init__(self) -> None:
        super().__init__(
            "TELLER_MASTER_KEY is not the master key that this database was sealed with. "
            "If `teller key rotate` was interrupted, run it again."
        )


class BrokenSeal(StorageError):
    pass


class NewerDatabase(StorageError):
    def __init__(self, revision: str) -> None:
        super().__init__(f"This database was made by a newer Teller (schema {revision}). Upgrade Teller to open it.")
