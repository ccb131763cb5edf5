from abc import abstractmethod

from sqlmodel import SQLModel


class SealedRow(SQLModel):
    """A row with one secret, which only the vault reads and writes."""

    sealed: str = ""

    @abstractmethod
    def bound_to(self) -> list[object]:
        """What the secret is sealed for. If any of it is edited, the secret no longer opens."""
