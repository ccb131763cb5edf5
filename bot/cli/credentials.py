"""Asks for an account's credentials. They never come from arguments, which other users of the host can see."""

import json
import sys
from typing import Any

import typer

from bot.decoding import decode
from bot.desk.refusal import Refusal
from exchanges.model import Credentials
from exchanges.registry import Listing

_FORM = '{"key": "…", "secret": "…", "password": "…"}'
_FIELDS = ("key", "secret", "password", "proxy")


def ask_credentials(exchange: Listing, *, from_stdin: bool) -> tuple[Credentials, str | None]:
    """Also returns the proxy, if standard input names one."""
    if from_stdin:
        return parse_credentials(sys.stdin.buffer.read())
    if not sys.stdin.isatty():
        raise Refusal(f"There is no terminal to ask for the key. Use --stdin, and send {_FORM}.")
    typed = {"key": typer.prompt("API key", hide_input=True), "secret": typer.prompt("API secret", hide_input=True)}
    if exchange.password_label:
        prompt = exchange.password_label + ("" if exchange.needs_password else " (Enter for none)")
        typed["password"] = typer.prompt(prompt, hide_input=True, default="", show_default=False)
    return _checked(typed)


def parse_credentials(data: bytes) -> tuple[Credentials, str | None]:
    try:
        text = decode(data).strip()
    except ValueError as error:
        raise Refusal(f"Standard input {error}.") from None
    if text.startswith("'") and text.endswith("'"):  # Windows' `echo` keeps the quotes.
        text = text[1:-1]
    try:
        # Numbers stay as typed: a fund password is often all digits.
        typed = json.loads(text, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        raise Refusal(
            f"Standard input is not JSON (line {error.lineno}, column {error.colno}). Send {_FORM}."
        ) from None
    if not isinstance(typed, dict):
        raise Refusal(f"Standard input should be one JSON object: {_FORM}.")
    return _checked({name.strip().lower(): value for name, value in typed.items()})


def _checked(typed: dict[str, Any]) -> tuple[Credentials, str | None]:
    if set(typed) - set(_FIELDS):  # Not named, since a slip can put a secret there.
        raise Refusal(f'Teller does not know one of the fields. Send {_FORM}; "password" and "proxy" are optional.')
    values = {}
    for name in _FIELDS:
        value = typed.get(name)
        if not isinstance(value, str | None):
            raise Refusal(f"The {name} should be text.")
        values[name] = (value or "").strip()
        if name in ("key", "secret") and not values[name]:
            raise Refusal(f"The {name} is missing.")
    if not (values["key"].isascii() and values["key"].isprintable()):
        raise Refusal("The key has characters that no API key has. Copy it again.")
    return Credentials(values["key"], values["secret"], values["password"] or None), values["proxy"] or None
