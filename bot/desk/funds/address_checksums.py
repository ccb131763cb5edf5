"""Catches a mistyped address or memo, or one of another network, before money is sent to it."""

import base64
import re
from binascii import crc_hqx
from collections.abc import Callable, Container
from dataclasses import dataclass
from enum import Enum, auto

import base58
from bech32m import codecs as bech32  # type: ignore[import-untyped]

from bot.desk.refusal import Refusal
from exchanges.networks import network_title

_LONGEST_ADDRESS = 200
_LONGEST_MEMO = 256
_LONGEST_MEMO_ON = {"BEP2": 128, "HBAR": 100, "STX": 34, "TON": 123, "XLM": 28}
_LARGEST_XRP_TAG = 2**32 - 1
_COMPARE = "Compare every character with the recipient's own copy."


class _Verdict(Enum):
    VERIFIED = auto()
    NO_CHECKSUM = auto()
    FUTURE_VERSION = auto()
    MISTYPED = auto()
    TESTNET = auto()
    ZERO = auto()
    OTHER_FORM = auto()


_WARNINGS = {
    _Verdict.NO_CHECKSUM: f"This address has no checksum, so only its form was checked. {_COMPARE}",
    _Verdict.FUTURE_VERSION: "This address is of a type that is not in use yet, so coins sent to it may be lost.",
}
_REFUSALS = {
    _Verdict.MISTYPED: "That address fails its checksum, so it is mistyped or incomplete. Copy it again.",
    _Verdict.TESTNET: "That is a testnet address. Real coins sent to it would be lost.",
    _Verdict.ZERO: "That is the zero address, which nobody owns. Coins sent to it would be lost.",
}


def check_address(network: str, address: str) -> str | None:
    """Refuses an address that is wrong for the network (by canonical name). Returns a warning if it cannot be sure."""
    _check_text("address", address, _LONGEST_ADDRESS)
    if " " in address:
        raise Refusal("That address has a space in it. Copy it again.")
    title = network_title(network)
    family = next((family for family in _FAMILIES if network in family.networks), None)
    if family is None:
        return f"Teller cannot check addresses on {title}. {_COMPARE}"

    verdict = family.judge(address)
    if verdict is _Verdict.VERIFIED or verdict in _WARNINGS:
        return _WARNINGS.get(verdict)
    if owner := _recognise(address):
        raise Refusal(f"That looks like {owner.noun}, not one for {title}. Check the network and the address.")
    raise Refusal(_REFUSALS.get(verdict, f"That is not a valid address. One for {title} {family.form}."))


def check_memo(network: str, memo: str) -> None:
    """Refuse a memo that the network cannot carry, or that may not be what it looks like."""
    _check_text("memo", memo, _LONGEST_MEMO_ON.get(network, _LONGEST_MEMO))
    if memo != memo.strip():
        raise Refusal("That memo starts or ends with a space. Copy it again.")
    if network == "XRP" and not (memo.isdigit() and int(memo) <= _LARGEST_XRP_TAG):
        raise Refusal(f"An XRP memo (destination tag) is a whole number from 0 to {_LARGEST_XRP_TAG}.")


def _check_text(what: str, text: str, longest: int) -> None:
    if not text:
        raise Refusal(f"The {what} is empty.")
    if len(text) > longest:
        raise Refusal(f"That {what} is too long: {len(text)} characters, where {longest} is the most.")
    if odd := re.search(r"[^ -~]", text):
        raise Refusal(
            f"That {what} has an invisible or non-ASCII character (U+{ord(odd[0]):04X}) "
            f"at position {odd.start() + 1}. Copy it again."
        )


def _recognise(address: str) -> "_Family | None":
    """The family that the address plainly belongs to. A short word is too little to go on."""
    if len(address) < 20:
        return None
    return next((each for each in _FAMILIES if each.judge(address) in {_Verdict.VERIFIED, *_WARNINGS}), None)


def _unless_zero(account: bytes, verdict: _Verdict = _Verdict.VERIFIED) -> _Verdict:
    return verdict if any(account) else _Verdict.ZERO


def _base58check(
    address: str,
    initials: str,
    versions: Container[int],
    test_versions: Container[int] = (),
    alphabet: bytes = base58.BITCOIN_ALPHABET,
) -> _Verdict:
    try:
        payload = base58.b58decode_check(address, alphabet=alphabet)
    except ValueError:
        return _Verdict.MISTYPED if address[0] in initials and 25 <= len(address) <= 36 else _Verdict.OTHER_FORM
    if len(payload) != 21:
        return _Verdict.OTHER_FORM
    if payload[0] in test_versions:
        return _Verdict.TESTNET
    return _unless_zero(payload[1:]) if payload[0] in versions else _Verdict.OTHER_FORM


def _segwit(address: str, prefix: str, test_prefixes: tuple[str, ...]) -> _Verdict | None:
    """None if the address does not claim to be a SegWit one."""
    if address.lower().startswith(test_prefixes):
        return _Verdict.TESTNET
    if not address.lower().startswith(f"{prefix}1"):
        return None
    try:
        version, program = bech32.decode(prefix, address)
    except bech32.DecodeError:
        return _Verdict.MISTYPED
    is_taproot = version == 1 and len(program) == 32
    return _unless_zero(program) if version == 0 or is_taproot else _Verdict.FUTURE_VERSION


def _bech32_account(address: str, prefix: str, sizes: Container[int]) -> _Verdict:
    if address.lower().rpartition("1")[0] != prefix:
        return _Verdict.OTHER_FORM
    try:
        _, data, variant = bech32.bech32_decode(address)
        account = bech32.convertbits(data, 5, 8, pad=False)
    except bech32.DecodeError:
        return _Verdict.MISTYPED
    return _unless_zero(account) if variant is bech32.Encoding.BECH32 and len(account) in sizes else _Verdict.MISTYPED


