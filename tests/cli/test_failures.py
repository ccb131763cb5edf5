"""A foreseeable failure is one plain message. The `teller` fixture lets any other exception through."""

import io
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from storage import engines
from storage.vault import new_master_key
from tests.postgres import free_port

COMMANDS = [
    *("account list", "account add main hibt --stdin", "account rekey main --stdin", "account remove main"),
    *("address list", "address add main a USDT TRC20 b", "address remove main a", "policy show"),
    *("member list", "member add 7 viewer", "member totp 7", "member remove 7", "policy set main approvals 1"),
    *("audit verify", "audit export", "backup copy.db", "restore copy.db", "key rotate"),
    *("unfreeze", "resolve a done", "repair", "doctor", "run"),
]


@pytest.fixture
def database(environment, new_sqlite):
    environment.setenv("TELLER_MASTER_KEY", new_sqlite[0])
    environment.setenv("TELLER_NEW_MASTER_KEY", new_master_key())
    (path := Path("teller.db")).write_bytes(new_sqlite[1].read_bytes())
    return path


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


@pytest.mark.parametrize("fault", ["corrupt", "cut", "foreign", "folder", "no folder", "unreachable"])
async def test_every_command_names_a_database_that_cannot_be_used(teller, environment, database, fault):
    environment.setenv("TELLER_BOT_TOKEN", "1:a")
    environment.setenv("TELLER_OWNERS", "1")
    environment.setenv("TELLER_TELEGRAM_API_URL", f"http://127.0.0.1:{free_port()}")
    await teller("backup", "copy.db")
    database.write_bytes({"corrupt": b"text" * 999, "cut": database.read_bytes()[:9000]}.get(fault, b""))
    if fault == "foreign":
        execute(database, "CREATE TABLE notes (text)")
    urls = {"folder": "sqlite:///.", "no folder": "sqlite:///a/b.db"}
    urls["unreachable"] = f"postgresql://teller:hunter2@127.0.0.1:{free_port()}/teller"
    environment.setenv("TELLER_DATABASE_URL", urls.get(fault, ""))
    for command in COMMANDS:
        result = await teller(*command.split(), ok=False)
        assert "TELLER_DATABASE_URL" in result.out + result.err, command
        assert "hunter2" not in result.out + result.err


async def test_a_locked_or_read_only_database_is_read_but_not_changed(teller, environment, database):
    environment.setattr(engines, "LOCK_WAIT_SECONDS", 0)
    with closing(sqlite3.connect(database)) as other:
        other.execute("BEGIN IMMEDIATE")
        for command in ("member add 7 viewer", "account remove main", "backup copy.db", "key rotate", "repair"):
            assert "database is locked" in (await teller(*command.split(), ok=False)).err
        await teller("member", "list")
    configure = engines._configure_sqlite
    environment.setattr(
        engines, "_configure_sqlite", lambda db, record: (configure(db, record), db.execute("PRAGMA query_only = ON"))
    )
    assert "readonly" in (await teller("member", "add", "7", "viewer", ok=False)).err


async def test_a_tampered_trail_a_closed_pipe_and_unwritable_output_show_no_traceback(teller, database):
    for user_id in (7, 8, 9):
        await teller("member", "add", user_id, "viewer")
    execute(database, "UPDATE audit_event SET detail = 'edited' WHERE seq = 2")
    reader, closed_pipe = os.pipe()
    os.close(reader)
    with os.fdopen(closed_pipe, "w") as pipe, os.fdopen(os.open(os.devnull, os.O_RDONLY)) as unwritable:
        for command, output, words in (
            ("verify", None, "The audit trail is broken. Row 2"),
            ("export", pipe, ""),
            ("export", unwritable, "Reading or writing failed"),
        ):
            done = run("audit", command, stdout=output)
            assert (done.returncode, len(done.stderr.splitlines())) == (1, bool(words)), done.stderr
            assert words in done.stderr


def run(*arguments, **streams):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-m", "bot", *arguments]
    return subprocess.run(command, env=environment, stderr=subprocess.PIPE, text=True, check=False, **streams)


async def test_a_failed_rekey_keeps_the_old_key_and_says_what_to_check(office, operator):
    await office.account()
    wrong = json.dumps({"key": "a" * 32, "secret": "b" * 32})
    said = (await operator("account", "rekey", "main", "--stdin", stdin=wrong, ok=False)).err
    assert "main still has its old key" in said
    assert "operator can replace" not in said


async def test_removing_an_account_asks_at_a_terminal(office, operator, environment):
    class Terminal(io.TextIOWrapper):
        def isatty(self):
            return True

    await office.account()
    environment.setattr("tests.command_line.io", type("io", (), {"TextIOWrapper": Terminal, "BytesIO": io.BytesIO}))
    for answer in ("n\n", "\n", ""):
        assert "Remove main" in (await operator("account", "remove", "main", stdin=answer, ok=False)).err
    assert "Removed main" in (await operator("account", "remove", "main", stdin="y\n")).out
