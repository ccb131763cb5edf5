"""An account as its owner sees it on the exchange's own site."""

from decimal import Decimal

from exchanges.model import SPOT, MovementStatus, Side, TimeInForce
from exchanges.networks import network_name
from exchanges.sandbox.engine.chains import chains_of, find_chain
from exchanges.sandbox.engine.core import Engine
from exchanges.sandbox.engine.records import Account, Destination, Fill, Movement, Order, Ticket, Transfer


class Customer:
    """Lists are oldest first, and hold what came through the API too. What the exchange refuses raises `Refusal`.

    Beside `spot`, the wallets are `finance`, `futures_u` and `ub_card` on UbitEx, and `wallet` and `fiat` on UBIEX.
    """

    def __init__(self, engine: Engine, account: Account) -> None:
        self._engine = engine
        self._stored = account

    @property
    def _account(self) -> Account:
        self._engine.clock.catch_up()
        return self._stored

    @property
    def disabled(self) -> bool:
        """While true, the API key is refused."""
        return self._account.disabled

    @disabled.setter
    def disabled(self, disabled: bool) -> None:
        self._account.disabled = disabled

    @property
    def orders(self) -> list[Order]:
        """Open and closed."""
        return list(self._account.orders.values())

    @property
    def fills(self) -> list[Fill]:
        return list(self._account.fills)

    @property
    def deposits(self) -> list[Movement]:
        return list(self._account.deposits)

    @property
    def withdrawals(self) -> list[Movement]:
        return list(self._account.withdrawals)

    @property
    def transfers(self) -> list[Transfer]:
        return list(self._account.transfers)

    def free(self, coin: str, wallet: str = SPOT) -> Decimal:
        return self._account.ledger.balance(coin, wallet).free

    def held(self, coin: str) -> Decimal:
        return self._account.ledger.balance(coin).held

    def place(
        self,
        symbol: str,
        side: Side,
        size: Decimal | None = None,
        price: Decimal | None = None,
        *,
        total: Decimal | None = None,
        time_in_force: TimeInForce = TimeInForce.GTC,
    ) -> Order:
        ticket = Ticket(symbol=symbol, side=side, size=size, price=price, total=total, time_in_force=time_in_force)
        return self._engine.trading.place(self._account, ticket)

    def fill(self, order: Order, size: Decimal | None = None) -> Fill:
        """Fill a resting order at its own price: this much of it, or all that is left."""
        return self._engine.trading.fill(self._account, order, order.remaining if size is None else size)

    def cancel(self, order: Order) -> None:
        self._engine.trading.cancel(self._account, order)

    def transfer(self, coin: str, amount: Decimal, source: str, target: str) -> Transfer:
        return self._engine.funding.transfer(self._account, coin, amount, source, target)

    def deposit(
        self, coin: str, amount: Decimal, network: str | None = None, *, status: MovementStatus = MovementStatus.DONE
    ) -> Movement:
        """The amount is credited once the status is `DONE`."""
        self._engine.list_coin(coin)
        chain = find_chain(coin, network_name(network)) if network else chains_of(coin)[0]
        return self._engine.funding.deposit(self._account, chain, amount, status)

    def withdraw(self, coin: str, network: str, amount: Decimal, address: str, memo: str | None = None) -> Movement:
        """It starts in `REVIEW`."""
        return self._engine.funding.withdraw(self._account, _destination(coin, network, address, memo), amount)

    def adjust(self, coin: str, change: Decimal, wallet: str = SPOT) -> None:
        """Change a balance in a way that no list shows, as a conversion or a move to a sub-account does."""
        self._account.ledger.add(coin, change, wallet)

    def certify(self, coin: str, network: str, address: str, memo: str | None = None) -> None:
        """Put an address on the list that UBIEX withdraws to."""
        self._account.certified.append(_destination(coin, network, address, memo))


def _destination(coin: str, network: str, address: str, memo: str | None) -> Destination:
    return Destination(find_chain(coin, network_name(network)), address, memo)
