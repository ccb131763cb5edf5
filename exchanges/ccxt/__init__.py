"""Any exchange that ccxt knows. ccxt builds the requests and reads the replies, and Teller's transport carries them.

ccxt is slow to load, so this module imports it only when one of its functions is called.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from exchanges.base import Exchange
from exchanges.common.adapter import Link
from exchanges.common.options import ScaledRates

Library = Any  # An instance of one of ccxt's classes, which have no usable types.
Row = Mapping[str, Any]  # One of its unified structures, such as an order.

PREFIX = "ccxt:"


class CcxtOptions(ScaledRates):
    testnet: bool = False


@dataclass(frozen=True, slots=True)
class About:
    host: str
    needs_password: bool


def exchange_ids() -> list[str]:
    from exchanges.ccxt import library

    return library.exchange_ids()


def about(exchange_id: str, url: str, options: CcxtOptions) -> About:
    from exchanges.ccxt import library

    return library.about(exchange_id, url, testnet=options.testnet)


def open_adapter(exchange_id: str, link: Link, options: CcxtOptions) -> Exchange:
    from exchanges.ccxt.majors import adapter_for

    return adapter_for(exchange_id)(exchange_id, link, options)
