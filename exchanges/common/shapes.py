"""Checks that a reply has the form that the caller expects.

Each type of field is bounded, so that once a reply has passed validation, no arithmetic or conversion on it can fail.
"""

import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal, InvalidOperation
from functools import cache
from typing import Annotated, Any, TypeVar, cast

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    WrapValidator,
)
from pydantic import ValidatorFunctionWrapHandler as Handler
from pydantic.alias_generators import to_camel

from exchanges.errors import OutcomeUnknown
from exchanges.model import ZERO, Side

T = TypeVar("T")

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MOST_DIGITS = 40  # On either side of the point.
_MOST_PLACES = 24
_LONGEST_TEXT = 256
_SECONDS = range(10**9, 10**10)  # From 2001 to 2286. No count of milliseconds in that span falls inside it.
_ID = re.compile(r"[A-Za-z0-9_-]{1,64}")


class Shape(BaseModel):
    """Part of a reply. Its keys are in camel case unless a field says otherwise."""

    model_config = ConfigDict(frozen=True, alias_generator=to_camel, defer_build=True)


def is_id(text: str) -> bool:
    return bool(_ID.fullmatch(text))


def _number(value: object) -> Decimal:
    if type(value) in (str, int, Decimal) and len(text := str(value)) <= _LONGEST_TEXT:
        with suppress(InvalidOperation):
            number = Decimal(text)
            if number.is_finite() and abs(number.adjusted()) <= _MOST_DIGITS:
                return number
    raise ValueError("not a number of a usable size")


def _amount(value: object) -> Decimal:
    if (number := _number(value)) < 0:
        raise ValueError("negative")
    return number


def _positive(value: object) -> Decimal:
    if (number := _number(value)) <= 0:
        raise ValueError("not above zero")
    return number


def _step(value: object) -> Decimal:
    if (places := _number(value)) not in range(_MOST_PLACES + 1):
        raise ValueError("not a count of decimal places")
    return Decimal(1).scaleb(-int(places))


def _time(value: object) -> datetime:
    count = int(_number(value))
    if count in _SECONDS:
        return EPOCH + timedelta(seconds=count)
    if count // 1000 in _SECONDS:
        return EPOCH + timedelta(milliseconds=count)
    raise ValueError("not a time")


def _text(value: object) -> str:
    text = str(value).strip()
    if type(value) not in (str, int) or not (0 < len(text) <= _LONGEST_TEXT and text.isprintable()):
        raise ValueError("not a short text")
    return text


def _id(value: object) -> str:
    if not is_id(text := _text(value)) or text == "0":
        raise ValueError("not an id")
    return text


def _none_if_invalid(value: object, handler: Handler) -> Any:
    try:
        return handler(value)
    except ValidationError:
        return None


def _readable_rows(rows: object, handler: Handler) -> Any:
    try:
        return handler(rows)
    except ValidationError as error:
        odd = {problem["loc"][0] for problem in error.errors() if problem["loc"]}
        if isinstance(rows, list) and len(odd) < len(rows):
            return handler([row for index, row in enumerate(rows) if index not in odd])
        if isinstance(rows, dict) and len(odd) < len(rows):
            return handler({key: row for key, row in rows.items() if key not in odd})
        raise


def one_of(meanings: Mapping[str, object]) -> PlainValidator:
    """Translates the exchange's word or number, in any case. The keys are in upper case."""

    def translate(value: object) -> object:
        if (word := _text(value).upper()) not in meanings:
            raise ValueError("not a documented value")
        return meanings[word]

    return PlainValidator(translate)


Number = Annotated[Decimal, PlainValidator(_number)]
Amount = Annotated[Decimal, PlainValidator(_amount)]
AmountOrZero = Annotated[Amount, BeforeValidator(lambda value: ZERO if value is None else value)]
Positive = Annotated[Decimal, PlainValidator(_positive)]
Step = Annotated[Decimal, PlainValidator(_step)]  # Sent as a count of decimal places.
Time = Annotated[datetime, PlainValidator(_time)]  # Sent in seconds or milliseconds.
IsoTime = Annotated[AwareDatetime, AfterValidator(lambda time: time.astimezone(UTC))]
Text = Annotated[str, PlainValidator(_text)]
Coin = Annotated[Text, AfterValidator(str.upper)]
Memo = Annotated[Text | None, BeforeValidator(lambda memo: None if str(memo).strip() == "" else memo)]
Id = Annotated[str, PlainValidator(_id)]
SideWord = Annotated[Side, one_of({"BUY": Side.BUY, "SELL": Side.SELL})]

# For what the model can do without: a blank or odd value becomes `None`.
Maybe = Annotated[T | None, WrapValidator(_none_if_invalid)]

# For public lists, where one odd row must not spoil the rest. An account's own records are never skipped.
Readable = Annotated[T, WrapValidator(_readable_rows)]


def first(count: int) -> BeforeValidator:
    """Reads a row that is an array by its first columns, however many follow."""
    return BeforeValidator(lambda row: row[:count] if isinstance(row, list) else row)


def checked(shape: type[T], data: object) -> T:
    try:
        value: T = _validator(cast(Hashable, shape)).validate_python(data)
    except ValidationError:
        raise unexpected_form() from None
    return value


def unexpected_form() -> OutcomeUnknown:
    return OutcomeUnknown("The exchange's answer did not have the expected form.")


@cache
def _validator(shape: Any) -> TypeAdapter[Any]:
    return TypeAdapter(shape)
