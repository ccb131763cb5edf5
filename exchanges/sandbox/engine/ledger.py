"""One account's balances."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from exchanges.model import SPOT, ZERO
from exchanges.sandbox.engine.refusal import Reason, Refusal


@dataclass(slots=True)
class Balance:
    free: Decimal = ZERO
    held: Decimal = ZERO


class Ledger:
    def __init__(self) -> None:
        self._wallets: defaultdict[str, defaultdict[str, Balance]] = defaultdict(lambda: defaultdict(Balance))

    def wallet(self, name: str = SPOT) -> Mapping[str, Balance]:
        return self._wallets[name]

    def balance(self, coin: str, wallet: str = SPOT) -> Balance:
        return self._wallets[wallet].get(coin) or Balance()

    def require(self, coin: str, amount: Decimal, wallet: str = SPOT) -> None:
        if amount > self.balance(coin, wallet).free:
            raise Refusal(Reason.NO_FUNDS)

    def add(self, coin: str, amount: Decimal, wallet: str = SPOT) -> None:
        self._wallets[wallet][coin].free += amount

    def hold(self, coin: str, amount: Decimal) -> None:
        balance = self._wallets[SPOT][coin]
        balance.free -= amount
        balance.held += amount

    def release(self, coin: str, amount: Decimal) -> None:
        self.hold(coin, -amount)
