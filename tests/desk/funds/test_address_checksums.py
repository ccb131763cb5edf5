import base64
import string
import subprocess
import sys
from binascii import crc_hqx
from hashlib import sha256

import base58
import pytest
from bech32m import codecs as bech32
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from bot.desk.funds.address_checksums import check_address, check_memo
from bot.desk.refusal import Refusal

KEY = sha256(b"teller").digest()
HASH = KEY[:20]
EIP55_VECTOR = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed"
BIP173_VECTOR = "BC1QW508D6QEJXTDG4Y5R3ZARVARY0C5XW7KV8F3T4"
SEP23_VECTOR = "GA7QYNF7SOWQ3GLR2BGMZEHXAVIRZA4KVWLTJJFC7MGXUA74P7UJVSGZ"
TON_DOCS_VECTOR = "EQDKbjIcfM6ezt8KjKJJLshZJJSqX7XOA4ff-W72r5gqPrHF"
SOLANA = base58.b58encode(KEY).decode()


def versioned(version, payload=HASH, alphabet=base58.BITCOIN_ALPHABET):
    return base58.b58encode_check(bytes([version]) + payload, alphabet=alphabet).decode()


def bech(prefix, payload=HASH, witness=b"", variant=bech32.Encoding.BECH32):
    return bech32.bech32_encode(prefix, witness + bech32.convertbits(payload, 8, 5), variant)


def ton(flags):
    body = bytes([flags, 0]) + KEY
    return base64.urlsafe_b64encode(body + crc_hqx(body, 0).to_bytes(2)).decode()


VERIFIED = [
    ("BTC", versioned(0x00)),
    ("BTC", versioned(0x05)),
    ("BTC", BIP173_VECTOR),
    ("BTC", bech32.encode("bc", 0, KEY)),
    ("BTC", bech32.encode("bc", 1, KEY)),
    ("OMNI", versioned(0x00)),
    ("LTC", versioned(0x30)),
    ("LTC", versioned(0x32)),
    ("LTC", bech32.encode("ltc", 0, HASH)),
    ("DOGE", versioned(0x1E)),
    ("DOGE", versioned(0x16)),
    ("ERC20", EIP55_VECTOR),
    ("TRC20", versioned(0x41)),
    ("XRP", versioned(0x00, alphabet=base58.XRP_ALPHABET)),
    ("XLM", SEP23_VECTOR),
    ("TON", TON_DOCS_VECTOR),
    ("TON", ton(0x51)),
    ("ATOM", bech("cosmos")),
    ("BEP2", bech("bnb")),
]


@pytest.mark.parametrize(("network", "address"), VERIFIED)
def test_a_good_address_passes_without_a_warning(network, address):
    assert check_address(network, address) is None


@pytest.mark.parametrize("network", ["BEP20", "ARBITRUM", "OPTIMISM", "POLYGON", "BASE", "AVAXC", "ETC"])
def test_evm_chains_share_one_kind_of_address(network):
    assert check_address(network, EIP55_VECTOR) is None


@pytest.mark.parametrize(("network", "address"), VERIFIED)
@settings(derandomize=True, deadline=None, max_examples=50)
@given(data=st.data())
def test_one_changed_or_dropped_character_is_refused(network, address, data):
    position = data.draw(st.integers(0, len(address) - 1))
    replacement = data.draw(st.sampled_from(["", *string.ascii_letters, *string.digits]))
    assume(replacement != address[position])
    with pytest.raises(Refusal):
        check_address(network, address[:position] + replacement + address[position + 1 :])


@pytest.mark.parametrize(("network", "address"), VERIFIED)
def test_an_address_is_refused_on_every_unrelated_network(network, address):
    related = {"BTC", "OMNI"} if network in {"BTC", "OMNI"} else {network}
    for other in {"SOL", "EOS", *dict(VERIFIED)} - related:
        with pytest.raises(Refusal, match="looks like"):
            check_address(other, address)


@pytest.mark.parametrize(
    ("network", "address", "warning"),
    [
        ("ERC20", EIP55_VECTOR.lower(), "no checksum"),
        ("BEP20", "0x" + HASH.hex().upper(), "no checksum"),
        ("SOL", SOLANA, "only its form"),
        ("EOS", "teller.12345", "only its form"),
        ("TON", "0:" + KEY.hex(), "no checksum"),
        ("BTC", bech32.encode("bc", 2, KEY), "not in use yet"),
        ("BTC", bech32.encode("bc", 1, HASH), "not in use yet"),
        ("KASPA", "kaspa:anything", "cannot check addresses on KASPA"),
        ("ADA", "addr1anything", "cannot check addresses on Cardano"),
    ],
)
def test_what_cannot_be_verified_gets_a_warning(network, address, warning):
    assert warning in check_address(network, address)