def _legacy_bitcoin(address: str) -> _Verdict:
    return _base58check(address, "13", versions={0x00, 0x05}, test_versions={0x6F, 0xC4})


def _bitcoin(address: str) -> _Verdict:
    return _segwit(address, "bc", ("tb1", "bcrt1")) or _legacy_bitcoin(address)


def _litecoin(address: str) -> _Verdict:
    # The retired form that starts with 3 is left out: it cannot be told from a Bitcoin address.
    legacy = _base58check(address, "LM", versions={0x30, 0x32}, test_versions={0x6F, 0x3A})
    if legacy is _Verdict.VERIFIED:  # One of these can start with "LTC1" by chance.
        return legacy
    return _segwit(address, "ltc", ("tltc1", "rltc1")) or legacy


def _dogecoin(address: str) -> _Verdict:
    return _base58check(address, "DA9", versions={0x1E, 0x16}, test_versions={0x71, 0xC4})


def _tron(address: str) -> _Verdict:
    return _base58check(address, "T", versions={0x41})


def _xrp(address: str) -> _Verdict:
    return _base58check(address, "r", versions={0x00}, alphabet=base58.XRP_ALPHABET)


def _evm(address: str) -> _Verdict:
    if not re.fullmatch(r"0x[0-9a-fA-F]{40}", address):
        return _Verdict.OTHER_FORM
    digits = address[2:]
    if digits in (digits.lower(), digits.upper()):  # EIP-55 keeps its checksum in the case of the letters.
        return _unless_zero(bytes.fromhex(digits), _Verdict.NO_CHECKSUM)

    from eth_utils.address import is_checksum_address  # Too slow to import at the start.

    return _Verdict.VERIFIED if is_checksum_address(address) else _Verdict.MISTYPED


def _solana(address: str) -> _Verdict:
    try:
        key = base58.b58decode(address)
    except ValueError:
        return _Verdict.OTHER_FORM
    return _unless_zero(key, _Verdict.NO_CHECKSUM) if len(key) == 32 else _Verdict.OTHER_FORM


def _stellar(address: str) -> _Verdict:
    if not re.fullmatch(r"G[A-D][A-Z2-7]{54}", address):
        return _Verdict.OTHER_FORM
    raw = base64.b32decode(address)
    if crc_hqx(raw[:-2], 0) != int.from_bytes(raw[-2:], "little"):
        return _Verdict.MISTYPED
    return _unless_zero(raw[1:-2])


def _ton(address: str) -> _Verdict:
    if raw_form := re.fullmatch(r"(?:0|-1):([0-9a-fA-F]{64})", address):
        return _unless_zero(bytes.fromhex(raw_form[1]), _Verdict.NO_CHECKSUM)
    if not re.fullmatch(r"[EUk0][Qf][\w+/-]{46}", address):
        return _Verdict.OTHER_FORM
    raw = base64.urlsafe_b64decode(address)
    if crc_hqx(raw[:-2], 0) != int.from_bytes(raw[-2:], "big"):
        return _Verdict.MISTYPED
    return _Verdict.TESTNET if raw[0] & 0x80 else _unless_zero(raw[2:-2])


def _cosmos(address: str) -> _Verdict:
    return _bech32_account(address, "cosmos", sizes={20, 32})


def _beacon_chain(address: str) -> _Verdict:
    return _Verdict.TESTNET if address.lower().startswith("tbnb1") else _bech32_account(address, "bnb", sizes={20})


def _eos(address: str) -> _Verdict:
    return _Verdict.NO_CHECKSUM if re.fullmatch(r"[a-z1-5.]{0,11}[a-z1-5]", address) else _Verdict.OTHER_FORM


@dataclass(frozen=True)
class _Family:
    """Networks that share one kind of address."""

    networks: set[str]
    judge: Callable[[str], _Verdict]
    noun: str
    form: str


_EVM_NETWORKS = {"ARBITRUM", "AVAXC", "BASE", "BEP20", "ERC20", "ETC", "OPTIMISM", "POLYGON"}
_FAMILIES = (
    _Family({"BTC"}, _bitcoin, "a Bitcoin address", "starts with 1, 3 or bc1 and has at least 26 characters"),
    _Family({"OMNI"}, _legacy_bitcoin, "an Omni address", "starts with 1 or 3 and has about 34 characters"),
    _Family({"LTC"}, _litecoin, "a Litecoin address", "starts with L, M or ltc1 and has at least 34 characters"),
    _Family({"DOGE"}, _dogecoin, "a Dogecoin address", "starts with D, A or 9 and has 34 characters"),
    _Family(_EVM_NETWORKS, _evm, "an Ethereum-style address", "is 0x and then 40 characters from 0-9 and a-f"),
    _Family({"TRC20"}, _tron, "a Tron address", "starts with T and has 34 characters"),
    _Family({"XRP"}, _xrp, "an XRP address", "starts with r and has about 34 characters; its tag goes in the memo"),
    _Family({"XLM"}, _stellar, "a Stellar address", "starts with G and has 56 capitals and digits"),
    _Family({"TON"}, _ton, "a TON address", "usually starts with EQ or UQ and has 48 characters"),
    _Family({"ATOM"}, _cosmos, "a Cosmos address", "starts with cosmos1"),
    _Family({"BEP2"}, _beacon_chain, "a BNB Beacon Chain address", "starts with bnb1"),
    _Family({"SOL"}, _solana, "a Solana address", "has about 44 letters and digits, without 0, O, I or l"),
    _Family({"EOS"}, _eos, "an EOS account", "has up to 12 characters from a-z, 1-5 and the dot"),
)
