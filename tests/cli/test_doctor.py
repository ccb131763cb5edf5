from datetime import timedelta

from storage.tables import AuditEvent
from storage.vault import new_master_key
from tests.office import ADMIN, OWNER, TREASURER
from tests.postgres import free_port


def graded(result, grade):
    return "\n".join(line for line in result.out.splitlines() if line.startswith(grade))


async def test_a_sound_deployment_has_nothing_to_fix(office, operator):
    await office.treasury()
    office.set_policy("order-limit", "1000")
    office.set_policy("daily-order-limit", "9000")
    result = await operator("doctor")
    assert graded(result, "OK").splitlines() == result.out.splitlines()
    assert all(words in result.out for words in ("@teller_test_bot", "Audit trail", "Account main", "enough people"))


async def test_gaps_in_the_team_and_the_clock_are_warnings(office, operator):
    await office.treasury()
    office.hire(ADMIN)
    office.api.block(TREASURER.id)
    office.sandbox.clock_offset = timedelta(minutes=3)
    warnings = graded(await operator("doctor"), "WARN")
    for words in (
        f"teller member totp {ADMIN.id}",
        f"cannot write to user {TREASURER.id}",
        "needs 2 treasurers with codes, but it has 1",
        "daily-order-limit",
        "NTP",
    ):
        assert words in warnings


async def test_a_freeze_a_deaf_webhook_and_misspelt_settings_are_named(office, operator, environment, tmp_path):
    await office.account()
    office.start()
    await office.ask(OWNER, "/freeze", "rozen")
    (tmp_path / ".env").write_text("TELLER_CURENCY=EUR")
    environment.setenv("TELLER_POLL_SECS", "1")
    environment.setenv("TELLER_WEBHOOK_URL", "https://127.0.0.1/telegram")
    environment.delenv("TELLER_LISTEN", raising=False)
    result = await operator("doctor", ok=False)
    assert "TELLER_LISTEN is not set" in graded(result, "FAIL")
    for words in ("teller unfreeze main", "CURENCY, in .env", "mean TELLER_CURRENCY?", "mean TELLER_POLL_SECONDS?"):
        assert words in graded(result, "WARN")
    environment.setenv("TELLER_LISTEN", f"127.0.0.1:{free_port()}")
    assert "nothing listens" in graded(await operator("doctor"), "WARN")


async def test_each_failure_says_how_to_fix_it_and_hides_no_other(office, operator, environment):
    (await office.account()).disabled = True
    await office.account("hibt", "down")
    office.sandboxes["down"].down = True
    with office.db.writing() as tx:
        tx.get(AuditEvent, 2).detail = "edited"
    environment.setenv("TELLER_BOT_TOKEN", "1:wrong")
    failures = graded(await operator("doctor", ok=False), "FAIL")
    for words in ("Copy the token", "Row 2 was changed", "teller account rekey main", "Account down"):
        assert words in failures
    environment.setenv("TELLER_MASTER_KEY", new_master_key())
    assert "Master key" in graded(await operator("doctor", ok=False), "FAIL")
    environment.setenv("TELLER_DATABASE_URL", "sqlite:///no/such/folder.db")
    assert "Check TELLER_DATABASE_URL" in graded(await operator("doctor", ok=False), "FAIL")
