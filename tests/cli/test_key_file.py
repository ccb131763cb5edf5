"""`teller key rotate`, stopped at each of its steps."""

import os
from itertools import count
from pathlib import Path

import pytest

from bot.app import open_database
from bot.settings import load_settings
from storage.leader_lock import no_bot_running
from storage.vault import new_master_key


@pytest.fixture(params=[".env", "key"])
def key_file(request, environment, new_sqlite):
    key, template = new_sqlite
    Path("teller.db").write_bytes(template.read_bytes())
    file = Path(request.param)
    if file.name == "key":
        environment.setenv("TELLER_MASTER_KEY_FILE", "key")
    file.write_text(f"{key}\n" if file.name == "key" else f"# Ours\nexport TELLER_MASTER_KEY='{key}' # Secret\nA=b\n")
    file.chmod(0o640)
    return file


def master_key():
    return load_settings().master_key.get_secret_value()


@pytest.mark.parametrize("is_given", [False, True])
async def test_a_rotation_stopped_at_any_write_is_finished_by_the_next(teller, environment, key_file, is_given):
    def stop_in_turn(descriptor):
        if next(writes) == stop_at:
            raise KeyboardInterrupt

    states = set()
    for stop_at in range(8):
        old, before, writes = master_key(), key_file.read_text(), count()
        with environment.context() as interrupted:
            interrupted.setattr(os, "fsync", stop_in_turn)
            if is_given:  # And then forgotten, as when it is made on the command's own line.
                interrupted.setenv("TELLER_NEW_MASTER_KEY", new_master_key())
            await teller("key", "rotate", ok=False)
        states.add((await teller("key", "rotate")).out.split(".")[0].split(" the ")[0])
        await teller("audit", "verify")
        assert master_key() != old, stop_at
        assert key_file.read_text() == before.replace(old, master_key())
        assert f"{old}\n" in [kept.read_text() for kept in Path().glob("*.until-*")]
    assert {"An earlier rotation had already resealed", "An earlier rotation had already saved"} < states
    assert (key_file.stat().st_mode & 0o777, [*Path().glob("*.pending"), *Path().glob("*draft*")]) == (0o640, [])


async def test_a_refused_rotation_leaves_the_key_alone(teller, environment, key_file):
    before = key_file.read_bytes()
    with open_database(load_settings()) as db, no_bot_running(db):
        assert "A Teller is running" in (await teller("key", "rotate", ok=False)).err
    with environment.context() as elsewhere:
        elsewhere.setenv("TELLER_DATABASE_URL", "sqlite:///other.db")
        assert "no Teller database" in (await teller("key", "rotate", ok=False)).err
    key_file.chmod(0o400)
    assert "cannot save a key" in (await teller("key", "rotate", ok=False)).err
    assert (key_file.read_bytes(), list(Path().glob("*.pending"))) == (before, [])


async def test_a_rotation_leaves_the_operators_own_copy_of_the_new_key(teller, environment, key_file):
    (own := Path(f"{key_file}.new")).write_text(new := new_master_key())
    environment.setenv("TELLER_NEW_MASTER_KEY_FILE", str(own))
    await teller("key", "rotate")
    assert (master_key(), own.read_text()) == (new, new)


@pytest.mark.parametrize("key_file", [".env"], indirect=True)
async def test_a_rotation_keeps_a_comment_in_any_code_page_and_an_overridden_key(teller, key_file):
    start, old = f"# Réglages\nTELLER_MASTER_KEY={new_master_key()}\n".encode("cp1252"), master_key()
    key_file.write_bytes(start + key_file.read_bytes())
    await teller("key", "rotate")
    await teller("audit", "verify")
    assert key_file.read_bytes().startswith(start)
    assert master_key() != old
