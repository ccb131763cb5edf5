"""Keeps across a restart the prices that move alerts measure from, and when held orders last had a price."""

from decimal import Decimal

from pydantic import AwareDatetime, BaseModel, ValidationError

from storage.tables import Setting
from storage.transaction import Tx


class PriceHistory(BaseModel):
    """Of one exchange, by pair."""

    extremes: dict[str, list[tuple[AwareDatetime, Decimal]]] = {}
    priced_at: dict[str, AwareDatetime] = {}

    @property
    def prices(self) -> list[Decimal]:
        return [price for records in self.extremes.values() for _, price in records]


def load(tx: Tx, url: str) -> PriceHistory:
    stored = tx.get(Setting, _key(url))
    try:
        return PriceHistory.model_validate_json(stored.value if stored else "{}")
    except ValidationError:  # Losing it must not stop the prices from being watched.
        return PriceHistory()


def save(tx: Tx, url: str, history: PriceHistory) -> None:
    tx.put(Setting(key=_key(url), value=history.model_dump_json()))


def _key(url: str) -> str:
    return f"price-history {url}"
