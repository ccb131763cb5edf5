import pytest

from bot.watch.poll_schedule import PollSchedule


@pytest.mark.parametrize(
    ("started", "seconds", "due"),
    [(100, 3, 103), (102.5, 3, 103), (110, 3, 112), (99, 3, 100), (100.5, 12, 112)],
    ids=["on time", "late", "after a stall", "woken early", "backing off"],
)
def test_the_next_poll_keeps_to_the_schedule(started, seconds, due):
    assert PollSchedule(100).next_after(started, seconds) == due
