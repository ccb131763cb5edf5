"""Kraken withdraws only to an address that is saved there, by its name. The network and the memo come with that."""

import re
from decimal import Decimal

from pydantic import BaseModel

from exchanges.ccxt.funding import Funding, one_network
from exchanges.ccxt.structures import AddressRow, Number
from exchanges.errors import NotFound, NotPermitted
from exchanges.http.shapes import checked
from exchanges.model import Address, WithdrawalReceipt, WithdrawalTerms
from exchanges.networks import network_name


class _Fee(BaseModel):
    fee: Number | None = None


class _Method(BaseModel):
    method: str
    network: str | None = None
    minimum: Number | None = None
    fee: _Fee | Number | None = None

    @property
    def our_network(self) -> str:
        in_brackets = re.search(r"\((.+)\)", self.method)
        return network_name(self.network or (in_brackets[1] if in_brackets else self.method))


class _Saved(BaseModel):
    address: str
    method: str
    key: str
    verified: bool
    tag: str | None = None
    memo: str | None = None

    def to_address(self, coin: str, network: str) -> Address:
        return Address(coin=coin, network=network, address=self.address, memo=self.tag or self.memo, name=self.key)


class KrakenFunding(Funding):
    async def deposit_addresses(self, coin: str, network: str | None) -> list[Address]:
        code = await self._code_of(coin)
        rows = await self._session.read("fetch_deposit_methods", code)
        networks = {row.method: row.our_network for row in checked(list[_Method], rows)}
        names = {method: {name} for method, name in networks.items()}
        found = []
        for method in [one_network(coin, network, names)] if network else networks:
            row = checked(AddressRow, await self._session.read("fetch_deposit_address", code, {"method": method}))
            found.append(Address(coin=coin, network=networks[method], address=row.address, memo=row.tag))
        return found

    async def approved_addresses(self, coin: str) -> list[Address]:
        return [address for address, _ in await self._saved(coin)]

    async def withdrawal_terms(self, to: Address) -> WithdrawalTerms:
        saved = await self._saved(to.coin)
        fitting = [(address, method) for address, method in saved if address == to and to.name in (None, address.name)]
        if not fitting:
            there = ", ".join(f"{one.name} on {one.network}" for one, _ in saved if one.address == to.address)
            raise NotPermitted(
                f"Kraken has no verified address {f'named {to.name} ' if to.name else ''}with this network and memo. "
                f"It has this address as: {there or 'nothing'}. Save it on Kraken's own site first."
            )
        address, method = fitting[0]
        fee = method.fee.fee if isinstance(method.fee, _Fee) else method.fee
        return WithdrawalTerms(route=address.name or "", fee=fee, fee_from_amount=True, minimum=method.minimum)

    async def withdraw(self, to: Address, amount: Decimal, route: str) -> WithdrawalReceipt:
        """The address goes too, and Kraken refuses if the name has since been given to another."""
        return await self._send(await self._code_to_send(to.coin), amount, to, {"key": route}, None)

    async def _saved(self, coin: str) -> list[tuple[Address, _Method]]:
        code, library = await self._code_of(coin), self._session.library
        if code not in library.currencies:
            raise NotFound(f"Kraken has no coin {coin}.")
        asset = {"asset": library.currencies[code]["id"]}
        methods = checked(list[_Method], (await self._session.read("privatePostWithdrawMethods", asset)).get("result"))
        saved = checked(list[_Saved], (await self._session.read("privatePostWithdrawAddresses", asset)).get("result"))
        return [
            (one.to_address(coin, method.our_network), method)
            for one in saved
            for method in methods
            if one.verified and one.method == method.method
        ]
