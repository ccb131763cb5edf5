import json
import sys
from collections.abc import Iterable
from contextlib import closing
from datetime import UTC, datetime
from enum import StrEnum, auto
from itertools import chain
from typing import Annotated, TypeVar

import typer
from rich.console import Console
from rich.progress import track

from bot.cli.common import reading
from bot.desk.books.csv_export import write_csv
from bot.desk.refusal import Refusal
from bot.desk.text.message import counted
from storage import audit

T = TypeVar("T")

app = typer.Typer(help="Check and export the audit trail.", no_args_is_help=True)


class Format(StrEnum):
    JSONL = auto()
    CSV = auto()


@app.command()
def verify(
    head: Annotated[
        str | None, typer.Option(metavar="HASH", help="An earlier head hash that must still be in the trail.")
    ] = None,
) -> None:
    """Check that no row was changed, removed or cut off."""
    with reading() as tx, closing(audit.walk(tx.session)) as rows:
        events = _with_progress(rows, audit.last_seq(tx.session), "Verifying")
        verdict = tx.chain.verify(tx.session, events, seen_head=head.strip().lower() if head is not None else None)
    if verdict.problem:
        raise Refusal(f"The audit trail is broken. {verdict.problem}")
    typer.echo(f"The audit trail is intact: {counted(verdict.rows, 'row')}. Head: {verdict.head or 'none yet'}")


@app.command()
def export(
    format_: Annotated[Format, typer.Option("--format", case_sensitive=False)] = Format.JSONL,
    since: Annotated[
        str | None, typer.Option(metavar="DATE", help="Such as 2026-01-31, in UTC unless it has an offset.")
    ] = None,
) -> None:
    """Print the trail to standard output."""
    start = _parse_date(since) if since else None
    with reading() as tx, closing(audit.walk(tx.session, since=start)) as rows:
        events: Iterable[audit.Record] = rows
        if not sys.stdout.isatty():
            events = _with_progress(events, audit.last_seq(tx.session), "Exporting")
        records = map(audit.as_record, events)
        if format_ is Format.CSV:
            write_csv(sys.stdout, chain([audit.FIELDS], (record.values() for record in records)))
        else:
            sys.stdout.writelines(f"{json.dumps(record)}\n" for record in records)
    sys.stdout.flush()  # At exit, a closed pipe or a full disk could no longer be reported plainly.


def _parse_date(typed: str) -> datetime:
    try:
        date = datetime.fromisoformat(typed.strip())
        return date.astimezone(UTC) if date.tzinfo else date.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise Refusal(f"--since should be a date such as 2026-01-31, or 2026-01-31T09:00, not {typed}.") from None


def _with_progress(rows: Iterable[T], total: int, label: str) -> Iterable[T]:
    if not sys.stderr.isatty():
        return rows
    return track(rows, label, total, console=Console(stderr=True), transient=True)
