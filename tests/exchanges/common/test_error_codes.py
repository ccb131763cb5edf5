"""Every documented error code, as the answer to a call that moves money."""

from urllib.parse import quote_plus

import pytest

from exchanges import errors
from exchanges.chainup.codes import CODES as CHAINUP_CODES
from exchanges.hibt.codes import CODES as HIBT_CODES
from exchanges.ubiex.codes import CODES as UBIEX_CODES
from exchanges.ubitex.codes import CODES as UBITEX_CODES
from tests.exchanges.canned import CREDENTIALS, LIMIT_BUY, btc_usdt
from tests.exchanges.samples import FAILURES, MARKET_IDS, SAMPLES


def numbered(prefix, *numbers):
    return "".join(f" {prefix}_{number:03}" for number in numbers)


DOCUMENTED = {
    "ubitex": {
        errors.OutcomeUnknown: "FAILURE COMMON_002 COMMON_003 TRANSFER_007 FUND_001 TRANSFER_001",
        errors.KeyRejected: "AUTH_101 AUTH_102 AUTH_103 AUTH_104 COMMON_001",
        errors.ClockRejected: "AUTH_105",
        errors.InsufficientFunds: "ORDER_002 WITHDRAW_011 FUND_002 TRANSFER_002",
        errors.NotFound: "SYMBOL_001 ORDER_005 CURRENCY_001",
        errors.NotPermitted: "AUTH_106 GATEWAY_0001 GATEWAY_0002 GATEWAY_0003 GATEWAY_0004"
        + numbered("SYMBOL", 2, 3, 4, 5)
        + numbered("ORDER", 3, 4, 6, 7)
        + numbered("DEPOSIT", 1, 2, 8)
        + numbered("WITHDRAW", 1, 3, 4, 8, 9, 12, 13, 20, 21, 24, 25)
        + numbered("FUND", 3, 5, 21)
        + numbered("TRANSFER", 3, 4, 5, 6, 8, 9, 10, 11, 12),
        errors.InvalidRequest: "ORDER_008 ORDER_F0101 ORDER_F0102 ORDER_F0103 ORDER_F0201 ORDER_F0202 ORDER_F0203"
        " ORDER_F0301 ORDER_F0401 ORDER_F0501 ORDER_F0502 ORDER_F0601 DEPOSIT_003 DEPOSIT_004"
        + numbered("AUTH", 1, 2, 3, 4, 5, 6, 7)
        + numbered("WITHDRAW", 2, 5, 6, 10, 14, 15, 16, 18, 19, 22, 23)
        + numbered("FUND", 14, 15, 16, 17, 22),
        errors.Refused: "ORDER_001 WITHDRAW_017" + numbered("DEPOSIT", 5, 6, 7) + numbered("FUND", 4, 18, 19, 20),
    },
    "ubiex": {
        errors.OutcomeUnknown: "104 123 404",
        errors.KeyRejected: "307 308",
        errors.RateLimited: "106 124",
        errors.InsufficientFunds: "103",
        errors.NotFound: "121 122",
        errors.NotPermitted: "107",
        errors.InvalidRequest: "101 102 105 108 109 110 111 400",
    },
    "hibt": {
        errors.OutcomeUnknown: "9999",
        errors.KeyRejected: "1101 1102 1103 2101 2102 2201 2202 2203",
        errors.ClockRejected: "2004",
        errors.RateLimited: "1001",
        errors.NotFound: "2103",
        errors.NotPermitted: "2204",
        errors.InvalidRequest: "2001 2002 2003",
    },
    "upex": {
        errors.OutcomeUnknown: "13 100001 100002",
        errors.KeyRejected: "100005 100007 110020",
        errors.ClockRejected: "100008",
        errors.RateLimited: "10069 110041",
        errors.InsufficientFunds: "19 10034 110005",
        errors.NotFound: "22 110002",
        errors.NotPermitted: "9 110003 110004 110025 110032",
        errors.InvalidRequest: "6 7 23 24 10062 10063 10064 10067 100004 110023 110024",
        errors.Refused: "5 8 110033 110034",
    },
}
TABLES = {"ubitex": UBITEX_CODES, "ubiex": UBIEX_CODES, "hibt": HIBT_CODES, "upex": CHAINUP_CODES}
PLACING = {"ubitex": "POST /order", "ubiex": "/order", "hibt": "/trade/order", "upex": "POST /create_order"}

every_protocol = pytest.mark.parametrize("name", DOCUMENTED)


async def error_of(canned, name, code, said="their words"):
    canned.replies = SAMPLES[name] | {PLACING[name]: FAILURES[name](code, said)}
    with pytest.raises(errors.ExchangeError) as caught:
        await canned.stranger(name).place(btc_usdt(MARKET_IDS[name]), LIMIT_BUY)
    return caught.value


@every_protocol
async def test_each_code_has_its_type_and_says_what_to_do(canned, name):
    expected = {code: kind for kind, codes in DOCUMENTED[name].items() for code in codes.split()}
    assert set(expected) == set(TABLES[name])
    for code, kind in expected.items():
        error = await error_of(canned, name, code)
        assert (type(error), error.code) == (kind, code)
        assert ". " in str(error), code
        assert "their words" in str(error) if kind is errors.OutcomeUnknown else code not in str(error)
    assert len(canned.to("order")) == len(expected)


@every_protocol
async def test_an_undocumented_code_is_unknown_and_quoted(canned, name):
    error = await error_of(canned, name, "4242", "Engine\n\x00 restarting " + "x" * 500)
    assert (type(error), error.code) == (errors.OutcomeUnknown, "4242")
    assert "restarting" in str(error)
    assert str(error).isprintable()
    assert len(str(error)) < 320


@every_protocol
@pytest.mark.parametrize("said", ["<html><b>Oops</b></html>", "Oops, see https://example.com/help"])
async def test_markup_and_links_are_not_quoted(canned, name, said):
    assert "Oops" not in str(await error_of(canned, name, "4242", said))


@pytest.mark.parametrize("secret", [CREDENTIALS.key, CREDENTIALS.password, quote_plus(CREDENTIALS.password)])
@pytest.mark.parametrize("padding", [0, 150])
async def test_an_echoed_secret_is_hidden_even_where_the_quote_is_cut(canned, secret, padding):
    assert secret[:4] not in str(await error_of(canned, "ubiex", "404", f"{'x' * padding} {secret} is bad"))


async def test_the_exchanges_figure_is_shown_with_a_limit(canned):
    assert str(await error_of(canned, "ubitex", "WITHDRAW_022", "12.5")).endswith("The exchange said: “12.5”")
