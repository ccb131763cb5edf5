"""Signs UbitEx's requests and opens its replies."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

import httpx

from exchanges.common.adapter import Link
from exchanges.common.client import Call
from exchanges.common.error_codes import error_for
from exchanges.common.options import Options, Rate
from exchanges.common.shapes import unexpected_form
from exchanges.common.wire import hmac_sha256, open_envelope, plain, sorted_text, unencoded
from exchanges.errors import OutcomeUnknown
from exchanges.http.host import Limit
from exchanges.http.transport import Reply
from exchanges.ubitex.codes import CODES

_PREFIX = "/v1/spot"
_SUCCESS = "0"
_WINDOW_MILLISECONDS = 5000
_parsed = lru_cache(httpx.URL)  # Every poll asks for the same few.


class UbitExOptions(Options):
    key_rate: Rate = 50  # Calls a second.
    host_rate: Rate = 100


@dataclass(frozen=True)
class UbitExWire:
    link: Link
    options: UbitExOptions

    def limits(self, call: Call) -> Sequence[Limit]:
        host = Limit("host", self.options.host_rate, 1, per_key=False)
        return [Limit("key", self.options.key_rate, 1, per_key=True), host] if call.signed else [host]

    def encode(self, call: Call, now: datetime) -> httpx.Request:
        path = _PREFIX + call.path
        given = {name: value for name, value in call.params.items() if value is not None}
        query = sorted_text(given) if call.method == "GET" else {}
        body = json.dumps(given, default=plain) if given and not query else ""
        headers = {"Content-Type": "application/json"}
        if call.signed:
            headers |= self._signed_headers(now, call.method, path, unencoded(query), body)
        url = _parsed(self.link.url + path)
        return httpx.Request(call.method, url, params=query or None, headers=headers, content=body)

    def decode(self, call: Call, reply: Reply) -> Any:
        code, fields = open_envelope(reply, _SUCCESS)
        if code == _SUCCESS:
            return fields.get("data")
        key, details = fields.get("msg"), fields.get("msgInfo")
        if not isinstance(key, str):
            raise unexpected_form()
        # `msgInfo` has the figures that belong in the message, such as a minimum.
        figures = (
            [str(part) for part in details if isinstance(part, str | int | Decimal)] if type(details) is list else []
        )
        is_explained = key in CODES and CODES[key].error is not OutcomeUnknown
        said = " ".join(figures if is_explained else [key, *figures])
        raise error_for(CODES, key, said, self.link.credentials)

    def _signed_headers(self, now: datetime, *parts: str) -> dict[str, str]:
        headers = {
            "validate-algorithms": "HmacSHA256",
            "validate-appkey": self.link.credentials.key,
            "validate-recvwindow": plain(_WINDOW_MILLISECONDS),
            "validate-timestamp": plain(now),
        }
        text = "#".join([unencoded(headers), *filter(None, parts)])
        return headers | {"validate-signature": hmac_sha256(self.link.credentials.secret, text)}
