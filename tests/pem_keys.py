"""Private keys of the kinds that exchanges take, made afresh for each run."""

from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

ED25519 = "ed25519"
KEY_NAME = "organizations/3b910e93-0000-4000-8000-000000000001/apiKeys/7c1d2e3f-0000-4000-8000-000000000002"
KEYS = {
    "ec": ec.generate_private_key(ec.SECP256R1()),
    ED25519: ed25519.Ed25519PrivateKey.generate(),
    "rsa": rsa.generate_private_key(65537, 2048),
}
PEMS = {
    kind: key.private_bytes(
        Encoding.PEM, PrivateFormat.TraditionalOpenSSL if kind == "ec" else PrivateFormat.PKCS8, NoEncryption()
    ).decode()
    for kind, key in KEYS.items()
}


def body_lines(pem):
    return pem.splitlines()[1:-1]
