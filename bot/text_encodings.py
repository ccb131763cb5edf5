"""Reads text as people's editors and shells save it."""

import codecs


def decode(data: bytes, errors: str = "strict") -> str:
    """UTF-8 or UTF-16, with or without a byte-order mark, and with any line ending. Raises `ValueError` otherwise."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding, errors)
    except UnicodeDecodeError:
        raise ValueError("is not UTF-8 or UTF-16 text; save it as UTF-8") from None
    invisible = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\u00a0", " ").translate(invisible)
