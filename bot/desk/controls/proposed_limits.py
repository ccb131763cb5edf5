"""Limits to start with, as shares of what an account holds."""

from decimal import ROUND_DOWN, Context, Decimal

from bot.desk.controls.policy import KEYS, OFF, policy_of
from storage.tables import Account

_SHARES = {"order-limit": Decimal("0.1"), "daily-order-limit": Decimal("0.5"), "daily-withdraw-limit": Decimal("0.2")}
_LEAST = Decimal(100)  # In USDT. Less would leave a small account hardly able to trade.
_TWO_DIGITS = Context(prec=2, rounding=ROUND_DOWN)


def limits_to_set(account: Account) -> list[str]:
    """Those that are off. `order-limit` only asks for approval, so it is of no use where nobody approves."""
    useful = [name for name in _SHARES if name != "order-limit" or policy_of(account).approvals]
    return [name for name in useful if KEYS[name].current(account) == OFF]


def proposed_limits(account: Account, value: Decimal) -> dict[str, Decimal]:
    return {name: max(_TWO_DIGITS.multiply(value, _SHARES[name]), _LEAST) for name in limits_to_set(account)}
