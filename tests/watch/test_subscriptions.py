from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

import pytest

from bot.watch import value_history
from bot.watch.digest import Schedule
from exchanges.model import Side
from storage.tables import Account, Snapshot
from tests.office import GROUP, OWNER, TRADER, TREASURER, VIEWER

pytestmark = pytest.mark.both_databases


async def test_the_group_hears_who_did_what_on_its_own_accounts(office, watch):
    await watch.treasury("ubitex")
    await watch.account(name="secret", beside="main")
    office.hire(TRADER)
    office.link()
    await watch.start()
    await office.ask(OWNER, "/subscribe activity", "Subscribed", chat=GROUP)
    mark = office.api.mark()
    await office.do(TRADER, "/buy 0.01 BTC at 58000 on secret", "Order placed")
    await office.do(TRADER, "/buy 0.02 BTC at 58000 on main", "Order placed")
    await office.carry_out("/withdraw 20 USDT to cold", "Withdrawal accepted")
    await office.kill()
    office.set_policy("order-limit", "5000")
    await watch.start()
    await office.api.expect(GROUP, "The operator changed the policy", "order-limit from off to 5000")
    shown = office.shown(GROUP, mark)
    assert shown.count(f"Trader ({TRADER.id})") == shown.count("Buy 0.02 BTC") == 1
    assert f"Treasurer ({TREASURER.id}) approved a withdrawal" in shown
    assert "secret" not in shown


async def test_subscriptions_are_listed_narrowed_and_ended(office):
    await office.account()
    await office.account(name="other")
    office.hire(VIEWER)
    office.link()
    office.start()
    await office.ask(VIEWER, "/subscribe fills, funds", "Fills", "Funds")
    await office.ask(VIEWER, "/unsubscribe fills on main", "Unsubscribed")
    listed = await office.ask(VIEWER, "/subscriptions", "Fills on other", "Funds on all accounts")
    assert "main" not in listed.text
    await office.ask(VIEWER, "/subscribe fils", "Did you mean fills?")
    await office.ask(OWNER, "/subscribe all", "Subscribed", chat=GROUP)
    await office.ask(VIEWER, "/unsubscribe all", "only an admin", chat=GROUP)
    await office.ask(OWNER, f"/revoke {VIEWER.id}", "Revoked")
    office.hire(VIEWER)
    await office.ask(VIEWER, "/subscriptions", "No subscriptions")


async def test_the_digest_comes_once_a_day_with_a_chart_and_admins_get_the_head(office, watch):
    customer = await watch.treasury("ubitex")
    await watch.start()
    await office.ask(TREASURER, "/subscribe digest", "09:00 UTC")
    await office.ask(OWNER, f"/digest {office.clock() - timedelta(minutes=2):%H:%M} utc", "now comes daily")
    await office.pass_time(hours=23)
    customer.deposit("USDT", Decimal(1000))
    customer.place("BTC/USDT", Side.SELL, Decimal("0.1"))
    await office.request("/withdraw 20 USDT to cold")
    await watch.polls()
    await watch.round()
    assert "Digest since" not in office.shown(TREASURER.id)
    await office.ask(TREASURER, "/digest", "Fills: 1")
    await office.pass_time(hours=1)
    await watch.polls()
    digest = await office.api.expect(TREASURER.id, "Fills: 1", "Sold 0.1 BTC", "Funds: 1", "Waiting requests: 1")
    assert digest.attachment.content.startswith(b"\x89PNG")
    await office.ask(TREASURER, "/digest", "Up 993.7", "in 24 hours")
    head = await office.api.expect(OWNER.id, "Audit head")
    assert head.text.split()[-1] in [event.hash for event in office.audit()]
    await office.kill()
    await watch.start()
    await watch.round()
    assert office.shown(OWNER.id).count("Audit head") == 1


@pytest.mark.parametrize("start", [datetime(2026, 3, 27, 12, tzinfo=UTC), datetime(2026, 10, 23, 12, tzinfo=UTC)])
def test_the_digest_keeps_its_local_time_when_the_clocks_change(start):
    schedule, sent = Schedule(at=time(2, 30), zone="Europe/Berlin", after=start), []
    for now in (start + timedelta(minutes=10) * step for step in range(6 * 24 * 4)):
        if schedule.is_due(now):
            schedule.after = now
            sent.append(f"{now:%H:%M}")
    assert sent == (["01:30", "01:30", "00:30", "00:30"] if start.month == 3 else ["00:30", "00:30", "01:30", "01:30"])


async def test_the_digests_time_is_checked(office):
    await office.account()
    office.start()
    await office.ask(OWNER, "/digest 8 tokyo", "08:00 Asia/Tokyo")
    await office.ask(OWNER, "/digest 25:00", "not a time of day")
    await office.ask(OWNER, "/digest 8:15 Europe/Berln", "Did you mean Europe/Berlin?")


@pytest.mark.parametrize(
    ("currency", "expected"),
    [("BTC", ["Value 0.50000000 BTC", "Up 0.10000000 BTC (25%)"]), ("XYZ", ["30,000.00 USDT", "no price for XYZ"])],
)
async def test_the_digest_is_shown_in_the_teams_currency(office, midmorning, currency, expected):
    await office.account()
    with office.db.writing() as tx:
        [account], now = tx.all(Account), value_history.hour_of(tx.now)
        for age, value in ((24, 24000), (0, 30000)):
            tx.add(Snapshot(account_id=account.id, hour=now - age, value=Decimal(value)))
    office.start(currency=currency)
    await office.ask(OWNER, "/digest", *expected)


async def test_old_snapshots_are_thinned_and_then_dropped(office, midmorning):
    await office.account()
    with office.db.writing() as tx:
        [account], now = tx.all(Account), value_history.hour_of(tx.now)
        tx.session.add_all(Snapshot(account_id=account.id, hour=now - age, value=Decimal(1)) for age in range(2000))
    office.start()
    await office.until(lambda: len(ages(office)) < 2000)
    assert (ages(office)[:49], len(ages(office)), max(ages(office)) <= 720) == (list(range(49)), 49 + 112, True)


def ages(office):
    with office.db.reading() as tx:
        return sorted(value_history.hour_of(tx.now) - row.hour for row in tx.all(Snapshot))
