"""Which accounts a group can see."""

import re

from bot.chat.commands.call import Call
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.words import NotUnderstood
from bot.chat.views.pages import Item, paged
from bot.chat.views.reply import Reply, Run, bold, say
from bot.desk.accounts import accounts
from bot.desk.refusal import Refusal
from bot.desk.team import groups
from bot.desk.team.access import Place, Role
from bot.desk.text.message import listed
from storage.transaction import Tx


async def link(call: Call) -> Reply:
    call.words.end()
    if call.place.is_private:
        raise Refusal("Add this bot to the team's group, and send /link there.")
    chosen = call.all_accounts()
    await call.change(lambda tx: groups.link(tx, call.member.id, call.place, accounts.current(tx, chosen)))
    return say(
        bold(f"Linked {listed([account.name for account in chosen])} to {_where(call, call.place)}"),
        "Only members are answered, but everyone here can read the answers. /unlink ends that.",
    )


async def unlink(call: Call) -> Reply:
    """Also works in a private chat, so that an admin can unlink a thief's group without being in it."""
    if call.place.is_private and not call.words:
        return await _offer_links(call)
    place = _parse_place(" ".join(call.words.rest())) if call.place.is_private else call.place
    call.words.end()
    names = await call.change(groups.unlink, call.member.id, place, call.all_accounts())
    if not names:
        raise Refusal(f"None of your accounts is linked to {_where(call, place)}.")
    return say(bold(f"Unlinked {listed(names)} from {_where(call, place)}"))


async def _offer_links(call: Call) -> Reply:
    def offer(tx: Tx) -> list[Item]:
        return [
            Item(
                f"{groups.describe(place).capitalize()} sees {listed(names)}.",
                Run(f"Unlink {groups.describe(place)}", call.with_arguments(groups.as_typed(place))),
            )
            for place, names in groups.linked_places(tx, call.all_accounts()).items()
        ]

    items = await call.desk.db.read(offer)
    return paged(call, items, above=[bold("Linked groups" if items else "No group is linked.")])


def _parse_place(typed: str) -> Place:
    if not (match := re.fullmatch(r"(-[0-9]{1,16})(?: ([0-9]{1,10}))?", typed)):
        raise NotUnderstood(f"“{typed}” is not a group's id. /unlink alone lists the groups.")
    return Place(int(match[1]), int(match[2] or 0))


def _where(call: Call, place: Place) -> str:
    if place != call.place:
        return groups.describe(place)
    return "this topic" if place.thread_id else "this group"


TOPIC = Topic(
    "Groups",
    [
        Command("link", link, Role.ADMIN, "Let this group see accounts", in_unlinked_groups=True, goes_stale=True),
        Command("unlink", unlink, Role.ADMIN, "Hide accounts from a group", "[GROUP_ID]", in_unlinked_groups=True),
    ],
)
