import pytest

from storage import audit
from storage.tables import AuditEvent

pytestmark = pytest.mark.both_databases


@pytest.fixture
def trail(db):
    for number in range(1, 6):
        with db.writing() as tx:
            tx.audit(number, "order", "main", "done", f"row {number}")
    return db


def tamper(db, *statements):
    with db.writing() as tx:
        for statement in statements:
            tx.connection.exec_driver_sql(statement)


def verify(db, seen_head=None):
    with db.reading() as tx:
        return tx.chain.verify(tx.session, seen_head=seen_head)


def test_an_untouched_trail_is_whole_and_holds_its_earlier_heads(trail):
    with trail.reading() as tx:
        earlier, last = tx.get(AuditEvent, 2).hash, tx.get(AuditEvent, 5).hash
    assert verify(trail, earlier) == audit.Verdict(5, last)
    assert "No row has the given head" in verify(trail, "0" * 64).problem


@pytest.mark.parametrize(
    "change",
    [
        "actor = 'x'",
        "action = 'x'",
        "account = NULL",
        "outcome = 'x'",
        "detail = 'x'",
        "hash = 'x'",
        "time = '2020-01-01 00:00:00'",
    ],
)
def test_a_changed_row_is_named(trail, change):
    tamper(trail, f"UPDATE audit_event SET {change} WHERE seq = 3")
    assert verify(trail).problem.startswith("Row 3 was changed")


def test_a_removed_row_is_named_even_if_the_rest_are_renumbered(trail):
    tamper(trail, "DELETE FROM audit_event WHERE seq = 4")
    assert verify(trail).problem == "Row 4 is missing."
    tamper(trail, "UPDATE audit_event SET seq = 4 WHERE seq = 5")
    assert verify(trail).problem.startswith("Row 4 was changed")


@pytest.mark.parametrize(
    "cover_up",
    [
        "SELECT 1",
        "DELETE FROM audit_head",
        "UPDATE audit_head SET seq = 3, link = (SELECT hash FROM audit_event WHERE seq = 3)",
    ],
)
def test_a_cut_off_tail_is_noticed_and_later_rows_do_not_hide_it(trail, cover_up):
    tamper(trail, "DELETE FROM audit_event WHERE seq > 3", cover_up)
    assert "row 4 and any after it are missing" in verify(trail).problem
    with trail.writing() as tx:
        tx.audit("cli", "later", None, "done")
    assert verify(trail).problem.startswith("Row 4")


def test_any_text_can_be_recorded(db):
    with db.writing() as tx:
        tx.audit(1, "message", None, "ok", "nul\0 half\ud800 '; DROP TABLE audit_event; -- 💸")
    assert (verify(db).rows, verify(db).problem) == (1, None)


@pytest.mark.parametrize("head", ["DELETE FROM audit_head", "UPDATE audit_head SET seq = 0, link = ''"])
def test_a_wiped_trail_cannot_begin_again(trail, head):
    tamper(trail, "DELETE FROM audit_event", head)
    assert verify(trail).problem
    with trail.writing() as tx:
        tx.audit("cli", "start", None, "done")
    assert verify(trail).problem.startswith("Row 1 ")
