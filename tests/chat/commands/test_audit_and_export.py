import csv
import io
import re
from decimal import Decimal

from exchanges.model import Side
from tests.office import ADMIN, OWNER, TRADER


def rows_of(message):
    return list(csv.DictReader(io.StringIO(message.file.decode())))


async def test_the_trail_reads_as_sentences_and_pages_back_to_its_start(office):
    await office.account()
    office.hire(TRADER)
    office.start()
    await office.do(TRADER, "/buy 0.01 BTC at 58000", "Order placed")
    await office.settle()
    last = len(office.audit())
    page = await office.ask(OWNER, "/audit", f"Trader ({TRADER.id}) placed an order (main).")
    seen = re.findall(r"^#(\d+)", page.text, re.MULTILINE)
    while "Older ›" in page.labels:
        page = await office.press(OWNER, page, "Older ›", f"#{int(seen[-1]) - 1} ")
        seen += re.findall(r"^#(\d+)", page.text, re.MULTILINE)
    assert [int(seq) for seq in seen[-last:]] == list(range(last, 0, -1))
    assert "Trader" not in (await office.ask(OWNER, "/audit by cli on main", "The operator connected")).text


async def test_only_admins_read_other_peoples_rows_and_only_on_their_accounts(office):
    await office.account()
    await office.account(name="other")
    office.hire(TRADER)
    office.hire(ADMIN, on="other")
    office.start()
    for user, account in ((OWNER, "main"), (OWNER, "other"), (TRADER, "main")):
        await office.ask(user, f"/balance on {account}", "Total")
    assert {row["actor"] for row in rows_of(await office.ask(TRADER, "/export audit", "row"))} == {str(TRADER.id)}
    assert {row["account"] for row in rows_of(await office.ask(ADMIN, "/export audit", "row"))} == {"other"}
    await office.ask(TRADER, f"/audit by {OWNER.id}", "Nothing on record")


async def test_no_exported_cell_can_run_as_a_formula(office):
    await office.account()
    office.start()
    formulas = ["=cmd|'/c calc'!A1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "＝1"]
    for formula in formulas:
        office.operate(lambda tx, formula=formula: tx.audit("cli", "note", None, "done", formula))
    details = [
        row["detail"] for row in rows_of(await office.ask(OWNER, "/export audit", "rows")) if row["action"] == "note"
    ]
    assert details == [f"'{formula}" for formula in formulas]


async def test_fills_are_exported_and_a_gap_is_named(office):
    order = (await office.account()).place("BTC/USDT", Side.BUY, Decimal("0.01"))
    await office.account("hibt", "blind")
    office.start()
    [row] = rows_of(await office.ask(OWNER, "/export fills", "1 fill", "partial", "blind"))
    assert (row["account"], row["size"], row["order_id"]) == ("main", "0.01", order.id)
