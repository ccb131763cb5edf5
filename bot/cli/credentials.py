"""Asks for an account's credentials. They never come from arguments, which other users of the host can see."""

import json
import re
import sys
from typing import Any

import typer

from bot.cli.hidden_input import hidden_prompts
from bot.cli.permissions_to_tick import permissions_to_tick
from bot.desk.accounts.credentials import clean_key, clean_secret, from_typed
from bot.desk.refusal import Refusal
from bot.text_encodings import decode
from exchanges.model import Credentials
from exchanges.registry import Listing

_FORM = '{"key": "…", "secret": "…", "password": "…"}'
_FIELDS = ("key", "secret", "password", "proxy")
# Outside strings: comments, a Markdown fence and a comma after the last field.
_STRING_OR_LITTER = re.compile(r'("(?:\\.|[^"\\])*")|(?://|#|```).*|,(?=\s*})')


def ask_credentials(exchange: Listing, *, from_stdin: bool) -> tuple[Credentials, str | None]:
    """Also returns the proxy, if standard input names one."""
    if from_stdin:
        data = sys.stdin.buffer.read()
        return parse_credentials(data), _parse_fields(data)["proxy"].strip() or None
    if not sys.stdin.isatty():
        raise Refusal(f"There is no terminal to ask for the key. Use --stdin, and send {_FORM}.")
    typer.echo(permissions_to_tick(exchange))
    with hidden_prompts() as ask:
        key, secret, password = clean_key(ask("API key")), clean_secret(ask("API secret")), None
        if label := exchange.password_label:
            password = ask(label) if exchange.needs_password else ask(f"{label} (Enter for none)", required=False)
    return from_typed(key, secret, password), None


def parse_credentials(data: bytes) -> Credentials:
    fields = _parse_fields(data)
    return from_typed(fields["key"], fields["secret"], fields["password"])


def _parse_fields(data: bytes) -> dict[str, str]:
    try:
        text = decode(data).strip()
    except ValueError as error:
        raise Refusal(f"Standard input {error}.") from None
    if text.startswith("'") and text.endswith("'"):  # Windows' `echo` keeps the quotes.
        text = text[1:-1]
    if not text:
        raise Refusal(f"Standard input is empty. Send {_FORM}.")
    text = _STRING_OR_LITTER.sub(lambda found: found[1] or "", text)
    try:
        # Numbers stay as typed: a fund password is often all digits. A pasted PEM key has real line ends.
        typed = json.loads(text, parse_int=str, parse_float=str, strict=False)
    except json.JSONDecodeError as error:
        raise Refusal(
            f"Standard input is not JSON (line {error.lineno}, column {error.colno}). Send {_FORM}."
        ) from None
    if not isinstance(typed, dict):
        raise Refusal(f"Standard input should be one JSON object: {_FORM}.")
    return _checked({name.strip().lower(): value for name, value in typed.items()})


def _checked(typed: dict[str, Any]) -> dict[str, str]:
    if set(typed) - set(_FIELDS):  # Not named, since a slip can put a secret there.
        raise Refusal(f'Teller does not know one of the fields. Send {_FORM}; "password" and "proxy" are optional.')
    for name, value in typed.items():
        if not isinstance(value, str | None):
            raise Refusal(f"The {name} should be text.")
    return {name: typed.get(name) or "" for name in _FIELDS}
