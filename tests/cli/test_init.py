import asyncio
import json
import os
import pty
import re
import stat
import sys
from pathlib import Path

import pytest

from bot.cli.permissions_to_tick import PERMISSIONS
from bot.demo.botapi import BotApi, User
from bot.settings import read_env_file
from exchanges.registry import MAJORS
from exchanges.sandbox import Sandbox
from storage.vault import new_master_key
from tests.office import GROUP, KEY, OWNER, SECRET, STRANGER, TOKEN, end

ENV = Path(".env")
ANSWERS = f"{TOKEN}\n{OWNER.id}\n2\n"
LINK = r"start=([\w-]+)\s"


@pytest.fixture
async def api(environment):
    async with BotApi(TOKEN) as api:
        environment.setenv("TELLER_TELEGRAM_API_URL", api.url)
        yield api


class Terminal:
    """Runs the real command at a pseudo-terminal."""

    def __init__(self, *arguments):
        self._arguments, self.screen, self._seen = arguments, "", 0

    async def __aenter__(self):
        self._keyboard, tty = pty.openpty()
        command = (sys.executable, "-m", "bot", *self._arguments)
        self.process = await asyncio.create_subprocess_exec(*command, stdin=tty, stdout=tty, stderr=tty)
        os.close(tty)
        return self

    async def __aexit__(self, *_):
        await end(self.process)
        os.close(self._keyboard)

    async def shows(self, pattern):
        while not (found := re.compile(pattern).search(self.screen, self._seen)):
            more = await asyncio.wait_for(asyncio.to_thread(os.read, self._keyboard, 65536), 60)
            self.screen += more.decode(errors="replace")
        self._seen = found.end()
        return found

    async def answer(self, question, typed):
        await self.shows(f"{question}.*: ")
        os.write(self._keyboard, f"{typed}\n".encode())


async def test_a_first_run_goes_from_nothing_to_a_running_bot(api, teller):
    async with Sandbox("hibt") as sandbox, Terminal("run", "--init") as terminal:
        sandbox.open_account(KEY, SECRET)
        await terminal.answer("Bot token", TOKEN)
        await terminal.answer("Owners", "")
        first = (await terminal.shows(LINK))[1]
        api.send(User(STRANGER.id, "Own\x1b[2Jer"), f"/start {first}")
        await terminal.answer(f"Telegram id {STRANGER.id}. Is that you", "")
        await terminal.answer("Owners", "")
        second = (await terminal.shows(LINK))[1]
        api.send(STRANGER, f"/start {first}")
        api.send(STRANGER, "/start")
        api.send(STRANGER, f"/start {second}", chat_id=GROUP)
        api.send(OWNER, f"/start {second}")
        await terminal.answer(f'"Owner", Telegram id {OWNER.id}. Is that you', "y")
        await terminal.answer("How many", "")
        await terminal.answer("Exchange", "binanse")
        await terminal.shows("Did you mean binance")
        await terminal.answer("Exchange", f"hibt {sandbox.url}")
        await terminal.shows("Tick: ")
        await terminal.answer("API key", KEY)
        await terminal.answer("API secret", SECRET)
        await terminal.shows("Starting the bot")
        await api.expect(OWNER.id, "Your accounts: main", "Add a second person")
    assert [text for text in (TOKEN, SECRET, "\x1b[2J") if text in terminal.screen] == []
    assert read_env_file(ENV)["TELLER_OWNERS"] == str(OWNER.id)
    assert str(STRANGER.id) not in (await teller("member", "list")).out


