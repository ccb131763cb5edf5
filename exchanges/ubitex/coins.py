"""UbitEx's coins, and the chains that each travels on."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Any, TypeVar

from exchanges.common.adapter import LISTS_LIFE_SECONDS
from exchanges.common.client import Call, Client
from exchanges.common.shapes import Amount, Coin, Id, Maybe, Readable, Shape, Step, Text
from exchanges.errors import NotFound, NotPermitted
from exchanges.http.shared_calls import SharedCalls
from exchanges.model import Address, WithdrawalTerms
from exchanges.networks import network_name

T = TypeVar("T")


class Chain(Shape):
    chain: Text
    deposit_enabled: Maybe[bool] = None
    withdraw_enabled: Maybe[bool] = None
    withdraw_fee_amount: Maybe[Amount] = None
    withdraw_min_amount: Maybe[Amount] = None

    @property
    def network(self) -> str:
        return network_name(self.chain)


class SupportedCoin(Shape):
    currency: Coin
    support_chains: list[Chain] | None


class Currency(Shape):
    id: Id
    currency: Coin


class Currencies(Shape):
    currencies: Readable[list[Currency]]


class ChainDetail(Shape):
    chain: Text
    is_need_memo: Maybe[bool] = None
    withdraw_precision: Maybe[Step] = None


@dataclass(frozen=True)
class Coins:
    client: Client
    shared: SharedCalls

    async def chains(self, coin: str) -> list[Chain]:
        return _chains_of(coin, await self._kept("chains", self._read_chains))

    async def withdrawal_terms(self, to: Address) -> WithdrawalTerms:
        # The fee and whether withdrawals are open are read afresh, since someone is about to act on them.
        supported, details = await asyncio.gather(self._read_chains(), self._details(to.coin))
        chain = chain_for(to.coin, to.network, _chains_of(to.coin, supported))
        if not chain.withdraw_enabled:
            raise NotPermitted(
                f"Withdrawals of {to.coin} on {chain.network} are closed. Try later, or another network."
            )
        detail = next((detail for detail in details if detail.chain == chain.chain), None)
        return WithdrawalTerms(
            route=chain.chain,
            fee=chain.withdraw_fee_amount,
            minimum=chain.withdraw_min_amount,
            step=detail.withdraw_precision if detail else None,
            needs_memo=detail.is_need_memo if detail else None,
        )

    async def _read_chains(self) -> dict[str, list[Chain]]:
        rows = await self._get("/public/wallet/support/currency", Readable[list[SupportedCoin]])
        return {row.currency: row.support_chains or [] for row in rows}

    async def _details(self, coin: str) -> list[ChainDetail]:
        listed = await self._kept("currencies", lambda: self._get("/public/currencies", Currencies))
        path = next((f"/public/currency/{row.id}" for row in listed.currencies if row.currency == coin), None)
        return await self._kept(path, lambda: self._get(path, list[ChainDetail])) if path else []

    async def _get(self, path: str, shape: type[T]) -> T:
        return await self.client.read(Call("GET", path, signed=False, urgent=True), shape)

    async def _kept(self, name: str, read: Callable[[], Coroutine[Any, Any, T]]) -> T:
        return await self.shared.cached((Coins, name), LISTS_LIFE_SECONDS, read)


def chain_for(coin: str, network: str, chains: list[Chain]) -> Chain:
    """The one chain that is this network. Never a guess: coins sent on the wrong one are lost."""
    matches = [chain for chain in chains if chain.network == network_name(network)]
    if len(matches) != 1:
        offered = ", ".join(chain.network for chain in chains) or "none"
        raise NotFound(f"The exchange has no network for {coin} that is certainly {network}. It offers: {offered}.")
    return matches[0]


def _chains_of(coin: str, supported: dict[str, list[Chain]]) -> list[Chain]:
    if coin not in supported:
        raise NotFound(f"The exchange has no deposits or withdrawals of {coin}. Check the coin's name.")
    return supported[coin]
