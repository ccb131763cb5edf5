import csv
import io
import json
import re
from base64 import b32decode
from decimal import Decimal

import pytest

from bot.demo.world import COLD
from bot.desk.team import totp
from exchanges.sandbox import Fault, Sandbox
from storage.vault import new_master_key
from tests.office import EXCHANGES, KEY, OWNER, SECRET, TRADER, TREASURER

CREDENTIALS = json.dumps({"key": KEY, "secret": SECRET})


@pytest.mark.parametrize("exchange", EXCHANGES)
async def test_an_account_added_while_the_bot_runs_works_at_once(office, operator, exchange):
    office.start()
    async with Sandbox(exchange) as sandbox:
        sandbox.open_account(KEY, SECRET)
        added = await operator("account", "add", "Main", exchange, "--url", sandbox.url, "--stdin", stdin=CREDENTIALS)
        await office.ask(OWNER, "/balance", "main", "Empty")
    assert "127.0.0.1" in added.out
    assert ("Warning" in added.err) == (exchange != "hibt")
    assert sandbox.url in (await operator("account", "list")).out


async def test_a_key_that_does_not_work_is_not_saved(office, operator):
    async with Sandbox("ubitex") as sandbox:
        sandbox.open_account(KEY, "another secret")
        add = ("account", "add", "main", "ubitex", "--url", sandbox.url, "--stdin")
        assert "Nothing was saved" in (await operator(*add, stdin=CREDENTIALS, ok=False)).err
        sandbox.down, signed_calls = True, sandbox.calls["balances"]
        await operator(*add, stdin=CREDENTIALS, ok=False)
        assert sandbox.calls["balances"] == signed_calls
    assert "No accounts yet" in (await operator("account", "list")).out
    assert [(event.action, event.outcome) for event in office.audit()[-2:]] == [("account add", "refused")] * 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("account add main hibt --url {url} --stdin", "already an account main"),
        ("account add new hbit --url {url} --stdin", "hibt"),
        ("account add new hibt --url {url}?query --stdin", "address"),
        ("account add new hibt --url {url} --option nonsense=1 --stdin", "nonsense"),
        ("account add new hibt --url {url} --option nonsense --stdin", "KEY=VALUE"),
        ("account add new hibt --url {url}", "--stdin"),
        ("account add a/b hibt --url {url} --stdin", "letters, digits"),
        ("account remove mian", "Did you mean main?"),
        ("member add @someone trader", "not a Telegram user id"),
        ("member add 777000 viewer", "can hold no role"),
        ("member add 5 tresurer", "Did you mean treasurer?"),
        ("member remove 5", "no role"),
        (f"member remove {OWNER.id}", "TELLER_OWNERS"),
        (f"address add main x USDT TRC20 {COLD.address[:-1]}6", "checksum"),
        (f"address add main x USDT ERC20 {COLD.address}", "Tron"),
        ("address add main x XRP ripple rHb9CJAWyB4rj91VRWn96DkukG4bwdtyTh", "--no-memo"),
        ("address remove main x", "no saved address"),
        ("policy set main aprovals 1", "Did you mean approvals?"),
        ("policy set main approvals -1", "whole number"),
        ("policy set main order-limit 1,000", "1000"),
        ("policy set main price-band 100", "under 100%"),
        ("audit export --since yesterday", "2026-01-31"),
    ],
)
async def test_bad_input_is_refused_with_its_cause(office, operator, arguments, cause):
    await office.account()
    assert cause in (await operator(*arguments.format(url=office.sandbox.url).split(), ok=False)).err


async def test_rekey_replaces_the_key_and_remove_forgets_the_account(office, operator):
    (await office.account()).disabled = True
    office.sandbox.open_account("new-key", "new-secret")
    office.hire(TRADER, on="main")
    office.start()
    await operator("account", "rekey", "main", "--stdin", stdin='{"key": "new-key", "secret": "new-secret"}')
    await office.ask(TRADER, "/balance", "Empty")
    await operator("account", "remove", "main")
    await office.account()
    await office.ask(TRADER, "/balance", "private bot")