@pytest.mark.parametrize(
    ("network", "address", "cause"),
    [
        ("ERC20", EIP55_VECTOR.replace("aA", "aa"), "checksum"),
        ("TRC20", versioned(0x41)[:-1] + "0", "checksum"),
        ("BTC", bech("bc", HASH, b"\0", bech32.Encoding.BECH32M), "checksum"),
        ("BTC", bech("bc", KEY, b"\1", bech32.Encoding.BECH32), "checksum"),
        ("ATOM", bech("cosmos", variant=bech32.Encoding.BECH32M), "checksum"),
        ("ERC20", versioned(0x41), "looks like a Tron address, not one for Ethereum"),
        ("TRC20", EIP55_VECTOR.lower(), "looks like an Ethereum-style address, not one for Tron"),
        ("BTC", SOLANA, "looks like a Solana address"),
        ("LTC", versioned(0x05), "looks like a Bitcoin address"),
        ("OMNI", BIP173_VECTOR, "looks like a Bitcoin address"),
        ("BTC", versioned(0x6F), "testnet"),
        ("BTC", bech32.encode("tb", 0, HASH), "testnet"),
        ("LTC", bech32.encode("tltc", 0, HASH), "testnet"),
        ("DOGE", versioned(0x71), "testnet"),
        ("BEP2", bech("tbnb"), "testnet"),
        ("TON", ton(0x91), "testnet"),
        ("ERC20", "0x" + "0" * 40, "zero address"),
        ("TRC20", versioned(0x41, bytes(20)), "zero address"),
        ("SOL", "1" * 32, "zero address"),
        ("ERC20", EIP55_VECTOR[:-1], "0x and then 40"),
        ("TRC20", "savings", "starts with T"),
        ("TRC20", versioned(0x41, KEY), "starts with T"),
        ("ATOM", bech("cosmosvaloper"), "starts with cosmos1"),
        ("EOS", "teller6", "a-z, 1-5"),
    ],
)
def test_a_refusal_names_the_cause(network, address, cause):
    with pytest.raises(Refusal, match=cause):
        check_address(network, address)


@pytest.mark.parametrize("network", ["SOL", "KASPA"])
@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("", "empty"),
        (SOLANA + " ", "space"),
        (SOLANA + "\n", r"U\+000A"),
        ("ab\u200b" + SOLANA, r"U\+200B\) at position 3"),
        ("\N{CYRILLIC SMALL LETTER A}" + SOLANA, "non-ASCII"),
        (SOLANA * 5, "too long"),
    ],
)
def test_odd_text_is_refused_on_any_network(network, address, cause):
    with pytest.raises(Refusal, match=cause):
        check_address(network, address)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.sampled_from(VERIFIED), st.integers(0, 8), st.text(string.printable[:94], max_size=60))
def test_noise_after_a_real_prefix_is_refused_and_breaks_nothing(known, kept, noise):
    network, address = known
    with pytest.raises(Refusal):
        check_address(network, address[:kept] + noise)


@pytest.mark.parametrize(
    ("network", "memo"), [("XRP", "0"), ("XRP", "4294967295"), ("XLM", "x" * 28), ("EOS", "invoice 7"), ("KASPA", "a")]
)
def test_good_memos(network, memo):
    check_memo(network, memo)


@pytest.mark.parametrize(
    ("network", "memo", "cause"),
    [
        *[("XRP", tag, "whole number") for tag in ("4294967296", "-1", "1.5", "1_000", "tag")],
        ("XLM", "x" * 29, "28 is the most"),
        ("KASPA", "x" * 257, "256 is the most"),
        ("TON", "１２３", "non-ASCII"),
        ("EOS", "a\tb", "invisible"),
        ("EOS", "123 ", "space"),
        ("ATOM", "", "empty"),
    ],
)
def test_bad_memos(network, memo, cause):
    with pytest.raises(Refusal, match=cause):
        check_memo(network, memo)


def test_the_slow_library_is_not_imported_at_the_start():
    probe = "import sys, bot.desk.funds.address_checksums; assert 'eth_utils' not in sys.modules"
    subprocess.run([sys.executable, "-c", probe], check=True)
