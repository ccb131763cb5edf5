"""Telegram's HTML."""

import html

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.demo.botapi.errors import Violation
from bot.demo.botapi.formatting import Entity, parse_html


@pytest.mark.parametrize(
    ("source", "text", "entities"),
    [
        ("🚀 <B>a<i>b</i></b>", "🚀 ab", [Entity("bold", 3, 2), Entity("italic", 4, 1)]),
        ("<pre><code>a</code></pre>", "a", [Entity("pre", 0, 1), Entity("code", 0, 1)]),
        ("\n<pre>  a\n</pre>\n", "  a", [Entity("pre", 0, 3)]),
        ("<a href='tg://a?b=>&amp;c'>d</a>", "d", [Entity("text_link", 0, 1, "tg://a?b=>&c")]),
        ('<a href="nowhere">a</a><b></b>', "a", []),
        ('<span class="tg-spoiler">a</span>', "a", [Entity("spoiler", 0, 1)]),
        ("<blockquote expandable>a</blockquote>", "a", [Entity("expandable_blockquote", 0, 1)]),
        ("a > b & c &nbsp; &#39;&#x41;&quot; &amp;lt;", "a > b & c &nbsp; 'A\" &lt;", []),
    ],
)
def test_good_html(source, text, entities):
    parsed = parse_html(source)
    assert (parsed.text, list(parsed.entities)) == (text, entities)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("é < 2", 'Unsupported start tag "" at byte offset 3'),
        ("a<br>b", 'Unsupported start tag "br" at byte offset 1'),
        ("<0.01", "Unclosed start tag at byte offset 0"),
        ('<a href="x', "Unclosed start tag at byte offset 0"),
        ("<b>a", 'Can\'t find end tag corresponding to start tag "b"'),
        ("a</b>", "Unexpected end tag at byte offset 1"),
        ("<b>a</b", "Unclosed end tag at byte offset 4"),
        ("<b><i>a</b></i>", 'Unmatched end tag at byte offset 7, expected "</i>", found "</b>"'),
        ("<span>a</span>", 'Tag "span" must have class "tg-spoiler" at byte offset 0'),
    ],
)
def test_bad_html(source, reason):
    with pytest.raises(Violation) as refused:
        parse_html(source)
    assert str(refused.value) == f"Bad Request: can't parse entities: {reason}"


@settings(derandomize=True)
@given(st.text(st.sampled_from("<>&;#x'\"/ab3 \n🚀")))
def test_escaped_text_comes_back_as_it_was(text):
    assert parse_html(html.escape(text)).text == text.strip()
