import pytest

from bot.chat.outbound.send import messages_of
from bot.chat.views.reply import bold, code, table
from bot.demo.botapi.formatting import auto_linked, parse_html


def entities(block, *types):
    shown = auto_linked(parse_html(messages_of([block], 4096)[0]))
    return [shown.text[one.offset : one.offset + one.length] for one in shown.entities if one.type in types]


@pytest.mark.parametrize(
    "word",
    ["/link", "/freeze", "/unlink", "/2fa", "/unalert 12", "/made_up", "/help@other_bot", "@support", "alice.near",
     "https://pay.example/a?b=1&c=<2>", "x-/freeze", "ann@mail.example"],
)  # fmt: skip
def test_what_telegram_would_link_is_only_copied_and_stays_whole(word):
    for block in (f"By {word}.", bold(f"From “{word}”, today"), code(word)):
        assert entities(block, "bot_command", "mention", "url") == []
        assert word in entities(block, "code") or word.split()[0] in entities(block, "code")


def test_harmless_hints_stay_tappable_and_ordinary_words_stay_plain():
    line = "Sold 0.5 BTC/USDT & XBT.F for $1,200.50 <today>. See /pending or /limits."
    assert (entities(line, "bot_command"), entities(line, "code")) == (["/pending", "/limits"], [])
    assert entities(table([["a.com", "/link"]]), "code", "url", "bot_command") == []
