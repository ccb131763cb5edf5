"""An account's policy: its keys, how they are typed and shown, and which direction is the safer one."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any

from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.team import access
from bot.desk.text.message import counted
from bot.desk.text.numbers import parse_amount, parse_duration, parse_percent, plain, show_duration
from storage.tables import Account
from storage.transaction import Tx

OFF = "off"
ASK_FOR_APPROVALS = ("approvals", "large-withdrawal")
_MOST_APPROVALS = 20


@dataclass(frozen=True, slots=True)
class Policy:
    """Limits are in USDT, and `None` is off."""

    approvals: int
    approval_window: timedelta
    address_delay: timedelta
    large_withdrawal: Decimal | None
    daily_withdraw_limit: Decimal | None
    order_limit: Decimal | None
    daily_order_limit: Decimal | None
    price_band: Decimal | None  # A fraction.
    loss_alarm: Decimal | None
    freeze_on_alarm: bool


@dataclass(frozen=True, slots=True)
class Key:
    name: str
    meaning: str
    default: str
    parse: Callable[[str], Any]
    write: Callable[[Any], str]
    more_is_safer: bool = False
    can_be_off: bool = False

    def value(self, typed: str) -> Any:
        return None if self.can_be_off and typed.lower() == OFF else self.parse(typed)

    def normalise(self, typed: str) -> str:
        try:
            value = self.value(typed.strip())
        except Refusal as refusal:
            raise Refusal(f"{self.name}: {refusal}{' Or use off.' if self.can_be_off else ''}") from None
        return OFF if value is None else self.write(value)

    def current(self, account: Account) -> str:
        return account.policy.get(self.name, self.default)

    def loosens(self, old: str, new: str) -> bool:
        before, after = self.value(old), self.value(new)
        if before is None or after is None:
            return before is not None
        return bool(after < before if self.more_is_safer else after > before)


def _count(typed: str) -> int:
    if not (typed.isdecimal() and len(typed) <= 2 and int(typed) <= _MOST_APPROVALS):
        raise Refusal(f"It should be a whole number from 0 to {_MOST_APPROVALS}.")
    return int(typed)


def _window(typed: str) -> timedelta:
    if not (window := parse_duration(typed)):
        raise Refusal("It should be longer than 0, or nobody could approve in time.")
    return window


def _delay(typed: str) -> timedelta:
    return timedelta() if typed.lower() == OFF else parse_duration(typed)


def _limit(typed: str) -> Decimal:
    number = typed.upper().removesuffix("USDT").strip()
    return Decimal(0) if number == "0" else parse_amount(number)


def _band(typed: str) -> Decimal:
    if (percent := parse_percent(typed)) >= 100:
        raise Refusal("It should be under 100%.")
    return percent / 100


def _switch(typed: str) -> bool:
    if typed.lower() not in ("on", OFF):
        raise Refusal("It should be on or off.")
    return typed.lower() == "on"


KEYS = {
    key.name: key
    for key in (
        Key(
            "approvals",
            "Other people who must approve a withdrawal or a guarded change",
            "1",
            _count,
            str,
            more_is_safer=True,
        ),
        Key("approval-window", "How long a request waits for them", "4h", _window, show_duration),
        Key(
            "address-delay",
            "Wait before an address added in chat can be used",
            "24h",
            _delay,
            show_duration,
            more_is_safer=True,
        ),
        Key(
            "large-withdrawal",
            "USDT withdrawn in 24 hours beyond which one more approval is needed",
            OFF,
            _limit,
            plain,
            can_be_off=True,
        ),
        Key("daily-withdraw-limit", "USDT that may be withdrawn in any 24 hours", OFF, _limit, plain, can_be_off=True),
        Key(
            "order-limit",
            "An order, or a transfer out of spot, worth more USDT than this needs approval",
            OFF,
            _limit,
            plain,
            can_be_off=True,
        ),
        Key("daily-order-limit", "USDT that may be ordered in any 24 hours", OFF, _limit, plain, can_be_off=True),
        Key(
            "price-band",
            "How far through the market an order may trade",
            "5%",
            _band,
            lambda band: f"{plain(band * 100)}%",
            can_be_off=True,
        ),
        Key(
            "loss-alarm",
            "USDT that may be lost unexplained in 24 hours before the alarm",
            "100",
            _limit,
            plain,
            can_be_off=True,
        ),
        Key(
            "freeze-on-alarm",
            "Whether the alarm also freezes the account",
            OFF,
            _switch,
            lambda is_on: "on" if is_on else OFF,
            more_is_safer=True,
        ),
    )
}


def key_named(typed: str) -> Key:
    name = typed.lower().replace("_", "-")
    if name not in KEYS:
        raise Refusal(f"There is no policy {typed}.{did_you_mean(name, KEYS)} The keys are {', '.join(KEYS)}.")
    return KEYS[name]


def policy_of(account: Account) -> Policy:
    return Policy(**{name.replace("-", "_"): key.value(key.current(account)) for name, key in KEYS.items()})


def set_policy(tx: Tx, actor: int | str, account: Account, key: Key, value: str) -> None:
    tx.audit(actor, "policy set", account.name, "done", f"{key.name} from {key.current(account)} to {value}")
    account.policy = account.policy | {key.name: value}


def advice(account: Account) -> str | None:
    policy = policy_of(account)
    if policy.daily_order_limit is None:
        fix = "Set it, and order-limit too." if policy.order_limit is None else "Set it."
        return f"With no daily-order-limit, a stolen trader's Telegram account could trade value away. {fix}"
    if policy.order_limit is None and policy.approvals:
        return "With no order-limit, one order can use up the daily-order-limit without approval. Set it too."
    if policy.order_limit is not None and not policy.approvals:
        return "With approvals at 0, order-limit stops nothing."
    return None


def too_few_approvers(tx: Tx, account: Account) -> str | None:
    """A warning, with the way back, if the policy asks for more approvals than the team could give."""
    policy = policy_of(account)
    others = max(0, sum(member.may(access.Role.TREASURER, account.id) for member in access.members(tx)) - 1)
    if policy.approvals > others:
        return (
            f"{account.name} needs {counted(policy.approvals, 'approval')}, but only "
            f"{counted(others, 'other person', 'other people')} could give one. No withdrawal or guarded change can "
            "pass, so chat cannot undo this. The operator can add a treasurer, or run: "
            f"teller policy set {account.name} approvals {others}"
        )
    if policy.large_withdrawal is not None and policy.approvals == others:
        return (
            f"A large withdrawal from {account.name} needs one approval more than the team can give. "
            "The operator can add a treasurer: teller member add USER_ID treasurer"
        )
    return None
