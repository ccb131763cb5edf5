"""Puts a sync's findings on record, and tells whoever should hear of each."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Context

from sqlmodel import col

from bot.desk.funds.wording import describe_movement
from bot.desk.orders import queries
from bot.desk.orders.amendments.amending import AmendPlan
from bot.desk.orders.placing import OrderPlan
from bot.desk.orders.wording import coins_of, describe
from bot.desk.requests import states
from bot.desk.requests.plan_kinds import plan_of
from bot.desk.team import access, notices
from bot.desk.team.access import Place
from bot.desk.text.message import Text, text
from bot.desk.text.numbers import show
from bot.watch import subscriptions
from bot.watch.accounts.alarm.losses import OutsideChange
from bot.watch.accounts.deposits_and_withdrawals import MovementChange
from bot.watch.accounts.ended_orders import EndedOrder
from bot.watch.accounts.fills import NewFill
from bot.watch.accounts.findings import Findings
from bot.watch.subscriptions import Feed
from exchanges.model import ZERO, OrderStatus, Side, TimeInForce
from storage.audit import SYSTEM
from storage.tables import Account, Request
from storage.transaction import Tx

FILL, ORDER_END, BALANCES = "fill", "order end", "balance change"
DEPOSIT, WITHDRAWAL = "deposit record", "withdrawal record"
_AVERAGE = Context(prec=10)
_WHY_ENDED = {
    OrderStatus.CANCELLED: "The exchange cancelled it, or someone did outside Teller.",
    OrderStatus.REJECTED: "The exchange rejected it.",
    OrderStatus.EXPIRED: "The exchange let it expire.",
}
_WHY_NOT_KEPT = {
    TimeInForce.IOC: "It was to take only what it could fill at once.",
    TimeInForce.FOK: "It was to fill whole and at once, or not at all.",
    TimeInForce.POST: "It was post-only, and an exchange drops such an order if it would trade at once.",
}


def announce(tx: Tx, account: Account, findings: Findings) -> None:
    traders, funders = (subscriptions.audience(tx, feed, account.id) for feed in (Feed.FILLS, Feed.FUNDS))
    endings = {(ended.symbol, ended.id): ended for ended in findings.endings}
    for trades in _by_order(findings.trades):
        order = (trades[0].symbol, trades[0].order_id or "")
        request = queries.placing_request(tx, account.id, *order)
        end = endings.pop(order).status if order in endings and endings[order].status else None
        message = _fill(account, trades, end).plus(_who_placed(tx, account, trades[0], request))
        message = message.plus(*request.plan.get("how_fired", ())) if request else message
        _tell(tx, account, FILL, message, traders, request, _protect_button(account, trades[0]))
    for ended in endings.values():
        request = queries.placing_request(tx, account.id, ended.symbol, ended.id)
        placer = _placed_by(tx, request) if request else "Placed outside Teller"
        _tell(tx, account, ORDER_END, _ending(account, ended, request).plus(placer), traders, request)
    queries.note_markets(tx, account.id, (trade.symbol for trade in findings.trades))

    for movement in findings.movements:
        if not movement.raises_alarm:
            request = tx.get(Request, movement.tracked.request_id) if movement.tracked.request_id else None
            action = WITHDRAWAL if movement.is_withdrawal else DEPOSIT
            _tell(tx, account, action, _movement(tx, account, movement, request), funders, request)


def announce_balances(tx: Tx, account: Account, change: OutsideChange) -> None:
    why = "A trade, transfer or deposit that this exchange's API does not show."
    places = {place for feed in (Feed.FILLS, Feed.FUNDS) for place in subscriptions.audience(tx, feed, account.id)}
    _tell(tx, account, BALANCES, text(f"Balances changed on {account.name}", *change_lines(change), why), places, None)


def change_lines(change: OutsideChange) -> list[str]:
    amounts = sorted(change.amounts.items(), key=lambda each: each[1])
    if change.is_listed_trade:
        return [" for ".join(f"{show(abs(amount))} {coin}" for coin, amount in amounts)]
    return [f"{coin} {'rose' if amount > 0 else 'fell'} by {show(abs(amount))}" for coin, amount in amounts]


def _tell(
    tx: Tx,
    account: Account,
    action: str,
    message: Text,
    places: set[Place],
    request: Request | None,
    buttons: dict[str, str] | None = None,
) -> None:
    """Whoever asked for it hears without subscribing. Only they get the buttons, so that a feed can still be merged."""
    tx.audit(SYSTEM, action, account.name, "seen", message.one_line())
    if request:
        places = places - {place := states.place_of(request)}
        say = notices.Say(text=message, buttons=buttons or {}, or_else_to=request.author_id)
        notices.post(tx, place, say, account.id, urgent=False)
    for place in places:
        notices.post(tx, place, notices.Say(text=message), account.id, urgent=False)


def _protect_button(account: Account, trade: NewFill) -> dict[str, str]:
    is_known_buy = trade.side is Side.BUY and trade.order_id and "/" in trade.symbol
    return {"Protect": f"/protect {trade.order_id} on {account.name}"} if is_known_buy else {}


def _by_order(trades: Iterable[NewFill]) -> Iterable[list[NewFill]]:
    groups: defaultdict[object, list[NewFill]] = defaultdict(list)
    for index, trade in enumerate(trades):
        groups[trade.symbol, trade.order_id or index, trade.fee_coin].append(trade)
    return groups.values()


def _fill(account: Account, trades: Sequence[NewFill], end: OrderStatus | None) -> Text:
    last, order = trades[-1], trades[-1].order
    base, quote = coins_of(last.symbol)
    size, total = sum((trade.size for trade in trades), ZERO), sum((trade.total for trade in trades), ZERO)
    fees = [trade.fee for trade in trades if trade.fee is not None]
    is_partial = order is not None and order.status is not OrderStatus.FILLED and order.filled != order.size
    title = "Fill" if order is None else "Order partly filled" if is_partial else "Order filled"
    action = f"{'Bought' if last.side is Side.BUY else 'Sold'} {show(size)} {base}"
    return text(
        f"{title} on {account.name}",
        f"{action} at {show(_AVERAGE.divide(total, size))} {quote}".strip() if total and size else action,
        f"In {len(trades)} fills; that is their average price" if len(trades) > 1 else None,
        f"Total {show(total)} {quote}".strip() if total else None,
        f"Fee {show(sum(fees, ZERO))} {last.fee_coin or ''}".strip() if fees else "Fee: the exchange does not say",
        f"{show(order.filled)} of {show(order.size)} filled in all"
        if order and order.size and order.size != size
        else None,
        f"The rest was {end}" if end else None,
        f"Order {last.order_id}" if last.order_id else "The exchange does not say of which order",
        exact=(last.order_id,) if last.order_id else (),
    )


def _ending(account: Account, ended: EndedOrder, request: Request | None) -> Text:
    order, (base, _) = ended.order, coins_of(ended.symbol)
    filled = f"{show(order.filled)} {base}" if order and order.filled else "nothing"
    if ended.status:
        title = f"Order {ended.status} on {account.name}"
        rule = OrderPlan.model_validate(request.plan).time_in_force if request else TimeInForce.GTC
        story = [f"{filled[0].upper()}{filled[1:]} had filled.", _WHY_ENDED[ended.status], _WHY_NOT_KEPT.get(rule)]
    else:
        title = f"Order {'can no longer be followed' if ended.is_pair_gone else 'no longer open'} on {account.name}"
        story = [
            f"The exchange has closed or delisted {ended.symbol}." if ended.is_pair_gone else None,
            f"As far as Teller saw, {filled} had filled." if order else None,
            "It may have been triggered." if order and order.is_trigger_order else None,
            "The exchange does not say what became of the order. Check on its own site.",
        ]
    return text(title, describe(order) if order else None, *story, f"Order {ended.id}", exact=(ended.id,))


def _placed_by(tx: Tx, request: Request) -> str:
    verb = "Amended" if isinstance(plan_of(request), AmendPlan) else "Placed"
    return f"{verb} by {access.name_of(tx, request.author_id)}"


def _who_placed(tx: Tx, account: Account, trade: NewFill, request: Request | None) -> str | None:
    if request:
        return _placed_by(tx, request)
    is_in_doubt = col(Request.state).in_(states.IN_DOUBT)
    for other in tx.all(Request, is_in_doubt, Request.account_id == account.id, Request.kind == OrderPlan.kind):
        plan = OrderPlan.model_validate(other.plan)
        if (plan.symbol, plan.side) == (trade.symbol, trade.side):
            return f"It may be the order by {access.name_of(tx, other.author_id)} whose outcome is unknown"
    return "Placed outside Teller" if trade.order_id else None


def _movement(tx: Tx, account: Account, movement: MovementChange, request: Request | None) -> Text:
    title = f"Withdrawal from {account.name}" if movement.is_withdrawal else f"Deposit to {account.name}"
    return (
        describe_movement(movement.record)
        .under(title)
        .plus(f"Asked by {access.name_of(tx, request.author_id)}" if request else None)
    )
