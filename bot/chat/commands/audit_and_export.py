"""The audit trail, and exports."""

import io
from collections.abc import Iterable, Sequence
from itertools import chain

from bot.chat.commands.call import Call
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.words import NotUnderstood
from bot.chat.views.reply import Block, File, Reply, Run, blocks_of, bold, lines, say
from bot.desk.accounts.parallel_reads import succeeded
from bot.desk.books import audit_trail
from bot.desk.books.csv_export import write_csv
from bot.desk.orders.list_orders import HISTORY
from bot.desk.team.access import Role, parse_user_id
from bot.desk.text.message import counted
from storage import audit
from storage.transaction import Tx

_PAGE = 8
MOST_EXPORTED = 20_000
_MOST_CAVEATS = 5
_FILL_FIELDS = ("time", "account", "pair", "side", "size", "price", "total", "fee", "fee_coin", "order_id", "fill_id")


async def show_audit(call: Call) -> Reply:
    actor, before = call.words.after("by"), call.words.after("before")
    call.words.end()
    if before and not (before.isdecimal() and len(before) < 16):
        raise NotUnderstood(f"“{before}” is not the number of an audit row.")
    view = _view(call, actor)

    def page(tx: Tx) -> tuple[list[Block], int | None]:
        events = audit_trail.latest(tx, view, _PAGE + 1, int(before) if before else None)
        rows: list[Block] = [lines(*blocks_of(audit_trail.describe(tx, event)), "") for event in events[:_PAGE]]
        return rows, events[_PAGE - 1].seq if len(events) > _PAGE else None

    rows, last = await call.desk.db.read(page)
    by = ("by", actor) if actor else ()
    buttons = [Run("‹ Newest", call.with_arguments(*by), 1)] if before else []
    buttons += [Run("Older ›", call.with_arguments(*by, "before", str(last)), 1)] if last else []
    note = None if call.member.may_anywhere(Role.ADMIN) else "These are your own actions. Admins see everyone's."
    return say(*(rows or ["Nothing on record matches that."]), note, buttons=buttons)


async def export(call: Call) -> Reply:
    what = call.words.flag("audit", "fills")
    call.words.end()
    if what is None:
        raise call.guide("Export what?", [Run(kind.title(), call.with_arguments(kind)) for kind in ("audit", "fills")])
    return await (_export_audit(call) if what == "audit" else _export_fills(call))


async def _export_audit(call: Call) -> Reply:
    def write(tx: Tx) -> Reply:
        events = audit_trail.latest(tx, _view(call, None), MOST_EXPORTED)
        notes = [] if call.member.may_anywhere(Role.ADMIN) else ["These are your own actions."]
        if len(events) == MOST_EXPORTED:
            notes.append("These are the latest. For all of them, the operator runs: teller audit export")
        file = _csv("audit.csv", audit.FIELDS, (audit.as_record(event).values() for event in reversed(events)))
        return Reply([bold(f"Audit trail: {counted(len(events), 'row')}"), *notes], file=file)

    return await call.desk.db.read(write)


async def _export_fills(call: Call) -> Reply:
    found = succeeded(await call.each(lambda account: call.desk.orders.fills(account, None), waits_for_all=True))
    rows = sorted(
        (
            (
                *(audit.timestamp(fill.time), account.name, fill.symbol, fill.side, fill.size, fill.price),
                *(fill.size * fill.price, fill.fee, fill.fee_coin, fill.order_id, fill.id),
            )
            for account, fills in found
            for fill in fills.items
        ),
        key=lambda row: str(row[0]),
    )
    gaps = [*call.failures, *(f"{account.name}: {fills.caveat}" for account, fills in found if fills.caveat)]
    title = f"{counted(len(rows), 'fill')} of the last {HISTORY.days} days{' (partial)' if gaps else ''}"
    return Reply([bold(title), *gaps[:_MOST_CAVEATS]], file=_csv("fills.csv", _FILL_FIELDS, rows))


def _view(call: Call, actor: str | None) -> audit_trail.View:
    if actor is not None:
        actor = actor.lower() if actor.lower() in (audit.CLI, audit.SYSTEM) else str(parse_user_id(actor))
    return audit_trail.View(call.member, call.place, call.accounts, is_narrowed=call.named is not None, actor=actor)


def _csv(name: str, header: Sequence[str], rows: Iterable[Iterable[object]]) -> File:
    content = io.StringIO()
    write_csv(content, chain([header], rows))
    return File(name, content.getvalue().encode())


TOPIC = Topic(
    "Records",
    [
        Command("audit", show_audit, Role.VIEWER, "Who did what", "[by USER_ID]", ("/audit by 123456789 on main",)),
        Command("export", export, Role.VIEWER, "Get a CSV file", "audit|fills", ("/export fills",)),
    ],
)
