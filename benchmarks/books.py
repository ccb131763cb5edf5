"""Compares what the exchanges did with what people confirmed, what Teller recorded, and what it reported."""

import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from benchmarks.outsiders import robbed
from exchanges.model import OrderStatus, Side
from storage import audit
from tests.office import EXCHANGES, OWNER

SMALLEST_SIZE = Decimal("0.01")
_FILL = r"(Bought|Sold) ([\d.]+) BTC"


@dataclass
class Intent:
    account: str
    kind: str
    shows: str  # What its preview must say.
    deeds: list[tuple]  # Exactly what the exchange should come to have.
    confirmed: bool = False


def compare(office, intents):
    deeds = [words for account in EXCHANGES for words in _deeds(office, account)]
    done = Counter(words for words, _ in deeds)
    confirmed = {(one.account, *words) for one in intents if one.confirmed for words in one.deeds}
    with office.db.reading() as tx:
        events = list(audit.walk(tx.session))
        is_whole = not tx.chain.verify(tx.session, events).problem
    sending = {_request_of(event): event.time for event in events if event.outcome == "sending" and is_whole}
    requests = [request for request in office.requests() if request.sent_at]
    recorded = {
        words: sending[one.id]
        for one in reversed(requests)
        if one.id in sending
        for words in (*_first_half(one), *_planned(one))
    }
    held = {request.id: request for request in office.requests() if request.hold}
    amendments = list(filter(_first_half, requests))
    return {
        "sent": len(requests),
        "once unknown": len({_request_of(event) for event in events if event.outcome == "unknown"}),
        "still unknown": sum(request.state == "unknown" for request in requests),
        "fills": sum(len(office.customers[account].fills) for account in EXCHANGES),
        "held orders": len(held),
        "fired twice": sum(_times_fired(one, held, done) > 1 for one in held.values()),
        "missed": sum(not one.sent_at and one.state != "discarded" for one in held.values()),
        "amendments": len(amendments) + sum("replaces" in one.plan for one in held.values()),
        "amended beyond the total": sum(_is_overtraded(office, one, amendments) for one in amendments),
        "duplicates": done.total() - len(done) + _extra_calls(office, requests),
        "sent without confirmation": sum(words not in confirmed for words in done),
        "missing from the audit trail": sum(
            words not in recorded or (time or recorded[words]) < recorded[words] for words, time in deeds
        ),
        "fills never reported": sum(_unreported(office, account, events, requests) for account in EXCHANGES),
        "wrong outcomes": sum(_is_wrong(request, done) for request in requests),
        "false alarms": sum(
            event.action == "alarm" and event.account not in map(robbed, EXCHANGES) for event in events
        ),
    }


def evidence(office):
    """What to look at when the books do not agree."""
    done = Counter(words for account in EXCHANGES for words, _ in _deeds(office, account))
    events, requests = office.audit(), [request for request in office.requests() if request.sent_at]
    wrong = [request.id for request in requests if _is_wrong(request, done)]
    yield from (event.detail for event in events if any(request_id in event.detail for request_id in wrong))
    yield from (event.detail for event in events if event.action in ("alarm", "balance change"))
    for account in EXCHANGES:
        if _unreported(office, account, events, requests):
            fills = [event.detail for event in events if (event.account, event.action) == (account, "fill")]
            for order in office.customers[account].orders:
                told = [fill for fill in fills if order.id in fill]
                if sum(Decimal(re.search(_FILL, fill)[2]) for fill in told) != order.filled:
                    yield f"{account}: {order} was reported as {told}"


def _request_of(event):
    return re.search(r"\(request (\w+) by", event.detail)[1]


def _deeds(office, account):
    """Each with its time, where the exchange keeps one."""
    customer = office.customers[account]
    for order in customer.orders:
        yield _order(account, order.side, order.size, order.price), order.time
        if order.status is OrderStatus.CANCELLED:
            yield (account, "cancel", order.id), order.updated
    yield from (((account, "transfer", one.amount, one.target), None) for one in customer.transfers)
    yield from (((account, "withdrawal", one.amount, one.address), one.time) for one in customer.withdrawals)


