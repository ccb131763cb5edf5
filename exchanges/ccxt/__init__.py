"""Any exchange that ccxt knows. ccxt builds the requests and reads the replies, and Teller's transport carries them.

This module does not import ccxt, which is an extra and slow to load.
"""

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


def require_ccxt() -> None:
    if find_spec("ccxt") is None:
        raise NotSent('This exchange needs ccxt, which is an extra. In the checkout, run: pip install ".[ccxt]"')


def open_adapter(exchange_id: str, link: Link, options: CcxtOptions) -> Exchange:
    require_ccxt()
    from exchanges.ccxt.adapter import Ccxt

    return Ccxt(exchange_id, link, options)
