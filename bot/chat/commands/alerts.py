"""Price and balance alerts."""

from decimal import Decimal

from bot.chat.commands.call import Call
from bot.chat.commands.prompts import amount_in, coin_or_ask, pair_or_ask
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.words import NotUnderstood
from bot.chat.views.pages import Item, account_title, paged
from bot.chat.views.reply import Reply, Run, bold, lines, say
from bot.desk.books.portfolio import balance_of, watched_balances
from bot.desk.markets.new_listings import reload_markets
from bot.desk.markets.pairs import refuse_if_halted
from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.team.access import Role
from bot.desk.text.message import counted
from bot.desk.text.numbers import parse_duration, parse_percent, show, show_duration
from bot.watch.alerts import definitions, pausing
from bot.watch.alerts.definitions import Condition, Kind
from storage.tables import Account, Alert
from storage.transaction import Tx

_CONDITIONS = {
    **dict.fromkeys(("above", "over", ">", ">="), Condition.ABOVE),
    **dict.fromkeys(("below", "under", "<", "<="), Condition.BELOW),
    **dict.fromkeys(("moves", "move"), Condition.MOVES),
}


async def set_alert(call: Call) -> Reply:
    repeats = bool(call.words.flag("repeat"))
    kind = Kind.BALANCE if call.words.flag("balance") else Kind.PRICE
    account, subject, value = await (_balance(call) if kind is Kind.BALANCE else _price(call))
    now = f"{subject} is {show(value)} now, on {account_title(account)}."
    condition = _condition_or_ask(call, kind, now)
    level, window = _level_or_ask(call, condition, subject.rpartition("/")[2], now)
    alert = Alert(
        user_id=call.member.id,
        chat_id=call.place.chat_id,
        thread_id=call.place.thread_id,
        account_id=account.id,
        kind=kind,
        subject=subject,
        condition=condition,
        level=level,
        window_seconds=window,
        repeats=repeats,
        marked_at=call.desk.db.now(),
        marked_value=value,
    )
    await call.change(definitions.add, alert)
    already = f"⚠️ It is already {condition} that. The alert waits until it goes back and crosses again."
    return say(
        bold(f"Alert {alert.id} set: {definitions.describe(alert)}"),
        now,
        None if alert.armed else already,
        f"It repeats, at most every {show_duration(definitions.COOLDOWN)}." if repeats else "It fires once.",
        buttons=[Run("Remove it", f"/unalert {alert.id}"), Run("All alerts", "/alerts")],
    )


async def _price(call: Call) -> tuple[Account, str, Decimal]:
    account, market = await call.market(await pair_or_ask(call), any_account=True)
    refuse_if_halted(call.exchange(account), market)
    price = (await call.exchange(account).ticker(market)).last
    if price <= 0:
        raise Refusal(f"{market.symbol} has no price to watch.")
    return account, market.symbol, price


async def _balance(call: Call) -> tuple[Account, str, Decimal]:
    account = call.one_account()
    coin, exchange = await coin_or_ask(call, account, "balance"), call.exchange(account)
    balances = list((await watched_balances(exchange)).values())

    async def coins() -> set[str]:
        return {balance.coin for balance in balances}.union(*(symbol.split("/") for symbol in await exchange.markets()))

    if coin not in await coins():
        await reload_markets(call.desk, [account])
    if coin not in (known := await coins()):
        raise Refusal(f"{exchange.title} has no coin {coin}.{did_you_mean(coin, known)}")
    return account, coin, balance_of(balances, coin).total


def _condition_or_ask(call: Call, kind: Kind, now: str) -> Condition:
    choices = [one for one in Condition if kind is Kind.PRICE or one is not Condition.MOVES]
    if (typed := call.words.next()) is None:
        buttons = [Run(one.title(), call.with_arguments(*call.arguments, one)) for one in choices]
        raise call.guide(f"{now} When should the alert fire?", buttons, across=3)
    if _CONDITIONS.get(typed.lower()) not in choices:
        raise NotUnderstood(f"I expected {' or '.join(choices)}, not “{typed}”.{did_you_mean(typed, choices)}")
    return _CONDITIONS[typed.lower()]


