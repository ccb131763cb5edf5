"""Compares what the exchanges did with what people confirmed, what Teller recorded, and what it reported."""

import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from bot.desk.numbers import show
from exchanges.model import OrderStatus, Side
from storage import audit
from storage.tables import AuditHead
from tests.office import OWNER

_FEE = Decimal("0.001")


@dataclass
class Intent:
    account: str
    kind: str
    key: Decimal | str  # The amount, or for a cancel the order's id.
    confirmed: bool = False

    @property
    def mark(self):
        return self.key if self.kind == "cancel" else show(self.key)


def compare(office, intents):
    done = Counter(deed for account in office.customers for deed in _deeds(office, account))
    confirmed = {(one.account, one.kind, one.key) for one in intents if one.confirmed}
    with office.db.reading() as tx:
        events = list(audit.walk(tx.session))
        is_whole = not tx.chain.verify(events, tx.get(AuditHead, "head")).problem
    sending = {re.search(r"\(request (\w+) by", event.detail)[1] for event in events if event.outcome == "sending"}
    requests = [request for request in office.requests() if request.sent_at]
    recorded = {key for request in requests if request.id in sending and is_whole for key in _keys(request)}

    cancels = Counter(request.account_name for request in requests if request.kind == "cancel")
    extra_cancels = sum(max(0, box.calls["cancel"] - cancels[name]) for name, box in office.sandboxes.items())
    happened = {deed[:3] for deed in done}
    claims = [
        (request.state, key in happened) for request in requests if request.kind != "cancel" for key in _keys(request)
    ]
    return {
        "sent": len(requests),
        "once unknown": len({re.search(r"\(request (\w+)", e.detail)[1] for e in events if e.outcome == "unknown"}),
        "still unknown": sum(request.state == "unknown" for request in requests),
        "fills": sum(len(customer.fills) for customer in office.customers.values()),
        "duplicates": done.total() - len(done) + extra_cancels,
        "sent without confirmation": sum(deed[:3] not in confirmed for deed in done),
        "missing from the audit trail": sum(deed[:3] not in recorded for deed in done),
        "fills never reported": sum(_unreported(office, account, events) for account in office.customers),
        "wrong outcomes": sum(claim in (("done", False), ("failed", True)) for claim in claims),
        "false alarms": sum(event.action == "alarm" for event in events),
    }


def _deeds(office, account):
    customer = office.customers[account]
    for order in customer.orders:
        yield account, "order", order.size, order.price
        if order.status is OrderStatus.CANCELLED:
            yield account, "cancel", order.id
    yield from ((account, "transfer", transfer.amount) for transfer in customer.transfers)
    yield from ((account, "withdrawal", withdrawal.amount) for withdrawal in customer.withdrawals)


def _keys(request):
    plan = request.plan
    if request.kind == "cancel":
        return [(request.account_name, "cancel", order_id) for ids in plan["orders"].values() for order_id in ids]
    amount = plan["rungs"][0]["size"] if request.kind == "order" else plan["amount"]
    return [(request.account_name, request.kind, Decimal(amount))]


def _unreported(office, account, events):
    """Orders whose fills, as recorded and as delivered to a subscriber, do not add up to exactly what filled."""
    delivered = re.sub(r"\s+", " ", office.shown(OWNER.id))
    reported, unnamed, changes = Counter(), Counter(), Decimal(0)
    for event in events:
        if event.account != account or event.action not in ("fill", "balance change"):
            continue
        if re.sub(r"\s+", " ", event.detail.replace(";", "")).split(" Placed")[0].split(" A trade")[0] not in delivered:
            continue
        if event.action == "fill":
            verb, size = re.search(r"(Bought|Sold) ([\d.]+) BTC", event.detail).groups()
            order_id = re.search(r"; Order (\w+)", event.detail)
            (reported if order_id else unnamed)[order_id[1] if order_id else verb] += Decimal(size)
        elif change := re.search(r"BTC (rose|fell) by ([\d.]+)", event.detail):
            changes += Decimal(change[2]) * (1 if change[1] == "rose" else -1)

    orders = office.customers[account].orders
    short = [(order, order.filled - reported[order.id]) for order in orders if order.filled != reported[order.id]]
    bought, sold = (sum(size for order, size in short if order.side is side) for side in (Side.BUY, Side.SELL))
    if office.sandboxes[account].protocol == "ubiex":  # An order that was never seen open shows only in the balances.
        fees = sum(order.filled for order in orders if order.side is Side.BUY) * _FEE
        return 0 if abs(bought - sold - changes) <= fees and all(size > 0 for _, size in short) else len(short)
    return 0 if (bought, sold) == (unnamed["Bought"], unnamed["Sold"]) else len(short)
