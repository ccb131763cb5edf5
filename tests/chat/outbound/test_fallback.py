import pytest
from sqlalchemy import update
from sqlmodel import col

from bot.chat.telegram.transport import Transport
from bot.desk.accounts import accounts
from bot.desk.team import notices
from bot.desk.team.access import Place
from bot.desk.team.notices import Say, ShowCard, ShowDigest
from bot.desk.text.message import text
from storage.tables import OutboxEntry
from tests.office import ADMIN, GROUP, OWNER, TRADER

EVERYTHING = ("text messages", "photos", "documents")


def post(office, place, *news):
    with office.db.writing() as tx:
        for one in news:
            notice = Say(text=text(one)) if isinstance(one, str) else one
            notices.post(tx, place, notice, accounts.named(tx, "main").id, urgent=False)


@pytest.mark.both_databases
@pytest.mark.parametrize(
    ("silence", "reason"),
    [
        (lambda api: api.close_topic(GROUP, 7), "topic is closed"),
        (lambda api: api.delete_topic(GROUP, 7), "topic has been deleted"),
        (lambda api: api.forbid(GROUP, *EVERYTHING), "permissions"),
    ],
)
async def test_news_for_a_silenced_place_goes_to_those_who_may_see_it(office, silence, reason):
    await office.account()
    await office.account(name="other")
    office.hire(TRADER)
    office.hire(ADMIN, on="other")
    office.link(thread=7)
    office.link()
    office.start()
    await office.ask(OWNER, "/subscribe digest", "Subscribed", chat=GROUP, thread_id=7)
    silence(office.api)
    theirs = Say(text=text("your alert"), or_else_to=TRADER.id)
    for news in ("a fill", theirs, ShowDigest(since=office.clock())):
        post(office, Place(GROUP, 7), news)
        await office.settle()
    warning, fill, digest = [message.text for message in office.api.since(0, OWNER.id)]
    assert (reason in warning, fill, "value" in digest.lower()) == (True, "a fill", True)
    assert (office.shown(TRADER.id), office.shown(ADMIN.id), office.undelivered()) == ("your alert", "", 0)
    office.api.forbid(GROUP)
    post(office, Place(GROUP), "still heard")
    await office.api.expect(GROUP, "still heard")


async def test_answers_fall_back_to_text_and_then_to_a_private_chat(office):
    await office.account()
    office.hire(TRADER)
    office.link()
    office.start()
    office.api.forbid(GROUP, "photos", "documents")
    first, second = [await office.ask(OWNER, "/chart BTC", "BTC", chat=GROUP) for _ in range(2)]
    assert ["not allow pictures" in message.text for message in (first, second)] == [True, False]
    await office.ask(OWNER, "/export audit", "does not allow files", chat=GROUP)
    assert (await office.api.expect(OWNER.id, "could not answer")).file
    office.api.forbid(GROUP, *EVERYTHING)
    office.api.send(TRADER, "/buy 0.01 BTC at 58000", GROUP)
    card = await office.api.expect(TRADER.id, "could not answer", button="Discard")
    await office.press(TRADER, card, "Discard", "Discarded")
    office.api.send(TRADER, "/price", GROUP)
    await office.api.expect(TRADER.id, "Which pair")
    await office.ask(TRADER, "btc", "60,000")
    await office.settle()
    assert office.shown(OWNER.id).count("I cannot write in") == 1


@pytest.mark.both_databases
async def test_an_entry_that_cannot_be_drawn_fails_alone(office):
    await office.account()
    post(office, Place(OWNER.id), "first", "spoilt", ShowCard(request_id="gone", for_approvers=False), "last")
    with office.db.writing() as tx:
        spoilt = tx.all(OutboxEntry, order_by=OutboxEntry.id)[-3]
        tx.session.exec(update(OutboxEntry).where(col(OutboxEntry.id) == spoilt.id).values(body={"kind": "?"}))
    office.start()
    await office.settle()
    assert (office.shown(OWNER.id), office.undelivered()) == ("first\nlast", 2)


@pytest.mark.parametrize(
    ("receipt", "in_doubt"),
    [(b'{"ok":true,"result":true}', 0), (b'{"ok":true,"result":{"date":"?"}}', 0), (b'{"ok":true}', 1), (b"OK", 1)],
)
async def test_a_message_with_an_odd_receipt_is_sent_once(office, monkeypatch, receipt, in_doubt):
    office.expects_crashes = receipt == b"OK"  # The library logs a traceback for what is not JSON.
    request = Transport.do_request

    async def spoil(self, url, *args, **kwargs):
        status, body = await request(self, url, *args, **kwargs)
        return status, receipt if url.endswith("/sendMessage") else body

    monkeypatch.setattr(Transport, "do_request", spoil)
    await office.account()
    post(office, Place(OWNER.id), "news")
    office.start()
    await office.ask(OWNER, "/whoami", "Telegram id")
    await office.settle()
    assert (len(office.api.since(0)), office.undelivered()) == (2, in_doubt)
