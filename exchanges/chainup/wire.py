"""Signs ChainUp's requests and opens its replies."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from hashlib import md5
from typing import Annotated, Any, Literal

import httpx
from pydantic import Field

from exchanges.chainup.codes import CODES
from exchanges.common.adapter import Link
from exchanges.common.client import Call
from exchanges.common.error_codes import error_for
from exchanges.common.options import Options, Rate
from exchanges.common.wire import open_envelope, sorted_text
from exchanges.http.host import Limit
from exchanges.http.transport import Reply

_SUCCESS = "0"


class ChainUpOptions(Options):
    paths: Literal["v1", "v2"]  # v2 also has `get_allticker` and `cancel_order_all`.
    time_unit: Literal["s", "ms"] = "s"
    platform_coin_fee: bool | None = None  # Not sent unless set.
    page_size: Annotated[int, Field(ge=1, le=1000)] = 100
    rate: Rate = 6  # Calls to one endpoint in `rate_seconds`.
    rate_seconds: Annotated[int, Field(ge=1, le=60)] = 2


GUESSES = tuple({"paths": paths, "time-unit": unit} for paths in ("v2", "v1") for unit in ("s", "ms"))


class UpexOptions(ChainUpOptions):
    paths: Literal["v1", "v2"] = "v2"


class UniDaxOptions(ChainUpOptions):
    paths: Literal["v1", "v2"] = "v1"


@dataclass(frozen=True)
class ChainUpWire:
    link: Link
    options: ChainUpOptions

    def limits(self, call: Call) -> Sequence[Limit]:
        return [Limit(call.path, self.options.rate, self.options.rate_seconds, per_key=call.signed)]

    def encode(self, call: Call, now: datetime) -> httpx.Request:
        url, params = f"{self.link.url}/open/api{call.path}", sorted_text(call.params)
        if call.signed:
            time = int(now.timestamp()) if self.options.time_unit == "s" else now
            params = sorted_text({**params, "api_key": self.link.credentials.key, "time": time})
            text = "".join(name + value for name, value in params.items()) + self.link.credentials.secret
            params["sign"] = md5(text.encode()).hexdigest()  # noqa: S324 (the protocol's choice)
        if call.method == "GET":
            return httpx.Request("GET", url, params=params)
        return httpx.Request(call.method, url, data=params)

    def decode(self, call: Call, reply: Reply) -> Any:
        code, fields = open_envelope(reply, _SUCCESS)
        if code != _SUCCESS:
            raise error_for(CODES, code, fields.get("msg"), self.link.credentials)
        return fields.get("data")
