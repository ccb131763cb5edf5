"""Runs the shell blocks of docs/operations.md. Teller is real, and Docker and systemd are stand-ins."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROGRAMS = {
    "teller": f'PYTHONPATH="{ROOT}" "{sys.executable}" -m bot "$@" && [ -z "$DIES_AT_THE_END" ]',
    "systemctl": "",
    "docker": """
        case $2 in
        cp) cp "${3#teller:/data/}" copied.db ;;
        run)
          case "$*" in *" -T "*) ;; *) echo "the input device is not a TTY" >&2; exit 1 ;; esac
          case "$*" in *"--env TELLER_NEW_MASTER_KEY"*) ;; *) unset TELLER_NEW_MASTER_KEY ;; esac
          while [ "$1" != teller ]; do shift; done
          TELLER_MASTER_KEY=$(cat secrets/master_key) $(echo "$@" | sed 's|/data/||') ;;
        esac""",
    "systemd-run": """
        unset TELLER_NEW_MASTER_KEY
        export CREDENTIALS_DIRECTORY="$(mktemp -d credentials.XXXXXX)"
        while [ "$1" != /bin/sh ]; do
          pair=${1##*=}
          case $1 in *LoadCredential=*) install -m 400 "${pair#*:}" "$CREDENTIALS_DIRECTORY/${pair%:*}"; esac
          shift
        done
        exec "$@" """,
}


def on_this_host(script):
    return script.replace("/etc/teller/", "").replace("/opt/teller/bin/", "")


@pytest.fixture
def recipe(environment, new_sqlite, tmp_path):
    """Runs the one block that holds the given words, and says whether it succeeded."""

    def run(words, **variables):
        blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs/operations.md").read_text(), re.MULTILINE | re.DOTALL)
        [block] = [block for block in blocks if words in f"\n{block}"]
        return subprocess.run(["/bin/sh", "-c", on_this_host(block)], env=os.environ | variables).returncode == 0

    for folder in ("bin", "secrets", "deploy"):
        Path(folder).mkdir()
    for name, script in (PROGRAMS | {"tellerctl": on_this_host((ROOT / "deploy/tellerctl").read_text())}).items():
        Path("bin", name).write_text(f"#!/bin/sh\n{script}\n")
        Path("bin", name).chmod(0o700)
    for folder in (".", "deploy"):
        shutil.copy(ROOT / "deploy/rotate-key", folder)
    shutil.copy(new_sqlite[1], "teller.db")
    Path("secrets/master_key").write_text(new_sqlite[0])
    Path("secrets/bot_token").write_text("1:a")
    environment.setenv("PATH", f"{tmp_path}/bin:{os.environ['PATH']}")
    return run


@pytest.mark.parametrize("words", ["./rotate-key secrets docker", "deploy/rotate-key"])
async def test_a_rotation_that_dies_after_its_commit_is_finished_by_the_next(recipe, teller, environment, words):
    old = (key := Path("secrets/master_key")).read_text()
    assert not recipe(words, DIES_AT_THE_END="yes")
    assert key.read_text() == old
    assert recipe(words)
    assert [kept.read_text() for kept in Path("secrets").glob("*.until-*")] == [old] != [key.read_text()]
    environment.setenv("TELLER_MASTER_KEY_FILE", str(key))
    await teller("audit", "verify")


async def test_the_recipes_for_a_plain_installation(recipe, teller, environment):
    Path(".env").write_text("TELLER_MASTER_KEY_FILE=secrets/master_key")
    assert recipe("\nteller key rotate")
    assert recipe("mkdir -p backups")
    assert len(list(Path("backups").iterdir())) == 1
    environment.setenv("TELLER_MASTER_KEY", Path("secrets/master_key").read_text())
    assert recipe("KEY_FILE=master_key.new")
    environment.setenv("TELLER_MASTER_KEY", Path("master_key.new").read_text())
    await teller("audit", "verify")


def test_a_backup_under_compose_is_restored(recipe):
    assert recipe("docker compose cp")
    Path("copied.db").rename("today.db")
    assert recipe("restore /dev/stdin")
    assert Path("restored.db").exists()
