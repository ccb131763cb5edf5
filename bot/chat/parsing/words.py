"""Splits a command into words, and removes the odd characters that phones and pasting add."""

import re
import unicodedata
from dataclasses import dataclass

from bot.desk.refusal import Refusal

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# A no-break or thin space between groups of digits belongs to the number. Any other space parts two words.
_WORD = re.compile(r"(?:\S|(?<=\d)[\u00a0\u2009\u202f](?=\d{3}(?!\d)))+")


def tidy(typed: str) -> str:
    """Drops invisible characters, and turns full-width letters and digits into ordinary ones."""
    narrow = typed.translate(_FULL_WIDTH)
    return "".join(
        char for char in narrow if char.isspace() or unicodedata.category(char) not in ("Cc", "Cf", "Cs")
    ).strip()


def split(typed: str) -> list[str]:
    return _WORD.findall(typed)


def command_in(typed: str) -> tuple[str, str] | None:
    """The command's name and the bot that it is addressed to, if any."""
    match = re.match(r"/(\w+)(?:@(\w+))?(?!\S)", typed)
    return (match[1].lower(), (match[2] or "").lower()) if match else None


class Coin(str):
    """A word that stands where the command's coin goes, and so is neither a keyword nor an amount."""

    __slots__ = ()


def is_keyword(word: str, *keywords: str) -> bool:
    return word.lower() in keywords and not isinstance(word, Coin)


@dataclass(slots=True)
class Words:
    """A command's arguments. Taking one removes it, so that whatever is left over can be refused."""

    left: list[str]

    def __bool__(self) -> bool:
        return bool(self.left)

    def next(self) -> str | None:
        return self.left.pop(0) if self.left else None

    def last(self) -> str | None:
        """The next word, which nothing may follow."""
        word = self.next()
        self.end()
        return word

    def symbol(self) -> str | None:
        """The next word, or the next two or three if they are a pair with spaces round its slash."""
        word = self.next()
        while word and self.left and (word[-1] in "/-" or self.left[0][0] == "/" or self.left[0] == "-"):
            word += self.left.pop(0)
        return word

    def flag(self, *choices: str) -> str | None:
        for index, word in enumerate(self.left):
            if is_keyword(word, *choices):
                return self.left.pop(index).lower()
        return None

    def after(self, keyword: str) -> str | None:
        """The word after the last use of the keyword."""
        for index in reversed(range(len(self.left) - 1)):
            if is_keyword(self.left[index], keyword):
                value = self.left[index + 1]
                del self.left[index : index + 2]
                return value
        return None

    def note(self) -> str | None:
        """Takes `note TEXT` off the end. The coin, an address's label or an account may be called note too."""
        lowered = [word.lower() for word in self.left]
        for index, word in enumerate(lowered):
            is_the_coin = index == 1 and lowered[2:3] in ([], ["to"], ["on"], ["internal"])
            if word == "note" and not is_the_coin and lowered[index - 1 : index] not in (["to"], ["on"]):
                if not (note := " ".join(self.left[index + 1 :])):
                    raise Refusal("Write the note after the word note, or leave that word out.")
                del self.left[index:]
                return note
        return None

    def rest(self) -> list[str]:
        words, self.left = self.left, []
        return words

    def end(self) -> None:
        if self.left:
            raise NotUnderstood(f"I did not understand “{' '.join(self.left)}”.")


class NotUnderstood(Refusal):
    """A refusal whose reply also shows an example of the command."""
