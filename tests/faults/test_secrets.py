"""Marker values stand in for every secret, and are looked for everywhere after the failure paths have run."""

import json
import logging
from base64 import b32encode
from urllib.parse import quote

from bot.service.logs import quieten_libraries
from exchanges.sandbox import Fault
from tests.office import EXCHANGES, KEY, OWNER, PASSWORD, SECRET, THROUGH_CCXT, TOKEN, TREASURER


async def test_no_secret_reaches_a_log_a_chat_the_database_or_an_export(office, operator, tmp_path, caplog):
    await office.account("ubiex", unthrottled=True)
    names = {exchange: exchange.removeprefix("ccxt:") for exchange in EXCHANGES + THROUGH_CCXT}
    for exchange, name in names.items():
        await office.account(exchange, name, unthrottled=True)
    office.hire(TREASURER)
    totp_keys = office.enrol(OWNER, TREASURER)
    office.save_address()
    # The test's own handler has no redactor, so this is about what the code logs, not about what is scrubbed later.
    caplog.set_level(logging.DEBUG)
    quieten_libraries()
    office.api.fail_next("getMe")
    office.start(poll_seconds=0.5)

    for fault in (Fault.DROP_REPLY, Fault.GATEWAY_PAGE, Fault.VAGUE_ERROR, Fault.REDIRECT, Fault.REFUSE):
        office.sandbox.inject("withdraw", fault)
        await office.carry_out("/withdraw 20 USDT to cold on main", "Not done" if fault is Fault.REFUSE else "unknown")
        office.sandbox.inject("transfer", fault)
        await office.do(
            OWNER, "/transfer 5 USDT from spot to fiat on main", "Not done" if fault is Fault.REFUSE else "unknown"
        )
    for customer in office.customers.values():
        customer.disabled = True
    office.api.fail_next("sendMessage")
    await office.ask(OWNER, "/balance", "⚠️")
    await office.api.expect(OWNER.id, "stopped working")
    export = await office.ask(OWNER, "/export audit", "row")
    await office.stop()
    logged = caplog.text

    wrong = json.dumps({"key": KEY, "secret": SECRET, "password": PASSWORD})
    outputs = [await operator("account", "rekey", name, "--stdin", stdin=wrong, ok=False) for name in names.values()]
    outputs += [await operator("account", "rekey", "main", "--stdin", stdin=wrong[:-1], ok=False)]
    outputs += [await operator("audit", "export"), await operator("account", "list")]
    process = await office.spawn(log_level="DEBUG", bot_token=f"{TOKEN}-revoked")
    assert await process.wait() == 1

    places = {
        "log": logged.encode() + office.log_file.read_bytes(),
        "chat": (office.shown(OWNER.id) + office.shown(TREASURER.id)).encode(),
        "export": export.attachment.content,
        "command line": "".join(output.out + output.err for output in outputs).encode(),
        **{file.name: file.read_bytes() for file in tmp_path.glob("teller.db*")},
    }
    texts = [KEY, SECRET, PASSWORD, TOKEN.partition(":")[2], office.values["master_key"]]
    markers = [form.encode() for text in texts for form in (text, quote(text))]
    markers += [form for key in totp_keys for form in (key, b32encode(key), key.hex().encode())]
    assert all(places[name] for name in ("log", "chat", "export", "command line", "teller.db"))
    assert [(name, marker) for name, content in places.items() for marker in markers if marker in content] == []