def _level_or_ask(call: Call, condition: Condition, coin: str, now: str) -> tuple[Decimal, int]:
    """Returns the alert's level and, for a `moves` alert, its time window in seconds."""
    answer = call.with_arguments(*call.arguments, "{}")
    if condition is not Condition.MOVES:
        if (typed := call.words.next()) is None:
            raise call.guide(f"{now} {condition.title()} what? Type the amount.", answer=answer)
        call.words.end()
        return amount_in(coin, typed), 0
    words = [word.lower() for word in call.words.rest()]
    size, _, window = " ".join(words).replace("within", "in").partition(" in ")
    if not window:
        choices = [f"in {span}" for span in ("5m", "1h", "24h")] if size else ["2% in 15m", "5% in 1h", "10% in 24h"]
        buttons = [Run(choice, call.with_arguments(*call.arguments, choice)) for choice in choices]
        raise call.guide("How far, and in what time?", buttons, answer=answer, across=3)
    return parse_percent(size) / 100, definitions.window_seconds(parse_duration(window))


async def list_alerts(call: Call) -> Reply:
    call.words.end()
    accounts = {account.id: account for account in call.all_accounts()}
    alerts = await call.desk.db.read(definitions.owned, call.member.id, call.place, accounts)
    urls = {accounts[alert.account_id].url for alert in alerts}
    paused = await call.desk.db.read(lambda tx: {url: pausing.paused_on(tx, url) for url in urls})

    def item(alert: Alert) -> Item:
        account = accounts[alert.account_id]
        facts = [account.name, "repeats" if alert.repeats else "once"]
        facts += [] if alert.armed else ["waits for the next crossing"]
        facts += ["posts to a group"] if alert.chat_id != call.place.chat_id else []
        trouble = paused[account.url].get(alert.subject) or call.desk.price_troubles.get(account.url)
        trouble = trouble if alert.kind == Kind.PRICE else None
        about = lines(bold(f"{alert.id}. {definitions.describe(alert)}"), " · ".join(facts), trouble and f"⚠️ {trouble}")
        return Item(about, Run(f"Remove {alert.id}", f"/unalert {alert.id}"))

    above = [] if alerts else ["You have no alerts here."]
    return paged(call, list(map(item, alerts)), above=above, buttons=[Run("🔔 New alert", call.other("alert"))])


async def remove_alerts(call: Call) -> Reply:
    if not (typed := [word.lower().strip("#,.") for word in call.words.rest()]):
        return await list_alerts(call)

    def remove(tx: Tx) -> list[Alert]:
        owned = definitions.owned(tx, call.member.id, call.place, [account.id for account in call.accounts])
        by_id = {str(alert.id): alert for alert in owned}
        wanted = dict.fromkeys(by_id if typed == ["all"] else typed)
        if unknown := [word for word in wanted if word not in by_id]:
            raise Refusal(f"You have no alert {unknown[0]} here; it may have fired. /alerts lists yours.")
        for word in wanted:
            tx.session.delete(by_id[word])
        return [by_id[word] for word in wanted]

    removed = await call.change(remove)
    return say(f"Removed {definitions.describe(removed[0]) if len(removed) == 1 else counted(len(removed), 'alert')}.")


TOPIC = Topic(
    "Alerts",
    [
        Command(
            "alert",
            set_alert,
            Role.VIEWER,
            "Hear when a price or balance crosses a level",
            "PAIR|balance COIN above|below AMOUNT [repeat] | PAIR moves PERCENT in TIME [repeat]",
            ("/alert BTC/USDT above 65000", "/alert ETH moves 5% in 1h repeat", "/alert balance USDT below 1000"),
        ),
        Command("alerts", list_alerts, Role.VIEWER, "Your alerts"),
        Command("unalert", remove_alerts, Role.VIEWER, "Remove alerts", "ID...|all", ("/unalert 12",)),
    ],
)
