"""Throttles, shared calls and paging, on the event loop's own clock."""

import asyncio
from itertools import count

import pytest

from exchanges.common.paging import MOST_PAGES, Page, walk
from exchanges.errors import NotSent, OutcomeUnknown
from exchanges.http.rate_limits import Bucket, Pause, Throttle
from exchanges.http.shared_calls import SharedCalls

pytestmark = pytest.mark.looptime


def stopwatch():
    clock = asyncio.get_running_loop().time
    start = clock()
    return lambda: round(clock() - start, 3)


async def turn_at(throttle, elapsed, *, background=False, lasts=0):
    async with throttle.slot(background=background):
        began = elapsed()
        await asyncio.sleep(lasts)
    return began


async def test_a_slot_comes_free_a_period_after_its_call_ends():
    throttle, elapsed = Throttle(2, 1), stopwatch()
    assert await asyncio.gather(*(turn_at(throttle, elapsed, lasts=0.5) for _ in range(5))) == [0, 0, 1.5, 1.5, 3]


async def test_people_go_ahead_of_background_polls_and_have_slots_kept():
    throttle, elapsed = Throttle(3, 1), stopwatch()
    polls = asyncio.gather(*(turn_at(throttle, elapsed, background=True) for _ in range(4)))
    people = asyncio.gather(*(turn_at(throttle, elapsed) for _ in range(4)))
    assert await people == [0, 1, 1, 1]
    assert await polls == [0, 0, 2, 2]


async def test_polls_go_at_the_pace_of_a_falling_counter_and_leave_room_for_people():
    bucket, elapsed = Bucket(15, 45), stopwatch()
    polls = asyncio.gather(*(turn_at(bucket, elapsed, background=True) for _ in range(10)))
    await asyncio.sleep(7)
    assert await asyncio.gather(*(turn_at(bucket, elapsed) for _ in range(11))) == [*[7] * 10, 9]
    assert await polls == [0, 0, 0, 0, 0, 3, 6, 42, 45, 48]


async def test_a_caller_that_gives_up_loses_no_slot():
    throttle, elapsed = Throttle(1, 1), stopwatch()
    await turn_at(throttle, elapsed)
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(turn_at(throttle, elapsed), 0.5)
    assert await turn_at(throttle, elapsed) == 1


async def test_a_short_pause_is_waited_out_and_a_long_one_is_reported():
    pause, elapsed = Pause(), stopwatch()
    pause.extend(1.5)
    await pause.wait_out()
    assert elapsed() == 1.5
    pause.extend(30)
    pause.extend(1)
    with pytest.raises(NotSent, match="30 s"):
        await pause.wait_out()


async def test_a_cached_call_is_shared_outlives_a_caller_and_expires():
    shared, numbers = SharedCalls(), count(1)

    def ask():
        return shared.cached("key", 60, lambda: asyncio.sleep(1, next(numbers)))

    answers = await asyncio.gather(asyncio.wait_for(ask(), 0.5), ask(), return_exceptions=True)
    assert isinstance(answers[0], TimeoutError)
    await asyncio.sleep(59)
    assert (answers[1], await ask()) == (1, 1)
    await asyncio.sleep(2)
    assert await ask() == 2


async def test_a_list_that_never_ends_is_given_up():
    async def fetch(number, _):
        assert number <= MOST_PAGES
        return Page([number])

    with pytest.raises(OutcomeUnknown, match="had not ended"):
        await walk(fetch, key=int)
