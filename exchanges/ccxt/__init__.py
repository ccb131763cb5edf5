"""Any exchange that ccxt knows. ccxt builds the requests and reads the replies, and Teller's transport carries them.

ccxt is an extra and slow to load, so this module imports it only when one of its functions is called.
"""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from exchanges.base import Exchange
from exchanges.common.adapter import Link
from exchanges.common.options import ScaledRates
from exchanges.errors import NotSent

Library = Any  # An instance of one of ccxt's classes, which have no usable types.

PREFIX = "ccxt:"


class CcxtOptions(ScaledRates):
    testnet: bool = False


@dataclass(frozen=True, slots=True)
class About:
    host: str
    needs_password: bool


def exchange_ids() -> list[str]:
    _require_ccxt()
    from exchanges.ccxt import library

    return library.exchange_ids()


def about(exchange_id: str, url: str, options: CcxtOptions) -> About:
    _require_ccxt()
    from exchanges.ccxt import library

    return library.about(exchange_id, url, testnet=options.testnet)


def open_adapter(exchange_id: str, link: Link, options: CcxtOptions) -> Exchange:
    _require_ccxt()
    from exchanges.ccxt.adapter import Ccxt

    return Ccxt(exchange_id, link, options)


def _require_ccxt() -> None:
    if find_spec("ccxt") is None:
        raise NotSent('This exchange needs ccxt, which is an extra. In the checkout, run: pip install ".[ccxt]"')
