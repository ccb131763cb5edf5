"""Checks that what UBIEX answers agrees with what was asked."""

from collections.abc import Sequence

from exchanges.errors import NotPermitted, OutcomeUnknown
from exchanges.model import Address, NewOrder
from exchanges.networks import network_name
from exchanges.ubiex import replies

_MISMATCH = "The exchange's answer does not line up with the orders that were sent. See /orders."


def lined_up(orders: Sequence[NewOrder], rows: list[replies.PlacedInBatch]) -> list[str]:
    """Each order's id, matched by what was ordered, since the reply may list them in any order."""
    unclaimed = {row.id: (row.type, row.price, row.amount) for row in rows}
    ids = []
    for order in orders:
        found = next((id_ for id_, terms in unclaimed.items() if terms == (order.side, order.price, order.size)), None)
        if found is None or len(rows) != len(orders):
            raise OutcomeUnknown(_MISMATCH)
        del unclaimed[found]
        ids.append(found)
    return ids


def check_all_answered(order_ids: Sequence[str], rows: list[replies.CancelledInBatch]) -> None:
    if sorted(row.id for row in rows) != sorted(order_ids):
        raise OutcomeUnknown(_MISMATCH)


def check_approved(to: Address, approved: list[Address]) -> None:
    """A withdrawal names no network, so the exchange's own list decides where the coins go."""
    alike = [entry for entry in approved if entry.address.lower() == to.address.lower()]
    # Letter case is only a checksum in a hexadecimal address. In any other it is part of the address.
    same = [entry for entry in alike if entry.address == to.address or to.address.startswith("0x")]
    networks = sorted({entry.network for entry in alike})
    if not same:
        raise NotPermitted(
            f"The exchange sends {to.coin} only to addresses saved on its site. Add this one there first."
        )
    if networks != [network_name(to.network)]:
        raise NotPermitted(
            f"The exchange has this address saved for {' and '.join(networks)}, and picks the network itself. "
            f"Keep it on the exchange's site for {to.network} alone."
        )
    if (to.memo or None) not in {entry.memo for entry in same}:
        raise NotPermitted("The exchange has this address saved with a different memo. Make the two agree.")
