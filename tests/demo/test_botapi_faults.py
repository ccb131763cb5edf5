"""Planned failures and flood control."""

import pytest
from telegram import Bot
from telegram.error import NetworkError, RetryAfter

from bot.demo.botapi import BotApi
from bot.demo.botapi.errors import ApiError
from bot.demo.botapi.faults import FloodControl
from tests.demo.cast import ADA, GROUP, TOKEN

pytestmark = pytest.mark.filterwarnings("ignore::telegram.warnings.PTBDeprecationWarning")


async def test_planned_failures_come_in_order_and_send_nothing(api, bot):
    api.open_chat(ADA)
    api.fail_next("sendMessage", retry_after=2)
    api.fail_next("sendMessage", status=502, times=2)
    await bot.get_me()
    for error, reason in [(RetryAfter, "Retry in 2 seconds"), *[(NetworkError, "Bad Gateway")] * 2]:
        with pytest.raises(error, match=reason):
            await bot.send_message(ADA.id, "lost")
    await bot.send_message(ADA.id, "kept")
    assert ([message.text for message in api.messages(ADA.id)], api.violations) == (["kept"], [])


async def test_a_failure_cannot_be_planned_for_a_mistyped_method(api):
    with pytest.raises(LookupError, match="send_message"):
        api.fail_next("send_message")


async def test_flood_control_answers_429_when_it_is_on():
    async with BotApi(TOKEN, flood_control=True) as api, Bot(TOKEN, base_url=api.url + "/bot") as bot:
        api.open_chat(ADA)
        with pytest.raises(RetryAfter, match="Retry in 1 seconds"):
            [await bot.send_message(ADA.id, "flood") for _ in range(100)]


def admitted(attempts):
    """How many messages pass, of those tried at these times in these chats."""
    flood = FloodControl(iter([time for time, _ in attempts]).__next__)
    passed = 0
    for _, chat_id in attempts:
        try:
            flood.admit(chat_id)
        except ApiError:
            continue
        passed += 1
    return passed


@pytest.mark.parametrize(
    ("attempts", "passed"),
    [
        pytest.param([(0, ADA.id)] * 10, 5, id="a burst in one chat"),
        pytest.param([(second, ADA.id) for second in range(100)], 100, id="one a second in a chat"),
        pytest.param([(0, chat_id) for chat_id in range(1, 50)], 30, id="a burst over many chats"),
        pytest.param([(3 * n, GROUP) for n in range(100)], 100, id="twenty a minute in a group"),
        pytest.param([(second, GROUP) for second in range(61)], 40, id="one a second in a group"),
    ],
)
def test_flood_limits(attempts, passed):
    assert admitted(attempts) == passed
