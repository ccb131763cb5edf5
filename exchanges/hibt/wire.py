"""Signs Hibt's requests and opens its replies."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import httpx

from exchanges.common.adapter import Link
from exchanges.common.client import Call
from exchanges.common.error_codes import error_for
from exchanges.common.options import ScaledRates
from exchanges.common.wire import hmac_sha256, open_envelope, plain, sorted_text, unencoded
from exchanges.hibt.codes import CODES
from exchanges.http.host import Limit
from exchanges.http.transport import Reply

_SUCCESS = "0"
_USUAL_RATE = 5  # Calls a second, for each endpoint.
_RATES = {
    "/common/systemTime": 100,
    "/market/ticker/price": 10,
    "/market/depth": 10,
    "/trade/openOrder": 10,
    "/trade/history": 10,
    "/trade/order": 20,
    "/trade/cancel": 20,
}


class HibtOptions(ScaledRates):
    form: Literal["urlencoded", "multipart"] = "urlencoded"  # The document's "form-data" could mean either.


@dataclass(frozen=True)
class HibtWire:
    link: Link
    options: HibtOptions

    def limits(self, call: Call) -> Sequence[Limit]:
        return [Limit(call.path, self.options.scaled(_RATES.get(call.path, _USUAL_RATE)), 1, per_key=call.signed)]

    def encode(self, call: Call, now: datetime) -> httpx.Request:
        url, params, headers = f"{self.link.url}/v1{call.path}", sorted_text(call.params), {}
        if call.signed:
            params["reqTime"] = plain(now)
            signed_text = unencoded(sorted_text({**params, "timestamp": now}))
            headers = {
                "X-ACCESS-KEY": self.link.credentials.key,
                "X-TIMESTAMP": plain(now),
                "X-SIGNATURE": hmac_sha256(self.link.credentials.secret, signed_text),
            }
        if call.method == "GET":
            return httpx.Request("GET", url, params=params, headers=headers)
        if self.options.form == "urlencoded":
            return httpx.Request("POST", url, data=params, headers=headers)
        parts = {name: (None, value) for name, value in params.items()}
        request = httpx.Request("POST", url, files=parts, headers=headers)
        request.read()
        return request

    def decode(self, call: Call, reply: Reply) -> Any:
        code, fields = open_envelope(reply, _SUCCESS)
        if code != _SUCCESS:
            raise error_for(CODES, code, fields.get("message"), self.link.credentials)
        return fields.get("data")
