from decimal import Decimal

from bot.chat.commands import COMMANDS
from bot.demo.botapi import User
from tests.office import OWNER, STRANGER, TRADER, VIEWER


async def test_a_stranger_learns_only_their_own_id_and_is_on_record(office):
    await office.account()
    office.start()
    answers = [(await office.ask(STRANGER, command)).text for command in ("/whoami", "/balance", "my-pasted-secret")]
    assert set(answers) == {f"This is a private bot. Your Telegram id is {STRANGER.id}."}
    rows = [(event.action, event.outcome, event.detail) for event in office.audit() if event.actor == str(STRANGER.id)]
    assert rows == [(action, "refused", "not a member") for action in ("/whoami", "/balance", "message")]


async def test_a_command_is_audited_with_who_what_where_and_the_outcome(office):
    await office.account()
    office.hire(VIEWER)
    office.start()
    await office.ask(VIEWER, "/balance btc")
    await office.refused(VIEWER, "/buy 1 BTC", "trader role")
    read, refusal = office.audit()[-2:]
    assert (read.actor, read.action, read.account, read.outcome, read.detail) == (
        str(VIEWER.id),
        "/balance",
        "main",
        "ok",
        "/balance btc",
    )
    assert (refusal.action, refusal.outcome) == ("/buy", "refused")
    assert refusal.detail.startswith("/buy 1 BTC → /buy needs the trader role")


async def test_a_role_on_one_account_shows_nothing_of_another(office):
    await office.account()
    await office.account("hibt", "vault", {"BTC": "77.7777"})
    office.hire(TRADER, on="main")
    office.start()
    for command in ("/start", "/balance", "/accounts", "/whoami", "/status", "/use", "/balance on vaul", "/orders"):
        await office.ask(TRADER, command)
    assert "vault" not in office.shown(TRADER.id)
    await office.refused(TRADER, "/sell 1 BTC on vault", "There is no account vault.")
    assert "77.7777" not in office.shown(TRADER.id)


async def test_text_from_people_and_exchanges_stays_text(office):
    customer = await office.account()
    customer.deposit("<B>&", Decimal(1))
    office.start()
    await office.ask(User(OWNER.id, "<i>Ann</i> & co"), "/start", "<i>Ann</i> & co")
    await office.ask(OWNER, "/balance", "<B>&")
    await office.ask(OWNER, "/price <a href='x'>", "href='x'>")
    await office.ask(OWNER, "/price " + "<" * 4000, "There is no pair")


async def test_an_edited_message_does_nothing(office):
    await office.account()
    office.start()
    await office.ask(OWNER, "/whoami")
    office.api.edit(office.api.messages(OWNER.id)[0], "/buy 0.01 BTC/USDT")
    await office.settle()
    assert (len(office.api.since(0)), office.requests()) == (1, [])


async def test_the_table_gives_the_menu_and_the_help(office):
    await office.account()
    office.hire(VIEWER)
    office.start()
    await office.ask(OWNER, "/help /BUY", "/buy 0.01 BTC/USDT at 58000", "trader")
    assert list(office.api.commands) == list(COMMANDS.by_name)
    listed = await office.ask(VIEWER, "/help", "/balance")
    assert "/buy ·" not in listed.text
    await office.ask(OWNER, "/balanse", "Did you mean /balance?")


async def test_every_command_answers_with_no_arguments_and_with_its_examples(office):
    await office.treasury()
    office.start()
    for command in COMMANDS.by_name.values():
        for typed in (f"/{command.name}", *command.examples):
            await office.ask(OWNER, typed)
            await office.settle()
    assert [
        event.detail for event in office.audit() if event.outcome == "error" or "not understood" in event.detail
    ] == []


async def test_with_no_account_the_answer_says_how_to_add_one(office):
    office.start()
    await office.ask(OWNER, "/balance", "teller account add")
