"""A mapping that forgets, so that a long run keeps its memory flat."""

from collections import OrderedDict
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Recent(OrderedDict[K, V]):
    """Keeps the newest `limit` entries, or all of them if that is None."""

    def __init__(self, limit: int | None) -> None:
        super().__init__()
        self._limit = limit

    def __setitem__(self, key: K, value: V) -> None:
        super().__setitem__(key, value)
        if self._limit is not None and len(self) > self._limit:
            self.popitem(last=False)
