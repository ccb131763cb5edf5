"""Sets how an account's balances changed against what its records explain. It does no I/O."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from decimal import Decimal

from pydantic import BaseModel

from exchanges.model import ZERO, Balance

GRACE = timedelta(seconds=5)  # An exchange's lists can lag behind its balances.
PATIENCE = timedelta(minutes=5)  # With an account that never rests, or lists that cannot be read.
_LEEWAY_LIFE = timedelta(minutes=1)
_INTEREST_BOOKED_EVERY = timedelta(hours=1)
_CLOCK_DOUBT = timedelta(seconds=2)
_ROUNDING, _DUST = Decimal("1e-4"), Decimal("1e-8")
_USUAL_INTEREST = Decimal("0.001")  # The share of an Earn balance that one payment of interest stays under.


class Gap(BaseModel):
    amount: Decimal = ZERO  # Negative if the account has less than its records say.
    slack: Decimal = ZERO  # What rounding and unstated fees could account for.
    leeway: Decimal = ZERO  # What it took over from the sync before. Unlike slack, it is never handed on.
    interest: Decimal = ZERO  # How much of a gain may be interest on an Earn form of the coin.
    signs: set[bool] = set()  # Of the records behind it. With both, they can cancel out.
    since: datetime | None = None
    is_loss: bool = False

    @property
    def is_closed(self) -> bool:
        return abs(self.amount) <= self.slack + self.leeway

    @property
    def may_yet_show(self) -> Decimal:
        """A buy and a sell can cancel out to within their slack before the balance shows either."""
        return min(abs(self.amount), self.slack) + self.slack if len(self.signs) == 2 else ZERO


class Ledger(BaseModel):
    """Times are by the exchange's clock."""

    since: datetime  # Older records change nothing here: what they did is in the first balances, or was reported.
    gaps: dict[str, Gap] = {}
    leeway: dict[str, Decimal] = {}  # What the gaps that closed in the last sync may yet show, in the next one only.
    leeway_until: datetime | None = None
    fee_room: dict[datetime, dict[str, Decimal]] = {}  # What each sync's trades may have cost in fees in other coins.
    interest: dict[str, Decimal] = {}  # Earned since `interest_since`, and not in the books yet.
    interest_since: datetime | None = None

    @property
    def open_gaps(self) -> dict[str, Gap]:
        return {coin: gap for coin, gap in self.gaps.items() if not gap.is_closed}

    def observe(self, coin: str, change: Decimal) -> None:
        self.gaps.setdefault(coin, Gap()).amount += change

    def observe_balances(self, before: Mapping[str, Balance], after: Mapping[str, Balance]) -> dict[str, Decimal]:
        """Returns how each coin's total changed. An Earn or staked form counts as its coin."""
        changes: dict[str, Decimal] = {}
        changed = changed_coins(before, after)
        for name in (before.keys() & after.keys()) - set(changed):
            self._earn(after[name].form_of or name, after[name].total - before[name].total)
        for name in changed:
            old, new = before.get(name), after.get(name)
            form_of = (new or before[name]).form_of
            if change := (new.total if new else ZERO) - (old.total if old else ZERO):
                coin = form_of or name
                self.observe(coin, change)
                changes[coin] = changes.get(coin, ZERO) + change
                if form_of:  # Redeeming can pay out interest that the form did not show yet.
                    self.gaps[coin].interest += max(change, -change * _USUAL_INTEREST)
        return {coin: change for coin, change in changes.items() if change}

    def observe_wallet(self, coin: str, change: Decimal, before: Decimal, *, earns_interest: bool) -> None:
        """For a wallet that is not read at every poll."""
        if earns_interest and 0 < change <= before * _USUAL_INTEREST and coin not in self.open_gaps:
            self._earn(coin, change)
            return
        self.observe(coin, change)
        if earns_interest:
            self.gaps[coin].interest += max(change, -change * _USUAL_INTEREST)

    def allow_fee(self, coin: str, amount: Decimal, now: datetime) -> None:
        room = self.fee_room.setdefault(now, {})
        room[coin] = room.get(coin, ZERO) + amount

    def explain(self, coin: str, change: Decimal, give_or_take: Decimal = ZERO) -> None:
        self.observe(coin, -change)
        self.gaps[coin].slack += give_or_take + abs(change) * _ROUNDING + _DUST
        self.gaps[coin].signs.add(change > 0)

    def explain_if_seen(self, coin: str, change: Decimal, give_or_take: Decimal, now: datetime | None) -> bool:
        """For a change that the balance may not show. With `now`, only a gap that has lasted can be that change."""
        gap = self.gaps.get(coin, Gap())
        has_lasted = now is None or (gap.since is not None and now - gap.since >= GRACE)
        is_seen = has_lasted and gap.amount * change > 0 and abs(gap.amount) + gap.slack + give_or_take >= abs(change)
        if is_seen:
            self.explain(coin, change, give_or_take)
        return is_seen

    def drop_closed_gaps(self, now: datetime) -> None:
        """Ends a sync: drops the gaps that have closed, and dates the rest."""
        if self.leeway_until and now <= self.leeway_until:
            for coin in self.leeway.keys() & self.gaps.keys():
                self.gaps[coin].leeway += self.leeway[coin]
        self.leeway = {coin: gap.may_yet_show for coin, gap in self.gaps.items() if gap.is_closed and gap.may_yet_show}
        self.leeway_until = now + _LEEWAY_LIFE if self.leeway else None
        self.gaps = {coin: gap for coin, gap in self.gaps.items() if not gap.is_closed}
        for gap in self.gaps.values():
            if gap.since is None or gap.is_loss != (gap.amount < 0):
                gap.since, gap.is_loss = now, gap.amount < 0
        oldest = min((gap.since or now for gap in self.gaps.values()), default=now)
        self.fee_room = {time: room for time, room in self.fee_room.items() if oldest - time <= _LEEWAY_LIFE}

    def is_due(self, now: datetime, unsure: Collection[str]) -> bool:
        """Whether it is time to give up on the gaps. `unsure` are the coins for which a record may still come."""
        ages = {coin: now - (gap.since or now) for coin, gap in self.open_gaps.items()}
        if not ages:
            return False
        youngest, oldest = min(ages.values()), max(ages.values())
        return oldest >= 2 * PATIENCE or (youngest >= GRACE and (oldest >= PATIENCE or ages.keys().isdisjoint(unsure)))

    def write_off(self, now: datetime) -> dict[str, Gap]:
        """Takes out all the gaps together, as two may be the sides of one trade. Returns all but interest."""
        gaps, self.gaps, self.since = self.gaps, {}, max(self.since, now - _CLOCK_DOUBT)
        for coin in [coin for coin, gap in gaps.items() if 0 < gap.amount <= gap.interest + gap.slack]:
            self._earn(coin, gaps.pop(coin).amount)
        return gaps

    def take_fee_room(self) -> dict[str, Decimal]:
        rooms, self.fee_room = list(self.fee_room.values()), {}
        return {coin: sum((room.get(coin, ZERO) for room in rooms), ZERO) for coin in set().union(*rooms)}

    def take_interest(self, now: datetime) -> dict[str, Decimal]:
        """Some exchanges pay every minute, so it is handed over only once an hour."""
        self.interest_since = (self.interest_since or now) if self.interest else None
        if self.interest_since is None or now - self.interest_since < _INTEREST_BOOKED_EVERY:
            return {}
        earned, self.interest, self.interest_since = self.interest, {}, None
        return earned

    def _earn(self, coin: str, amount: Decimal) -> None:
        if amount:
            self.interest[coin] = self.interest.get(coin, ZERO) + amount


def changed_coins(before: Mapping[str, Balance], after: Mapping[str, Balance]) -> list[str]:
    """Without the Earn forms that only grew by a little interest, which some do every minute."""

    def is_interest(old: Balance | None, new: Balance | None) -> bool:
        if not (old and new and new.form_of) or before.get(new.form_of) != after.get(new.form_of):
            return False
        return 0 < new.total - old.total <= old.total * _USUAL_INTEREST

    states = ((coin, before.get(coin), after.get(coin)) for coin in {**after, **before})
    return [coin for coin, old, new in states if old != new and not is_interest(old, new)]
