"""PEM secrets however they are pasted, the terminal's prompts, and what is said of a new key."""

import json
import logging
import os
import pty
import termios
import time
from base64 import b64decode, urlsafe_b64decode
from concurrent.futures import ThreadPoolExecutor
from queue import Queue
from select import select
from types import SimpleNamespace
from urllib.parse import unquote, urlsplit

import ccxt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec, padding, utils
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, PrivateFormat, PublicFormat

from bot.cli.credentials import ask_credentials, parse_credentials
from bot.desk.accounts.credentials import clean_secret
from bot.desk.refusal import Refusal
from bot.service.logs import Redactor
from exchanges.errors import OutcomeUnknown
from exchanges.hibt.adapter import Hibt
from exchanges.model import Credentials, KeyInfo
from exchanges.registry import Connection, listing
from exchanges.sandbox import Sandbox
from tests.office import KEY, SECRET
from tests.pem_keys import ED25519, KEY_NAME, KEYS, PEMS, body_lines

PASTES = {
    "as it is": lambda pem: pem,
    "CRLF": lambda pem: pem.replace("\n", "\r\n"),
    "escaped": lambda pem: pem.replace("\n", "\\n"),
    "escaped twice": lambda pem: pem.replace("\n", "\\\\r\\\\n").replace("/", "\\/"),
    "spaces": lambda pem: pem.replace("\n", " "),
    "one line": lambda pem: pem.replace("\n", ""),
    "from JSON": lambda pem: f"{json.dumps(pem)},",
    "from a phone": lambda pem: f"“{pem.replace('--', '—')}”",
}


@pytest.mark.parametrize("paste", PASTES)
@pytest.mark.parametrize("kind", ["ec", ED25519])
def test_a_pem_secret_survives_any_paste(kind, paste):
    sent = json.dumps({"key": f'"{KEY_NAME}"', "secret": PASTES[paste](PEMS[kind])})
    assert parse_credentials(sent.encode()) == Credentials(KEY_NAME, PEMS[kind])


def test_standard_input_may_have_real_line_ends_inside_the_secret():
    assert parse_credentials(f'{{"key": "k", "secret": "{PEMS["ec"]}"}}'.encode()).secret == PEMS["ec"]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda pem: pem[:100], "damaged or cut short"),
        (lambda pem: pem[40:], "damaged or cut short"),
        (lambda pem: pem[:50] + pem[54:], "damaged or cut short"),
        (lambda pem: pem[:50] + "é" + pem[50:], "damaged or cut short"),
        (lambda pem: "\n".join(body_lines(pem)), "several lines"),
        (lambda _: KEYS["ec"].public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo), "public key"),
        (
            lambda _: KEYS["ec"].private_bytes(Encoding.PEM, PrivateFormat.PKCS8, BestAvailableEncryption(b"x")),
            "locked",
        ),
    ],
)
def test_a_pem_that_cannot_sign_is_refused(spoil, words):
    spoilt = spoil(PEMS["ec"])
    with pytest.raises(Refusal, match=words):
        clean_secret(spoilt if isinstance(spoilt, str) else spoilt.decode())


@pytest.mark.parametrize(("kind", "scheme"), [(ED25519, ()), ("rsa", (padding.PKCS1v15(), SHA256()))])
def test_what_is_stored_signs_for_binance(kind, scheme):
    binance = ccxt.binance({"apiKey": KEY, "secret": clean_secret(PASTES["CRLF"](PEMS[kind]))})
    signed, _, signature = urlsplit(binance.sign("account", ["private"])["url"]).query.partition("&signature=")
    KEYS[kind].public_key().verify(b64decode(unquote(signature)), signed.encode(), *scheme)


def test_what_is_stored_signs_for_coinbase():
    coinbase = ccxt.coinbase({"apiKey": KEY_NAME, "secret": clean_secret(PASTES["from JSON"](PEMS["ec"]))})
    token = coinbase.sign("brokerage/accounts", ["v3", "private"])["headers"]["Authorization"].removeprefix("Bearer ")
    signed, _, signature = token.rpartition(".")
    halves = urlsafe_b64decode(f"{signature}==")
    der = utils.encode_dss_signature(int.from_bytes(halves[:32]), int.from_bytes(halves[32:]))
    KEYS["ec"].public_key().verify(der, signed.encode(), ec.ECDSA(SHA256()))


