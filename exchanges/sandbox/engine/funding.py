"""Money that arrives, leaves, or moves between an account's wallets."""

from datetime import timedelta
from decimal import Decimal
from itertools import count
from random import Random

from exchanges.model import ZERO, MovementStatus
from exchanges.sandbox.engine.chains import Chain
from exchanges.sandbox.engine.clock import Clock
from exchanges.sandbox.engine.records import Account, Destination, Movement, Transfer
from exchanges.sandbox.engine.refusal import Reason, Refusal

_NEXT_STATUS = {MovementStatus.REVIEW: MovementStatus.PENDING, MovementStatus.PENDING: MovementStatus.DONE}
_UNDONE = (MovementStatus.FAILED, MovementStatus.CANCELLED)
_CHANCE_TO_ADVANCE = 0.5


class Funding:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._ids = count(81_000_001)
        self._under_way: list[Movement] = []

    def transfer(
        self, account: Account, coin: str, amount: Decimal, source: str, target: str, client_id: str | None = None
    ) -> Transfer:
        if source == target:
            raise Refusal(Reason.SAME_WALLET)
        if client_id and any(earlier.client_id == client_id for earlier in account.transfers):
            raise Refusal(Reason.DUPLICATE)
        account.ledger.require(coin, amount, source)
        account.ledger.add(coin, -amount, source)
        account.ledger.add(coin, amount, target)
        transfer = Transfer(
            id=str(next(self._ids)), coin=coin, amount=amount, source=source, target=target, client_id=client_id
        )
        account.transfers.append(transfer)
        return transfer

    def deposit(self, account: Account, chain: Chain, amount: Decimal, status: MovementStatus) -> Movement:
        to = Destination(chain, chain.deposit_address(account.user_id), chain.deposit_memo(account.user_id))
        deposit = self._open(account, to, amount, incoming=True)
        deposit.status = status
        account.deposits.append(deposit)
        return deposit

    def withdraw(self, account: Account, to: Destination, amount: Decimal, *, internal: bool = False) -> Movement:
        chain = to.chain
        if amount != round(amount, chain.decimals):
            raise Refusal(Reason.TOO_PRECISE)
        if amount < chain.minimum:
            raise Refusal(Reason.TOO_SMALL)
        account.ledger.require(chain.coin, amount)
        if amount + self._withdrawn_in_a_day(account, chain.coin) > chain.daily_maximum:
            raise Refusal(Reason.TOO_LARGE)
        withdrawal = self._open(account, to, amount, incoming=False)
        withdrawal.internal = internal
        withdrawal.fee = ZERO if internal else chain.fee
        withdrawal.status = MovementStatus.REVIEW
        account.withdrawals.append(withdrawal)
        return withdrawal

    def advance(self, rng: Random) -> None:
        self._under_way = [movement for movement in self._under_way if movement.status in _NEXT_STATUS]
        for movement in self._under_way:
            if rng.random() < _CHANCE_TO_ADVANCE:
                movement.status = _NEXT_STATUS[movement.status]

    def _open(self, account: Account, to: Destination, amount: Decimal, *, incoming: bool) -> Movement:
        movement = Movement(
            id=str(next(self._ids)),
            incoming=incoming,
            chain=to.chain,
            amount=amount,
            address=to.address,
            memo=to.memo,
            time=self._clock.now(),
            ledger=account.ledger,
        )
        self._under_way.append(movement)
        return movement

    def _withdrawn_in_a_day(self, account: Account, coin: str) -> Decimal:
        since = self._clock.now() - timedelta(days=1)
        recent = (w for w in account.withdrawals if w.coin == coin and w.time > since and w.status not in _UNDONE)
        return sum((withdrawal.amount for withdrawal in recent), ZERO)
