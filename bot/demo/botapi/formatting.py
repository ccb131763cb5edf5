"""Turns a message into plain text and entities, and refuses the HTML that Telegram refuses.

`html.parser` will not do: it forgives the very mistakes that must be caught here.
"""

import html
import re
from dataclasses import dataclass, field, replace

from bot.demo.botapi.errors import Violation

_ENTITY_OF_TAG = {
    **dict.fromkeys(("b", "strong"), "bold"),
    **dict.fromkeys(("i", "em"), "italic"),
    **dict.fromkeys(("u", "ins"), "underline"),
    **dict.fromkeys(("s", "strike", "del"), "strikethrough"),
    **dict.fromkeys(("span", "tg-spoiler"), "spoiler"),
    "a": "text_link",
    "code": "code",
    "pre": "pre",
    "blockquote": "blockquote",
}
_NAMED_CHARACTERS = {"lt": "<", "gt": ">", "amp": "&", "quot": '"'}
_REFERENCE = re.compile(r"&(?:(lt|gt|amp|quot)(?![a-zA-Z])|#([0-9]{1,7})|#x([0-9a-fA-F]{1,6}));?")
_TAG = re.compile(r"""<(?P<closing>/?)(?P<name>[^\s>]*)(?P<attributes>(?:"[^"]*"|'[^']*'|[^>])*+)(?P<end>>?)""")
_ATTRIBUTE = re.compile(r"""([^\s=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?""")
_LINK = re.compile(r"(?:https?|tg)://\S+", re.IGNORECASE)
_AUTO_LINK = re.compile(
    r"(?P<url>(?:https?|tg)://\S+|(?<![\w@.-])(?:[\w-]+\.)+[A-Za-z]{2,}\b(?:/\S*)?)"
    r"|(?P<bot_command>(?<![\w/<>])/[A-Za-z0-9_]{1,64}(?:@[A-Za-z0-9_]{3,32})?(?![\w/<>]))"
    r"|(?P<mention>(?<!\w)@[A-Za-z0-9_]{3,32}(?!\w))"
)


@dataclass(frozen=True)
class Entity:
    """A formatted stretch of text, measured in UTF-16 units."""

    type: str
    offset: int
    length: int
    url: str | None = None


@dataclass(frozen=True)
class Formatted:
    """Two of these are equal when they look the same, however their HTML was spelt."""

    text: str
    entities: tuple[Entity, ...]
    html: str = field(compare=False)


def plain(text: str) -> Formatted:
    text = text.strip()
    return auto_linked(Formatted(text, (), html.escape(text, quote=False)))


def auto_linked(content: Formatted) -> Formatted:
    """Telegram links commands, mentions and domains by itself, except in monospace text and in other links."""
    taken = [entity for entity in content.entities if entity.type in ("code", "pre", "text_link")]
    entities = list(content.entities)
    for found in _AUTO_LINK.finditer(content.text):
        start, length = _units(content.text[: found.start()]), _units(found[0])
        if not any(other.offset < start + length and start < other.offset + other.length for other in taken):
            entities.append(Entity(str(found.lastgroup), start, length))
    return replace(content, entities=tuple(sorted(entities, key=lambda entity: (entity.offset, -entity.length))))


def parse_html(source: str) -> Formatted:
    text, entities = "", []
    open_tags: list[tuple[str, Entity]] = []
    position = offset = 0
    for tag in _TAG.finditer(source):
        piece = _decode(source[position : tag.start()])
        text, offset, position = text + piece, offset + _units(piece), tag.end()
        if not tag["closing"]:
            open_tags.append((tag["name"].lower(), _opened_by(tag, offset)))
        else:
            _check_end_tag(tag, open_tags[-1][0] if open_tags else None)
            _, entity = open_tags.pop()
            entities.append(replace(entity, length=offset - entity.offset))
    if open_tags:
        raise _unparsable(f'Can\'t find end tag corresponding to start tag "{open_tags[-1][0]}"')
    # A link that leads nowhere is no error: it is shown as ordinary text.
    kept = [entity for entity in entities if entity.url is None or _LINK.fullmatch(entity.url)]
    return _trimmed(text + _decode(source[position:]), kept, source)


def _opened_by(tag: re.Match[str], offset: int) -> Entity:
    name = tag["name"].lower()
    if tag.end("name") == len(tag.string):
        raise _unparsable(f"Unclosed start tag {_where(tag)}")
    if name not in _ENTITY_OF_TAG:
        raise _unparsable(f'Unsupported start tag "{name}" {_where(tag)}')
    if not tag["end"]:
        raise _unparsable(f"Unclosed start tag {_where(tag)}")
    attributes = {key: _decode("".join(value)) for key, *value in _ATTRIBUTE.findall(tag["attributes"])}
    if name == "span" and attributes.get("class") != "tg-spoiler":
        raise _unparsable(f'Tag "span" must have class "tg-spoiler" {_where(tag)}')
    if name == "blockquote" and "expandable" in attributes:
        return Entity("expandable_blockquote", offset, 0)
    return Entity(_ENTITY_OF_TAG[name], offset, 0, attributes.get("href", "") if name == "a" else None)


def _check_end_tag(tag: re.Match[str], expected: str | None) -> None:
    found = tag["name"].lower()
    if expected is None:
        raise _unparsable(f"Unexpected end tag {_where(tag)}")
    if not tag["end"] or tag["attributes"].strip():
        raise _unparsable(f"Unclosed end tag {_where(tag)}")
    if found and found != expected:
        raise _unparsable(f'Unmatched end tag {_where(tag)}, expected "</{expected}>", found "</{found}>"')


def _trimmed(text: str, entities: list[Entity], source: str) -> Formatted:
    """Drops the space around a message, except what indents its first entity. Outer entities come first."""
    text = text.rstrip()
    cut = min([len(text) - len(text.lstrip()), *(entity.offset for entity in entities)])
    end = _units(text)
    moved = (replace(e, offset=e.offset - cut, length=min(e.length, end - e.offset)) for e in reversed(entities))
    ordered = sorted((entity for entity in moved if entity.length > 0), key=lambda e: (e.offset, -e.length))
    return Formatted(text[cut:], tuple(ordered), source)


def _decode(text: str) -> str:
    return _REFERENCE.sub(_character, text)


def _character(reference: re.Match[str]) -> str:
    name, decimal, hexadecimal = reference.groups()
    if name:
        return _NAMED_CHARACTERS[name]
    code = int(decimal) if decimal else int(hexadecimal, 16)
    return chr(code) if 0 < code < 0xD800 or 0xDFFF < code < 0x10FFFF else reference[0]


def _units(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _where(tag: re.Match[str]) -> str:
    return f"at byte offset {len(tag.string[: tag.start()].encode())}"


def _unparsable(reason: str) -> Violation:
    return Violation(f"can't parse entities: {reason}")