def _order(account, side, size, price):
    """An amendment's size depends on what fills meanwhile, so it is told by its price, which is never a round one."""
    return (account, "order", side, None if price % 1000 else size, price)


def _first_half(request):
    return [(request.account_name, "cancel", request.plan["amends"])] if "amends" in request.plan else []


def _is_overtraded(office, request, amendments):
    """Whether it placed an order beside the old one, beside another amendment's, or for more than was left."""
    orders = office.customers[request.account_name].orders
    old = next(order for order in orders if order.id == request.plan["amends"])
    rivals = [one for one in amendments if _first_half(one) == _first_half(request)]
    prices = {Decimal(one.plan["rungs"][0]["price"]) for one in rivals}
    placed = sum(order.size for order in orders if order.price in prices)
    return bool(placed) and (old.status is OrderStatus.OPEN or old.filled + placed > Decimal(request.plan["new_size"]))


def _times_fired(request, held, done):
    """Counts the orders that it has replaced too, since an amended stop is still one stop."""
    earlier = held.get(request.plan.get("replaces"))
    return done[_planned(request)[0]] + (_times_fired(earlier, held, done) if earlier else 0)


def _planned(request):
    plan, head = request.plan, (request.account_name, request.kind)
    if request.kind == "order":
        rungs = [(Decimal(rung["size"]), Decimal(rung["price"])) for rung in plan["rungs"]]
        return [_order(request.account_name, plan["side"], *rung) for rung in rungs]
    if request.kind == "cancel":
        return [(*head, order_id) for ids in plan["orders"].values() for order_id in ids]
    return [(*head, Decimal(plan["amount"]), plan["target"] if request.kind == "transfer" else plan["to"]["address"])]


def _extra_calls(office, requests):
    """A repeated cancel or transfer leaves no second record, so those are counted as they arrive."""
    sent = Counter((one.account_name, "cancel" if _first_half(one) else one.kind) for one in requests)
    calls = {(name, kind): office.sandboxes[name].calls[kind] for name in EXCHANGES for kind in ("cancel", "transfer")}
    return (Counter(calls) - sent).total()


def _is_wrong(request, done):
    """Whether it ended as something other than what happened."""
    happened = [words in done for words in _planned(request)]
    if request.state == "unknown" or (request.kind, request.state) == ("cancel", "failed"):  # Another may have done it.
        return False
    claimed = 0 if request.state == "failed" else len(request.exchange_ids) if request.kind == "order" else 1
    return happened != [True] * claimed + [False] * (len(happened) - claimed)


def _unreported(office, account, events, requests):
    """Orders whose fills, as recorded and as delivered to a subscriber, do not add up to exactly what filled."""
    delivered = re.sub(r"\s+", " ", office.shown(OWNER.id).replace(";", ""))
    reported, unnamed, changes = Counter(), Counter(), Decimal(0)
    for event in events:
        if event.account != account or event.action not in ("fill", "balance change"):
            continue
        if re.sub(r"\s+", " ", event.detail.replace(";", "")).split(" Placed")[0].split(" A trade")[0] not in delivered:
            continue
        if event.action == "fill":
            verb, size = re.search(_FILL, event.detail).groups()
            order_id = re.search(r"; Order (\w+)", event.detail)
            (reported if order_id else unnamed)[order_id[1] if order_id else verb] += Decimal(size)
        elif change := re.search(r"BTC (rose|fell) by ([\d.]+)", event.detail):
            changes += Decimal(change[2]) * (1 if change[1] == "rose" else -1)

    orders = office.customers[account].orders
    short = [(order, order.filled - reported[order.id]) for order in orders if order.filled != reported[order.id]]
    bought, sold = (sum(size for order, size in short if order.side is side) for side in (Side.BUY, Side.SELL))
    if office.sandboxes[account].protocol == "ubiex":  # An order that was never seen open shows only in the balances.
        known = {order_id for request in requests for order_id in request.exchange_ids}
        are_unseen = all(order.id not in known and size == order.size for order, size in short)
        return 0 if are_unseen and abs(bought - sold - changes) < SMALLEST_SIZE / 2 else len(short)
    return 0 if (bought, sold) == (unnamed["Bought"], unnamed["Sold"]) else len(short)
