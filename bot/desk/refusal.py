from collections.abc import Iterable
from difflib import get_close_matches


class Refusal(Exception):
    """Teller will not do what was asked. The text tells the person why, and what to do instead."""


def did_you_mean(typed: str, choices: Iterable[str]) -> str:
    """A sentence that suggests the nearest choice, with a space before it, or nothing if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(typed.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]}?" if nearest else ""