async def test_members_addresses_and_policy_set_up_a_withdrawal(office, operator):
    customer = await office.account()
    await operator("member", "add", TREASURER.id, "Treasurer", "--account", "main")
    uri = re.search(r"otpauth://totp/\S+secret=([A-Z2-7]+)", (await operator("member", "totp", TREASURER.id)).out)
    await operator("address", "add", "main", "Cold", "usdt", "tron", COLD.address)
    await operator("policy", "set", "main", "approvals", "0")
    assert f"{TREASURER.id} treasurer main yes" in " ".join((await operator("member", "list")).out.split())
    assert f"main cold USDT TRC20 {COLD.address} now" in " ".join((await operator("address", "list")).out.split())
    assert re.search(r"approvals +0", (await operator("policy", "show", "main")).out)

    office.start()
    await office.press(TREASURER, await office.ask(TREASURER, "/withdraw 50 USDT to cold"), "Confirm", "code")
    code = totp.generator(b32decode(uri[1])).generate(int(office.clock().timestamp())).decode()
    await office.ask(TREASURER, f"/code {code}", "Withdrawal accepted")
    assert len(customer.withdrawals) == 1


async def test_an_unknown_network_is_saved_with_a_warning(office, operator):
    await office.account()
    assert "Warning" in (await operator("address", "add", "main", "x", "ZZZ", "zeta-chain-9", "zeta1abcdefghijk")).err


async def test_audit_is_exported_and_a_changed_row_is_named(office, operator):
    await office.account()
    await operator("policy", "set", "main", "order-limit", "2k")
    records = [json.loads(line) for line in (await operator("audit", "export")).out.splitlines()]
    assert records[-1] | {"time": "", "hash": ""} == {
        "seq": 3,
        "time": "",
        "actor": "cli",
        "action": "policy set",
        "account": "main",
        "outcome": "done",
        "detail": "order-limit from off to 2000",
        "hash": "",
    }
    table = list(csv.DictReader(io.StringIO((await operator("audit", "export", "--format", "csv")).out)))
    assert [row["hash"] for row in table] == [record["hash"] for record in records]
    assert (await operator("audit", "export", "--since", "2999-01-01")).out == ""
    assert records[-1]["hash"] in (await operator("audit", "verify", "--head", records[0]["hash"])).out
    with office.db.writing() as tx:
        tx.connection.exec_driver_sql("UPDATE audit_event SET actor = '7' WHERE seq >= 2")
    assert "Row 2 was changed" in (await operator("audit", "verify", ok=False)).err


async def test_the_wrong_master_key_is_named(operator, environment):
    environment.setenv("TELLER_MASTER_KEY", new_master_key())
    assert "TELLER_MASTER_KEY is not the master key" in (await operator("member", "add", 5, "admin", ok=False)).err


async def test_the_operator_unfreezes_where_chat_cannot(office, operator):
    await office.account()
    office.enrol(OWNER)
    office.start()
    await office.ask(OWNER, "/freeze", "Frozen")
    await office.refused(OWNER, "/unfreeze", "teller unfreeze main")
    assert "Unfrozen: main" in (await operator("unfreeze")).out
    await office.api.expect(OWNER.id, "Unfrozen: main", "the operator")
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Order placed")


async def test_the_operator_settles_an_unknown_outcome(office, operator):
    await office.account("hibt")
    office.sandbox.inject("place", Fault.DROP_REQUEST)
    office.start()
    await office.do(OWNER, "/buy 0.01 BTC at 58000", "Outcome unknown")
    [request] = office.requests()
    assert "Settled as failed" in (await operator("resolve", request.id, "failed")).out
    await office.api.expect(OWNER.id, "According to the operator")
    assert "not unknown" in (await operator("resolve", request.id, "done", ok=False)).err


@pytest.mark.parametrize(
    ("protocol", "options"),
    [("upex", "paths=v2, time-unit=s"), ("unidax", "paths=v1, time-unit=s"), ("chainup", "paths=v2, time-unit=ms")],
)
async def test_a_chainup_exchanges_paths_and_time_unit_are_found_out_with_reads(office, operator, protocol, options):
    async with Sandbox(protocol) as sandbox:
        sandbox.open_account("key", "secret", balances={"USDT": Decimal(77)})
        add = ("account", "add", "new", "chainup", "--stdin")
        key = json.dumps({"key": "key", "secret": "secret"})
        assert "needs --url" in (await operator(*add, stdin=key, ok=False)).err
        wrong = "time-unit=s" if protocol == "chainup" else "time-unit=ms"
        await operator(*add, "--url", sandbox.url, "--option", wrong, stdin=key, ok=False)
        assert options in (await operator(*add, "--url", sandbox.url, stdin=key)).out
        assert sandbox.calls["place"] == 0
        office.start()
        await office.do(OWNER, "/buy 0.001 BTC at 58000", "Order placed")
