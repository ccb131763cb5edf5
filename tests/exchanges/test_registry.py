import subprocess
import sys

import pytest

from exchanges.ccxt import exchange_ids
from exchanges.registry import MAJORS, examine, listing, names
from exchanges.urls import check_url


def test_listings():
    assert names() == ["ubitex", "ubiex", "hibt", "upex", "unidax", "chainup"]
    assert listing(" HIBT ").title == "Hibt"
    assert [name for name in names() if not listing(name).caution] == ["hibt", "chainup"]
    assert [name for name in names() if listing(name).password_label] == ["ubiex"]
    assert all(check_url(listing(name).default_url) == listing(name).default_url for name in names()[:-1])


@pytest.mark.parametrize(("typed", "meant"), [("hibit", "hibt"), ("Binanse", "binance"), ("bybit-eu", "bybiteu")])
def test_a_mistyped_name_gets_the_nearest_and_the_list(typed, meant):
    with pytest.raises(ValueError, match=rf"Did you mean {meant}\? The exchanges are: binance, okx.*ubitex"):
        listing(typed)


@pytest.mark.parametrize(
    ("typed", "title"), [("binance", "Binance"), ("OKX", "OKX"), ("myokx", "OKX EEA"), ("kucoin", "KuCoin")]
)
def test_a_bare_ccxt_id_is_the_same_exchange(typed, title):
    assert listing(typed).name == listing(f"ccxt:{typed}").name == f"ccxt:{typed.lower()}"
    assert listing(typed).title == title


def test_every_ccxt_id_is_known_without_importing_ccxt():
    script = "import sys, exchanges.registry as r; [*map(r.listing, sys.argv[1:])]; sys.exit('ccxt' in sys.modules)"
    subprocess.run([sys.executable, "-c", script, *exchange_ids(), *MAJORS], check=True)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("ubitex", {"rate": "5"}, "no option 'rate'. The options are: key-rate, host-rate"),
        ("ubitex", {"key-rate": "0"}, "key-rate cannot be '0': it should be greater than or equal to 1"),
        ("ubiex", {"rate-factor": "NaN"}, "rate-factor cannot be 'NaN'"),
        ("hibt", {"form": "json"}, "form cannot be 'json': it should be 'urlencoded' or 'multipart'"),
        ("upex", {"Time_Unit": "hours"}, "Time_Unit cannot be 'hours'.*The options are: paths, time-unit"),
    ],
)
def test_a_bad_option_is_named(name, options, words):
    with pytest.raises(ValueError, match=words):
        listing(name).options.parse(options)


@pytest.mark.parametrize(
    ("typed", "url"),
    [
        (" HTTPS://API.Example.com:443/open/ ", "https://api.example.com/open"),
        ("http://127.0.0.1:8080/", "http://127.0.0.1:8080"),
        ("http://localhost:8080", "http://localhost:8080"),
        ("http://[::1]:8080", "http://[::1]:8080"),
    ],
)
def test_an_address_gets_one_spelling(typed, url):
    assert check_url(typed) == check_url(url) == url


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("http://api.example.com", "must use https"),
        ("http://127.0.0.1.example.com", "must use https"),
        ("https://user:hunter2@example.com", "user name"),
        ("https://example.com/?", "query"),
        ("https://example.com#top", "fragment"),
        *[(url, "should be a URL") for url in ("", "example.com", "ftp://example.com", "https://", "https://a b")],
        *[(url, "should be a URL") for url in ("https://example.com:99999", "https://example.com:x", "https://[::1")],
    ],
)
def test_a_bad_address_is_refused_and_not_repeated(url, words):
    with pytest.raises(ValueError, match=words) as caught:
        check_url(url)
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "url"), [("ccxt:binance", "ccxt:binance:testnet"), ("ccxt:binance", "ccxt:okx"), ("hibt", "ccxt:okx")]
)
def test_an_address_that_would_not_be_the_one_called_is_refused(name, url):
    with pytest.raises(ValueError, match="should be a URL"):
        examine(name, url, {})


def test_a_test_networks_address_can_be_used_again():
    testnet = {"testnet": "true"}
    first = examine("ccxt:binance", None, testnet)
    assert examine("ccxt:binance", first.url, testnet).host == first.host