@pytest.mark.parametrize(("people", "approvals"), [(1, 0), (3, 1)])
async def test_a_script_answers_three_questions(api, teller, people, approvals):
    done = await teller("init", stdin=f"not a token\n{TOKEN}x\n{TOKEN}\n@me\n{OWNER.id}\n{people}\n")
    assert "otpauth://" in done.out
    assert done.out.endswith("teller run\n")
    assert "TELLER_BOT_TOKEN should be" in done.err
    assert "does not accept that token" in done.err
    assert stat.S_IMODE(ENV.stat().st_mode) == 0o600
    assert f"{OWNER.id} admin (owner) all yes" in " ".join((await teller("member", "list")).out.split())
    async with Sandbox("hibt") as sandbox:
        sandbox.open_account(KEY, SECRET)
        credentials = json.dumps({"key": KEY, "secret": SECRET})
        await teller("account", "add", "main", "hibt", "--url", sandbox.url, "--stdin", stdin=credentials)
    assert re.search(rf"approvals +{approvals}", (await teller("policy", "show")).out)

    written = ENV.read_text()
    assert "already exists" in (await teller("init", ok=False)).err
    assert ENV.read_text() == written


async def test_an_outage_and_an_expired_link_stop_nothing(api, teller, environment):
    environment.setattr("bot.cli.owner_link.LIFE_SECONDS", 0)
    api.fail_next("getMe")
    done = await teller("init", stdin=f"{TOKEN}\n\n{OWNER.id}\n2\n")
    assert "could not be checked" in done.err
    assert "The link has expired" in done.err
    assert read_env_file(ENV)["TELLER_OWNERS"] == str(OWNER.id)


async def test_an_interrupted_init_goes_on_with_the_same_master_key(api, teller, environment):
    def interrupt(*_):
        raise KeyboardInterrupt

    await teller("init", stdin=f"{TOKEN}\n", ok=False)
    assert list(Path().iterdir()) == []
    with environment.context() as patch:
        patch.setattr("bot.cli.init.show_enrolment", interrupt)
        await teller("init", stdin=ANSWERS, ok=False)
    written = ENV.read_text()
    assert "otpauth://" in (await teller("init", stdin="2\n")).out
    assert ENV.read_text() == written


async def test_a_key_file_is_used_and_a_database_with_another_key_is_named(api, teller, environment):
    Path("master.key").write_text(key := new_master_key())
    with environment.context() as patch:
        patch.setenv("TELLER_MASTER_KEY_FILE", "master.key")
        await teller("member", "list")
    assert "TELLER_MASTER_KEY_FILE" in (await teller("init", stdin=ANSWERS, ok=False)).err
    assert not ENV.exists()
    with environment.context() as patch:
        patch.setenv("TELLER_MASTER_KEY_FILE", "master.key")
        await teller("init", stdin=ANSWERS)
    assert key not in ENV.read_text()
    assert str(OWNER.id) in (await teller("member", "list")).out


async def test_a_hand_made_env_file_is_completed(api, teller):
    ENV.write_bytes(start := f"# Réglages\nTELLER_BOT_TOKEN={TOKEN}\nTELLER_OWNERS=\n".encode("cp1252"))
    await teller("init", stdin=f"{OWNER.id}\n1\n")
    assert ENV.read_bytes().startswith(start)
    assert str(OWNER.id) in (await teller("member", "list")).out


async def test_a_token_that_is_already_saved_is_checked_too(api, teller):
    ENV.write_text(f"TELLER_BOT_TOKEN={TOKEN}x\n")
    refusal = (await teller("init", stdin=f"{OWNER.id}\n1\n", ok=False)).err
    assert "does not accept the token in .env" in refusal
    assert TOKEN not in refusal
    assert list(Path().iterdir()) == [ENV]


async def test_missing_settings_are_explained_and_the_version_needs_none(teller, environment):
    assert re.fullmatch(r"teller \d+\.\d+\.\d+\n", (await teller("--version")).out)
    assert f"there is no .env in {Path.cwd()}" in (await teller("run", ok=False)).err
    Path(".env.txt").touch()
    assert "rename .env.txt" in (await teller("run", ok=False)).err
    environment.setenv("TELLER_MASTER_KEY_FILE", ".env.txt")
    assert "names an empty file" in (await teller("run", ok=False)).err
    ENV.write_bytes("TELLER_DATABASE_URL=sqlite:///é.db".encode("cp1252"))
    assert "Line 1 of .env is not UTF-8" in (await teller("run", ok=False)).err


def test_every_major_exchange_has_its_permissions():
    assert tuple(PERMISSIONS) == MAJORS
