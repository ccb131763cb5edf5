"""Keeps Telegram from making links of a message's words.

Telegram links whatever looks like a command, a mention or an address, in anyone's name or note too, but never within
monospace text. So such a word is set in monospace, which leaves it whole, and a tap only copies it.
"""

import re
from html import escape, unescape

# A tap sends a command with no arguments. Sent so, these only show something or ask a question.
_SAFE_TO_TAP = """
    accounts address addresses alarms alert alerts audit balance buy chart connect deposit deposits depth digest fills
    help history ladder ledger limits markets members order orders pending policy portfolio price profile rebates
    resolve sell start status subscribe subscriptions trades transfer wallets whoami withdraw withdrawals
"""
TAPPABLE_COMMANDS = frozenset(f"/{name}" for name in _SAFE_TO_TAP.split())

_MARKUP = re.compile(r"(<pre>.*?</pre>|<code>.*?</code>|<a .*?</a>|<[^>]+>)", re.DOTALL)
# A word without the punctuation around it. A command keeps its number, as in "/unalert 12", to be copied with it.
_WORD = re.compile(r"""/[a-z]+ \d+(?=\.?(?!\S))|[^\s(“"'](?:\S*[^\s.,;:!?)”"'])?""")
_LINKED = re.compile(
    r"""
    (?<![\w/])[/@][A-Za-z0-9_]      # A command or a mention.
    | (?<!\w)\#\w*[^\W\d] | (?<!\w)\$[A-Z]  # A hashtag or a cashtag.
    | \S\.[^\W\d_]{2} | ://         # A domain, an email address or a URL.
    | \d\.\d+\.\d+\.\d              # An IP address.
    """,
    re.VERBOSE,
)


def without_auto_links(html: str) -> str:
    parts = _MARKUP.split(html)
    parts[::2] = map(_in_monospace_where_linked, parts[::2])
    return "".join(parts)


def _in_monospace_where_linked(html: str) -> str:
    if not _LINKED.search(html):
        return html
    words, shown, end = unescape(html), "", 0
    for word in _WORD.finditer(words):
        if word[0] not in TAPPABLE_COMMANDS and _LINKED.search(word[0]):
            shown += f"{escape(words[end : word.start()])}<code>{escape(word[0])}</code>"
            end = word.end()
    return shown + escape(words[end:])
