from datetime import timedelta

import pytest

from bot.desk.requests.states import State
from bot.watch.accounts.own_requests import OwnRequests, read_own_requests
from tests.sent_requests import NOON, order, requests_loaded, store


def read(office, earlier, since=NOON):
    with office.db.reading() as tx:
        return read_own_requests(tx, "main", since, timedelta(), earlier)


async def test_a_later_reading_loads_only_the_latest_requests(office):
    store(office, *(order(f"old {second}", second) for second in range(50)))
    earlier = read(office, OwnRequests())
    store(office, order("new", 60))
    with requests_loaded() as loaded:
        later = read(office, earlier)
    assert (later, sorted(loaded)) == (read(office, OwnRequests()), ["new", "old 49"])


@pytest.mark.both_databases
async def test_a_request_in_doubt_is_followed_to_its_end(office):
    store(office, order("ladder", 0, State.SENDING), order("later", 1, ids=["9"]))
    own_requests = read(office, OwnRequests())
    assert (own_requests.is_sending, own_requests.order_ids()) == (True, {"9"})
    for state, ids in [(State.UNKNOWN, ["1"]), (State.UNKNOWN, ["1", "2"]), (State.DONE, ["1", "2", "3"])]:
        store(office, order("ladder", 0, state, ids))
        own_requests = read(office, own_requests)
        assert (own_requests.is_sending, own_requests.sent[0].state, own_requests.order_ids()) == (
            False,
            state,
            {"9", *ids},
        )


@pytest.mark.parametrize("second", [5, 10], ids=["after the clock was set back", "in the same instant"])
async def test_a_request_that_is_not_the_latest_by_its_time_is_not_missed(office, second):
    store(office, order("first", 10, ids=["1"]))
    earlier = read(office, OwnRequests())
    store(office, order("second", second, ids=["2"]))
    assert read(office, earlier).order_ids() == {"1", "2"}


async def test_a_reading_reaches_back_as_far_as_it_is_asked_to(office):
    store(office, order("first", 0), order("second", 10), order("another account's", 10, account="other"))
    narrow = read(office, read(office, OwnRequests()), since=NOON + timedelta(seconds=1))
    assert [sent.id for sent in narrow.sent] == ["second"]
    assert [sent.id for sent in read(office, narrow).sent] == ["first", "second"]
