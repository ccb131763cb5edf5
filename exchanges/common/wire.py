"""How values are written into requests, and how the envelope around a reply is opened."""

import hmac
from collections.abc import Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from exchanges.common.shapes import EPOCH, unexpected_form
from exchanges.http.transport import Reply


def to_milliseconds(time: datetime) -> int:
    return (time - EPOCH) // timedelta(milliseconds=1)


def plain(value: object) -> str:
    """Decimals keep every digit and never take an exponent. Times are in milliseconds."""
    if isinstance(value, datetime):
        return str(to_milliseconds(value))
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def sorted_text(params: Mapping[str, object]) -> dict[str, str]:
    """In the order that signatures want, and without the parameters that are `None`."""
    return {name: plain(params[name]) for name in sorted(params) if params[name] is not None}


def unencoded(params: Mapping[str, str]) -> str:
    return "&".join(f"{name}={value}" for name, value in params.items())


def hmac_sha256(secret: str, text: str) -> str:
    return hmac.new(secret.encode(), text.encode(), "sha256").hexdigest()


def open_envelope(reply: Reply, success: str) -> tuple[str, dict[str, Any]]:
    """The reply's code, as text, and its fields."""
    if not isinstance(reply.body, dict) or type(reply.body.get("code")) not in (str, int):
        raise unexpected_form()
    code = str(reply.body["code"])
    if code == success and reply.status >= 400:
        raise unexpected_form()
    return code, reply.body
