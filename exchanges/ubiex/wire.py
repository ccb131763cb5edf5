"""Signs UBIEX's requests and opens its replies."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import httpx

from exchanges.common.adapter import Link
from exchanges.common.client import Call
from exchanges.common.error_codes import error_for
from exchanges.common.options import ScaledRates
from exchanges.common.wire import hmac_sha256, open_envelope, sorted_text, unencoded
from exchanges.http.host import Limit
from exchanges.http.transport import Reply
from exchanges.ubiex.codes import CODES

DATA = "/data/api/v1/"
TRADE = "/trade/api/v1/"
_SUCCESS = "200"
_BALANCE_PATHS = (f"{TRADE}getBalance", f"{TRADE}getFunds")


@dataclass(frozen=True)
class UbiexWire:
    link: Link
    options: ScaledRates

    def limits(self, call: Call) -> Sequence[Limit]:
        host = Limit("host", self.options.scaled(1000), 60, per_key=False)
        name, count = ("balances", 3) if call.path in _BALANCE_PATHS else ("key", 10)
        return [Limit(name, self.options.scaled(count), 1, per_key=True), host] if call.signed else [host]

    def encode(self, call: Call, now: datetime) -> httpx.Request:
        params = sorted_text(call.params)
        if call.signed:
            params = sorted_text({**params, "accesskey": self.link.credentials.key, "nonce": now})
            params["signature"] = hmac_sha256(self.link.credentials.secret, unencoded(params))
        url, headers = self.link.url + call.path, {"Content-Type": "application/x-www-form-urlencoded"}
        if call.method == "GET":
            return httpx.Request("GET", url, params=params, headers=headers)
        return httpx.Request(call.method, url, data=params, headers=headers)

    def decode(self, call: Call, reply: Reply) -> Any:
        has_code = isinstance(reply.body, dict) and "code" in reply.body
        if call.path.startswith(DATA) and not has_code:  # Market data has an envelope only when it fails.
            return reply.body
        code, fields = open_envelope(reply, _SUCCESS)
        if code != _SUCCESS:
            raise error_for(CODES, code, fields.get("info"), self.link.credentials)
        return fields.get("data")


def batch(items: Iterable[str]) -> str:
    """A batch call's `data`, from the JSON text of its items. The `json` module cannot write a Decimal as a number."""
    return b64encode(f"[{','.join(items)}]".encode()).decode()
