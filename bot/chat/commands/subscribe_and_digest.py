"""Subscriptions, and the daily digest."""

import re
from datetime import time
from zoneinfo import available_timezones

from bot.chat.commands.call import Call
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.words import NotUnderstood
from bot.chat.views.digest import show_digest
from bot.chat.views.pages import Item, paged
from bot.chat.views.reply import Reply, Run, bold, code, joined, say
from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.team import access
from bot.desk.team.access import Role
from bot.desk.text.message import listed
from bot.watch import digest, subscriptions
from bot.watch.subscriptions import Feed
from storage.transaction import Tx

_MEANING = {
    Feed.FILLS: "each fill, whoever placed the order",
    Feed.FUNDS: "deposits and withdrawals",
    Feed.ACTIVITY: "who did what in Teller",
    Feed.DIGEST: "a daily summary",
}


async def subscribe(call: Call) -> Reply:
    feeds = _feeds_or_ask(call, "What do you want messages about?")
    call.all_accounts()
    await call.change(subscriptions.subscribe, call.member.id, call.place, feeds, call.named)
    schedule = await call.desk.db.read(digest.schedule)
    return say(
        bold(f"Subscribed, on {call.named.name if call.named else 'all accounts that can be seen here'}"),
        *(f"{feed.title()}: {_MEANING[feed]}{f', at {schedule}' if feed is Feed.DIGEST else ''}" for feed in feeds),
    )


async def unsubscribe(call: Call) -> Reply:
    feeds = _feeds_or_ask(call, "Which messages do you want to stop?")
    ended = await call.change(
        subscriptions.unsubscribe, call.member, call.place, feeds, call.named, call.identity.visible
    )
    if not ended:
        raise Refusal("You have no such subscription here, and only an admin ends other people's. See /subscriptions.")
    return say(f"Unsubscribed from {listed(feeds)}{f' on {call.named.name}' if call.named else ''}.")


async def list_subscriptions(call: Call) -> Reply:
    call.words.end()
    names: dict[str | None, str] = {None: "all accounts", **{account.id: account.name for account in call.accounts}}

    def show(tx: Tx) -> list[Item]:
        return [
            Item(
                f"{one.feed.title()} on {names[one.account_id]}"
                + ("" if call.place.is_private else f", by {access.name_of(tx, one.user_id)}")
            )
            for one in subscriptions.at(tx, call.place)
            if one.account_id in names
        ]

    items = await call.desk.db.read(show)
    title = bold("Subscriptions here" if items else "No subscriptions here.")
    verbs = ["subscribe", "unsubscribe"] if items else ["subscribe"]
    return paged(call, items, above=[title], buttons=[Run(verb.title(), call.other(verb)) for verb in verbs])


async def show_or_schedule_digest(call: Call) -> Reply:
    if not call.words:
        accounts = call.all_accounts()
        today, schedule = await call.desk.db.read(
            lambda tx: (digest.compile_digest(tx, accounts, tx.now - digest.DAY), digest.schedule(tx))
        )
        return await show_digest(
            today, call.desk, joined(code("/subscribe digest"), f" brings this daily at {schedule}.")
        )
    if not call.member.may(Role.ADMIN, None):
        raise Refusal("Only an admin of all accounts can change the digest's time, since the team shares it.")
    call.words.flag("at")
    at, zone = _parse_time(call.words.next() or ""), call.words.last()
    schedule = await call.change(digest.reschedule, call.member.id, at, zone and _parse_zone(zone))
    return say(f"The digest now comes daily at {schedule}.")


def _feeds_or_ask(call: Call, question: str) -> list[Feed]:
    choices = [*map(str, Feed), "all"]
    if not (typed := re.findall(r"[^\s,]+", " ".join(call.words.rest()).lower())):
        raise call.guide(question, [Run(choice.title(), call.with_arguments(choice)) for choice in choices], across=3)
    for word in typed:
        if word not in choices:
            raise NotUnderstood(f"There is no {word}.{did_you_mean(word, choices)} Choose from {', '.join(choices)}.")
    return [feed for feed in Feed if feed in typed or "all" in typed]


def _parse_time(typed: str) -> time:
    if not (match := re.fullmatch(r"([01]?[0-9]|2[0-3])(?:[:.]([0-5][0-9]))?", typed)):
        raise NotUnderstood(f"“{typed}” is not a time of day. Use the 24-hour clock.")
    return time(int(match[1]), int(match[2] or 0))


def _parse_zone(typed: str) -> str:
    """Finds a time zone by its full name, or by its city if only one zone has that city."""
    zones = sorted(available_timezones() - {"localtime", "Factory"})
    named = [zone for zone in zones if zone.lower() == typed.lower()]
    in_city = [zone for zone in zones if zone.lower().endswith(f"/{typed.lower()}") and not zone.startswith("Etc/")]
    if len(found := named or in_city) != 1:
        raise Refusal(f"There is no time zone {typed}.{did_you_mean(typed, zones)} Name one like Europe/Berlin.")
    return found[0]


_FEEDS = "fills|funds|activity|digest|all"

TOPIC = Topic(
    "Monitoring",
    [
        Command("subscribe", subscribe, Role.VIEWER, "Get updates in this chat", _FEEDS, ("/subscribe fills",)),
        Command("unsubscribe", unsubscribe, Role.VIEWER, "Stop a subscription", _FEEDS, ("/unsubscribe all",)),
        Command("subscriptions", list_subscriptions, Role.VIEWER, "This chat's subscriptions"),
        Command(
            "digest",
            show_or_schedule_digest,
            Role.VIEWER,
            "The last day in brief, or set when it comes",
            "[TIME [ZONE]]",
            ("/digest 08:30 Europe/Berlin",),
            role_with_arguments=Role.ADMIN,
        ),
    ],
)
