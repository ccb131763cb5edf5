from datetime import UTC, datetime, timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from bot.watch.alerts.price_matching import PairIndex, Trigger

START = datetime(2026, 1, 1, tzinfo=UTC)
prices = st.integers(90, 110).map(Decimal)
wishes = st.one_of(
    st.tuples(st.sampled_from(["above", "below"]), prices, st.just(0)),
    st.tuples(st.just("moves"), st.integers(1, 15).map(lambda n: Decimal(n) / 100), st.sampled_from([60, 180, 600])),
)


def is_met(trigger, seen, now, price):
    if trigger.condition != "moves":
        return price >= trigger.level if trigger.condition == "above" else price <= trigger.level
    opens = max(trigger.marked_at, now - timedelta(seconds=trigger.window_seconds))
    return any(abs(price - old) / old >= trigger.level for time, old in seen if time >= opens)


@given(st.lists(st.tuples(prices, st.lists(wishes, max_size=3)), max_size=25))
def test_the_index_fires_just_what_checking_every_alert_would(minutes):
    index, waiting, seen = PairIndex(), set(), []
    for minute, (price, new) in enumerate(minutes):
        now = START + timedelta(minutes=minute)
        seen.append((now, price))
        expected = {trigger for trigger in waiting if is_met(trigger, seen, now, price)}
        assert {hit.trigger for hit in index.tick(now, price)} == expected
        waiting -= expected
        for number, wish in enumerate(new):
            waiting.add(trigger := Trigger(minute * 10 + number, "main", "BTC/USDT", *wish, True, now, price, None))
            index.add(trigger)
    assert len(index) == len(waiting)
