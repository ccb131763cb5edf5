"""Reads the wallets that a poll leaves out, such as Earn and futures, and enters their changes in the ledger."""

import asyncio
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from decimal import Decimal

from bot.desk.books.portfolio import watched_balances
from bot.watch.accounts.reconcile import Ledger, changed_coins
from bot.watch.accounts.sync_state import SyncState
from exchanges.base import Exchange
from exchanges.errors import ExchangeError
from exchanges.model import EARN, FUTURES, MARGIN, SPOT, ZERO, Balance

_WITH_POSITIONS = (MARGIN, FUTURES)  # Their balances move with the market.
_LEFT_WHEN_EMPTIED = Decimal("0.1")
_USUAL_RESULT = Decimal("0.05")  # The share of such a balance that positions may lose between two readings.


async def read_other_wallets(exchange: Exchange, state: SyncState, *, are_gaps_settled: bool) -> list[str]:
    """Returns the wallets whose changes are not known: they cannot be read now, or have never been read before."""
    try:
        names = [name for name in await exchange.all_wallets() if name not in (SPOT, exchange.funds_wallet)]
    except ExchangeError:
        return list(state.wallets)
    read: dict[str, dict[str, Decimal]] = {}

    async def read_one(name: str) -> None:
        with suppress(ExchangeError):
            read[name] = _totals(await exchange.balances(name))

    await asyncio.gather(*map(read_one, names))
    if EARN in read:  # It lists the Earn forms in the spot wallet again.
        forms = _totals(balance for balance in state.balances.values() if balance.form_of)
        read[EARN] = {coin: rest for coin, total in read[EARN].items() if (rest := total - forms.get(coin, ZERO)) > 0}
    unknown = [name for name in names if name not in read or name not in state.wallets]

    for name in sorted(read, key=lambda name: name in _WITH_POSITIONS):  # Exact amounts explain what they can first.
        before, after = state.wallets.setdefault(name, read[name]), read[name]
        if name not in _WITH_POSITIONS:
            for coin, change in _changes(before, after).items():
                state.ledger.observe_wallet(coin, change, before.get(coin, ZERO), earns_interest=name == EARN)
            state.wallets[name] = after
        elif before != after and (are_gaps_settled or not state.ledger.open_gaps):
            in_motion = await _coins_in_motion(exchange, state, {*before, *after})
            state.wallets[name] = enter_positions_wallet(state.ledger, before, after, in_motion)
    return unknown


def enter_positions_wallet(
    ledger: Ledger, before: dict[str, Decimal], after: dict[str, Decimal], in_motion: Collection[str]
) -> dict[str, Decimal]:
    """Enters moves to and from a margin or futures wallet. Other changes are trading results, unless they empty it.

    Returns the amounts to compare with next time. The rest of a change in a coin `in_motion` is left until then.
    """
    expected = dict(before)
    for coin, change in _changes(before, after).items():
        gap = ledger.open_gaps[coin].amount if coin in ledger.open_gaps else ZERO
        if gap * change < 0:
            shortfall = abs(gap) - abs(change)
            is_whole_gap = shortfall <= min(abs(change), abs(before.get(coin, ZERO)) * _USUAL_RESULT)
            moved = -gap if is_whole_gap else change
            ledger.observe(coin, moved)
            expected[coin] = expected.get(coin, ZERO) + moved
    results = {coin: change for coin, change in _changes(expected, after).items() if coin not in in_motion}
    was_emptied = any(
        after.get(coin, ZERO) < expected[coin] * _LEFT_WHEN_EMPTIED
        and -change > before[coin] * _USUAL_RESULT  # Else it is the result of positions that were closed to move out.
        for coin, change in results.items()
        if before.get(coin, ZERO) > 0
    )
    for coin, change in results.items():
        expected[coin] = after.get(coin, ZERO)
        if was_emptied:
            ledger.observe(coin, change)
    return {coin: amount for coin, amount in expected.items() if amount}


async def _coins_in_motion(exchange: Exchange, state: SyncState, otherwise: Collection[str]) -> Collection[str]:
    """Those that have changed since the poll. A move of one may show in only one of its two wallets so far."""
    try:
        return changed_coins(state.balances, await watched_balances(exchange))
    except ExchangeError:
        return otherwise


def _totals(balances: Iterable[Balance]) -> dict[str, Decimal]:
    totals: defaultdict[str, Decimal] = defaultdict(Decimal)
    for balance in balances:
        totals[balance.form_of or balance.coin] += balance.total
    return dict(totals)


def _changes(before: dict[str, Decimal], after: dict[str, Decimal]) -> dict[str, Decimal]:
    return {coin: change for coin in before | after if (change := after.get(coin, ZERO) - before.get(coin, ZERO))}
