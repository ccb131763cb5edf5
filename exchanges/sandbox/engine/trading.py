"""Orders: checking, matching and settling them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_DOWN, Decimal
from itertools import count

from exchanges.model import ZERO, OrderStatus, Side, TimeInForce
from exchanges.sandbox.engine.clock import Clock
from exchanges.sandbox.engine.market import Market, round_down
from exchanges.sandbox.engine.records import FINEST, Account, Fill, Order, Ticket
from exchanges.sandbox.engine.refusal import Reason, Refusal

FEE_RATE = Decimal("0.001")
PRICE_BAND = Decimal("0.5")  # How far through the market a limit order may be priced.

Match = tuple[Decimal, Decimal]  # A price and a size.


class Trading:
    def __init__(self, markets: Mapping[str, Market], clock: Clock, order_ids: Iterator[str]) -> None:
        self._markets = markets
        self._clock = clock
        self._order_ids = order_ids
        self._fill_ids = count(6_300_000_001)
        self._resting: defaultdict[str, dict[str, tuple[Account, Order]]] = defaultdict(dict)

    def place(self, account: Account, ticket: Ticket) -> Order:
        return self.place_all(account, [ticket])[0]

    def place_all(self, account: Account, tickets: Sequence[Ticket]) -> list[Order]:
        """Place every order or none."""
        needs: defaultdict[str, Decimal] = defaultdict(Decimal)
        for ticket in tickets:
            market = self._markets[ticket.symbol]
            _check_rules(market, ticket)
            needs[ticket.paid_coin] += _most_it_can_cost(market, ticket)
        for coin, amount in needs.items():
            account.ledger.require(coin, amount)
        return [self._execute(account, ticket) for ticket in tickets]

    def find(self, account: Account, order_id: str, market: Market | None = None) -> Order:
        order = account.orders.get(order_id)
        if order is None or (market and market.symbol != order.symbol):
            raise Refusal(Reason.UNKNOWN_ORDER)
        return order

    def cancel(self, account: Account, order: Order) -> None:
        account.ledger.release(order.paid_coin, order.cost(_resting_price(order), order.remaining))
        self._close(account, order, OrderStatus.CANCELLED)

    def amend(self, account: Account, order: Order, price: Decimal, size: Decimal) -> None:
        """`size` is the new total. If as much has filled already, the rest is cancelled."""
        held = order.cost(_resting_price(order), order.remaining)
        if size <= order.filled:
            self.cancel(account, order)
            return
        _check_rules(self._markets[order.symbol], replace(order, price=price, size=size, trigger=None))
        account.ledger.require(order.paid_coin, order.cost(price, size - order.filled) - held)
        self._take_off_book(account, order)
        order.price, order.size = price, size
        (self._rest if order.is_waiting else self._match)(account, order)

    def fill(self, account: Account, order: Order, size: Decimal) -> Fill:
        """Someone else takes this much of a resting order."""
        price = _resting_price(order)
        if not 0 < size <= order.remaining:
            raise ValueError(f"Cannot fill {size} of an order that has {order.remaining} left")
        account.ledger.release(order.paid_coin, order.cost(price, size))
        fill = self._settle(account, order, price, size, maker=True)
        if not order.remaining:
            self._close(account, order, OrderStatus.FILLED)
        return fill

    def fill_crossed(self, market: Market) -> None:
        for account, order in list(self._resting[market.symbol].values()):
            if order.is_waiting:
                if _is_triggered(order, market):
                    self._take_off_book(account, order)
                    order.is_waiting = False
                    self._match(account, order)
            elif _accepts(order, market.price):
                self.fill(account, order, order.remaining)

    def _execute(self, account: Account, ticket: Ticket) -> Order:
        now = self._clock.now()
        order = Order(**vars(ticket), id=next(self._order_ids), time=now, updated=now)
        account.orders[order.id] = order
        order.is_waiting = order.trigger is not None
        if order.is_waiting:
            self._rest(account, order)
        else:
            self._match(account, order)
        return order

    def _match(self, account: Account, order: Order) -> None:
        rest = replace(order, size=order.remaining) if order.filled else order
        matches, complete = _walk(self._markets[order.symbol], rest)
        rule = order.time_in_force
        if (rule is TimeInForce.POST and matches) or (rule is TimeInForce.FOK and not complete):
            order.status = OrderStatus.EXPIRED
            return
        for price, size in matches:
            self._settle(account, order, price, size, maker=False)
        if complete:
            order.status = OrderStatus.FILLED
        elif order.price is None:
            order.status = OrderStatus.CANCELLED
        elif rule is TimeInForce.IOC:
            order.status = OrderStatus.EXPIRED
        else:
            self._rest(account, order)

    def _rest(self, account: Account, order: Order) -> None:
        account.ledger.hold(order.paid_coin, order.cost(_resting_price(order), order.remaining))
        account.open_orders[order.id] = order
        self._resting[order.symbol][order.id] = account, order

    def _take_off_book(self, account: Account, order: Order) -> None:
        account.ledger.release(order.paid_coin, order.cost(_resting_price(order), order.remaining))
        self._close(account, order, OrderStatus.OPEN)

    def _settle(self, account: Account, order: Order, price: Decimal, size: Decimal, *, maker: bool) -> Fill:
        received = size if order.side is Side.BUY else price * size
        fee = (received * FEE_RATE).quantize(FINEST, ROUND_DOWN)
        account.ledger.add(order.paid_coin, -order.cost(price, size))
        account.ledger.add(order.received_coin, received - fee)
        now = self._clock.now()
        fill = Fill(id=str(next(self._fill_ids)), order=order, price=price, size=size, fee=fee, maker=maker, time=now)
        order.filled += size
        order.filled_total += fill.total
        order.fee += fee
        order.updated = now
        order.fills.append(fill)
        account.fills.append(fill)
        self._markets[order.symbol].record_trade(_opposite(order.side) if maker else order.side, price, size, now)
        return fill

    def _close(self, account: Account, order: Order, status: OrderStatus) -> None:
        order.status = status
        order.updated = self._clock.now()
        del account.open_orders[order.id], self._resting[order.symbol][order.id]


def _check_rules(market: Market, ticket: Ticket) -> None:
    price, size, total = ticket.price, ticket.size, ticket.total
    if (size is None) == (total is None) or (total is not None and (price is not None or ticket.side is Side.SELL)):
        raise Refusal(Reason.MALFORMED, "an order has a size or, if it is a market buy, a total")
    if (price and price % market.price_step) or (size and size % market.size_step):
        raise Refusal(Reason.TOO_PRECISE)
    if size is not None:
        if size < market.min_size:
            raise Refusal(Reason.TOO_SMALL)
        if size > market.max_size:
            raise Refusal(Reason.TOO_LARGE)
        total = size * (market.price if price is None else price)
    if not total or total < market.min_total:
        raise Refusal(Reason.TOO_CHEAP)
    if ticket.trigger is not None:
        if _is_triggered(ticket, market):
            raise Refusal(Reason.MALFORMED, "the stop price would trigger at once")
    elif price and _accepts(ticket, market.price) and abs(price - market.price) > market.price * PRICE_BAND:
        raise Refusal(Reason.BUY_TOO_HIGH if ticket.side is Side.BUY else Reason.SELL_TOO_LOW)


def _most_it_can_cost(market: Market, ticket: Ticket) -> Decimal:
    if ticket.size is None:
        return ticket.total or ZERO
    if ticket.side is Side.SELL:
        return ticket.size
    if ticket.price:
        return ticket.price * ticket.size
    matches, _ = _walk(market, ticket)
    return sum((price * size for price, size in matches), ZERO)


def _walk(market: Market, ticket: Ticket) -> tuple[list[Match], bool]:
    """What the order would take from the book, and whether that is all it asks for."""
    matches: list[Match] = []
    left = ticket.size or ticket.total or ZERO
    for price, offered in market.book(_opposite(ticket.side)):
        if not _accepts(ticket, price):
            break
        wanted = left if ticket.size else round_down(left / price, market.size_step)
        if size := min(wanted, offered):
            matches.append((price, size))
            left -= size if ticket.size else price * size
        if wanted <= offered:
            return matches, bool(matches)
    return matches, False


def _accepts(ticket: Ticket, price: Decimal) -> bool:
    return ticket.price is None or (price <= ticket.price if ticket.side is Side.BUY else price >= ticket.price)


def _is_triggered(ticket: Ticket, market: Market) -> bool:
    assert ticket.trigger is not None
    return market.price >= ticket.trigger if ticket.side is Side.BUY else market.price <= ticket.trigger


def _opposite(side: Side) -> Side:
    return Side.SELL if side is Side.BUY else Side.BUY


def _resting_price(order: Order) -> Decimal:
    if order.status is not OrderStatus.OPEN or order.price is None:
        raise Refusal(Reason.CLOSED_ORDER)
    return order.price
