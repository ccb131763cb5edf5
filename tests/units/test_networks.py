import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from exchanges.networks import is_known, network_name, network_title, uses_memo

SPELLINGS = {
    "TRC20": ["tron", "TRC-20", "trx", " trc 20 ", "Tron (TRC20)", "USDT_TRC20", "Tron network", "ｔｒｃ２０"],
    "ERC20": ["Ethereum", "eth", "usdt-erc20", "ERC-20", "ETH/ERC20", "Ethereum Mainnet"],
    "BEP20": ["BNB Smart Chain", "BSC", "bep-20", "BEP20(BSC)", "Binance Smart Chain", "BNB (BEP20)"],
    "BEP2": ["bep-2", "BNB Beacon Chain"],
    "ARBITRUM": ["ARB", "Arbitrum One", "arbitrum"],
    "OPTIMISM": ["OP Mainnet", "optimism"],
    "POLYGON": ["matic", "Polygon PoS"],
    "AVAXC": ["AVAX C-Chain", "avax-c", "Avalanche C-Chain"],
    "XRP": ["Ripple", "XRP Ledger", "xrp"],
    "BTC": ["bitcoin", "Bitcoin (BTC)"],
    "BCH": ["Bitcoin Cash", "bitcoincash", "Bitcoin Cash (BCH)"],
    "ETC": ["Ethereum Classic"],
    "OMNI": ["omni", "USDT-Omni"],
    "TON": ["The Open Network", "toncoin"],
}


@pytest.mark.parametrize(("name", "spelling"), [(name, each) for name in SPELLINGS for each in SPELLINGS[name]])
def test_usual_spellings_give_the_canonical_name(name, spelling):
    assert network_name(spelling) == name
    assert is_known(spelling)


@pytest.mark.parametrize(
    "text",
    [
        *["bnb", "BNB Chain", "Avalanche", "usdt", "network", ""],
        *["Tron (ERC20)", "eth-bep20", "Polygon ERC20", "Arbitrum (ETH)"],
        *["Arbitrum Nova", "Polygon zkEVM", "opBNB", "op BNB", "Bitcoin SV", "BTC Lightning", "Ethereum testnet"],
        *["TRC10", "BRC20", "ETH2", "ETH经典", "tronn", "tron " * 5000 + "tron"],
    ],
    ids=lambda text: text[:20],
)
def test_an_ambiguous_or_unknown_name_is_never_guessed(text):
    assert network_name(f" {text}\n") == text.upper()
    assert not is_known(text)


@settings(derandomize=True)
@given(st.text())
@example("bıtcoın")
def test_naming_twice_changes_nothing(text):
    assert network_name(network_name(text)) == network_name(text)


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_title_can_be_typed_back(name):
    assert network_name(network_title(name)) == name


def test_titles():
    assert [network_title(name) for name in ("TRC20", "BTC", "kaspa")] == ["Tron (TRC20)", "Bitcoin", "KASPA"]


def test_memo_networks():
    assert all(map(uses_memo, ["XRP", "ripple", "XLM", "EOS", "ATOM", "TON", "BEP2", "HBAR"]))
    assert not any(map(uses_memo, ["BTC", "BEP20", "TRC20", "KASPA"]))
