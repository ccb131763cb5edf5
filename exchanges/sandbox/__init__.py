"""A simulated exchange on loopback, which speaks the protocol of any exchange in `PROTOCOLS`.

It is written from the exchanges' documents and shares no protocol code with the adapters, so each checks the other.

    async with Sandbox("ubitex", now=clock) as sandbox:
        customer = sandbox.open_account("key", "secret", balances={"USDT": Decimal(1000)})
        order = customer.place("BTC/USDT", Side.BUY, size=Decimal("0.01"), price=Decimal(58000))
        sandbox.set_price("BTC/USDT", Decimal(57000))  # Fills the order.
        sandbox.inject("place", Fault.DROP_REPLY)
        ...  # Call the API at `sandbox.url`.
        assert sandbox.calls["place"] == 1
        assert not sandbox.violations

`Sandbox` runs the market and the faults. `Customer` acts as an account's owner does on the exchange's own site, and
shows its books. `Operation` has the names that `calls` and `inject` use.

Markets
    BTC/USDT at 60000, ETH/USDT at 3000, SOL/USDT at 150, XRP/USDT at 0.5 and ETH/BTC at 0.05. An order is worth at
    least 5 USDT. The book has 20 levels a side and refills at once: taking from it does not move the price. A resting
    order fills whole, at its own price, when the market's price reaches it. The fee is 0.1% of the coin received.

Funding
    USDT travels on TRC20, ERC20 and BEP20; BTC, SOL and XRP (with a memo) on their own networks; any other coin on
    ERC20. A withdrawal's fee comes out of its amount, which is held while in review and returned if it fails.

Time
    Timestamps are made and checked by `now` plus `clock_offset`. Latency and rate limits run on the event loop's time.
"""

from exchanges.sandbox.customer import Customer
from exchanges.sandbox.engine.records import Fill, Movement, Order, Transfer
from exchanges.sandbox.engine.refusal import Refusal
from exchanges.sandbox.faults import Fault
from exchanges.sandbox.protocols import PROTOCOLS
from exchanges.sandbox.protocols.base import Operation
from exchanges.sandbox.server import Sandbox

__all__ = ["PROTOCOLS", "Customer", "Fault", "Fill", "Movement", "Operation", "Order", "Refusal", "Sandbox", "Transfer"]
