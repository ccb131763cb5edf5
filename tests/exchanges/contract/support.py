from contextlib import nullcontext
from decimal import Decimal

import pytest

from exchanges.errors import Unsupported
from exchanges.model import NewOrder, Side

SIZE = Decimal("0.01")


def limit(price=58000, side=Side.BUY, size=SIZE, **more):
    return NewOrder(side=side, client_id=f"ours{price}", price=Decimal(price), size=size, **more)


def only_if(is_supported):
    """The block must run where the exchange supports it, and stop at `Unsupported` where it does not."""
    return nullcontext() if is_supported else pytest.raises(Unsupported, match="API cannot do that")
