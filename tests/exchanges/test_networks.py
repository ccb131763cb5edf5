import ccxt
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
# As ccxt and the major exchanges write them.
EXCHANGE_SPELLINGS = {
    "TRC20": ["USDT-TRC20", "trc20usdt", "Tron(TRC20)", "Tether USD (TRC20)"],
    "ERC20": ["usdterc20", "Ethereum(ERC20)", "Tether USD (ERC20)", "Ether (Hex)"],
    "BEP20": ["bep20usdt", "BNB Smart Chain(BEP20)"],
    "ARBITRUM": ["ARBONE", "ARBI", "ARBEVM", "ArbitrumOne", "Arbitrum One(ARB)"],
    "OPTIMISM": ["OP", "OPETH", "Optimism(OP)"],
    "POLYGON": ["POL", "Polygon POS", "Polygon(MATIC)"],
    "AVAXC": ["AVAX_C", "CCHAIN", "CAVAX", "avacchain", "AVAX_CCHAIN", "Avalanche C Chain(AVAX CCHAIN)"],
    "BASE": ["BASEEVM"],
    "TON": ["TONCOIN", "Toncoin(TON)"],
    "SOL": ["SOLANA", "Solana(SOL)"],
    "APT": ["APTOS(APT)"],
    "NEAR": ["NEARProtocol", "NEAR Protocol(NEAR)"],
    "XLM": ["Stellar XLM", "Stellar Lumens"],
    "XRP": ["Ripple XRP"],
    "STX": ["l-Stacks", "STACKS"],
    "BCH": ["bchn"],
    "ETC": ["Ether Classic (Hex)"],
}


@pytest.mark.parametrize(
    ("name", "spelling"),
    [(name, each) for table in (SPELLINGS, EXCHANGE_SPELLINGS) for name in table for each in table[name]],
)
def test_usual_spellings_give_the_canonical_name(name, spelling):
    assert network_name(spelling) == name
    assert is_known(spelling)


@pytest.mark.parametrize(
    "text",
    [
        *["bnb", "BNB Chain", "Avalanche", "usdt", "network", ""],
        *["Tron (ERC20)", "eth-bep20", "Polygon ERC20", "Arbitrum (ETH)"],
        *["Arbitrum Nova", "Polygon zkEVM", "opBNB", "op BNB", "Bitcoin SV", "BTC Lightning", "Ethereum testnet"],
        *["OP-ETH", "ETHUSDT", "btcusdt", "hrc20usdt", "trc20usdt-erc20", "POL-ERC20", "Tether USD"],
        *["AVAX", "XAVAX", "X-Chain", "ARBINOVA", "ARBNOVA", "BTCBRC", "BCHA", "EthereumPow", "Polkadot AssetHub"],
        # A second route for a coin that also has the plain one, and bridged or replaced tokens.
        *["SEGWITBTC", "bech32", "Polygon - USDC.e", "Arbitrum One - USDC.e", "BNB Smart Chain(BEP20-RACAV1)"],
        *["TRC10", "BRC20", "ETH2", "ETH经典", "tronn", "tron " * 5000 + "tron"],
    ],
    ids=lambda text: text[:20],
)
def test_an_ambiguous_or_unknown_name_is_never_guessed(text):
    assert network_name(f" {text}\n") == text.upper()
    assert not is_known(text)


@pytest.mark.parametrize(
    "exchange_id", ["binance", "okx", "bybit", "coinbase", "kucoin", "bitget", "gate", "htx", "mexc"]
)
def test_ccxt_and_the_exchange_name_the_same_network(exchange_id):
    names = getattr(ccxt, exchange_id)().options["networks"]
    known = {code: theirs for code, theirs in names.items() if is_known(code) and theirs.upper() != "BNB"}
    assert known
    assert {code: network_name(theirs) for code, theirs in known.items()} == {
        code: network_name(code) for code in known
    }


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
