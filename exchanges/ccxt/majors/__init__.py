"""The exchanges that Teller knows well. Each module holds all the ways in which one differs from what ccxt says."""

from importlib import import_module
from pkgutil import iter_modules

from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.library import lineage


def adapter_for(exchange_id: str) -> type[Ccxt]:
    """A module's `ADAPTERS` are by ccxt's id. A regional site that has none of its own gets its parent's."""
    ids = lineage(exchange_id)
    for module in (found.name for found in iter_modules(__path__) if found.name in ids):
        adapters: dict[str, type[Ccxt]] = import_module(f"{__name__}.{module}").ADAPTERS
        return next(adapters[id_] for id_ in ids if id_ in adapters)
    return Ccxt
