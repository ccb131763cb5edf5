"""What `--option` may set."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

Rate = Annotated[int, Field(ge=1, le=1_000_000)]


class Options(BaseModel):
    """Each adapter has a subclass. Keys are typed with hyphens."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @classmethod
    def parse(cls, typed: Mapping[str, str]) -> Self:
        known = f"The options are: {', '.join(name.replace('_', '-') for name in cls.model_fields)}."
        keys = {key.strip().lower().replace("-", "_"): key for key in typed}
        for name, key in keys.items():
            if name not in cls.model_fields:
                raise ValueError(f"This exchange has no option {key!r}. {known}")
        try:
            return cls.model_validate({name: typed[key].strip() for name, key in keys.items()})
        except ValidationError as error:
            problem = error.errors()[0]
            key, rule = keys[str(problem["loc"][0])], problem["msg"].removeprefix("Input ")
            raise ValueError(f"The option {key} cannot be {typed[key]!r}: it {rule}. {known}") from None


class ScaledRates(Options):
    """For a protocol with many limits, which one factor raises or lowers together."""

    rate_factor: Annotated[Decimal, Field(gt=0, le=10_000)] = Decimal(1)

    def scaled(self, count: int) -> int:
        return max(1, int(count * self.rate_factor))
