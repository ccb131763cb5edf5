"""Balances, and transfers between an account's own wallets, through ccxt."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from exchanges.base import Can
from exchanges.ccxt import Row
from exchanges.ccxt.session import CcxtPart, require
from exchanges.ccxt.structures import Accepted, Funds
from exchanges.common.adapter import non_empty
from exchanges.common.shapes import checked
from exchanges.common.wire import plain
from exchanges.errors import ExchangeError, NotFound, NotSent
from exchanges.model import FUNDING, SPOT, ZERO, Balance

WOULD_ROUND = "ccxt would change the amount, so nothing was sent. Try fewer decimals."


class Wallets(CcxtPart):
    async def wallets(self) -> list[str]:
        return list(self.transfer_wallets())

    async def all_wallets(self) -> list[str]:
        return [*self.transfer_wallets(), *self.quirks.other_wallets]

    async def balances(self, wallet: str = SPOT) -> list[Balance]:
        if wallet not in (wallets := await self.all_wallets()):
            raise NotFound(f"{self.title} has no wallet named {wallet}. It has: {', '.join(wallets)}.")
        balances = _summed(await self.read_wallet(wallet))
        # ccxt reads a reply of the wrong form as an empty wallet, so that has to be seen twice in a row.
        if not balances and wallet in (SPOT, self.funds_wallet) and not self._was_empty[wallet]:
            balances = _summed(await self.read_wallet(wallet))
        self._was_empty[wallet] = not balances
        return balances

    async def transfer(self, coin: str, amount: Decimal, source: str, target: str, client_id: str) -> None:
        await self.check_wallets(source, target)
        require(self.can(Can.TRANSFER), "moving funds between wallets")
        code = await self.code_to_send(coin)
        if Decimal(self.session.library.currency_to_precision(code, plain(amount))) != amount:
            raise NotSent(WOULD_ROUND)
        names = self.transfer_wallets()
        await self.send_transfer(code, amount, names[source], names[target], client_id)

    # Methods that a subclass may override. Coins and wallets have ccxt's names, and rows are in its unified form.

    def transfer_wallets(self) -> Mapping[str, str]:
        if self.quirks.transfer_wallets:
            return self.quirks.transfer_wallets
        known = self.session.library.options.get("accountsByType") or {}
        has_funding = self.session.has("transfer") and known.get(FUNDING) not in (None, known.get(SPOT))
        return {SPOT: SPOT, FUNDING: FUNDING} if has_funding else {SPOT: SPOT}

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        """Takes our name for the wallet. A coin may come several times, and with nothing in it."""
        return await self.fetch_balance({} if wallet == SPOT else {"type": wallet})

    async def send_transfer(self, code: str, amount: Decimal, source: str, target: str, client_id: str) -> None:
        checked(Accepted, await self.session.act("transfer", code, plain(amount), source, target))

    async def read_coin(self, code: str) -> Row | None:
        """With its networks, if the exchange has the coin."""
        has_list = self.session.has("fetchCurrencies")
        currencies = await self.session.read("fetch_currencies", large=True) if has_list else None
        currency: Row | None = _spelt_anyhow(currencies or {}, code)
        if currency:
            self.session.keep_coin(currency)
        return currency

    # Helpers for those overrides.

    async def fetch_balance(self, params: Mapping[str, object]) -> list[Balance]:
        reply = await self.session.read("fetch_balance", dict(params))
        funds = checked(dict[str, Funds], {coin: reply[coin] for coin in reply.get("total") or ()})
        return [row.to_balance(coin) for coin, row in funds.items()]

    def balance(self, coin_id: str, *, free: Decimal = ZERO, held: Decimal = ZERO) -> Balance:
        """Takes the exchange's own name for the coin."""
        return Balance(coin=self.session.library.safe_currency_code(coin_id).upper(), free=free, held=held)

    async def code_of(self, coin: str) -> str:
        """ccxt's own spelling of a coin."""
        await self.session.catalog()
        currency = _spelt_anyhow(self.session.library.currencies, coin)
        return str(currency["code"]) if currency else coin

    async def known_code_of(self, coin: str) -> str:
        """A coin that has no market is missing from ccxt's list until it is looked for with a key."""
        if (code := await self.code_of(coin)) not in self.session.library.currencies and not await self.read_coin(code):
            raise NotFound(f"The exchange has no coin {coin}.")
        return await self.code_of(coin)

    async def code_to_send(self, coin: str) -> str:
        await self.session.ready_to_act()
        try:
            return await self.known_code_of(coin)
        except NotFound:
            raise
        except ExchangeError as error:
            raise NotSent(f"Could not read the exchange's coins. {error}") from None

    @cached_property
    def _was_empty(self) -> defaultdict[str, bool]:
        return defaultdict(bool)


def _spelt_anyhow(currencies: Mapping[str, Row], coin: str) -> Row | None:
    return currencies.get(coin) or next((row for code, row in currencies.items() if code.upper() == coin.upper()), None)


def _summed(parts: Iterable[Balance]) -> list[Balance]:
    by_coin: dict[str, Balance] = {}
    for part in parts:
        so_far = by_coin.get(part.coin) or replace(part, free=ZERO, held=ZERO)
        by_coin[part.coin] = replace(part, free=so_far.free + part.free, held=so_far.held + part.held)
    return non_empty(by_coin.values())
