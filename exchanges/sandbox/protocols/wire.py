"""Reading a request's parameters strictly, and writing a reply's numbers exactly."""

import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Self, TypeVar
from urllib.parse import parse_qsl

from aiohttp import web

from exchanges.sandbox.engine.records import Account, Fill, Movement, Order
from exchanges.sandbox.engine.refusal import Reason, Refusal

T = TypeVar("T")
Record = TypeVar("Record", Order, Fill, Movement)
Json = dict[str, object]

JSON = "application/json"
FORM = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"
PAGE_CAP = 20  # Small, so that a client which trusts the page size it asked for is found out.

_EPOCH = datetime.fromtimestamp(0, UTC)
_MILLISECOND = timedelta(milliseconds=1)
_INTEGER = re.compile(r"[0-9]{1,19}")
_DECIMAL = re.compile(r"[0-9]{1,14}(\.[0-9]{1,18})?")
_NUMBER_MARK = "\ufdd0"  # A Unicode noncharacter, which no real text holds.


@dataclass
class Fields:
    """Named values as they were sent. An error names the field and never its value, which may be a secret."""

    values: Mapping[str, object]

    def has(self, name: str) -> bool:
        return self.values.get(name) not in (None, "")

    def text(self, name: str) -> str:
        value = self.values.get(name)
        if not value or not isinstance(value, str):
            raise Refusal(Reason.MALFORMED, f"{name} is missing")
        return value

    def optional(self, name: str) -> str | None:
        return self.text(name) if self.has(name) else None

    def integer(self, name: str, default: int | None = None, *, least: int = 0, most: int = 10**19) -> int:
        if default is not None and not self.has(name):
            return default
        if not _INTEGER.fullmatch(text := self.text(name)) or not least <= int(text) <= most:
            raise Refusal(Reason.MALFORMED, f"{name} is not a whole number in its range")
        return int(text)

    def decimal(self, name: str) -> Decimal:
        if not _DECIMAL.fullmatch(text := self.text(name)):
            raise Refusal(Reason.MALFORMED, f"{name} is not a plain decimal number")
        return Decimal(text)

    def amount(self, name: str) -> Decimal:
        if not (amount := self.decimal(name)):
            raise Refusal(Reason.MALFORMED, f"{name} is zero")
        return amount

    def time(self, name: str) -> datetime:
        return _EPOCH + self.integer(name, most=10**14) * _MILLISECOND

    def choice(self, name: str, options: Mapping[str, T]) -> T:
        if (text := self.text(name)) not in options:
            raise Refusal(Reason.MALFORMED, f"{name} is not one of {', '.join(options)}")
        return options[text]

    def in_period(self, records: Iterable[Record]) -> list[Record]:
        start, end = self.integer("startTime", 0), self.integer("endTime", 10**14)
        return [record for record in records if start <= milliseconds(record.time) <= end]

    def page(self, items: Sequence[T], size_name: str = "pageSize", cap: int = PAGE_CAP) -> Sequence[T]:
        size = min(cap, self.integer(size_name, 10, least=1))
        start = (self.integer("page", 1, least=1) - 1) * size
        return items[start : start + size]


@dataclass
class Call(Fields):
    """A request. Its values come from its body or, with none, its query, and from the path."""

    request: web.Request
    body: bytes = b""  # Unless it is multipart.
    account: Account = field(init=False)  # Only on a signed endpoint.

    @classmethod
    async def read(cls, request: web.Request, body_types: Collection[str]) -> Self:
        if request.method == "GET" or not request.body_exists:
            return cls({**(request.query if request.method != "POST" else {}), **request.match_info}, request)
        if request.content_type not in body_types:
            raise Refusal(Reason.MALFORMED, f"the body is not {' or '.join(body_types)}")
        if request.content_type == FORM:
            body = await request.read()
            return cls(dict(parse_qsl(body.decode(errors="replace"), keep_blank_values=True)), request, body)
        if request.content_type != JSON:
            return cls(dict(await request.post()), request)
        body = await request.read()
        return cls({**decode(body, dict), **request.match_info}, request, body)

    @property
    def headers(self) -> Fields:
        return Fields(self.request.headers)

    def sorted_pairs(self, *, without: str) -> list[tuple[str, str]]:
        return sorted((name, str(value)) for name, value in self.values.items() if name != without)


def decode(text: bytes, kind: type[T]) -> T:
    """Numbers stay as the text that was sent."""
    try:
        value = json.loads(text, parse_float=str, parse_int=str)
    except ValueError:
        value = None
    if not isinstance(value, kind):
        raise Refusal(Reason.MALFORMED, f"expected a JSON {kind.__name__}")
    return value


def encode(reply: object) -> bytes:
    """JSON in which a `Decimal` is a number with all its digits, which `json` alone cannot write."""
    text = json.dumps(reply, ensure_ascii=False, default=lambda number: f"{_NUMBER_MARK}{number:f}{_NUMBER_MARK}")
    return text.replace(f'"{_NUMBER_MARK}', "").replace(f'{_NUMBER_MARK}"', "").encode()


def plain(number: Decimal | None) -> str | None:
    """A number as a JSON string."""
    return None if number is None else f"{number:f}"


def milliseconds(time: datetime) -> int:
    return (time - _EPOCH) // _MILLISECOND
