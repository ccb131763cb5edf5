"""One name for each blockchain network, whatever a person or an exchange calls it.

Money follows this mapping, so a name that could mean two networks ("BNB", "Avalanche") is left out of it.
"""

import re
import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class _Network:
    title: str
    aliases: tuple[str, ...] = ()
    uses_memo: bool = False


_NETWORKS = {
    "ADA": _Network("Cardano"),
    "ALGO": _Network("Algorand"),
    "APT": _Network("Aptos"),
    "ARBITRUM": _Network("Arbitrum One", ("ARB", "ARB One", "ARBEVM", "ARBI")),
    "ATOM": _Network("Cosmos", ("Cosmos Hub",), uses_memo=True),
    "AVAXC": _Network("Avalanche C-Chain", ("Avalanche C", "AVAX C-Chain", "C-Chain", "CAVAX", "AVACCHAIN")),
    "BASE": _Network("Base", ("BASEEVM",)),
    "BCH": _Network("Bitcoin Cash", ("BCHN",)),
    "BEP2": _Network("BNB Beacon Chain (BEP2)", ("BNB Beacon Chain", "BNB BEP2"), uses_memo=True),
    "BEP20": _Network("BNB Smart Chain (BEP20)", ("BNB Smart Chain", "Binance Smart Chain", "BSC", "BNB BEP20")),
    "BTC": _Network("Bitcoin"),
    "DOGE": _Network("Dogecoin"),
    "EOS": _Network("EOS", uses_memo=True),
    "ERC20": _Network("Ethereum (ERC20)", ("Ethereum", "ETH", "Ether (Hex)")),
    "ETC": _Network("Ethereum Classic", ("Ether Classic (Hex)",)),
    "HBAR": _Network("Hedera", ("Hedera Hashgraph",), uses_memo=True),
    "LTC": _Network("Litecoin"),
    "NEAR": _Network("NEAR", ("NEAR Protocol",)),
    "OMNI": _Network("Omni Layer"),
    "OPTIMISM": _Network("Optimism", ("OP",)),
    "POLYGON": _Network("Polygon", ("Polygon PoS", "MATIC", "POL")),
    "SOL": _Network("Solana", ("SPL",)),
    "STX": _Network("Stacks", ("l-Stacks",), uses_memo=True),
    "SUI": _Network("Sui"),
    "TON": _Network("TON", ("Toncoin", "The Open Network"), uses_memo=True),
    "TRC20": _Network("Tron (TRC20)", ("Tron", "TRX")),
    "XLM": _Network("Stellar", ("Stellar Lumens",), uses_memo=True),
    "XRP": _Network("XRP Ledger", ("Ripple", "XRPL"), uses_memo=True),
}

# Words that stand beside a network's name, as in "usdt-erc20", and say nothing about which it is.
_NEUTRAL_WORDS = frozenset({"USDT", "USDC", "TETHER", "USD", "NETWORK", "MAINNET"})
# These count only as one word. "OP-ETH" could be the coin OP on Ethereum, and "ETHUSDT" is a pair.
_ONE_WORD_NAMES = {
    "OPETH": "OPTIMISM",
    **{
        word: standard
        for standard in ("BEP20", "ERC20", "TRC20")
        for coin in ("USDT", "USDC")
        for word in (standard + coin, coin + standard)
    },
}
_MOST_WORDS = 12


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).upper())


_BY_SPELLING = {
    "".join(_words(spelling)): name
    for name, network in _NETWORKS.items()
    for spelling in (name, network.title, *network.aliases)
}


def network_name(text: str) -> str:
    """The canonical name of a network. An unknown or ambiguous one comes back trimmed and in upper case."""
    name = text.strip().upper()
    words = [_ONE_WORD_NAMES.get(word, word) for word in _words(name)]
    named = _networks_named(words) if len(words) <= _MOST_WORDS else set()
    return named.pop() if len(named) == 1 else name


def is_known(name: str) -> bool:
    return network_name(name) in _NETWORKS


def network_title(name: str) -> str:
    """The network as people know it, such as "Tron (TRC20)"."""
    name = network_name(name)
    return _NETWORKS[name].title if name in _NETWORKS else name


def uses_memo(name: str) -> bool:
    """Whether recipients on this network commonly share an address and are told apart by a memo or tag."""
    name = network_name(name)
    return name in _NETWORKS and _NETWORKS[name].uses_memo


def _networks_named(words: list[str]) -> set[str]:
    """Every network that the words name, or none if any word is not understood."""
    named = set()
    while words:
        # Longest first, so that "Bitcoin Cash" is not read as "Bitcoin".
        for length in range(len(words), 0, -1):
            if name := _BY_SPELLING.get("".join(words[:length])):
                named.add(name)
                break
        if name is None and words[0] not in _NEUTRAL_WORDS:
            return set()
        words = words[length:]
    return named