def test_logs_hide_each_line_of_a_pem_and_a_proxys_password():
    redactor, pem = Redactor(), PEMS["rsa"]
    redactor.hide_connection(Connection("hibt", "", {}, Credentials(KEY, pem), "http://me:proxy%20word@127.0.0.1"))
    logged = redactor.format(logging.makeLogRecord({"msg": f"{pem!r} proxy word"}))
    assert not any(part in logged for part in (*body_lines(pem)[:-1], "proxy word"))


@pytest.fixture
def at_terminal(monkeypatch):
    """Answers each prompt on a real pseudo-terminal. A list is typed in parts, with pauses between them."""
    keyboard, terminal = pty.openpty()
    prompts = Queue()
    monkeypatch.setattr("sys.stdin", SimpleNamespace(isatty=lambda: True, fileno=lambda: terminal))
    monkeypatch.setattr("typer.echo", lambda text="", **_: text.endswith(": ") and prompts.put(text))
    monkeypatch.setattr("bot.cli.hidden_input._PASTE_PAUSE_SECONDS", 0.05)

    def answer(*answers):
        with ThreadPoolExecutor() as pool:
            asking = pool.submit(ask_credentials, listing("ubiex"), from_stdin=False)
            try:
                for typed in answers:
                    prompts.get(timeout=30)
                    for part in typed if isinstance(typed, list) else [typed]:
                        os.write(keyboard, part.encode())
                        time.sleep(0.1 * isinstance(typed, list))
                return asking.result(timeout=30)[0]
            finally:
                if not asking.done():
                    os.write(keyboard, b"\x04")

    yield answer
    assert termios.tcgetattr(terminal)[3] & termios.ECHO
    assert select([keyboard, terminal], [], [], 0)[0] == [], "Something was echoed, or left for the shell."
    os.close(keyboard)
    os.close(terminal)


@pytest.mark.parametrize(
    "secret",
    [
        lambda pem: pem.replace("\n", "\r") + "\r",
        lambda pem: [pem.replace("\n", "\r\n").strip(), "\r"],
        lambda pem: pem.replace("\n", "\\n") + "\r",
        lambda pem: [pem[:28], pem[28:]],
    ],
)
def test_a_pem_is_pasted_at_the_terminal(at_terminal, secret):
    typed = at_terminal("kex\x7fy\r", secret(PEMS["rsa"]), "fund word\r")
    assert typed == Credentials("key", PEMS["rsa"], "fund word")


def test_a_pem_without_its_end_is_refused_at_an_empty_line(at_terminal):
    with pytest.raises(Refusal, match="cut short"):
        at_terminal("key\r", [PEMS["ec"][:120] + "\r", "\r"])


@pytest.mark.parametrize(
    ("info", "warning"),
    [
        (KeyInfo(can_withdraw=True, is_ip_bound=False), "withdraw from any IP address"),
        (OutcomeUnknown("No answer."), "could not read what the key may do"),
        (KeyError("odd reply"), "could not read what the key may do"),
    ],
)
async def test_what_is_known_of_a_key_is_shown_and_never_stops_it(operator, monkeypatch, info, warning):
    async def key_info(_):
        if isinstance(info, Exception):
            raise info
        return info

    monkeypatch.setattr(Hibt, "key_info", key_info)
    sent = json.dumps({"key": KEY, "secret": SECRET})
    async with Sandbox("hibt") as sandbox:
        sandbox.open_account(KEY, SECRET)
        for result in (
            await operator("account", "add", "main", "hibt", "--url", sandbox.url, "--stdin", stdin=sent),
            await operator("account", "rekey", "main", "--stdin", stdin=sent),
            await operator("doctor"),
        ):
            assert "On Hibt, Teller cannot withdraw" in result.out
            assert warning in result.out + result.err
            assert ("The key can read and withdraw." in result.out) == isinstance(info, KeyInfo)


async def test_a_bare_ccxt_id_adds_an_account(operator):
    async with Sandbox("ccxt:binance") as sandbox:
        sandbox.open_account(KEY, SECRET)
        add = ("account", "add", "main", "Binance", "--url", sandbox.url, "--stdin")
        assert "Connecting to Binance" in (await operator(*add, stdin=json.dumps({"key": KEY, "secret": SECRET}))).out
    assert "ccxt:binance" in (await operator("account", "list")).out


def test_comments_a_fence_and_a_last_comma_are_dropped_only_outside_strings():
    sent = '```json\n// For main\n{"key": "k", # The key\n"secret": "a//b#c,}",\n}\n```'
    assert parse_credentials(sent.encode()) == Credentials("k", "a//b#c,}")
