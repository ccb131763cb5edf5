"""What raises the alarm: a withdrawal that Teller did not send, an unexplained hold, or too much value lost."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from bot.desk.controls import incidents
from bot.desk.controls.policy import policy_of
from bot.desk.funds.wording import describe_movement
from bot.desk.text.message import Text, text
from bot.desk.text.numbers import show, show_percent, show_value
from bot.watch import subscriptions
from bot.watch.accounts import notify
from bot.watch.accounts.alarm import losses
from bot.watch.accounts.alarm.losses import Loss, OutsideChange
from bot.watch.accounts.findings import Findings
from bot.watch.accounts.sync_state import SyncState
from exchanges.model import ZERO
from storage.tables import Account
from storage.transaction import Tx

_MOST_LINES = 12


def check_findings(tx: Tx, account: Account, findings: Findings) -> None:
    for record in (movement.record for movement in findings.movements if movement.raises_alarm):
        title = f"🚨 A withdrawal that Teller did not send, from {account.name}"
        _raise(tx, account, describe_movement(record).under(title))
    if amounts := [f"{show(amount)} {coin}" for coin, amount in findings.new_holds.items()]:
        title = f"🚨 Funds on {account.name} are on hold, and no order explains it"
        _raise(tx, account, text(title, *amounts, "It may be a withdrawal that is under review."))


def check_losses(tx: Tx, account: Account, state: SyncState, valued: Sequence[tuple[OutsideChange, Loss]]) -> None:
    """Adds them to those of the last 24 hours. Losses that have raised the alarm are not counted again."""
    new = [loss for _, loss in valued if loss.counts or loss.round_trip_share]
    since = max(loss.time for _, loss in valued) - losses.WINDOW
    state.losses = [*(loss for loss in state.losses if loss.time > since), *new]
    reasons = list(_reasons(state.losses, new, policy_of(account).loss_alarm))
    if reasons:
        _raise(tx, account, _describe(account, [change for change, loss in valued if loss.counts], reasons))
        state.losses = [loss for loss in state.losses if not loss.counts]
    for change, loss in valued:
        if not (change.is_listed_trade or (reasons and loss.counts)):
            notify.announce_balances(tx, account, change)
    _check_slippage(tx, account, state, [loss for _, loss in valued if loss.slippage], since)


def _check_slippage(tx: Tx, account: Account, state: SyncState, new: Sequence[Loss], since: datetime) -> None:
    """Enough trades, each within its allowances, would otherwise empty an account in silence."""
    state.slippage = {hour: cost for hour, cost in state.slippage.items() if hour > since}
    for loss in new:
        hour = loss.time.replace(minute=0, second=0, microsecond=0)
        state.slippage[hour] = state.slippage.get(hour, ZERO) + loss.slippage
    total, most = sum(state.slippage.values(), ZERO), policy_of(account).loss_alarm
    if new and most is not None and total > max(most, (state.worth + total) * losses.MOST_SLIPPAGE):
        title = f"🚨 Value is draining from {account.name}, in trades made outside Teller"
        cost = f"Each looks fair by itself, but together they have cost about {show_value(total)} USDT in 24 hours."
        _raise(tx, account, text(title, cost))
        state.slippage = {}


def _reasons(in_window: Sequence[Loss], new: Sequence[Loss], most: Decimal | None) -> Iterator[str]:
    if most is not None and losses.total_value(new) and (total := losses.total_value(in_window)) > most:
        yield f"About {show_value(total)} USDT has been lost in 24 hours, and loss-alarm is {show(most)}."
    for coin in sorted({coin for loss in new for coin in loss.unpriced}):
        if (share := losses.total_share(in_window, coin)) > losses.MOST_OF_AN_UNPRICED_COIN:
            yield f"{coin} has no price, and {show_percent(min(share, Decimal(1)))} of it has gone in 24 hours."


def _describe(account: Account, changes: Sequence[OutsideChange], reasons: Sequence[str]) -> Text:
    if all(change.gained and change.may_be_trade and not change.may_be_deposit for change in changes):
        title = f"🚨 Value was given away on {account.name}, in a trade made outside Teller"
    else:
        title = f"🚨 Funds left {account.name}, and no trade explains it"
    lines = [line for change in changes for line in notify.change_lines(change)]
    more = f"and {len(lines) - _MOST_LINES:,} more changes" if len(lines) > _MOST_LINES else None
    caveats = dict.fromkeys(caveat for change in changes for caveat in change.caveats)
    return text(title, *lines[:_MOST_LINES], more, *reasons, *caveats)


def _raise(tx: Tx, account: Account, reason: Text) -> None:
    incidents.raise_alarm(tx, account, reason, subscriptions.audience(tx, subscriptions.Feed.FUNDS, account.id))
