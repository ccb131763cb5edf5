"""Checks that a reply has the form that the caller expects."""

from collections.abc import Hashable
from functools import cache
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from exchanges.errors import OutcomeUnknown

T = TypeVar("T")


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
