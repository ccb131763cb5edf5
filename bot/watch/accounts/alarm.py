"""The theft alarm: a withdrawal that Teller did not send, or funds that left or were put on hold unexplained."""

from collections.abc import Iterator

from bot.desk.funds.wording import describe_movement
from bot.desk.team import notices
from bot.desk.team.notices import Say
from bot.desk.text.message import Text, text
from bot.desk.text.numbers import show
from bot.watch import subscriptions
from bot.watch.accounts.findings import Findings
from storage.audit import SYSTEM
from storage.tables import Account
from storage.transaction import Tx

ALARM = "alarm"
_ADVICE = (
    "If nobody on the team did this, disable the API key at the exchange now, and change the account's password. "
    "Freezing stops only Teller."
)


def raise_alarms(tx: Tx, account: Account, findings: Findings) -> None:
    for message in _reasons(account, findings):
        tx.audit(SYSTEM, ALARM, account.name, "seen", message.one_line())
        alarm = Say(text=message.plus(_ADVICE), buttons={"Freeze": f"/freeze on {account.name}"})
        subscribers = subscriptions.audience(tx, subscriptions.Feed.FUNDS, account.id)
        for place in {*notices.admin_places(tx, account.id), *subscribers}:
            notices.post(tx, place, alarm, account.id)


def _reasons(account: Account, findings: Findings) -> Iterator[Text]:
    for record in (movement.record for movement in findings.movements if movement.raises_alarm):
        yield describe_movement(record).under(f"🚨 A withdrawal that Teller did not send, from {account.name}")
    if amounts := [f"{show(amount)} {coin}" for coin, amount in findings.new_holds.items()]:
        title = f"🚨 Funds on {account.name} are on hold, and no order explains it"
        yield text(title, *amounts, "It may be a withdrawal that is under review.")
    if (unexplained := findings.unexplained) and unexplained.may_be_theft:
        earlier = "These may be the funds that were on hold before." if unexplained.was_on_hold else None
        title = f"🚨 Funds left {account.name}, and no trade explains it"
        yield text(title, *unexplained.lines, earlier, "Teller cannot see this exchange's withdrawals.")
