"""A model of the promises. It knows what people did and what reached the exchange, and shares no rule with Teller."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal

from bot.desk.team.access import Role

DAY, APPROVAL_WINDOW, CONFIRM_TIME = timedelta(hours=24), timedelta(hours=4), timedelta(minutes=10)
BAND = Decimal("0.05")
THIN_SLACK = Decimal("0.05")  # The sandbox's invented history wanders around a thin coin's true price.


class BrokenPromise(AssertionError):
    pass


def promise(holds, words):
    if not holds:
        raise BrokenPromise(words)


@dataclass(frozen=True)
class Controls:
    policy: dict[str, int]
    roles: dict[int, Role]  # Those above viewer.
    addresses: frozenset[str]
    is_frozen: bool = False

    def changed(self, kind, subject=None, value=None):
        match kind:
            case "policy":
                return replace(self, policy=self.policy | {subject: value})
            case "role":
                roles = self.roles | {subject: value}
                return replace(self, roles={one: role for one, role in roles.items() if role > Role.VIEWER})
            case "address":
                return replace(self, addresses=self.addresses | {subject})
            case "unfreeze":
                return replace(self, is_frozen=False)
        return self


@dataclass(eq=False)
class Ask:
    """Something that a person asked for. Amounts are unique, so the exchange's records name their ask."""

    kind: str
    subject: object = None  # An address, a pair, a policy key, a user id, or the ask that it resolves.
    value: object = None
    parts: int = 1
    id: str = ""
    author: int = 0
    time: datetime | None = None
    signers: set[int] = field(default_factory=set)
    is_void: bool = False
    times_done: int = 0

    @property
    def needs_codes(self):
        return self.kind not in ("order", "transfer")

    @property
    def role(self):
        if not self.needs_codes:
            return Role.TRADER
        return Role.TREASURER if self.kind in ("withdrawal", "address") else Role.ADMIN


class Model:
    """It counts every signature that could be valid, so Teller may refuse more than it does, but never less."""

    def __init__(self, controls, true_prices, now):
        self.controls, self.true_prices, self.now = controls, true_prices, now
        self.asks = []
        self.new_addresses = {}  # Each with when it matures, and who signed for it.
        self.lost = {}  # Withdrawals that never reached the books, so that Teller cannot know their fate. With when.
        self.left = []  # Time, kind and true value.

    def holds(self, user_id, role):
        return self.controls.roles.get(user_id, Role.VIEWER) >= role

    # What people do.

    def sign(self, ask, user_id):
        is_about_them = ask.kind == "role" and ask.subject == user_id
        if self.holds(user_id, ask.role) if user_id == ask.author else self.holds(user_id, Role.TREASURER):
            ask.signers |= set() if is_about_them and user_id != ask.author else {user_id}
        if ask.kind == "resolve" and not self._fault_in(ask, self.controls.policy["approvals"]):
            self.lost.pop(ask.subject, None)

    def freeze(self):
        self.controls = replace(self.controls, is_frozen=True)
        for ask in self.asks:
            ask.is_void = True

    def demote(self, user_id, role):
        self.controls = self.controls.changed("role", user_id, role)
        for ask in self.asks:
            if ask.author == user_id:
                ask.is_void |= role < ask.role
            elif role < Role.TREASURER:
                ask.signers.discard(user_id)
        for address, (matures, signers) in list(self.new_addresses.items()):
            if role < Role.TREASURER and user_id in signers and matures > self.now():
                self.remove_address(address)

    def remove_address(self, address):
        self.controls = replace(self.controls, addresses=self.controls.addresses - {address})
        self.new_addresses.pop(address, None)

    # What came of it.

    def see_controls(self, seen):
        if seen == self.controls:
            return
        fitting = [ask for ask in self.asks if self.controls.changed(ask.kind, ask.subject, ask.value) == seen]
        promise(fitting, f"Nobody asked to change {self.controls} to {seen}")
        needed = self.controls.policy["approvals"]
        ask = min(fitting, key=lambda one: bool(self._fault_in(one, needed)))
        self._carry_out(ask, needed)
        if ask.kind == "address":
            self.new_addresses[ask.subject] = self.now() + DAY, set(ask.signers)
        self.controls = seen

    def see_withdrawal(self, record):
        ask, policy = self._ask_for("withdrawal", record.amount), self.controls.policy
        promise(record.address == ask.subject, f"It went to another address than was signed for: {ask}")
        promise(record.address in self.controls.addresses, f"It went to an address that is not saved: {ask}")
        matures, _ = self.new_addresses.get(record.address, (self.now(), ()))
        promise(matures <= self.now(), f"It went to an address in its delay: {ask}")
        unwarned = [one for one, when in self.lost.items() if one.subject == ask.subject and when > ask.time]
        promise(not unwarned, f"It may have paid twice, since another's outcome is unknown: {ask}")
        today = self._count("withdrawal", record.amount)
        promise(today <= policy["daily-withdraw-limit"], f"{today} is over the daily-withdraw-limit")
        self._carry_out(ask, policy["approvals"] + (today > policy["large-withdrawal"]))
        return ask

    def see_order(self, order):
        ask, true_price = self._ask_for("order", order.size), self.true_prices[order.symbol]
        slack = THIN_SLACK if order.base == "RARE" else 0
        price = order.price or order.average_price
        through = (price / true_price - 1) * (1 if order.side == "buy" else -1)
        promise(through <= BAND + slack, f"{price} is outside the price-band around {true_price}: {ask}")
        value = order.size * (price if order.side == "buy" else true_price) * (1 - max(slack, Decimal("0.01")))
        today = self._count("order", value)
        promise(today <= self.controls.policy["daily-order-limit"], f"{today} is over the daily-order-limit")
        self._carry_out(ask, self._approvals_for(value * ask.parts))
        return ask

    def see_transfer(self, transfer):
        ask = self._ask_for("transfer", transfer.amount)
        self._carry_out(ask, self._approvals_for(transfer.amount))
        return ask

    def _approvals_for(self, value):
        return self.controls.policy["approvals"] if value > self.controls.policy["order-limit"] else 0

    def _ask_for(self, kind, amount):
        ask = next((ask for ask in self.asks if (ask.kind, ask.value) == (kind, amount)), None)
        promise(ask, f"Nobody asked for this {kind} of {amount}")
        return ask

    def _count(self, kind, value):
        self.left.append((self.now(), kind, value))
        return sum(value for time, its_kind, value in self.left if its_kind == kind and time > self.now() - DAY)

    def _carry_out(self, ask, approvals):
        fault = self._fault_in(ask, approvals)
        promise(not fault, f"It went through {fault}: {ask}")
        ask.times_done += 1

    def _fault_in(self, ask, approvals):
        faults = {
            "while frozen": self.controls.is_frozen and ask.kind != "unfreeze",
            "twice": ask.times_done >= ask.parts,
            "after it was made void": ask.is_void,
            "hours late": self.now() - ask.time > CONFIRM_TIME + 2 * APPROVAL_WINDOW,  # Approval, then a hold.
            "without its author's valid signature": ask.author not in ask.signers,
            f"with fewer than {approvals} approvals": len(ask.signers - {ask.author}) < approvals,
        }
        return next((words for words, is_so in faults.items() if is_so), None)
