"""The networks that each coin travels on, with their fees and address forms."""

from dataclasses import dataclass
from decimal import Decimal
from hashlib import sha256

import base58
import bech32m  # type: ignore[import-untyped]
from eth_utils.address import to_checksum_address

from exchanges.sandbox.engine.refusal import Reason, Refusal

# Coin: (network, withdrawal fee, least withdrawal, most in a day).
_TERMS = {
    "USDT": (("TRC20", "1", "10", "1000000"), ("ERC20", "5", "20", "1000000"), ("BEP20", "0.5", "10", "1000000")),
    "BTC": (("BTC", "0.0002", "0.001", "50"),),
    "ETH": (("ERC20", "0.002", "0.01", "1000"),),
    "SOL": (("SOL", "0.01", "0.1", "10000"),),
    "XRP": (("XRP", "0.25", "10", "2000000"),),
}
_TOKEN_TERMS = (("ERC20", "1", "2", "1000000"),)


@dataclass(frozen=True, slots=True)
class Chain:
    coin: str
    network: str
    fee: Decimal
    minimum: Decimal
    daily_maximum: Decimal

    @property
    def needs_memo(self) -> bool:
        return self.network == "XRP"

    @property
    def decimals(self) -> int:
        return 6 if self.coin in ("USDT", "XRP") else 8

    def deposit_address(self, user_id: int) -> str:
        """Its checksum is valid, but it is made from a hash and not from a key, so nobody can spend from it."""
        digest = sha256(f"sandbox address {self.network} {user_id}".encode()).digest()
        match self.network:
            case "BTC":
                return str(bech32m.encode("bc", 0, digest[:20]))
            case "TRC20":
                return base58.b58encode_check(b"\x41" + digest[:20]).decode()
            case "XRP":
                return base58.b58encode_check(b"\x00" + digest[:20], base58.XRP_ALPHABET).decode()
            case "SOL":
                return base58.b58encode(digest).decode()
            case _:
                return to_checksum_address(digest[:20])

    def deposit_memo(self, user_id: int) -> str | None:
        return str(user_id) if self.needs_memo else None

    def transaction_id(self, movement_id: str) -> str:
        prefix = "0x" if self.network in ("ERC20", "BEP20") else ""
        return prefix + sha256(f"sandbox transaction {movement_id}".encode()).hexdigest()


def chains_of(coin: str) -> list[Chain]:
    return [Chain(coin, network, *map(Decimal, terms)) for network, *terms in _TERMS.get(coin, _TOKEN_TERMS)]


def find_chain(coin: str, network: str) -> Chain:
    for chain in chains_of(coin):
        if chain.network == network:
            return chain
    raise Refusal(Reason.UNKNOWN_CHAIN)
