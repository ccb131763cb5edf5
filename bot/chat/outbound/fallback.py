"""Where messages go when their group or topic will not take them, and how the admins hear of it."""

from collections.abc import Sequence

from bot.desk.team import access, groups, notices
from bot.desk.team.access import Place, Role
from bot.desk.team.notices import Notice, Say, ShowDigest
from bot.desk.text.message import text
from storage import outbox
from storage.outbox import Fate
from storage.tables import OutboxEntry
from storage.transaction import Tx

GOES_ELSEWHERE = "Until that changes, its messages go in private to whoever asked for them, or else to the admins."
IS_KEPT = f"Its messages are kept for {outbox.WAITS_FOR.days} days, and arrive once the bot is back in it."


def reroute(tx: Tx, place: Place, entry_ids: Sequence[int], reason: str) -> None:
    """Sends each message in private instead. The next one tries the group again, which may have reopened by then."""
    warn_admins(tx, place, reason, GOES_ELSEWHERE)
    for entry in outbox.finish(tx, entry_ids, Fate.WITHHELD, reason):
        notice = notices.read(entry)
        if isinstance(notice, ShowDigest):
            notice = ShowDigest(since=notice.since, meant_for=place)
        readers = _readers(tx, entry, notice)
        if not readers:
            entry.state = Fate.FAILED
        for reader in readers:
            if isinstance(notice, ShowDigest) or not outbox.has_copy(tx, entry, reader.chat_id):
                notices.post(tx, reader, notice, entry.account_id, urgent=entry.urgent)


def warn_admins(tx: Tx, place: Place, reason: str, consequence: str) -> None:
    """Warns once, for as long as the outbox keeps the warning. A group that sees no account is nobody's concern."""
    linked = access.linked_account_ids(tx, place)
    warning = Say(
        text=text(f"⚠️ I cannot write in {groups.describe(place)}", reason, consequence),
        buttons={"Unlink it": f"/unlink {groups.as_typed(place)}"},
        subject=f"{groups.as_typed(place)}: {reason}",
    )
    for member in access.members(tx):
        if any(member.may(Role.ADMIN, account_id) for account_id in linked):
            notices.post_once(tx, Place(member.id), warning)


def _readers(tx: Tx, entry: OutboxEntry, notice: Notice) -> list[Place]:
    if isinstance(notice, Say) and notice.or_else_to:
        person = Place(notice.or_else_to)
        if access.may_read(tx, person, entry.account_id) and not outbox.is_paused(tx, person.chat_id):
            return [person]
    return notices.admin_places(tx, entry.account_id)
