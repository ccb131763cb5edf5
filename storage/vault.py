"""Seals secrets with AES-256-GCM, under a key derived from the master key for each table."""

import json
import secrets
from base64 import urlsafe_b64decode, urlsafe_b64encode

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from storage.errors import BrokenSeal
from storage.tables import SealedRow

KEY_BYTES = 32
_NONCE_BYTES = 12
_FORMAT = "v1:"


def new_master_key() -> str:
    return urlsafe_b64encode(secrets.token_bytes(KEY_BYTES)).decode()


class Vault:
    def __init__(self, master_key: bytes) -> None:
        self._master_key = master_key
        self._ciphers: dict[str, AESGCM] = {}

    def seal(self, row: SealedRow, secret: bytes) -> None:
        nonce = secrets.token_bytes(_NONCE_BYTES)
        box = nonce + self._cipher(type(row)).encrypt(nonce, secret, _associated_data(row.bound_to()))
        row.sealed = _FORMAT + urlsafe_b64encode(box).decode()

    def open(self, row: SealedRow) -> bytes:
        try:
            box = urlsafe_b64decode(row.sealed.removeprefix(_FORMAT))
            nonce, rest = box[:_NONCE_BYTES], box[_NONCE_BYTES:]
            return self._cipher(type(row)).decrypt(nonce, rest, _associated_data(row.bound_to()))
        except (InvalidTag, ValueError):
            raise BrokenSeal(
                f"A row of the {row.__tablename__} table was changed outside Teller, so its secret does not open."
            ) from None

    def key_for(self, purpose: str) -> bytes:
        return HKDF(SHA256(), KEY_BYTES, salt=None, info=f"teller/{purpose}".encode()).derive(self._master_key)

    def _cipher(self, table: type[SealedRow]) -> AESGCM:
        if (purpose := str(table.__tablename__)) not in self._ciphers:
            self._ciphers[purpose] = AESGCM(self.key_for(purpose))
        return self._ciphers[purpose]


def _associated_data(bound_to: list[object]) -> bytes:
    return json.dumps(bound_to, sort_keys=True).encode()
