"""Turns what a person typed or pasted, at the terminal or in chat, into credentials."""

import re
from base64 import b64decode

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePrivateKey

from bot.desk.refusal import Refusal
from exchanges.model import Credentials

_QUOTES = "\"'`“”„‘’«»"
_DASH = r"[-\u2010-\u2015\u2212]"  # Phones turn a run of hyphens into long dashes.
_ESCAPED_NEWLINE = r"\\+[nr]"
_LABEL = r"\s+(?:[A-Z]+\s+)?PRIVATE\s+KEY"
_PEM_MARK = re.compile(rf"(?:BEGIN|END){_LABEL}|{_DASH}{{2}}\s?BEGIN\s")
_PEM = re.compile(rf"BEGIN{_LABEL}(.*?)END{_LABEL}(?:\s?{_DASH}+)?(?:{_ESCAPED_NEWLINE}|\s*[{_QUOTES}],?)*", re.DOTALL)
_NOT_PEM_BODY = re.compile(rf"{_ESCAPED_NEWLINE}|{_DASH}|[\s\\]")


def from_typed(key: str, secret: str, password: str | None = None) -> Credentials:
    """No refusal repeats what was typed."""
    return Credentials(clean_key(key), clean_secret(secret), (password or "").strip() or None)


def clean_key(typed: str) -> str:
    if holds_pem(typed):
        raise Refusal("That is a PEM key, which is the secret. The API key, or the key's name, comes first.")
    if not (key := unquoted(typed)):
        raise Refusal("The key is missing.")
    if not (key.isascii() and key.isprintable()):
        raise Refusal("The key has characters that no API key has. Copy it again.")
    return key


def clean_secret(typed: str) -> str:
    if holds_pem(typed):
        return _rewritten_pem(typed)
    if not (secret := unquoted(typed)):
        raise Refusal("The secret is missing.")
    if "\n" in secret:
        raise Refusal("The secret has several lines. If it is a PEM key, copy it whole, with its BEGIN and END lines.")
    return secret


def holds_pem(typed: str) -> bool:
    return bool(_PEM_MARK.search(typed))


def is_unfinished_pem(typed: str) -> bool:
    return typed.count("BEGIN ") > typed.count("END ") and holds_pem(typed)


def split_secret(typed: str) -> tuple[str, str]:
    """The secret that the text begins with, which is one word or a PEM key, and what follows it."""
    end = len(typed) if holds_pem(typed) else len(typed.split()[0])
    if pem := _PEM.search(typed):
        end = pem.end()
    return typed[:end], typed[end:].strip()


def unquoted(typed: str) -> str:
    """As copied from a JSON file, it has quotes and perhaps a comma."""
    match = re.fullmatch(rf"[{_QUOTES}](.*)[{_QUOTES}],?", typed.strip(), re.DOTALL)
    return (match[1] if match else typed).strip()


def _rewritten_pem(typed: str) -> str:
    """Re-encodes the key, since ccxt tells an Ed25519 key from an RSA one by the length of its text."""
    pem = _PEM.search(typed)
    if pem is None and re.search(r"PUBLIC\s+KEY", typed):
        raise Refusal("That is the public key, which only the exchange needs. The secret is the private key.")
    if pem and "ENCRYPTED" in pem[0]:
        raise Refusal("That private key is locked with a password. Unlock it first: openssl pkey -in FILE")
    try:
        der = b64decode(_NOT_PEM_BODY.sub("", pem[1]) if pem else "", validate=True)
        key = serialization.load_der_private_key(der, password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise Refusal(
            "That PEM key is damaged or cut short. Copy it again, from its BEGIN line to its END line."
        ) from None
    forms = serialization.PrivateFormat
    form = forms.TraditionalOpenSSL if isinstance(key, EllipticCurvePrivateKey) else forms.PKCS8
    return key.private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption()).decode()
