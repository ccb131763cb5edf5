import re
import subprocess
from pathlib import Path

from bot.settings import SECRETS, Settings, load_settings, variable

DEPLOY = Path(__file__).parents[1] / "deploy"


def test_the_secrets_that_are_made_are_valid_settings_and_are_never_replaced(environment, tmp_path):
    for token in ("1:first\n", "2:second\n"):
        subprocess.run([DEPLOY / "make-secrets", "secrets"], input=token, text=True, check=True, capture_output=True)
    for name in ("master_key", "bot_token", "database_url"):
        environment.setenv(f"{variable(name)}_FILE", f"secrets/{name}")
    assert load_settings().token == "1:first"
    assert (tmp_path / "secrets").stat().st_mode & 0o077 == 0


def test_compose_passes_on_every_setting():
    assert ["    env_file: .env" in file.read_text() for file in DEPLOY.glob("compose*.yaml")] == [True, True]


def test_the_files_set_only_variables_that_teller_reads():
    known = {*map(variable, Settings.model_fields), *(f"{variable(name)}_FILE" for name in SECRETS)}
    used = {name for file in DEPLOY.iterdir() if file.is_file() for name in re.findall(r"TELLER_\w+", file.read_text())}
    assert "TELLER_MASTER_KEY_FILE" in used
    assert used <= known
