"""One module for each protocol, turning its requests into calls on the engine and the results into its replies."""

from collections.abc import Mapping

from exchanges.sandbox.protocols.base import Api
from exchanges.sandbox.protocols.binance import Binance
from exchanges.sandbox.protocols.chainup import InMilliseconds, UniDax, Upex
from exchanges.sandbox.protocols.hibt import Hibt
from exchanges.sandbox.protocols.kraken import Kraken
from exchanges.sandbox.protocols.ubiex import Ubiex
from exchanges.sandbox.protocols.ubitex import UbitEx

PROTOCOLS: Mapping[str, type[Api]] = {
    "ubitex": UbitEx,
    "ubiex": Ubiex,
    "hibt": Hibt,
    "upex": Upex,
    "unidax": UniDax,
    "chainup": InMilliseconds,
    "ccxt:binance": Binance,
    "ccxt:kraken": Kraken,
}
